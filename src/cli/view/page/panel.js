// Everything that the page shows of one plan.

import { drawDelays } from "./delays.js";
import { create, find, setText } from "./dom.js";
import { Inspector } from "./inspector.js";
import { MapView } from "./map.js";
import { RowsView } from "./rows.js";
import { Timeline } from "./timeline.js";
import { formatTime } from "./units.js";

/** @import { Actions, Delays, Look, PlanPage, Scene } from "./types.js" */

/**
 * Adds a section with a title, measures and a map, followed by the parts of another template.
 * @param {{title: string, measures: [string, string][]}} subject
 * @param {string} parts
 */
export function addPanel({ title, measures }, parts) {
  /** @param {string} id */
  const copy = (id) => document.importNode(find(document, id, HTMLTemplateElement).content, true);
  const element = find(copy("#panel"), "section", HTMLElement);
  element.append(copy(parts));
  find(document, "main", HTMLElement).append(element);
  setText(find(element, "h2", HTMLElement), title);
  for (const [name, value] of measures) {
    find(element, "dl", HTMLElement).append(create("div", create("dt", name), create("dd", value)));
  }
  return element;
}

export class Panel {
  /**
   * @param {PlanPage} page
   * @param {Scene} scene
   * @param {Actions} actions
   */
  constructor(page, scene, actions) {
    const element = addPanel(scene, "#plan");
    // Both graphs get one scale, so that they can be compared by eye.
    const span = page.scenes
      .flatMap(({ agents }) => agents)
      .reduce((latest, { arrivals }) => Math.max(latest, arrivals[arrivals.length - 1]), 1);
    this.title = scene.title;
    this.unit = scene.floor.site ? " s" : "";
    this.agentCount = scene.agents.length;
    this.timeline = new Timeline(scene);
    this.map = new MapView(element, scene, this.timeline, page.heat, actions);
    this.rows = new RowsView(element, scene, this.timeline, { span, unit: this.unit }, actions);
    this.inspector = new Inspector(element, scene, this.timeline, this.unit, actions);
    find(element, ".stops", HTMLElement).hidden = !this.timeline.actions.includes("s");
    this.counters = element.querySelectorAll(".tally b");
    this.summary = find(element, ".run", HTMLElement);
  }

  /** @param {Delays | null} delays */
  retime(delays) {
    if (delays) this.timeline.run(drawDelays(delays, this.agentCount));
    else this.timeline.runUndelayed();
    const [makespan, waitTime] = [this.timeline.makespan, this.timeline.waitTime].map((time) => formatTime(time, this.unit));
    setText(this.summary, `Makespan ${makespan}, total wait ${waitTime}`);
    this.inspector.listWaits();
  }

  /** @param {Look} look */
  drawStill(look) {
    for (const part of [this.inspector, this.map, this.rows]) part.drawStill(look);
  }

  /** @param {number} time */
  drawLive(time) {
    this.map.drawLive(time).forEach((count, state) => setText(this.counters[state], String(count)));
    this.rows.drawLive(time);
    this.inspector.drawLive(time);
  }
}
