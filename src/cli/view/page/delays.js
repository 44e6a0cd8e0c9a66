// Draws from the model of delays.

/** @import { Delays } from "./types.js" */

/**
 * A number in [0, 1) that depends on the keys alone, by the finaliser of MurmurHash3.
 * @param {...number} keys
 */
function luck(...keys) {
  let hash = 0;
  for (const key of keys) {
    hash = (hash + 0x9e3779b9) ^ key;
    hash = Math.imul(hash ^ (hash >>> 16), 0x85ebca6b);
    hash = Math.imul(hash ^ (hash >>> 13), 0xc2b2ae35);
    hash ^= hash >>> 16;
  }
  return (hash >>> 0) / 2 ** 32;
}

/**
 * The delay of each move. It depends on the seed, the agent and the step alone, so two plans for
 * one fleet meet the same delays.
 * @param {Delays} delays
 * @param {number} agentCount
 * @returns {(agent: number, step: number) => number}
 */
export function drawDelays({ slowShare, probability, duration, seed }, agentCount) {
  const count = Math.max(Math.floor(slowShare * agentCount + 1e-9), slowShare > 0 ? 1 : 0);
  const agents = Array.from({ length: agentCount }, (_, agent) => agent);
  const slow = new Set(agents.sort((a, b) => luck(seed, a) - luck(seed, b)).slice(0, count));
  return (agent, step) => (slow.has(agent) && luck(seed, agent, step) < probability ? duration : 0);
}
