// Everything that the page shows of one plan.

import { drawDelays } from "./delays.js";
import { create, find, setText } from "./dom.js";
import { Inspector } from "./inspector.js";
import { MapView } from "./map.js";
import { RowsView } from "./rows.js";
import { Timeline } from "./timeline.js";

/** @import { Actions, Delays, Look, Page, Scene } from "./types.js" */

export class Panel {
  /**
   * @param {Page} page
   * @param {Scene} scene
   * @param {Actions} actions
   */
  constructor(page, scene, actions) {
    const template = find(document, "#panel", HTMLTemplateElement);
    const element = find(document.importNode(template.content, true), "section", HTMLElement);
    find(document, "main", HTMLElement).append(element);
    setText(find(element, "h2", HTMLElement), scene.title);
    for (const [name, value] of scene.measures) {
      find(element, "dl", HTMLElement).append(create("div", create("dt", name), create("dd", value)));
    }
    // Both graphs get one scale, so that they can be compared by eye.
    const span = page.scenes
      .flatMap(({ agents }) => agents)
      .reduce((latest, { arrivals }) => Math.max(latest, arrivals[arrivals.length - 1]), 1);
    this.agentCount = scene.agents.length;
    this.timeline = new Timeline(scene);
    this.map = new MapView(element, scene, this.timeline, page.heat, actions);
    this.rows = new RowsView(element, scene, this.timeline, span, actions);
    this.inspector = new Inspector(element, scene, this.timeline, actions);
    find(element, ".stops", HTMLElement).hidden = !this.timeline.actions.includes("s");
    this.counters = element.querySelectorAll(".tally b");
    this.summary = find(element, ".run", HTMLElement);
  }

  /** @param {Delays | null} delays */
  retime(delays) {
    this.timeline.run(delays ? drawDelays(delays, this.agentCount) : () => 0);
    const makespan = Number(this.timeline.makespan.toFixed(2));
    const waitTime = Number(this.timeline.waitTime.toFixed(2));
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
