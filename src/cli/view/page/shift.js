// Everything that the page shows of one shift.

import { create, find, setText } from "./dom.js";
import { MapView } from "./map.js";
import { addPanel } from "./panel.js";
import { Replay } from "./replay.js";
import { ThroughputView } from "./throughput.js";

/** @import { Actions, Look, Shift, ShiftPage } from "./types.js" */

const SHIFT_STATES = ["is moving from", "is waiting at", "", "is idle at", "is making a stop at"];

export class ShiftPanel {
  /**
   * @param {ShiftPage} page
   * @param {Shift} shift
   * @param {Actions} actions
   */
  constructor(page, shift, actions) {
    const element = addPanel(shift, "#shift");
    const { floor, spots, robots } = shift;
    /** @param {number[]} path */
    const pointsOf = (path) => {
      const { site } = this.map;
      if (!site) return path.flatMap((spot) => [spots[spot].x, spots[spot].y]);
      const nodes = path.map((spot) => spots[spot].node ?? 0);
      return nodes.flatMap((node, stay) => site.track(node, nodes[stay + 1] ?? node).flat());
    };
    const agents = robots.map(({ name, path, models }) => ({
      name,
      path,
      models,
      // The routes of a whole shift are large, and seldom drawn.
      get outline() {
        return `M${pointsOf(path).join(" ")}`;
      },
    }));
    this.shift = shift;
    this.selected = -1;
    this.timeline = new Replay(shift);
    /** @type {MapView} */
    this.map = new MapView(element, { floor, spots, agents }, this.timeline, page.heat, actions);
    this.chart = new ThroughputView(element, shift.throughput, page.shifts, actions);
    this.counters = element.querySelectorAll(".tally b");
    this.now = find(element, ".now", HTMLElement);
    find(element, ".delays", HTMLElement).hidden = true;
    setText(find(element, ".finished", HTMLElement), "idle");
    const places = shift.worstPlaces.map(([place, wait]) => create("li", `${place}: ${wait} s`));
    find(element, ".places", HTMLElement).append(...(places.length > 0 ? places : ["Nobody waited."]));
  }

  /** @param {Look} look */
  drawStill(look) {
    this.selected = look.selected;
    this.map.drawStill(look);
    this.chart.drawStill();
  }

  /** @param {number} time */
  drawLive(time) {
    this.map.drawLive(time).forEach((count, state) => setText(this.counters[state], String(count)));
    this.chart.drawLive(time);
    setText(this.now, this.selected in this.shift.robots ? this.describe(time) : "Click a robot to see its route.");
  }

  /** @param {number} time */
  describe(time) {
    const { visit, state } = this.timeline.at(this.selected, time);
    const place = this.shift.spots[this.timeline.spot[visit]].name;
    return `${this.shift.robots[this.selected].name} ${SHIFT_STATES[state]} ${place}.`;
  }
}
