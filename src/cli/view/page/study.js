// Everything that the page shows of a study of fleet sizes: its curve, and a map of what limits one size.

import { drawCurve } from "./curve.js";
import { create, find, setText } from "./dom.js";
import { MapView } from "./map.js";
import { addPanel } from "./panel.js";
import { Ranking } from "./ranking.js";
import { STANDSTILL } from "./timeline.js";
import { formatShare, formatTime } from "./units.js";

/** @import { Actions, Look, Size, StudyPage } from "./types.js" */

/** @type {(keyof Size["robot_time"])[]} */
const TIME_PARTS = ["loaded", "empty", "dwelling", "waiting", "idle"];

/**
 * A bar of shares, each in the colour of its class.
 * @param {[string, number][]} parts
 */
function barOf(parts) {
  const bar = Object.assign(create("div"), { className: "bar" });
  for (const [className, share] of parts) {
    const part = Object.assign(create("i"), { className, title: `${className}: ${formatShare(share)}` });
    bar.appendChild(part).style.width = `${100 * share}%`;
  }
  return bar;
}

export class StudyPanel {
  /**
   * @param {StudyPage} page
   * @param {Actions} actions
   */
  constructor(page, actions) {
    const { title, study, floor, heat } = page;
    this.page = page;
    this.actions = actions;
    this.element = addPanel({ title, measures: [] }, "#study");
    this.timeline = STANDSTILL;
    this.map = new MapView(this.element, { floor, spots: [], agents: [] }, STANDSTILL, heat, actions);
    this.ranking = new Ranking(this.element, actions);
    const { picture, points } = drawCurve(study, (index) => this.choose(index));
    this.points = points;
    this.rows = study.sizes.map((size, index) => this.rowOf(size, index));
    find(this.element, ".sizes", HTMLElement).before(picture);
    find(this.element, ".sizes tbody", HTMLElement).append(...this.rows);
    find(this.element, ".parts", HTMLElement).append(...TIME_PARTS.map((part) => create("span", Object.assign(create("i"), { className: part }), part)));
    // The most telling is the smallest that meets the demand, or else the largest.
    const smallest = study.sizes.findIndex(({ robots }) => robots === study.smallest_fleet);
    this.choose(smallest < 0 ? study.sizes.length - 1 : smallest);
  }

  /**
   * @param {Size} size
   * @param {number} index
   */
  rowOf({ robots, jobs_per_hour: jobs, spread, lead_time: lead, robot_time: times, meets_demand: isMet }, index) {
    const leads = [lead?.median, lead?.p95].map((time) => (time === undefined ? "–" : formatTime(Math.round(time), " s")));
    const cells = [`${Math.round(jobs)} ± ${Math.round(spread)}${isMet ? " ✓" : ""}`, ...leads, barOf(TIME_PARTS.map((part) => [part, times[part]]))];
    const row = create("tr", create("th", create("button", String(robots))), ...cells.map((cell) => create("td", cell)));
    row.addEventListener("click", () => this.choose(index));
    return row;
  }

  /** @param {number} index */
  choose(index) {
    const { study, maps, floor } = this.page;
    const [{ robots, limit, stations }, waits] = [study.sizes[index], maps[index]];
    for (const marks of [this.points, this.rows]) marks.forEach((mark, own) => (mark.ariaCurrent = String(own === index)));
    setText(find(this.element, "h2", HTMLElement), `A fleet of ${robots} is limited by ${limit}`);
    const rows = waits.stationNodes.map((nodes, rank) => {
      const [{ name, use, queue }, button] = [stations[rank], create("button", stations[rank].name)];
      button.addEventListener("click", () => this.actions.show({ points: nodes.flatMap((node) => (floor.site ? [floor.site.points[node]] : [])), label: name }));
      return create("tr", create("th", button), ...[formatShare(use), barOf([["dwelling", use]]), queue.toFixed(1)].map((cell) => create("td", cell)));
    });
    find(this.element, ".stations tbody", HTMLElement).replaceChildren(...rows);
    this.map.scene.spots = waits.spots;
    this.ranking.fill(waits);
    this.actions.mark(null);
  }

  /** @param {Look} look */
  drawStill(look) {
    this.map.drawStill(look);
    this.ranking.draw(this.map.projection, look.focus, true);
  }

  drawLive() {}
}
