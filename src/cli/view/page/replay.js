// Where a trace puts each robot at a given time.

import { ARRIVED, MOVING, WAITING, WORKING, lastReached } from "./timeline.js";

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
    const { dwells, waits, departures } = this.robots[robot];
    const [since, departure] = [time - this.arrival[visit], departures[stay] ?? Infinity];
    if (time >= departure) {
      return { visit, state: MOVING, share: (time - departure) / (this.arrival[visit + 1] - departure) };
    }
    if (since < dwells[stay]) return { visit, state: WORKING, share: 0 };
    // At the very end, a robot that still has stops is waiting yet.
    if (waits[stay] > 0 && since <= dwells[stay] + waits[stay]) return { visit, state: WAITING, share: 0 };
    // Otherwise it turns, or has nothing to do.
    return { visit, state: departure - time <= this.moveTime ? MOVING : ARRIVED, share: 0 };
  }

  headingAt() {
    return null;
  }

  /**
   * A trace does not say whom a robot waits for.
   * @param {number} robot
   */
  chainOf(robot) {
    return [robot];
  }
}
