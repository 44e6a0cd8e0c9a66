// The Temporal Plan Graph: a row of visits for each agent, with Type-2 edges between rows.
// Only the part in view is drawn, so its size does not matter.

import { clearCanvas, colourOf, drawArrow, find, setText } from "./dom.js";
import { STATE_NAMES, WAITING } from "./timeline.js";

/** @import { Actions, Edge, Look, Scene } from "./types.js" */
/** @import { Timeline } from "./timeline.js" */

const [ROW_HEIGHT, AXIS_HEIGHT, LEAST_STEP_WIDTH, MOST_STEP_WIDTH, MOST_WIDTH] = [22, 22, 11, 60, 1e6];
const LONGEST_NAME = 28;

export class RowsView {
  /**
   * @param {HTMLElement} panel
   * @param {Scene} scene
   * @param {Timeline} timeline
   * @param {{span: number, unit: string}} axis the nominal time that it covers, and its unit
   * @param {Actions} actions
   */
  constructor(panel, scene, timeline, { span, unit }, actions) {
    this.unit = unit;
    this.scene = scene;
    this.timeline = timeline;
    this.span = span;
    this.caption = find(panel, "small", HTMLElement);
    this.element = find(panel, ".rows", HTMLElement);
    this.extent = find(panel, ".extent", HTMLElement);
    this.window = find(panel, ".window", HTMLElement);
    this.still = find(this.element, ".still", HTMLCanvasElement);
    this.live = find(this.element, ".live", HTMLCanvasElement);
    this.colours = STATE_NAMES.map(colourOf);
    const longestName = scene.agents.reduce((most, { name }) => Math.max(most, name.length), 0);
    this.gutter = 14 + 7 * Math.min(longestName, LONGEST_NAME);
    this.selected = NaN;
    /** @type {number[]} the agent of each row */
    this.rows = [];
    /** @type {number[]} the row of each agent that has one */
    this.rowOf = [];
    /** @type {Edge[]} */
    this.edges = [];
    this.view = { width: 0, height: 0, left: 0, top: 0, scale: 1, first: 0, end: 0 };
    new ResizeObserver(actions.refresh).observe(this.element);
    this.element.addEventListener("scroll", () => this.paint());
    this.live.addEventListener("click", ({ offsetY }) => {
      const agent = this.rows[Math.floor((offsetY + this.view.top - AXIS_HEIGHT) / ROW_HEIGHT)] ?? -1;
      actions.select(agent === this.selected ? -1 : agent);
    });
    this.time = 0;
  }

  /** @param {Look} look */
  drawStill({ selected }) {
    if (selected !== this.selected) this.chooseRows(selected);
    const room = this.element.clientWidth - this.gutter - 24;
    const { moveTime } = this.timeline;
    const fitted = Math.min(Math.max(room / this.span, LEAST_STEP_WIDTH / moveTime), MOST_STEP_WIDTH / moveTime);
    this.view.scale = Math.min(fitted, MOST_WIDTH / this.span);
    this.extent.style.width = `${Math.floor(this.gutter + 24 + this.span * this.view.scale)}px`;
    this.extent.style.height = `${AXIS_HEIGHT + ROW_HEIGHT * this.rows.length + 4}px`;
    // The window must not prop up the size that it is about to take.
    this.window.style.cssText = "";
    this.paint();
  }

  /**
   * Every row, or the selected agent's, then those that it waits for, then those that wait for it.
   * @param {number} selected
   */
  chooseRows(selected) {
    const { agents, edges, edgeCaption } = this.scene;
    this.selected = selected;
    this.edges = edges;
    this.rows = agents.map((_, agent) => agent);
    let caption = `${edgeCaption}. Across: time without delays.`;
    if (selected in agents) {
      this.edges = edges.filter((edge) => edge[0] === selected || edge[2] === selected);
      const leaders = this.edges.filter((edge) => edge[2] === selected).map((edge) => edge[0]);
      this.rows = [...new Set([selected, ...leaders, ...this.edges.map((edge) => edge[2])])];
      caption = `Edges into (red) and out of (blue) robot ${agents[selected].name}. Across: time without delays.`;
    }
    this.rowOf = [];
    this.rows.forEach((agent, row) => (this.rowOf[agent] = row));
    setText(this.caption, caption);
    this.element.scrollTop = 0;
  }

  /**
   * @param {number} agent
   * @param {number} step
   * @returns {[number, number]}
   */
  pointOf(agent, step) {
    const y = AXIS_HEIGHT + ROW_HEIGHT * (this.rowOf[agent] + 0.5) - this.view.top;
    return [this.xOf(this.scene.agents[agent].arrivals[step]), y];
  }

  /** @param {number} time */
  xOf(time) {
    return this.gutter + 10 + time * this.view.scale - this.view.left;
  }

  paint() {
    const { clientWidth: width, clientHeight: height, scrollLeft: left, scrollTop: top } = this.element;
    const first = Math.max(0, Math.floor(top / ROW_HEIGHT));
    const end = Math.min(this.rows.length, Math.ceil((top + height - AXIS_HEIGHT) / ROW_HEIGHT));
    Object.assign(this.view, { width, height, left, top, first, end });
    this.window.style.cssText = `width: ${width}px; height: ${height}px`;
    const context = clearCanvas(this.still, this.view);
    this.paintEdges(context);
    context.strokeStyle = context.fillStyle = "#535e6e";
    context.lineWidth = 1;
    for (const agent of this.rows.slice(first, end)) {
      const points = this.scene.agents[agent].path.map((_, step) => this.pointOf(agent, step));
      const [start, goal] = [points[0], points[points.length - 1]];
      context.fillRect(start[0], start[1] - 0.5, goal[0] - start[0], 1);
      context.beginPath();
      for (const [x, y] of points.filter(([x]) => x > 0 && x < width)) {
        context.moveTo(x, y);
        context.arc(x, y, 2.3, 0, 2 * Math.PI);
      }
      context.fill();
    }
    this.paintLabels(context);
    this.drawLive(this.time);
  }

  /** @param {CanvasRenderingContext2D} context */
  paintEdges(context) {
    const { first, end, width } = this.view;
    /** @param {number} agent */
    const isInView = (agent) => this.rowOf[agent] >= first && this.rowOf[agent] < end;
    const hasSelection = this.selected in this.scene.agents;
    context.globalAlpha = 0.65;
    for (const [leader, leaderStep, follower, followerStep] of this.edges) {
      if (!isInView(follower) && !(hasSelection && isInView(leader))) continue;
      const [from, to] = [this.pointOf(leader, leaderStep), this.pointOf(follower, followerStep)];
      if (to[0] < 0 || from[0] > width) continue;
      context.strokeStyle = this.colours[leader === this.selected ? 0 : WAITING];
      // Whole edges from the rows out of view would bury the ones in view, so only their heads show.
      const isWhole = hasSelection || isInView(leader);
      drawArrow(context, isWhole ? from : [to[0], to[1] + 11 * Math.sign(from[1] - to[1])], to, 3);
    }
    context.globalAlpha = 1;
  }

  /** @param {CanvasRenderingContext2D} context */
  paintLabels(context) {
    const { first, end, width, height, left, scale } = this.view;
    context.fillStyle = "#f3f5f8";
    context.fillRect(0, 0, this.gutter, height);
    context.fillStyle = this.colours[2];
    context.textAlign = "right";
    for (const agent of this.rows.slice(first, end)) {
      const { name } = this.scene.agents[agent];
      const label = name.length > LONGEST_NAME ? `…${name.slice(1 - LONGEST_NAME)}` : name;
      context.fillText(label, this.gutter - 6, this.pointOf(agent, 0)[1], this.gutter - 8);
    }
    context.fillStyle = "#f3f5f8";
    context.fillRect(0, 0, width, AXIS_HEIGHT);
    context.fillStyle = "#535e6e";
    context.textAlign = "center";
    const power = 10 ** Math.max(0, Math.floor(Math.log10(50 / scale)));
    const tick = power * ([1, 2, 5].find((factor) => factor * power * scale >= 50) ?? 10);
    for (let time = Math.ceil(left / scale / tick) * tick; this.xOf(time) < width - 16; time += tick) {
      context.fillText(`${time}${this.unit}`, this.xOf(time), AXIS_HEIGHT / 2);
    }
  }

  /**
   * Marks how far along its row each robot has come.
   * @param {number} time
   */
  drawLive(time) {
    this.time = time;
    const context = clearCanvas(this.live, this.view);
    for (const agent of this.rows.slice(this.view.first, this.view.end)) {
      const { visit, state, share } = this.timeline.at(agent, time);
      const step = visit - this.timeline.firsts[agent];
      const [from, y] = this.pointOf(agent, step);
      const x = share > 0 ? from + share * (this.pointOf(agent, step + 1)[0] - from) : from;
      if (x < this.gutter || y < AXIS_HEIGHT) continue;
      context.fillStyle = this.colours[state];
      context.beginPath();
      context.roundRect(x - 5, y - 5, 10, 10, state === WAITING ? 0 : 5);
      context.fill();
    }
  }
}
