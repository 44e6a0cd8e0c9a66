// Which of two plans finishes first, in words.

import { formatTime } from "./units.js";

/** @import { Panel } from "./panel.js" */

/** @param {Panel[]} panels two of them */
export function compareFinishes(panels) {
  const [first, second] = [...panels].sort((a, b) => a.timeline.makespan - b.timeline.makespan);
  const [sooner, later] = [first, second].map(({ timeline, unit }) => formatTime(timeline.makespan, unit));
  const means = [first, second].map(({ timeline: { firsts, arrival }, unit }) => {
    const finishes = [...firsts.slice(1)].map((end) => arrival[end - 1]);
    return formatTime(finishes.reduce((sum, time) => sum + time, 0) / Math.max(finishes.length, 1), unit);
  });
  const last = sooner === later ? `Both plans finish at ${sooner}.` : `${first.title} finishes first, at ${sooner} against ${later}.`;
  return `${last} On average a robot finishes at ${means[0]} with ${first.title}, and at ${means[1]} with ${second.title}.`;
}
