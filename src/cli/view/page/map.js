// The map: a still layer of floor, heat and paths, under a live layer of robots.

import { WHOLE_MAP, watchGestures } from "./camera.js";
import { clearCanvas, colourOf, create, drawArrow, find, setText } from "./dom.js";
import { SiteView, drawBody } from "./site.js";
import { ARRIVED, DELAYED, STATE_NAMES, WAITING, WORKING } from "./timeline.js";

/** @import { Actions, Band, Look, Motion, Routes } from "./types.js" */

export class MapView {
  /**
   * @param {HTMLElement} panel
   * @param {Routes} scene
   * @param {Motion} timeline
   * @param {Band[]} heat
   * @param {Actions} actions
   */
  constructor(panel, scene, timeline, heat, actions) {
    this.scene = scene;
    this.timeline = timeline;
    this.heat = heat;
    this.element = find(panel, ".map", HTMLElement);
    this.still = find(this.element, ".still", HTMLCanvasElement);
    this.live = find(this.element, ".live", HTMLCanvasElement);
    this.colours = STATE_NAMES.map(colourOf);
    this.size = { width: 0, height: 0 };
    this.camera = WHOLE_MAP;
    this.selected = -1;
    this.projection = { scale: 1, left: 0, top: 0 };
    /** @type {[number, number][]} where each robot was last drawn */
    this.points = [];
    this.site = scene.floor.site && new SiteView(scene.floor.site);
    /** By visit, on a site. */
    this.models = scene.agents.flatMap(({ models }) => models ?? []);
    this.caption = create("p");
    this.caption.className = "overlaps";
    if (this.site) this.element.after(this.caption);
    this.element.style.aspectRatio = `${scene.floor.width} / ${scene.floor.height}`;
    new ResizeObserver(actions.refresh).observe(this.element);
    watchGestures(
      this.element,
      panel.querySelectorAll("button[data-key]"),
      (across, down, factor) => actions.aim(this.moveCamera(across, down, factor)),
      (x, y) => {
        const robot = this.robotNear(x, y);
        if (robot < 0) this.site?.choose(x, y, this.projection);
        actions.select(robot);
      },
    );
  }

  /**
   * @param {number} across
   * @param {number} down
   * @param {number} factor
   */
  moveCamera(across, down, factor) {
    const [{ width, height }, { scale }] = [this.scene.floor, this.projection];
    const zoom = Math.min(Math.max(this.camera.zoom * factor, 1), Math.max(width, height, 16) / 8);
    /** @param {number} share */
    const bound = (share) => Math.min(Math.max(share, 0.5 / zoom), 1 - 0.5 / zoom);
    const [x, y] = [this.camera.x - across / scale / width, this.camera.y - down / scale / height];
    // Several events may come before the next frame.
    this.camera = { x: bound(x), y: bound(y), zoom };
    return this.camera;
  }

  /**
   * @param {number} x
   * @param {number} y
   */
  robotNear(x, y) {
    let [nearest, reach] = [-1, Math.max(12, 0.7 * this.projection.scale)];
    this.points.forEach((point, agent) => {
      const distance = Math.hypot(point[0] - x, point[1] - y);
      if (distance < reach) [nearest, reach] = [agent, distance];
    });
    return nearest;
  }

  /** @param {Look} look */
  drawStill({ camera, selected, showHeat, showPaths }) {
    const { floor, spots, agents } = this.scene;
    const { clientWidth: width, clientHeight: height } = this.element;
    const scale = camera.zoom * Math.min(width / floor.width, height / floor.height);
    const left = width / 2 - camera.x * floor.width * scale;
    const top = height / 2 - camera.y * floor.height * scale;
    Object.assign(this, { camera, selected, size: { width, height }, projection: { scale, left, top } });

    const context = clearCanvas(this.still, this.size);
    context.save();
    context.transform(scale, 0, 0, scale, left, top);
    context.lineJoin = context.lineCap = "round";
    /** @type {(outline: string, colour: string, pixels: number) => void} */
    const stroke = (outline, colour, pixels) => {
      context.strokeStyle = colour;
      context.lineWidth = pixels / scale;
      context.stroke(new Path2D(outline));
    };
    context.fillStyle = "#fbfcfd";
    context.fillRect(0, 0, floor.width, floor.height);
    context.fillStyle = "#c3cad4";
    context.fill(new Path2D(floor.obstacles));
    for (const { x, y, heat } of showHeat ? spots : []) {
      if (heat === null) continue;
      context.fillStyle = this.heat[heat].colour;
      if (this.site) context.fill(new Path2D(`M${x} ${y - 0.6}a.6 .6 0 1 0 .001 0`));
      // Half a pixel of overlap hides the seams between cells.
      else context.fillRect(x - 0.5, y - 0.5, 1 + 0.5 / scale, 1 + 0.5 / scale);
    }
    stroke(floor.links, "#aab3c0", Math.min(1.5, scale / 4));
    stroke(floor.dots, "#8893a2", Math.min(7, this.site ? Math.max(scale / 5, 1.5) : scale / 2));
    stroke(floor.walls, "#535e6e", Math.min(2, scale / 4));
    stroke(floor.arrows, "#535e6e", Math.min(1.2, scale / 10));
    this.site?.drawFloor(context, scale);
    const pathColour = agents.length > 100 ? "#0b62b830" : "#0b62b880";
    for (const { outline } of showPaths ? agents : []) stroke(outline, pathColour, scale > 15 ? 1.4 : 1);
    if (selected in agents) {
      const { outline, path, work } = agents[selected];
      const [goal, half] = [spots[path[path.length - 1]], Math.max(0.42, 5 / scale)];
      const stops = path.filter((_, step) => work?.actions[step] === "s").map((spot) => spots[spot]);
      const diamonds = stops.map(({ x, y }) => `M${x} ${y - half}l${half} ${half}l${-half} ${half}l${-half} ${-half}z`);
      const route = `${outline}${diamonds.join("")}M${goal.x - half} ${goal.y - half}h${2 * half}v${2 * half}h${-2 * half}z`;
      stroke(route, "#fff", 6);
      stroke(route, this.colours[0], 3);
    }
    context.restore();
    this.site?.drawText(context, this.projection, this.size);
    setText(this.caption, this.site?.describe() ?? "");
  }

  /**
   * Returns the number of robots in each state.
   * @param {number} time
   */
  drawLive(time) {
    const { timeline, scene, selected } = this;
    const { scale, left, top } = this.projection;
    const context = clearCanvas(this.live, this.size);
    const radius = Math.min(Math.max(0.38 * scale, 2.7), 16);
    const counts = STATE_NAMES.map(() => 0);
    const sprites = this.spritesOf(radius);
    const side = sprites[0].width / devicePixelRatio;
    context.textAlign = "center";
    context.fillStyle = "#fff";
    context.font = `600 ${Math.round(1.1 * radius)}px system-ui, sans-serif`;
    this.points = scene.agents.map(({ name }, agent) => {
      const { visit, state, share } = timeline.at(agent, time);
      const pose = this.poseAt(visit, share, time);
      const [x, y, heading] = [left + scale * pose.x, top + scale * pose.y, pose.heading];
      counts[state]++;
      if (timeline.actions[visit] === "l") return [x, y];
      const body = scene.floor.site?.bodies[this.models[visit]];
      // A robot that would be too small to see gets the usual mark.
      if (body && body.width * scale >= 5) {
        drawBody(context, body, { x, y, heading, scale, colour: this.colours[state] });
      } else {
        if (heading !== null) this.drawNose(context, [x, y], heading, radius, state);
        context.drawImage(sprites[state], x - side / 2, y - side / 2, side, side);
      }
      if (radius >= 8 && name.length <= 3) context.fillText(name, x, y + 0.5, 1.5 * radius);
      return [x, y];
    });
    if (selected in scene.agents) this.drawSelection(context, time, radius);
    return counts;
  }

  /**
   * @param {number} visit
   * @param {number} share of the step that follows it
   * @param {number} time
   */
  poseAt(visit, share, time) {
    const { timeline, scene, site } = this;
    const from = scene.spots[timeline.spot[visit]];
    const to = share > 0 ? scene.spots[timeline.spot[visit + 1]] : from;
    if (site && to !== from) {
      const pose = site.pose(from.node ?? 0, to.node ?? 0, share);
      return { ...pose, heading: pose.heading + (timeline.reversed.has(visit) ? Math.PI : 0) };
    }
    const heading = timeline.headingAt(visit, share, time);
    return { x: from.x + share * (to.x - from.x), y: from.y + share * (to.y - from.y), heading };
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
  #sprites = { key: 0, images: [] };

  /**
   * A picture of a robot in each state: copying one is much quicker than filling its shape.
   * States differ in shape as well as colour.
   * @param {number} radius
   */
  spritesOf(radius) {
    const key = radius * devicePixelRatio;
    if (this.#sprites.key === key) return this.#sprites.images;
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
    this.#sprites = { key, images };
    return images;
  }

  /**
   * Rings the selected robot, and points along the chain of robots that it waits for.
   * @param {CanvasRenderingContext2D} context
   * @param {number} time
   * @param {number} radius
   */
  drawSelection(context, time, radius) {
    context.lineWidth = 2;
    context.strokeStyle = this.colours[DELAYED];
    context.beginPath();
    context.arc(...this.points[this.selected], radius + 5, 0, 2 * Math.PI);
    context.stroke();
    const chain = this.timeline.chainOf(this.selected, time);
    chain.slice(1).forEach((leader, index) => {
      drawArrow(context, this.points[chain[index]], this.points[leader], radius);
    });
  }
}
