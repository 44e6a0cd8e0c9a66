// A layout to scale: its stations and gates, its names, its findings, its robots at their size, and the overlaps of a node.

import { pixelOf } from "./camera.js";

/** @import { Labels } from "./labels.js" */
/** @import { Body, Finding, Projection, Site } from "./types.js" */

const [INK, FAINT, GATE, OVERLAP, FINDING] = ["#1c2430", "#535e6e", "#b26a00", "#c2185b", "#7b3fc4"];

/** Nodes get their names once a typical lane is so many pixels long. */
const ROOM_FOR_NAMES = 42;

export class SiteView {
  /**
   * @param {Site} site
   * @param {() => void} refresh called once the image is ready
   */
  constructor(site, refresh) {
    this.site = site;
    this.image = new Image();
    this.image.addEventListener("load", refresh);
    if (site.image) this.image.src = site.image.url;
    /** The node whose overlaps are shown, or -1. */
    this.chosen = -1;
  }

  /**
   * The points of a lane from end to end.
   * @param {number} from
   * @param {number} to
   */
  track(from, to) {
    const { points, strokes } = this.site;
    return [points[from], ...(strokes[`${from} ${to}`]?.curve ?? []), points[to]];
  }

  /**
   * Where a robot is after a share of a lane, and which way it faces, in radians.
   * @param {number} from
   * @param {number} to
   * @param {number} share
   */
  pose(from, to, share) {
    const track = this.track(from, to);
    const lengths = track.slice(1).map(([x, y], step) => Math.hypot(x - track[step][0], y - track[step][1]));
    let [step, left] = [0, share * lengths.reduce((sum, length) => sum + length)];
    while (step < lengths.length - 1 && left > lengths[step]) left -= lengths[step++];
    const [[x, y], [nextX, nextY], part] = [track[step], track[step + 1], left / (lengths[step] || 1)];
    const stroke = this.site.strokes[`${from} ${to}`];
    const direction = stroke?.isFixed ? 0 : Math.atan2(nextY - y, nextX - x);
    const heading = direction + ((stroke?.orientation ?? 0) * Math.PI) / 180;
    return { x: x + part * (nextX - x), y: y + part * (nextY - y), heading };
  }

  /**
   * The node at a pixel, or -1.
   * @param {number} x
   * @param {number} y
   * @param {Projection} projection
   */
  nodeNear(x, y, { scale, left, top }) {
    let [nearest, reach] = [-1, Math.max(12, 0.5 * scale)];
    this.site.points.forEach((point, node) => {
      const distance = Math.hypot(left + scale * point[0] - x, top + scale * point[1] - y);
      if (distance < reach) [nearest, reach] = [node, distance];
    });
    return nearest;
  }

  /** The nodes and lanes that no other robot may use while one stands at the chosen node. */
  overlaps() {
    /** @param {[number, number]} part */
    const isOwn = ([from, to]) => from === this.chosen && to === this.chosen;
    const parts = this.site.overlaps.filter((group) => group.some(isOwn)).flat();
    const others = parts.filter((ends) => !ends.includes(this.chosen));
    const distinct = [...new Map(others.map((ends) => [String([...ends].sort()), ends])).values()];
    return {
      nodes: distinct.filter(([from, to]) => from === to).map(([node]) => node),
      lanes: distinct.filter(([from, to]) => from !== to),
    };
  }

  describe() {
    const { names } = this.site;
    if (this.chosen < 0) return "Click a node to see what a robot there is in the way of.";
    const { nodes, lanes } = this.overlaps();
    const parts = [...nodes.map((node) => names[node]), ...lanes.map(([from, to]) => `${names[from]} – ${names[to]}`)];
    const more = parts.length > 12 ? ` and ${parts.length - 12} more` : "";
    const blocked = parts.length > 0 ? `also blocks ${parts.slice(0, 12).join(", ")}${more}` : "blocks only its own lanes";
    return `A robot at ${names[this.chosen]} ${blocked}.`;
  }

  /**
   * Here and below, the context is in units of the floor.
   * @param {CanvasRenderingContext2D} context
   */
  drawImage(context) {
    if (!this.site.image || this.image.naturalWidth === 0) return;
    const [[left, top], [right, bottom]] = this.site.image.corners;
    context.save();
    const isEnlarged = context.getTransform().a * (right - left) > this.image.naturalWidth;
    Object.assign(context, { globalAlpha: 0.75, imageSmoothingEnabled: !isEnlarged });
    context.drawImage(this.image, left, top, right - left, bottom - top);
    context.restore();
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number} scale
   * @param {Omit<Finding, "text">[]} findings
   * @param {number} pixels the width of the marks
   */
  drawFindings(context, scale, findings, pixels) {
    const path = new Path2D();
    for (const [from, to] of findings.flatMap(({ lanes }) => lanes)) path.addPath(new Path2D(`M${this.track(from, to).flat().join(" ")}`));
    for (const node of new Set(findings.flatMap(({ nodes }) => nodes))) {
      const [[x, y], radius] = [this.site.points[node], Math.min(Math.max(0.3, 3 / scale), 9 / scale)];
      path.moveTo(x + radius, y);
      path.arc(x, y, radius, 0, 2 * Math.PI);
    }
    Object.assign(context, { strokeStyle: `${FINDING}b0`, lineWidth: pixels / scale });
    context.stroke(path);
  }

  /**
   * @param {CanvasRenderingContext2D} context
   * @param {number} scale
   */
  drawFloor(context, scale) {
    const { points, bodies, gates, stations } = this.site;
    context.save();
    Object.assign(context, { strokeStyle: GATE, lineWidth: 2.5 / scale, lineCap: "butt" });
    context.setLineDash([5 / scale, 4 / scale]);
    context.stroke(new Path2D(gates));
    context.restore();
    Object.assign(context, { strokeStyle: FAINT, lineWidth: 1.2 / scale });
    const half = Math.min(0.3, 7 / scale);
    for (const [x, y] of stations.flatMap(([, nodes]) => nodes.map((node) => points[node]))) {
      context.strokeRect(x - half, y - half, 2 * half, 2 * half);
    }
    if (this.chosen < 0) return;

    const { nodes, lanes } = this.overlaps();
    const radius = Math.max(...bodies.map(reachOf), 5 / scale);
    Object.assign(context, { strokeStyle: OVERLAP, lineWidth: 3 / scale });
    for (const [from, to] of lanes) context.stroke(new Path2D(`M${this.track(from, to).flat().join(" ")}`));
    for (const node of [...nodes, this.chosen]) {
      const colour = node === this.chosen ? "#0b62b8" : OVERLAP;
      Object.assign(context, { strokeStyle: colour, fillStyle: `${colour}28`, lineWidth: 1.5 / scale });
      context.beginPath();
      context.arc(...points[node], radius, 0, 2 * Math.PI);
      context.fill();
      context.stroke();
    }
  }

  /**
   * The names of levels and stations, and of nodes too if they are wanted and have room.
   * @param {Labels} labels
   * @param {Projection} projection
   * @param {boolean} wantsNodes
   * @param {number} [named] a node that has its name already
   */
  drawNames(labels, projection, wantsNodes, named) {
    const { levels, stations, points, names, spacing } = this.site;
    const gap = Math.min(0.45 * projection.scale, 14) + 3;
    Object.assign(labels.context, { fillStyle: INK, font: "600 11px system-ui, sans-serif" });
    for (const [title, corner] of levels) labels.write(title, pixelOf(projection, [corner[0] + 0.2, corner[1] + 0.2]), [8]);
    // Each station gets its name once before any gets it again.
    const firsts = stations.map(([name, nodes]) => ({ name, nodes: nodes.slice(0, 1), gaps: [gap, gap + 13] }));
    const others = stations.map(([name, nodes]) => ({ name, nodes: nodes.slice(1), gaps: [gap] }));
    const hasRoom = spacing * projection.scale >= ROOM_FOR_NAMES;
    for (const { name, nodes, gaps } of [...firsts, ...(hasRoom ? others : [])]) {
      for (const node of nodes) labels.write(name, pixelOf(projection, points[node]), gaps);
    }
    if (!wantsNodes || !hasRoom) return;
    Object.assign(labels.context, { fillStyle: FAINT, font: "10px system-ui, sans-serif" });
    names.forEach((name, node) => node === named || labels.write(name, pixelOf(projection, points[node]), [7, gap]));
  }

  /**
   * @param {CanvasRenderingContext2D} context in pixels
   * @param {number} scale
   * @param {number} height
   */
  drawScaleBar(context, scale, height) {
    const { metre } = this.site;
    const power = 10 ** Math.floor(Math.log10(120 / (scale * metre)));
    const metres = power * ([5, 2].find((digit) => digit * power * scale * metre <= 120) ?? 1);
    Object.assign(context, { fillStyle: "#fbfcfde0", font: "11px system-ui, sans-serif", textAlign: "left" });
    context.fillRect(4, height - 20, metres * metre * scale + 46, 17);
    context.fillStyle = FAINT;
    context.fillRect(10, height - 12, metres * metre * scale, 2);
    context.fillText(`${Number(metres.toPrecision(1))} m`, 16 + metres * metre * scale, height - 11);
  }
}

/**
 * The radius of the circle that a body sweeps in turning.
 * @param {Body} body
 */
function reachOf({ length, width, isRound, centre: [ahead, right] }) {
  if (isRound) return Math.hypot(ahead, right) + width / 2;
  return Math.hypot(Math.abs(ahead) + length / 2, Math.abs(right) + width / 2);
}

/**
 * A robot at its true size, with a mark at its front.
 * @param {CanvasRenderingContext2D} context
 * @param {Body} body
 * @param {{x: number, y: number, heading: number | null, scale: number, colour: string}} place
 */
export function drawBody(context, body, { x, y, heading, scale, colour }) {
  const [length, width] = [body.length * scale, body.width * scale];
  context.save();
  context.translate(x, y);
  context.rotate(heading ?? 0);
  context.translate(body.centre[0] * scale, body.centre[1] * scale);
  context.beginPath();
  context.roundRect(-length / 2, -width / 2, length, width, body.isRound ? width / 2 : width / 12);
  Object.assign(context, { fillStyle: colour, strokeStyle: "#fff", lineWidth: Math.min(1.6, width / 10) });
  context.fill();
  if (heading !== null) {
    const [tip, back] = [length / 2 - width / 12, length / 2 - width / 4];
    context.stroke(new Path2D(`M${back} ${-width / 5}L${tip} 0L${back} ${width / 5}`));
  }
  context.restore();
}
