// The data that plan_page.rs, shift_page.rs or study_page.rs makes, and the state that the page's parts share.

/** The outlines are SVG path data, in units of about one robot's width. */
export interface Floor {
  width: number;
  height: number;
  obstacles: string;
  walls: string;
  links: string;
  dots: string;
  arrows: string;
  isGrid: boolean;
  site: Site | null;
}

export type Point = [number, number];

/** What a layout adds to a floor. Lengths are in the floor's units, and angles run clockwise. */
export interface Site {
  /** How many units make a metre. */
  metre: number;
  /** The length of a typical lane. */
  spacing: number;
  /** By node. */
  points: Point[];
  names: string[];
  /** By model. */
  bodies: Body[];
  /** The lanes that are not straight and driven forwards, by "from to". */
  strokes: Record<string, { curve: Point[]; orientation: number; isFixed: boolean } | undefined>;
  /** Each holds one robot at a time. A part is the ends of a lane, or a node twice. */
  overlaps: [number, number][][];
  /** As SVG path data. */
  gates: string;
  gateLanes: [number, number][];
  /** Each station's name and nodes, and each level's name and corner. */
  stations: [string, number[]][];
  levels: [string, Point][];
  /** Of a ROS map, with its upper left and lower right corners. */
  image: { url: string; corners: [Point, Point] } | null;
  /** What `socbs check` finds, by kind. There may be more than are listed. */
  findings: { heading: string; count: number; items: Finding[] }[];
}

export interface Finding {
  text: string;
  nodes: number[];
  lanes: [number, number][];
}

export interface Body {
  length: number;
  width: number;
  isRound: boolean;
  /** How far its centre is ahead of the point that follows the lanes, and to the right of it. */
  centre: Point;
}

/** Pixels to a unit of the floor, and the pixel of its corner. */
export interface Projection {
  scale: number;
  left: number;
  top: number;
}

/** A location that some agent visits. `heat` indexes the page's bands, and is null below the first. */
export interface Spot {
  name: string;
  /** Only on a site. */
  node?: number;
  x: number;
  y: number;
  heat: number | null;
}

/**
 * A stretch of a lane with constant acceleration: when it begins and ends, the shares of the lane
 * behind the robot then, and its first speed over its mean speed. Between two phases a robot stands.
 */
export type Phase = [number, number, number, number, number];

/** By the step or the stay after which the robot drives the lane. */
export type Courses = Record<number, Phase[] | undefined>;

export interface Agent {
  name: string;
  /** The path as SVG path data. */
  outline: string;
  /** Indices into `Scene.spots`. */
  path: number[];
  /** When each step is reached if nobody is delayed. */
  arrivals: number[];
  /** Only in a plan with jobs or rules, where `Scene.edges` then holds every wait. */
  work?: Work;
  /** Only on a site: what it is at each step. */
  models?: number[];
  /** The steps after which it drives backward by choice. */
  reversed?: number[];
  /** If robots brake or follow each other: when each step begins and ends if nobody is delayed. */
  run?: { spans: [number, number][]; courses: Courses };
}

/** Each list has an entry for each step. */
export interface Work {
  /** A letter each: d for the start or a drive, t for a turn, s for a stop, l for leaving. */
  actions: string;
  lengths: number[];
  /** A step comes after all that it waits for. */
  sequences: number[];
  /** In degrees, clockwise from the right. */
  headings: (number | null)[];
}

/** A Type-2 edge: the agent and step that it leaves, then those that it enters. */
export type Edge = [number, number, number, number];

export interface Scene {
  title: string;
  measures: [string, string][];
  floor: Floor;
  spots: Spot[];
  agents: Agent[];
  edges: Edge[];
  edgeCaption: string;
}

export interface Delays {
  slowShare: number;
  probability: number;
  duration: number;
  seed: number;
}

export interface Band {
  colour: string;
  label: string;
}

export interface PlanPage {
  scenes: Scene[];
  heat: Band[];
  delays: Delays;
}

/** Each list has an entry for each stay at a location, but for the last there is no departure. */
export interface Robot {
  name: string;
  path: number[];
  arrivals: number[];
  /** The time at stops, which come first, and the time waited after them. */
  dwells: number[];
  waits: number[];
  departures: number[];
  /** The place of each stop that it makes and when that is done, and then any next one with no time. */
  stops: [string, number | null][];
  /** The spots from its last stay to that next stop. */
  onward: number[];
  /** Only on a site. A turn is from a heading in degrees to another, and has the time that it takes. */
  models?: number[];
  turns?: [number, number, number][];
  /** The stays after which it drives backward by choice. */
  reversed?: number[];
  /** Of the lanes that it does not drive whole and at one speed. */
  courses?: Courses;
}

/** A count for each stretch of `width` seconds. */
export interface Throughput {
  unit: string;
  width: number;
  counts: number[];
}

export interface WaitMap {
  spots: Spot[];
  /** Spots, each with the seconds waited there, from the longest. */
  worstPlaces: [number, number][];
}

export interface Shift extends WaitMap {
  title: string;
  measures: [string, string][];
  /** Why the measures may be wrong. */
  doubts: string[];
  floor: Floor;
  robots: Robot[];
  knowsStops: boolean;
  end: number;
  throughput: Throughput;
}

/** Why a robot of a shift waits. Another holds the way, passes first or stands further on; or a gate is shut. */
export interface Cause {
  kind: "holds" | "passes" | "queue" | "gate" | "plan";
  robot?: number;
  spot?: number;
}

/** As `socbs size --json` prints it. */
export interface Study {
  demand: number | null;
  smallest_fleet: number | null;
  sizes: Size[];
  method: string;
  verdict: string;
}

export interface Size {
  robots: number;
  jobs_per_hour: number;
  spread: number;
  meets_demand: boolean | null;
  lead_time: { median: number; p95: number } | null;
  robot_time: Record<"loaded" | "empty" | "dwelling" | "waiting" | "idle", number>;
  stations: { name: string; use: number; queue: number }[];
  limit: string;
}

export interface StudyPage {
  title: string;
  study: Study;
  floor: Floor;
  /** By size. Each has the nodes of that size's first stations. */
  maps: (WaitMap & { stationNodes: number[][] })[];
  heat: Band[];
}

export interface ShiftPage {
  shifts: Shift[];
  heat: Band[];
}

/** What a map draws of a plan or a shift. */
export interface Routes {
  floor: Floor;
  spots: Spot[];
  agents: Omit<Agent, "arrivals">[];
}

/** How robots move along their routes. `Timeline` describes each member. */
export interface Motion {
  spot: Uint32Array;
  actions: string;
  reversed: Set<number>;
  makespan: number;
  moveTime: number;
  /** Only in a shift, where a whole route would be too long to show. */
  wayOf?(agent: number, time: number): number[];
  at(agent: number, time: number): { visit: number; state: number; share: number };
  headingAt(visit: number, share: number, time: number): number | null;
  chainOf(agent: number, time: number): number[];
}

/** The point in the middle of each map, as a share of its width and height, and the magnification. */
export interface Camera {
  x: number;
  y: number;
  zoom: number;
}

/** What has been looked up or clicked on: some named points, a node, or a finding. */
export interface Focus {
  points: Point[];
  label?: string;
  node?: number;
  finding?: Finding;
}

/** What the still layers depend on. */
export interface Look {
  /** An agent of the panel, or -1. A robot may be chosen that only the other panel has. */
  selected: number;
  hasChoice: boolean;
  isFollowing: boolean;
  time: number;
  focus: Focus | null;
  showFindings: boolean;
  showPaths: boolean;
  showHeat: boolean;
  camera: Camera;
}

/** What a panel may ask of the page. */
export interface Actions {
  select(agent: number): void;
  seek(time: number): void;
  /** Panning ends the following of a robot. */
  aim(camera: Camera, isPanned: boolean): void;
  /** Both mark it, and the second also brings it into view. */
  mark(focus: Focus | null): void;
  show(focus: Focus): void;
  refresh(): void;
}
