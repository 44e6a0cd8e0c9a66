// The marks of robots that have no size, or are too small to be drawn at it.

import { clearCanvas } from "./dom.js";
import { ARRIVED, DELAYED, WAITING, WORKING } from "./timeline.js";

export class Sprites {
  /** @param {string[]} colours by state */
  constructor(colours) {
    this.colours = colours;
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {[number, number]} centre
   * @param {number} heading
   * @param {number} radius
   * @param {number} state
   */
  drawNose(context, centre, heading, radius, state) {
    context.save();
    context.translate(...centre);
    context.rotate(heading);
    context.fillStyle = this.colours[state];
    context.fill(new Path2D(`M${1.6 * radius} 0L${0.5 * radius} ${0.7 * radius}v${-1.4 * radius}z`));
    context.restore();
  }

  /** @type {{key: number, images: HTMLCanvasElement[]}} */
  #kept = { key: 0, images: [] };

  /**
   * A picture of a robot in each state: copying one is much quicker than filling its shape.
   * States differ in shape as well as colour.
   * @param {number} radius
   */
  imagesOf(radius) {
    const key = radius * devicePixelRatio;
    if (this.#kept.key === key) return this.#kept.images;
    const side = Math.ceil(3 * radius + 2);
    const images = this.colours.map((colour, state) => {
      const image = document.createElement("canvas");
      const context = clearCanvas(image, { width: side, height: side });
      context.translate(side / 2, side / 2);
      if (state === DELAYED) context.rotate(Math.PI / 4);
      if (state === WAITING || state === DELAYED) context.rect(-0.9 * radius, -0.9 * radius, 1.8 * radius, 1.8 * radius);
      else context.arc(0, 0, state === ARRIVED ? 0.85 * radius : radius, 0, 2 * Math.PI);
      Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: Math.min(2, radius / 2) });
      context.stroke();
      context.fill();
      if (state === WORKING) context.stroke(new Path2D(`M${-radius} 0h${2 * radius}`));
      return image;
    });
    this.#kept = { key, images };
    return images;
  }
}
