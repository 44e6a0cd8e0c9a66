// A layout to scale: its stations and gates, its robots at their size, and the overlaps of a node.

/** @import { Body, Projection, Site } from "./types.js" */

const [INK, GATE, OVERLAP] = ["#535e6e", "#b26a00", "#c2185b"];

export class SiteView {
  /** @param {Site} site */
  constructor(site) {
    this.site = site;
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
   * Chooses the node at a pixel, if there is one.
   * @param {number} x
   * @param {number} y
   * @param {Projection} projection
   */
  choose(x, y, { scale, left, top }) {
    let reach = Math.max(12, 0.5 * scale);
    this.chosen = -1;
    this.site.points.forEach((point, node) => {
      const distance = Math.hypot(left + scale * point[0] - x, top + scale * point[1] - y);
      if (distance < reach) [this.chosen, reach] = [node, distance];
    });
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
   * The context is in units of the floor.
   * @param {CanvasRenderingContext2D} context
   * @param {number} scale
   */
  drawFloor(context, scale) {
    const { points, bodies, gates, labels } = this.site;
    context.save();
    Object.assign(context, { strokeStyle: GATE, lineWidth: 2.5 / scale, lineCap: "butt" });
    context.setLineDash([5 / scale, 4 / scale]);
    context.stroke(new Path2D(gates));
    context.restore();
    Object.assign(context, { strokeStyle: INK, lineWidth: 1.2 / scale });
    const half = Math.min(0.3, 7 / scale);
    for (const [, [x, y]] of labels) context.strokeRect(x - half, y - half, 2 * half, 2 * half);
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
   * Names, where they have room, and a bar that shows the scale. The context is in pixels.
   * @param {CanvasRenderingContext2D} context
   * @param {Projection} projection
   * @param {{width: number, height: number}} size
   */
  drawText(context, { scale, left, top }, { width, height }) {
    const { labels, levels, metre } = this.site;
    Object.assign(context, { fillStyle: INK, strokeStyle: "#fbfcfd", lineWidth: 3, textAlign: "left" });
    /** @type {[number, number, number][]} the left, the right and the height of each name */
    const taken = [];
    /** @type {(text: string, x: number, y: number) => void} */
    const write = (text, x, y) => {
      if (x < -100 || x > width || y < 0 || y > height) return;
      const right = x + Math.min(context.measureText(text).width, 160) + 6;
      if (taken.some((other) => x < other[1] && other[0] < right && Math.abs(y - other[2]) < 13)) return;
      taken.push([x, right, y]);
      context.strokeText(text, x, y, 160);
      context.fillText(text, x, y, 160);
    };
    for (const [title, [x, y]] of levels) write(title, left + scale * x + 8, top + scale * y + 12);
    const aside = Math.min(0.45 * scale, 14) + 3;
    for (const [name, [x, y]] of labels) write(name, left + scale * x + aside, top + scale * y - aside);

    const power = 10 ** Math.floor(Math.log10(120 / (scale * metre)));
    const metres = power * ([5, 2].find((digit) => digit * power * scale * metre <= 120) ?? 1);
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
