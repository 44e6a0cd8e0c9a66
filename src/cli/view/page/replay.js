// Where a trace puts each robot at a given time.

import { Blockers } from "./blockers.js";
import { along, reversedVisits } from "./course.js";
import { ARRIVED, MOVING, WAITING, WORKING, headingBetween, lastReached } from "./timeline.js";

/** @import { Motion, Shift } from "./types.js" */

/** Where the stops are not known, a robot's way is its next so many moves. */
const MOVES_SHOWN = 12;

/**
 * Stays are numbered robot by robot, as a timeline's visits are.
 * @implements {Motion}
 */
export class Replay {
  /** @param {Shift} shift */
  constructor(shift) {
    const { robots, end, knowsStops } = shift;
    this.knowsStops = knowsStops;
    this.firsts = new Uint32Array(robots.length + 1);
    robots.forEach(({ path }, robot) => (this.firsts[robot + 1] = this.firsts[robot] + path.length));
    this.spot = Uint32Array.from(robots.flatMap(({ path }) => path));
    this.arrival = Float64Array.from(robots.flatMap(({ arrivals }) => arrivals));
    this.turns = robots.flatMap(({ turns }) => turns ?? []);
    this.departure = robots.flatMap(({ turns, departures }) => (turns ? [...departures, Infinity] : []));
    this.reversed = reversedVisits(robots, this.firsts);
    this.robots = robots;
    this.actions = "";
    this.makespan = end;
    this.moveTime = 1;
    /** @type {Blockers} */
    this.blockers = new Blockers(shift, this);
  }

  /**
   * Which of its own stays a robot is at, or has last left.
   * @param {number} robot
   * @param {number} time
   */
  stayAt(robot, time) {
    return lastReached(this.arrival, this.firsts[robot], this.firsts[robot + 1] - 1, time) - this.firsts[robot];
  }

  /**
   * The index of the first stop that a robot has yet to finish, or -1.
   * @param {number} robot
   * @param {number} time
   */
  nextStop(robot, time) {
    return this.robots[robot].stops.findIndex(([, done]) => done === null || done > time);
  }

  /**
   * The spots from where a robot is to its next stop. Past the end of the trace, that is the shortest way.
   * @param {number} robot
   * @param {number} time
   */
  wayOf(robot, time) {
    const [{ path, stops, onward }, stay] = [this.robots[robot], this.stayAt(robot, time)];
    if (!this.knowsStops) return path.slice(stay, stay + MOVES_SHOWN + 1);
    const stop = stops[this.nextStop(robot, time)];
    if (!stop) return [];
    return stop[1] === null ? [...path.slice(stay), ...onward] : path.slice(stay, this.stayAt(robot, stop[1]) + 1);
  }

  /**
   * @param {number} robot
   * @param {number} time
   */
  at(robot, time) {
    const stay = this.stayAt(robot, time);
    const visit = this.firsts[robot] + stay;
    const { dwells, waits, departures, courses } = this.robots[robot];
    const [since, departure] = [time - this.arrival[visit], departures[stay] ?? Infinity];
    if (time >= departure) {
      const course = courses?.[stay];
      if (course?.length) {
        const { share, isHalted } = along(course, time);
        return { visit, state: isHalted ? WAITING : MOVING, share };
      }
      return { visit, state: MOVING, share: (time - departure) / (this.arrival[visit + 1] - departure) };
    }
    if (since < dwells[stay]) return { visit, state: WORKING, share: 0 };
    const hasStop = this.robots[robot].stops.at(-1)?.[1] === null;
    // At the very end, a robot that still has a stop goes on with what it was doing.
    if (departure === Infinity && hasStop) return { visit, state: waits[stay] > 0 || dwells[stay] === 0 ? WAITING : WORKING, share: 0 };
    if (since < dwells[stay] + waits[stay]) return { visit, state: WAITING, share: 0 };
    // Otherwise it turns, or has nothing to do.
    const isAtWork = departure < Infinity && (!this.knowsStops || this.nextStop(robot, time) >= 0);
    return { visit, state: isAtWork || departure - time <= (this.turns[visit]?.[2] ?? 0) ? MOVING : ARRIVED, share: 0 };
  }

  /**
   * The way that a robot faces while it stands, in radians. Only a site shows it.
   * @param {number} visit
   * @param {number} _share
   * @param {number} time
   */
  headingAt(visit, _share, time) {
    if (this.turns.length === 0) return null;
    const [from, to, length] = this.turns[visit];
    const share = length > 0 ? Math.max(0, 1 - (this.departure[visit] - time) / length) : 0;
    return headingBetween(from, to, Math.min(share, 1));
  }

  /**
   * A robot, the one that it waits for now, and so on.
   * @param {number} robot
   * @param {number} time
   */
  chainOf(robot, time) {
    const chain = [robot];
    while (this.at(robot, time).state === WAITING) {
      const next = this.blockers.causeOf(robot, time).robot;
      if (next === undefined || chain.includes(next)) break;
      chain.push((robot = next));
    }
    return chain;
  }
}
