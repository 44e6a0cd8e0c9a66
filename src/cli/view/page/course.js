// Where a robot is on a lane along which it changes its speed or halts.

/** @import { Phase } from "./types.js" */

/**
 * The share of the lane that is behind the robot, and whether it stands.
 * @param {Phase[]} phases
 * @param {number} time
 */
export function along(phases, time) {
  const [begins, ends, since, until, pace] = phases.filter((phase) => phase[0] <= time).at(-1) ?? phases[0];
  const spent = Math.min(Math.max((time - begins) / (ends - begins || 1), 0), 1);
  return { share: since + (until - since) * spent * (pace + (1 - pace) * spent), isHalted: time > ends + 1e-3 };
}

/**
 * Gathers the visits after which robots drive backward.
 * @param {{reversed?: number[]}[]} robots
 * @param {Uint32Array} firsts
 */
export function reversedVisits(robots, firsts) {
  return new Set(robots.flatMap(({ reversed }, robot) => (reversed ?? []).map((index) => firsts[robot] + index)));
}
