// Whom the selected robot waits for, and where, in words.

import { create, find, setText } from "./dom.js";
import { STATE_NAMES, WAITING } from "./timeline.js";
import { formatTime } from "./units.js";

/** @import { Actions, Look, Scene } from "./types.js" */
/** @import { Timeline } from "./timeline.js" */

export class Inspector {
  /**
   * @param {HTMLElement} panel
   * @param {Scene} scene
   * @param {Timeline} timeline
   * @param {string} unit
   * @param {Actions} actions
   */
  constructor(panel, scene, timeline, unit, actions) {
    this.unit = unit;
    this.hasChoice = false;
    this.scene = scene;
    this.timeline = timeline;
    this.actions = actions;
    this.now = find(panel, ".now", HTMLElement);
    this.list = find(panel, ".inspector ul", HTMLElement);
    this.selected = -1;
  }

  /** @param {number} visit */
  placeOf(visit) {
    return this.scene.spots[this.timeline.spot[visit]].name;
  }

  /** @param {Look} look */
  drawStill({ selected, hasChoice }) {
    this.hasChoice = hasChoice;
    if (selected === this.selected) return;
    this.selected = selected;
    this.listWaits();
  }

  listWaits() {
    this.list.replaceChildren();
    if (!(this.selected in this.scene.agents)) return;
    for (const { leader, first, last, lost, since } of this.timeline.stretchesOf(this.selected)) {
      const [name, moment] = [create("button", this.scene.agents[leader].name), create("button", `time ${formatTime(since, this.unit)}`)];
      name.addEventListener("click", () => this.actions.select(leader));
      moment.addEventListener("click", () => this.actions.seek(since));
      const where = first === last ? `at ${this.placeOf(first)}` : `from ${this.placeOf(first)} to ${this.placeOf(last)}`;
      const cost = lost >= 0.005 ? create("b", `waits ${formatTime(lost, this.unit)}`) : "no wait";
      this.list.append(create("li", "Goes after robot ", name, ` ${where}, `, moment, ": ", cost));
    }
    if (!this.list.firstChild) this.list.append(create("li", "It never has to wait for another robot."));
  }

  /** @param {number} time */
  drawLive(time) {
    setText(this.now, this.describe(time));
  }

  /** @param {number} time */
  describe(time) {
    const { selected, timeline } = this;
    const { agents } = this.scene;
    if (!this.hasChoice) return "Click a robot, or choose one above, to see whom it waits for.";
    if (!(selected in agents)) return "This plan has no such robot.";
    const { visit, state } = timeline.at(selected, time);
    const subject = `Robot ${agents[selected].name}`;
    if (state !== WAITING) {
      const moving = timeline.isDrive(visit + 1) ? "is leaving" : "is turning at";
      const arrived = timeline.actions[visit] === "l" ? "has left the floor from" : "has arrived at";
      const verb = [moving, "", "is delayed at", arrived, "is making a stop at"][state];
      return `${subject} ${verb} ${this.placeOf(visit)}.`;
    }
    const chain = timeline.chainOf(selected, time);
    const head = chain[chain.length - 1];
    const cause = `${agents[head].name} is ${STATE_NAMES[timeline.at(head, time).state]}`;
    const reason = chain.length > 2 ? `At the head of the queue, robot ${cause}` : `Robot ${cause}`;
    return `${subject} waits for robot ${agents[chain[1]].name} to clear ${this.placeOf(visit + 1)}. ${reason}.`;
  }
}
