// When each move of a plan is made, and where that puts each robot at a given time.

import { along, reversedVisits } from "./course.js";

/** @import { Motion, Scene } from "./types.js" */

export const [MOVING, WAITING, DELAYED, ARRIVED, WORKING] = [0, 1, 2, 3, 4];
export const STATE_NAMES = ["moving", "waiting", "delayed", "arrived", "working"];

/** @type {Motion} That of a floor with no robots. */
export const STANDSTILL = {
  spot: new Uint32Array(),
  actions: "",
  reversed: new Set(),
  makespan: 0,
  moveTime: 1,
  at: () => ({ visit: 0, state: ARRIVED, share: 0 }),
  headingAt: () => null,
  chainOf: () => [],
};

/**
 * The last of the visits from `first` to `last` that is reached by a time, or else the first.
 * @param {Float64Array} arrival
 * @param {number} first
 * @param {number} last
 * @param {number} time
 */
export function lastReached(arrival, first, last, time) {
  let [low, high] = [first, last];
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if (arrival[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/** Visits are numbered path by path, and the arrays named for a visit's property go by that number. */
export class Timeline {
  /** @param {Scene} scene */
  constructor({ agents, spots, edges }) {
    /** Each path's first visit, and then the number of visits. */
    this.firsts = new Uint32Array(agents.length + 1);
    agents.forEach(({ path }, agent) => (this.firsts[agent + 1] = this.firsts[agent] + path.length));
    this.agent = Uint32Array.from(agents.flatMap(({ path }, agent) => path.map(() => agent)));
    this.spot = Uint32Array.from(agents.flatMap(({ path }) => path));
    const nominal = Float64Array.from(agents.flatMap(({ arrivals }) => arrivals));
    /** Of the visits that must be reached before the step to this one begins, the last to be. */
    this.awaited = new Uint32Array(nominal.length);
    /** @type {Map<number, number[]>} All of them, where there are rules or jobs. */
    this.waits = new Map();
    /** A letter for each visit, as in `Work`. Empty in a plain plan. */
    this.actions = agents.map(({ work }) => work?.actions ?? "").join("");
    this.headings = agents.flatMap(({ work }) => work?.headings ?? []);
    /** The visits after which a robot drives backward by choice. */
    this.reversed = reversedVisits(agents, this.firsts);
    /** By agent, if the page comes with the run without delays. */
    this.trueRuns = agents.flatMap(({ run }) => run ?? []);
    /** Whether the times are those of that run. */
    this.isTrueRun = false;
    /** The drives up to and including each visit. */
    this.drives = new Uint32Array(nominal.length);
    for (let visit = 1; visit < nominal.length; visit++) {
      const isStart = visit === this.firsts[this.agent[visit]];
      this.drives[visit] = isStart ? 0 : this.drives[visit - 1] + Number(this.isDrive(visit));
    }
    this.length = new Float64Array(nominal.length);
    this.arrival = new Float64Array(nominal.length);
    /** When nobody stands in the way of the move any more. */
    this.release = new Float64Array(nominal.length);
    /** @type {number[]} All moves, each after those that it depends on. */
    this.moves = [];
    if (this.actions) this.takeSteps(agents, edges);
    else this.inferSteps(nominal, spots.length);
    this.makespan = 0;
    this.waitTime = 0;
    this.run(() => 0);
    const median = this.length.filter((length) => length > 0).sort()[this.moves.length >> 1] ?? 1;
    /** The whole time of a typical move, which sets the pace of playback and the scale of the graph. */
    this.moveTime = Math.max(1, Math.round(median));
  }

  /** @param {number} visit */
  isDrive(visit) {
    return (this.actions[visit] ?? "d") === "d";
  }

  /**
   * The nominal times give the order at each location, and with it the length of each move.
   * @param {Float64Array} nominal
   * @param {number} spotCount
   */
  inferSteps(nominal, spotCount) {
    const latest = new Int32Array(spotCount).fill(-1);
    for (const visit of this.spot.map((_, index) => index).sort((a, b) => nominal[a] - nominal[b])) {
      const previous = latest[this.spot[visit]];
      latest[this.spot[visit]] = visit;
      if (visit === this.firsts[this.agent[visit]]) continue;
      const awaited = previous < 0 ? visit - 1 : previous + 1;
      this.awaited[visit] = awaited;
      this.length[visit] = nominal[visit] - Math.max(nominal[visit - 1], nominal[awaited]);
      this.moves.push(visit);
    }
  }

  /**
   * @param {Scene["agents"]} agents
   * @param {Scene["edges"]} edges
   */
  takeSteps(agents, edges) {
    this.length.set(agents.flatMap(({ work }) => work?.lengths ?? []));
    const sequences = agents.flatMap(({ work }) => work?.sequences ?? []);
    const visits = sequences.map((_, visit) => visit).filter((visit) => sequences[visit] > 0);
    this.moves = visits.sort((a, b) => sequences[a] - sequences[b]);
    for (const visit of this.moves) this.awaited[visit] = visit - 1;
    for (const [leader, passed, follower, step] of edges) {
      const visit = this.firsts[follower] + step;
      this.waits.set(visit, [...(this.waits.get(visit) ?? []), this.firsts[leader] + passed]);
    }
  }

  /**
   * Times the plan anew. Every robot sets off as soon as the plan lets it.
   * @param {(agent: number, step: number) => number} delayOf
   */
  run(delayOf) {
    this.makespan = this.waitTime = 0;
    this.isTrueRun = false;
    for (const visit of this.moves) {
      const last = this.waits.get(visit)?.reduce((a, b) => (this.arrival[b] > this.arrival[a] ? b : a));
      if (last !== undefined) this.awaited[visit] = last;
      const release = Math.max(this.arrival[visit - 1], this.arrival[this.awaited[visit]]);
      const delay = this.isDrive(visit) ? delayOf(this.agent[visit], this.drives[visit]) : 0;
      this.release[visit] = release;
      this.arrival[visit] = release + delay + this.length[visit];
      this.waitTime += release - this.arrival[visit - 1];
      this.makespan = Math.max(this.makespan, this.arrival[visit]);
    }
  }

  /** Times the plan without delays. Only the simulator knows how robots brake and follow each other. */
  runUndelayed() {
    this.run(() => 0);
    this.isTrueRun = this.trueRuns.length > 0;
    if (!this.isTrueRun) return;
    this.makespan = this.waitTime = 0;
    this.trueRuns.forEach(({ spans, courses }, agent) => {
      spans.forEach(([begins, ends], step) => {
        const visit = this.firsts[agent] + step;
        [this.release[visit], this.arrival[visit]] = [begins, ends];
        const driven = courses[step - 1]?.reduce((sum, phase) => sum + phase[1] - phase[0], 0) ?? ends - begins;
        if (step > 0) this.waitTime += ends - driven - this.arrival[visit - 1];
        this.makespan = Math.max(this.makespan, ends);
      });
    });
  }

  /**
   * A robot's last visit, its state, and the share of its next step that is done.
   * @param {number} agent
   * @param {number} time
   */
  at(agent, time) {
    const last = this.firsts[agent + 1] - 1;
    const visit = lastReached(this.arrival, this.firsts[agent], last, time);
    if (visit === last) return { visit, state: ARRIVED, share: 0 };
    if (time < this.release[visit + 1]) return { visit, state: WAITING, share: 0 };
    if (this.actions[visit + 1] === "s") return { visit, state: WORKING, share: 0 };
    const course = this.isTrueRun ? this.trueRuns[agent].courses[visit - this.firsts[agent]] : undefined;
    if (course?.length) {
      const { share, isHalted } = along(course, time);
      return { visit, state: isHalted ? WAITING : MOVING, share };
    }
    const length = this.isTrueRun ? this.arrival[visit + 1] - this.release[visit + 1] : this.length[visit + 1];
    const share = 1 - (this.arrival[visit + 1] - time) / length;
    return { visit, state: share < 0 ? DELAYED : MOVING, share: Math.max(share, 0) };
  }

  /**
   * The way that a robot faces part of the way through a step, in radians, if it has a heading.
   * @param {number} visit
   * @param {number} share
   */
  headingAt(visit, share) {
    const from = this.headings[visit] ?? null;
    if (from === null) return null;
    const to = share > 0 ? (this.headings[visit + 1] ?? from) : from;
    return headingBetween(from, to, share);
  }

  /**
   * The agent that comes just before a visit at its location. Where no other does, the visitor.
   * @param {number} visit not a start
   */
  leaderOf(visit) {
    return this.agent[this.awaited[visit]];
  }

  /**
   * An agent, the one that it waits for now, and so on to one that is not waiting. Robots that
   * follow each other wait for less than the plan says, so the chain also ends before it repeats.
   * @param {number} agent
   * @param {number} time
   */
  chainOf(agent, time) {
    const chain = [agent];
    for (let now = this.at(agent, time); now.state === WAITING; now = this.at(agent, time)) {
      agent = this.leaderOf(now.visit + 1);
      if (chain.includes(agent)) break;
      chain.push(agent);
    }
    return chain;
  }

  /**
   * The stretches of a path along which the agent comes just after one other, with the time lost.
   * @param {number} agent
   */
  stretchesOf(agent) {
    /** @type {{leader: number, first: number, last: number, lost: number, since: number}[]} */
    const stretches = [];
    for (let visit = this.firsts[agent] + 1; visit < this.firsts[agent + 1]; visit++) {
      const [leader, since] = [this.leaderOf(visit), this.arrival[visit - 1]];
      if (leader === agent) continue;
      const [open, lost] = [stretches.at(-1), this.release[visit] - since];
      if (open?.leader === leader && open.last === visit - 1) {
        if (lost > 0 && open.lost === 0) open.since = since;
        open.last = visit;
        open.lost += lost;
      } else {
        stretches.push({ leader, first: visit, last: visit, lost, since });
      }
    }
    return stretches;
  }
}

/**
 * In radians, a share of the short way from one heading in degrees to another.
 * @param {number} from
 * @param {number} to
 * @param {number} share
 */
export function headingBetween(from, to, share) {
  return ((from + share * (((to - from + 540) % 360) - 180)) * Math.PI) / 180;
}
