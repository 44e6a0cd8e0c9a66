// The places with the most waiting, as a list and as numbered marks above the robots.

import { pixelOf } from "./camera.js";
import { create, find } from "./dom.js";
import { formatTime } from "./units.js";

/** @import { Actions, Focus, Projection, WaitMap } from "./types.js" */

export class Ranking {
  /**
   * @param {HTMLElement} panel
   * @param {Actions} actions
   */
  constructor(panel, actions) {
    this.list = find(panel, ".places", HTMLElement);
    this.layer = find(panel, ".pins", HTMLElement);
    this.actions = actions;
    /** @type {{focus: Focus, pin: HTMLElement, item: HTMLElement}[]} */
    this.places = [];
  }

  /** @param {WaitMap} waits */
  fill({ spots, worstPlaces }) {
    this.places = worstPlaces.map(([spot, wait], rank) => {
      const { name, x, y } = spots[spot];
      const text = `${formatTime(Number(wait.toFixed(wait < 10 ? 1 : 0)), " s")} at ${name}`;
      const [pin, item] = [create("button", String(rank + 1)), create("button", text)];
      /** @type {Focus} */
      const focus = { points: [[x, y]], label: name };
      pin.ariaLabel = pin.title = `${rank + 1}. ${text}`;
      pin.style.zIndex = String(worstPlaces.length - rank);
      pin.addEventListener("click", () => this.actions.mark(focus));
      item.addEventListener("click", () => this.actions.show(focus));
      return { focus, pin, item };
    });
    this.layer.replaceChildren(...this.places.map(({ pin }) => pin));
    this.list.replaceChildren(...this.places.map(({ item }) => create("li", item)));
    if (this.places.length === 0) this.list.append("Nobody waited.");
  }

  /**
   * @param {Projection} projection
   * @param {Focus | null} chosen
   * @param {boolean} isShown
   */
  draw(projection, chosen, isShown) {
    this.layer.hidden = !isShown;
    for (const { focus, pin, item } of this.places) {
      const [x, y] = pixelOf(projection, focus.points[0]);
      pin.style.translate = `${x}px ${y}px`;
      pin.ariaCurrent = item.ariaCurrent = String(focus === chosen);
    }
  }
}
