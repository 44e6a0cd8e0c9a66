// The data that plan_page.rs or shift_page.rs makes, and the state that the page's parts share.

/** The outlines are SVG path data, in units of about one robot's width. */
export interface Floor {
  width: number;
  height: number;
  obstacles: string;
  walls: string;
  links: string;
  dots: string;
  arrows: string;
  site: Site | null;
}

export type Point = [number, number];

/** What a layout adds to a floor. Lengths are in the floor's units, and angles run clockwise. */
export interface Site {
  /** How many units make a metre. */
  metre: number;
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
  /** A station's name at each of its nodes, and each level's at its corner. */
  labels: [string, Point][];
  levels: [string, Point][];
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

export interface Shift {
  title: string;
  measures: [string, string][];
  floor: Floor;
  spots: Spot[];
  robots: Robot[];
  end: number;
  throughput: Throughput;
  worstPlaces: [string, number][];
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

/** What the still layers depend on. `selected` is an agent, or -1. */
export interface Look {
  selected: number;
  showPaths: boolean;
  showHeat: boolean;
  camera: Camera;
}

/** What a panel may ask of the page. */
export interface Actions {
  select(agent: number): void;
  seek(time: number): void;
  aim(camera: Camera): void;
  refresh(): void;
}
