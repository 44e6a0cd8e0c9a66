// The map: a still layer of floor, heat and paths, under a live layer of robots.

import { WHOLE_MAP, bounded, pixelOf, project, watchGestures } from "./camera.js";
import { clearCanvas, colourOf, create, drawArrow, find, setText } from "./dom.js";
import { Labels } from "./labels.js";
import { SiteView, drawBody } from "./site.js";
import { Sprites } from "./sprites.js";
import { DELAYED, STATE_NAMES } from "./timeline.js";

/** @import { Actions, Band, Focus, Look, Motion, Point, Routes } from "./types.js" */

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
    this.sprites = new Sprites(this.colours);
    this.size = { width: 0, height: 0 };
    this.camera = WHOLE_MAP;
    this.selected = -1;
    this.time = 0;
    this.projection = { scale: 1, left: 0, top: 0 };
    /** @type {[number, number][]} where each robot was last drawn */
    this.points = [];
    this.site = scene.floor.site && new SiteView(scene.floor.site, actions.refresh);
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
      (across, down, factor, pointer) => actions.aim(this.moveCamera(across, down, factor, pointer), factor === 1),
      (x, y) => {
        const robot = this.robotNear(x, y);
        const node = robot < 0 ? (this.site?.nodeNear(x, y, this.projection) ?? -1) : -1;
        actions.mark(node < 0 ? null : { points: [], node });
        actions.select(robot);
      },
    );
  }

  /**
   * It zooms about the pointer, or else about the chosen robot, or else about the middle.
   * @param {number} across
   * @param {number} down
   * @param {number} factor
   * @param {Point} [pointer]
   */
  moveCamera(across, down, factor, pointer) {
    const { camera, size, scene: { floor } } = this;
    const projection = project(floor, camera, size);
    const [{ scale }, { zoom }] = [projection, bounded(floor, { ...camera, zoom: camera.zoom * factor })];
    const robot = this.selected in this.scene.agents ? pixelOf(projection, this.placeOf(this.selected)) : undefined;
    const [fixedX, fixedY] = pointer ?? robot ?? [size.width / 2, size.height / 2];
    const pull = 1 - camera.zoom / zoom;
    const x = camera.x + (pull * (fixedX - size.width / 2) - across) / scale / floor.width;
    const y = camera.y + (pull * (fixedY - size.height / 2) - down) / scale / floor.height;
    // Several events may come before the next frame.
    this.camera = bounded(floor, { x, y, zoom });
    return this.camera;
  }

  /**
   * Where on the floor a robot is.
   * @param {number} agent
   * @returns {Point}
   */
  placeOf(agent, time = this.time) {
    const { visit, share } = this.timeline.at(agent, time);
    const { x, y } = this.poseAt(visit, share, time);
    return [x, y];
  }

  /**
   * The points of the edges through some spots.
   * @param {number[]} path
   * @returns {Point[]}
   */
  trackOf(path) {
    const { site, scene: { spots } } = this;
    if (!site) return path.map((spot) => [spots[spot].x, spots[spot].y]);
    const nodes = path.map((spot) => spots[spot].node ?? 0);
    return nodes.flatMap((node, step) => site.track(node, nodes[step + 1] ?? node));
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
  drawStill({ camera, selected, isFollowing, time, focus, showHeat, showPaths, showFindings }) {
    const { floor, spots, agents } = this.scene;
    if (isFollowing && selected in agents) {
      const [x, y] = this.placeOf(selected, time);
      camera = bounded(floor, { x: x / floor.width, y: y / floor.height, zoom: camera.zoom });
    }
    const size = { width: this.element.clientWidth, height: this.element.clientHeight };
    Object.assign(this, { camera, selected, size, projection: project(floor, camera, size) });
    const { scale, left, top } = this.projection;
    if (this.site) this.site.chosen = focus?.node ?? -1;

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
    this.site?.drawImage(context);
    context.fillStyle = "#c3cad4";
    context.fill(new Path2D(floor.obstacles));
    const blot = Math.max(0.6, 3.5 / scale);
    for (const { x, y, heat } of showHeat ? spots : []) {
      if (heat === null) continue;
      context.fillStyle = this.heat[heat].colour;
      if (this.site) context.fill(new Path2D(`M${x} ${y - blot}a${blot} ${blot} 0 1 0 .001 0`));
      // Half a pixel of overlap hides the seams between cells.
      else context.fillRect(x - 0.5, y - 0.5, 1 + 0.5 / scale, 1 + 0.5 / scale);
    }
    stroke(floor.links, "#aab3c0", Math.min(1.5, scale / 4));
    stroke(floor.dots, "#8893a2", Math.min(7, this.site ? Math.max(scale / 5, 1.5) : scale / 2));
    stroke(floor.walls, "#535e6e", Math.min(2, scale / 4));
    stroke(floor.arrows, "#535e6e", Math.min(1.2, scale / 10));
    if (showFindings && floor.site) this.site?.drawFindings(context, scale, floor.site.findings.flatMap(({ items }) => items), 2);
    if (focus?.finding) this.site?.drawFindings(context, scale, [focus.finding], 6);
    this.site?.drawFloor(context, scale);
    const pathColour = agents.length > 100 ? "#0b62b830" : "#0b62b880";
    for (const { outline } of showPaths ? agents : []) stroke(outline, pathColour, scale > 15 ? 1.4 : 1);
    if (selected in agents && !this.timeline.wayOf) {
      const { outline, path, work } = agents[selected];
      const [goal, half] = [spots[path[path.length - 1]], Math.max(0.42, 5 / scale)];
      const stops = path.filter((_, step) => work?.actions[step] === "s").map((spot) => spots[spot]);
      const diamonds = stops.map(({ x, y }) => `M${x} ${y - half}l${half} ${half}l${-half} ${half}l${-half} ${-half}z`);
      const route = `${outline}${diamonds.join("")}M${goal.x - half} ${goal.y - half}h${2 * half}v${2 * half}h${-2 * half}z`;
      stroke(route, "#fff", 6);
      stroke(route, this.colours[0], 3);
    }
    context.restore();
    const labels = new Labels(context, size);
    if (focus) this.drawFocus(labels, focus);
    this.site?.drawNames(labels, this.projection, camera.zoom > 1 || agents.length === 0, focus?.label ? focus.node : undefined);
    this.site?.drawScaleBar(context, scale, size.height);
    setText(this.caption, focus?.finding?.text ?? this.site?.describe() ?? "");
  }

  /**
   * Rings and names the places that have been looked up.
   * @param {Labels} labels
   * @param {Focus} focus
   */
  drawFocus(labels, { points, label }) {
    if (!label) return;
    const [{ context }, radius] = [labels, Math.min(Math.max(0.8 * this.projection.scale, 9), 26)];
    for (const point of points.map((point) => pixelOf(this.projection, point))) {
      context.save();
      Object.assign(context, { strokeStyle: this.colours[0], lineWidth: 2.5 });
      context.beginPath();
      context.arc(...point, radius, 0, 2 * Math.PI);
      context.stroke();
      context.restore();
      Object.assign(context, { fillStyle: this.colours[0], font: "700 13px system-ui, sans-serif" });
      labels.write(label, point, [0.8 * radius + 4]);
    }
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
    const sprites = this.sprites.imagesOf(radius);
    const side = sprites[0].width / devicePixelRatio;
    this.time = time;
    if (selected in scene.agents) this.drawWay(context, timeline.wayOf?.(selected, time) ?? [], radius);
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
        if (heading !== null) this.sprites.drawNose(context, [x, y], heading, radius, state);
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
   * The way of the selected robot, with a diamond at its end.
   * @param {CanvasRenderingContext2D} context
   * @param {number[]} way
   * @param {number} radius
   */
  drawWay(context, way, radius) {
    const points = this.trackOf(way).map((point) => pixelOf(this.projection, point));
    const [end, half] = [points.at(-1), radius + 6];
    if (!end) return;
    const diamond = `M${end[0]} ${end[1] - half}l${half} ${half}l${-half} ${half}l${-half} ${-half}z`;
    const path = new Path2D(`M${points.flat().join(" ")}${diamond}`);
    for (const [strokeStyle, lineWidth] of [["#fff", 6], [this.colours[0], 3]]) {
      Object.assign(context, { strokeStyle, lineWidth, lineJoin: "round" }).stroke(path);
    }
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
      const [[x, y], to] = [this.points[chain[index]], this.points[leader]];
      // It begins at the robot's rim, and so leaves the name clear.
      const share = Math.min(radius / (Math.hypot(to[0] - x, to[1] - y) || 1), 0.4);
      drawArrow(context, [x + share * (to[0] - x), y + share * (to[1] - y)], to, radius);
    });
  }
}
