// Names on a map. Each is put beside its point where it is wholly in view and covers no other.

const [LABEL_HEIGHT, WIDEST_LABEL] = [13, 220];

/** @type {[number, number][]} across and down from the point, in order of preference. A pin may be at the upper left. */
const SIDES = [[1, -1], [1, 1], [0, 1], [-1, 1], [1, 0], [0, -1], [-1, 0], [-1, -1]];

export class Labels {
  /**
   * @param {CanvasRenderingContext2D} context in pixels
   * @param {{width: number, height: number}} size
   */
  constructor(context, size) {
    this.context = context;
    this.size = size;
    /** @type {[number, number, number][]} the left, the right and the height of each name */
    this.taken = [];
    Object.assign(context, { strokeStyle: "#fbfcfd", lineWidth: 3, lineJoin: "round", textAlign: "left" });
  }

  /**
   * Returns whether there was room.
   * @param {string} text
   * @param {[number, number]} point
   * @param {number[]} gaps the distances from the point to try, in turn
   */
  write(text, [x, y], gaps) {
    const { context, size, taken } = this;
    if (x < 0 || x > size.width || y < 0 || y > size.height) return false;
    const width = Math.min(context.measureText(text).width, WIDEST_LABEL);
    /** @type {(gap: number) => [number, number][]} */
    const placesAt = (gap) =>
      SIDES.map(([across, down]) => [x + across * gap + ((across - 1) * width) / 2, y + down * (across ? gap : gap + 6)]);
    /** @param {[number, number]} place */
    const isFree = ([left, middle]) =>
      Math.min(left - 2, size.width - left - width - 2, middle - 7, size.height - middle - 7) >= 0 &&
      !taken.some((other) => left < other[1] + 4 && other[0] < left + width + 4 && Math.abs(middle - other[2]) < LABEL_HEIGHT);
    const place = gaps.flatMap(placesAt).find(isFree);
    if (!place) return false;
    taken.push([place[0], place[0] + width, place[1]]);
    context.strokeText(text, ...place, WIDEST_LABEL);
    context.fillText(text, ...place, WIDEST_LABEL);
    return true;
  }
}
