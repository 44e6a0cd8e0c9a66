// Where a trace puts each robot at a given time.

import { along, reversedVisits } from "./course.js";
import { ARRIVED, MOVING, WAITING, WORKING, headingBetween, lastReached } from "./timeline.js";

/** @import { Motion, Shift } from "./types.js" */

/**
 * Stays are numbered robot by robot, as a timeline's visits are.
 * @implements {Motion}
 */
export class Replay {
  /** @param {Shift} shift */
  constructor({ robots, end }) {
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
  }

  /**
   * @param {number} robot
   * @param {number} time
   */
  at(robot, time) {
    const visit = lastReached(this.arrival, this.firsts[robot], this.firsts[robot + 1] - 1, time);
    const stay = visit - this.firsts[robot];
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
    // At the very end, a robot that still has stops is waiting yet.
    if (waits[stay] > 0 && since <= dwells[stay] + waits[stay]) return { visit, state: WAITING, share: 0 };
    // Otherwise it turns, or has nothing to do.
    return { visit, state: departure - time <= Math.max(this.moveTime, this.turns[visit]?.[2] ?? 0) ? MOVING : ARRIVED, share: 0 };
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
   * A trace does not say whom a robot waits for.
   * @param {number} robot
   */
  chainOf(robot) {
    return [robot];
  }
}
