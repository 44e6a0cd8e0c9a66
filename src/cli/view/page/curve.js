// The curve of a study: jobs an hour against the number of robots. A click chooses a size.

/** @import { Study } from "./types.js" */

const PLOT = { width: 520, height: 270, left: 48, right: 16, top: 26, bottom: 40 };

/**
 * @param {string} tag
 * @param {Record<string, string | number>} attributes
 * @param {...(Node | string)} children
 */
function shape(tag, attributes, ...children) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.append(...children);
  return element;
}

/**
 * Round numbers from 0 to just past a value.
 * @param {number} most
 */
function ticksTo(most) {
  const power = 10 ** Math.floor(Math.log10(Math.max(most / 6, 1)));
  const step = power * ([1, 2, 5].find((factor) => 6 * factor * power >= most) ?? 10);
  return Array.from({ length: Math.max(Math.ceil(most / step), 1) + 1 }, (_, index) => index * step);
}

/**
 * Returns the picture, and the point of each size.
 * @param {Study} study
 * @param {(index: number) => void} choose
 */
export function drawCurve({ sizes, demand }, choose) {
  const { width, height, left, right, top, bottom } = PLOT;
  const across = ticksTo(sizes[sizes.length - 1].robots);
  const upward = ticksTo(Math.max(demand ?? 0, ...sizes.map((size) => size.jobs_per_hour + size.spread)));
  /** @param {number} robots */
  const xOf = (robots) => left + ((width - left - right) * robots) / across[across.length - 1];
  /** @param {number} jobs */
  const yOf = (jobs) => height - bottom - ((height - top - bottom) * Math.max(jobs, 0)) / upward[upward.length - 1];
  /** @type {(jobs: number, kind: string) => Element} */
  const level = (jobs, kind) => shape("path", { class: kind, d: `M${left} ${yOf(jobs)}H${width - right}` });

  const picture = shape("svg", { viewBox: `0 0 ${width} ${height}`, class: "curve" });
  for (const jobs of upward) picture.append(level(jobs, "rule"), shape("text", { x: left - 8, y: yOf(jobs) + 4, class: "end" }, String(jobs)));
  for (const robots of across) picture.append(shape("text", { x: xOf(robots), y: height - bottom + 16, class: "middle" }, String(robots)));
  picture.append(shape("text", { x: 0, y: 12 }, "Jobs an hour, with a 95% interval"));
  picture.append(shape("text", { x: (left + width - right) / 2, y: height - 4, class: "middle" }, "Robots"));
  if (demand !== null) picture.append(level(demand, "demand"), shape("text", { x: left + 6, y: yOf(demand) - 5 }, "demand"));
  picture.append(shape("path", { class: "line", d: `M${sizes.flatMap((size) => [xOf(size.robots), yOf(size.jobs_per_hour)]).join(" ")}` }));
  const points = sizes.map(({ robots, jobs_per_hour: jobs, spread }, index) => {
    const title = shape("title", {}, `${robots} robots: ${Math.round(jobs)} jobs an hour`);
    const point = shape("circle", { cx: xOf(robots), cy: yOf(jobs), r: 5.5 }, title);
    point.addEventListener("click", () => choose(index));
    picture.append(shape("path", { class: "spread", d: `M${xOf(robots)} ${yOf(jobs - spread)}V${yOf(jobs + spread)}` }), point);
    return point;
  });
  return { picture, points };
}
