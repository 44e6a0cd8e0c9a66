// For whom or what a robot of a shift waits. A trace does not say, but it shows who holds the floor ahead.

import { WAITING, WORKING } from "./timeline.js";

/** @import { Replay } from "./replay.js" */
/** @import { Cause, Shift } from "./types.js" */

export class Blockers {
  /**
   * @param {Shift} shift
   * @param {Replay} replay
   */
  constructor({ floor, spots }, replay) {
    this.site = floor.site;
    this.spots = spots;
    this.replay = replay;
    /** @type {Map<string, Set<string>>} by lane */
    this.known = new Map();
  }

  /**
   * A lane from one spot to another, or with one spot a node.
   * @param {number} from
   */
  keyOf(from, to = from) {
    return [from, to].map((spot) => this.spots[spot].node ?? spot).join(" ");
  }

  /**
   * The nodes and lanes that must be clear before a robot may drive a lane.
   * @param {number} from
   * @param {number} to
   */
  neededFor(from, to) {
    const lane = this.keyOf(from, to);
    let needed = this.known.get(lane);
    if (!needed) {
      const [start, goal] = [this.spots[from].node, this.spots[to].node];
      const groups = this.site?.overlaps.filter((group) => group.some((part) => part[1] === goal && [start, goal].includes(part[0])));
      needed = new Set([this.keyOf(to), ...(groups ?? []).flat().map((part) => part.join(" "))]);
      needed.delete(this.keyOf(from));
      this.known.set(lane, needed);
    }
    return needed;
  }

  /**
   * The first time from `since` to `until` at which a robot holds any of some nodes and lanes, or Infinity.
   * @param {number} robot
   * @param {Set<string>} needed
   * @param {number} since
   * @param {number} until
   */
  firstUse(robot, needed, since, until) {
    const { path, departures } = this.replay.robots[robot];
    const first = this.replay.stayAt(robot, since);
    if (needed.has(this.keyOf(path[first]))) return since;
    for (let stay = first; departures[stay] <= until; stay++) {
      const [from, to] = [path[stay], path[stay + 1]];
      if (needed.has(this.keyOf(to)) || needed.has(this.keyOf(from, to))) return Math.max(departures[stay], since);
    }
    return Infinity;
  }

  /**
   * @param {number} robot one that waits
   * @param {number} time
   * @returns {Cause}
   */
  causeOf(robot, time) {
    const { replay } = this;
    const [here, next, ...onward] = replay.wayOf(robot, time);
    if (next === undefined) return { kind: "plan" };
    const { share } = replay.at(robot, time);
    const leaves = share > 0 ? time : (replay.robots[robot].departures[replay.stayAt(robot, time)] ?? time);
    const others = replay.robots.map((_, other) => ({ other, ...replay.at(other, time) })).filter(({ other }) => other !== robot);
    // One that is behind it on its own lane is not in its way.
    const ahead = others.filter((own) => replay.spot[own.visit] !== here || own.share > share);
    const needed = this.neededFor(here, next);
    const uses = ahead.map(({ other }) => ({ other, use: this.firstUse(other, needed, time, Math.max(leaves - 0.01, time)) }));
    const [first] = uses.filter(({ use }) => use < Infinity).sort((a, b) => a.use - b.use);
    if (first) return { kind: first.use > time ? "passes" : "holds", robot: first.other, spot: next };
    if (this.site?.gateLanes.some((lane) => lane.join(" ") === this.keyOf(here, next))) return { kind: "gate", spot: next };
    for (const spot of onward) {
      const stands = others.find(({ visit, state }) => replay.spot[visit] === spot && (state === WORKING || state === WAITING));
      if (stands) return { kind: "queue", robot: stands.other, spot };
    }
    return { kind: "plan" };
  }
}
