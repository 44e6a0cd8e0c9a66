// Looking up a robot, a station or a node by its name.

import { create, find } from "./dom.js";

/** @import { Actions, Floor, Point, Spot } from "./types.js" */
/** @typedef {{name: string, kind: string, choose: () => void}} Entry */

const MOST_MATCHES = 10;

/**
 * Those with the very name come first, then those that begin with it, then those that hold it.
 * @param {Entry[]} entries
 * @param {string} text
 */
function matchesOf(entries, text) {
  const wanted = text.toLowerCase();
  /** @param {Entry} entry */
  const rank = ({ name }) => (name === text ? 0 : name.toLowerCase() === wanted ? 1 : name.toLowerCase().startsWith(wanted) ? 2 : 3);
  return entries.filter(({ name }) => name.toLowerCase().includes(wanted)).sort((a, b) => rank(a) - rank(b));
}

/**
 * @param {{floor: Floor, spots: Spot[]}} scene
 * @param {Actions} actions
 * @returns {Entry[]}
 */
function placesOf({ floor: { site, isGrid }, spots }, actions) {
  /** @type {(kind: string, name: string, points: Point[], node?: number) => Entry} */
  const place = (kind, name, points, node) => ({ name, kind, choose: () => actions.show({ points, label: name, node }) });
  if (!site) return isGrid ? [] : spots.map(({ name, x, y }) => place("location", name, [[x, y]]));
  return [
    ...site.stations.map(([name, nodes]) => place("station", name, nodes.map((node) => site.points[node]))),
    ...site.names.map((name, node) => place("node", name, [site.points[node]], node)),
  ];
}

/**
 * The cell of a grid that two numbers name.
 * @param {Floor} floor
 * @param {string} text
 * @param {Actions} actions
 * @returns {Entry[]}
 */
function cellsOf({ isGrid, width, height }, text, actions) {
  const [x, y, ...rest] = (text.match(/\d+/g) ?? []).map(Number);
  if (!(isGrid && x < width && y < height && rest.length === 0)) return [];
  const name = `(${x}, ${y})`;
  return [{ name, kind: "cell", choose: () => actions.show({ points: [[x + 0.5, y + 0.5]], label: name }) }];
}

/**
 * @param {{floor: Floor, spots: Spot[]}} scene
 * @param {string[]} robots
 * @param {Actions} actions
 * @param {(robot: number) => void} showRobot
 */
export function watchSearch(scene, robots, actions, showRobot) {
  const [box, list] = [find(document, "#search", HTMLInputElement), find(document, "#matches", HTMLElement)];
  const entries = [...robots.map((name, robot) => ({ name, kind: "robot", choose: () => showRobot(robot) })), ...placesOf(scene, actions)];
  const close = () => list.replaceChildren();
  box.addEventListener("input", () => {
    const text = box.value.trim();
    const matches = [...cellsOf(scene.floor, text, actions), ...matchesOf(entries, text)].slice(0, MOST_MATCHES);
    const items = matches.map(({ name, kind, choose }) => {
      const button = create("button", name, create("small", kind));
      for (const listener of [choose, close]) button.addEventListener("click", listener);
      return create("li", button);
    });
    list.replaceChildren(...(text === "" ? [] : items.length > 0 ? items : [create("li", "Nothing has that name.")]));
  });
  box.addEventListener("keydown", ({ key }) => {
    if (key === "Enter") list.querySelector("button")?.click();
    if (key === "Escape") close();
  });
  document.addEventListener("click", ({ target }) => target === box || close());
}
