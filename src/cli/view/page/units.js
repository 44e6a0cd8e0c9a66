// Numbers as a person reads them.

/**
 * To two decimals at most.
 * @param {number} time
 * @param {string} unit " s", or nothing where a time is a number of steps
 */
export function formatTime(time, unit) {
  return `${Number(time.toFixed(Math.abs(time) < 100 ? 2 : 0))}${unit}`;
}

/** @param {number} share */
export function formatShare(share) {
  return `${Math.round(100 * share)}%`;
}
