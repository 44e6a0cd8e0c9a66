// Everything that the page shows of one shift.

import { create, find, setText } from "./dom.js";
import { listFindings } from "./findings.js";
import { MapView } from "./map.js";
import { addPanel } from "./panel.js";
import { Ranking } from "./ranking.js";
import { Replay } from "./replay.js";
import { ThroughputView } from "./throughput.js";
import { ARRIVED, WAITING, WORKING } from "./timeline.js";

/** @import { Actions, Look, Shift, ShiftPage } from "./types.js" */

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
    const outlineOf = (path) => `M${this.map.trackOf(path).flat().join(" ")}`;
    const agents = robots.map(({ name, path, models }) => ({
      name,
      path,
      models,
      // The routes of a whole shift are large, and seldom drawn.
      get outline() {
        return outlineOf(path);
      },
    }));
    this.shift = shift;
    this.selected = -1;
    this.hasChoice = false;
    this.timeline = new Replay(shift);
    /** @type {MapView} */
    this.map = new MapView(element, { floor, spots, agents }, this.timeline, page.heat, actions);
    this.chart = new ThroughputView(element, shift.throughput, page.shifts, actions);
    this.ranking = new Ranking(element, actions);
    this.ranking.fill(shift);
    this.counters = element.querySelectorAll(".tally b");
    this.now = find(element, ".now", HTMLElement);
    find(element, ".delays", HTMLElement).hidden = true;
    setText(find(element, ".finished", HTMLElement), "idle");
    for (const doubt of shift.doubts) {
      find(element, ".measures", HTMLElement).after(Object.assign(create("p", `Warning: ${doubt}.`), { className: "doubt" }));
    }
    if (floor.site) find(element, ".graph", HTMLElement).append(listFindings(floor.site, actions));
  }

  /** @param {Look} look */
  drawStill(look) {
    this.selected = look.selected;
    this.hasChoice = look.hasChoice;
    this.map.drawStill(look);
    this.ranking.draw(this.map.projection, look.focus, look.showHeat);
    this.chart.drawStill();
  }

  /** @param {number} time */
  drawLive(time) {
    this.map.drawLive(time).forEach((count, state) => setText(this.counters[state], String(count)));
    this.chart.drawLive(time);
    const prompt = this.hasChoice ? "This shift has no such robot." : "Click a robot to see where it is going, and for whom it waits.";
    setText(this.now, this.selected < 0 ? prompt : this.describe(time));
  }

  /** @param {number} time */
  describe(time) {
    const { timeline, selected } = this;
    const [{ visit, state, share }, { name, stops }] = [timeline.at(selected, time), this.shift.robots[selected]];
    const [place, next] = [visit, visit + 1].map((own) => this.shift.spots[timeline.spot[own]]?.name);
    const stop = timeline.nextStop(selected, time);
    const goal = stop < 0 ? "It has no stop left." : `Its next stop, number ${stop + 1}, is ${stops[stop][0]}.`;
    if (state === WORKING && stop >= 0) return `${name} is making its stop number ${stop + 1}, at ${stops[stop][0]}.`;
    let doing = share > 0 ? `is driving from ${place} to ${next}` : `is setting off from ${place}`;
    if (state === ARRIVED) doing = `is idle at ${place}`;
    if (state === WAITING) doing = `waits ${share > 0 ? `before ${next}` : `at ${place}`} ${this.describeCause(time)}`;
    return `${name} ${doing}.${this.shift.knowsStops ? ` ${goal}` : ""}`;
  }

  /** @param {number} time */
  describeCause(time) {
    const { kind, robot = 0, spot = 0 } = this.timeline.blockers.causeOf(this.selected, time);
    const [name, place] = [this.shift.robots[robot].name, this.shift.spots[spot].name];
    const chain = this.timeline.chainOf(this.selected, time);
    const head = chain.length > 2 ? `, and ${this.shift.robots[chain[chain.length - 1]].name} is at the head of the queue` : "";
    return {
      holds: `for ${name} to clear the way to ${place}${head}`,
      passes: `for ${name} to pass ${place} first${head}`,
      gate: `for the door or lift to ${place}`,
      queue: `for ${name}, which stands further along its way at ${place}${head}`,
      plan: "with nobody in its way: for its turn in a queue, or for the next planning call",
    }[kind];
  }
}
