// The bar chart of a shift's throughput. A click on it goes to that time.

import { clearCanvas, colourOf, find, setText } from "./dom.js";

/** @import { Actions, Shift, Throughput } from "./types.js" */

const CHART_MARGIN = { left: 44, right: 8, top: 10, bottom: 20 };

export class ThroughputView {
  /**
   * @param {HTMLElement} panel
   * @param {Throughput} throughput
   * @param {Shift[]} shifts all those shown, whose charts get one scale
   * @param {Actions} actions
   */
  constructor(panel, throughput, shifts, actions) {
    this.throughput = throughput;
    this.span = throughput.width * Math.max(...shifts.map((shift) => shift.throughput.counts.length));
    this.most = Math.max(1, ...shifts.flatMap((shift) => shift.throughput.counts));
    this.element = find(panel, ".chart", HTMLElement);
    this.still = find(this.element, ".still", HTMLCanvasElement);
    this.live = find(this.element, ".live", HTMLCanvasElement);
    this.size = { width: 0, height: 0 };
    this.ink = colourOf("ink");
    const caption = `${throughput.unit} in each ${throughput.width} s`;
    setText(find(panel, "h3 small", HTMLElement), caption);
    this.element.ariaLabel = `${caption}: ${throughput.counts.join(", ")}`;
    this.element.addEventListener("click", ({ offsetX }) => {
      actions.seek((this.span * (offsetX - this.xOf(0))) / (this.xOf(this.span) - this.xOf(0)));
    });
  }

  /** @param {number} time */
  xOf(time) {
    const { left, right } = CHART_MARGIN;
    return left + ((this.size.width - left - right) * time) / this.span;
  }

  /** @param {number} count */
  yOf(count) {
    const { top, bottom } = CHART_MARGIN;
    return top + (this.size.height - top - bottom) * (1 - count / this.most);
  }

  drawStill() {
    this.size = { width: this.element.clientWidth, height: this.element.clientHeight };
    const context = clearCanvas(this.still, this.size);
    const { counts, width } = this.throughput;
    context.textAlign = "right";
    for (const count of new Set([0, Math.round(this.most / 2), this.most])) {
      context.fillStyle = colourOf("rule");
      context.fillRect(this.xOf(0), this.yOf(count), this.xOf(this.span) - this.xOf(0), 1);
      context.fillStyle = colourOf("muted");
      context.fillText(String(count), this.xOf(0) - 6, this.yOf(count));
    }
    context.fillText(`${this.span} s`, this.xOf(this.span), this.size.height - 8);
    context.fillStyle = colourOf("working");
    counts.forEach((count, bar) => {
      const [left, right] = [this.xOf(bar * width), this.xOf((bar + 1) * width)];
      context.fillRect(left, this.yOf(count), right - left - 1, this.yOf(0) - this.yOf(count));
    });
  }

  /** @param {number} time */
  drawLive(time) {
    const context = clearCanvas(this.live, this.size);
    context.fillStyle = this.ink;
    context.fillRect(this.xOf(time) - 1, 0, 2, this.yOf(0));
  }
}
