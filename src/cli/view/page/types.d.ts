// The data that html.rs embeds in the page, and the state that the page's parts share.

/** The outlines are SVG path data, in units of about one robot's width. */
export interface Floor {
  width: number;
  height: number;
  obstacles: string;
  walls: string;
  links: string;
  dots: string;
  arrows: string;
}

/** A location that some agent visits. `heat` indexes `Page.heat`, and is null without Type-2 edges. */
export interface Spot {
  name: string;
  x: number;
  y: number;
  heat: number | null;
}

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

export interface Page {
  scenes: Scene[];
  heat: { colour: string; label: string }[];
  delays: Delays;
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
