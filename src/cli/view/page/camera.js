// What a map shows of its floor, and panning and zooming by pointer and keyboard.

/** @import { Camera, Floor, Point, Projection } from "./types.js" */

/** @type {Camera} */
export const WHOLE_MAP = { x: 0.5, y: 0.5, zoom: 1 };

/** In units of the floor: the least that fits across a map, and what is shown round a place that is looked up. */
const [NARROWEST_VIEW, SURROUNDINGS] = [8, 16];

/**
 * The nearest camera that shows nothing but the floor.
 * @param {Floor} floor
 * @param {Camera} camera
 * @returns {Camera}
 */
export function bounded({ width, height }, camera) {
  const zoom = Math.min(Math.max(camera.zoom, 1), Math.max(width, height, 2 * NARROWEST_VIEW) / NARROWEST_VIEW);
  const [x, y] = [camera.x, camera.y].map((share) => Math.min(Math.max(share, 0.5 / zoom), 1 - 0.5 / zoom));
  return { x, y, zoom };
}

/**
 * A camera that shows some points with their surroundings.
 * @param {Floor} floor
 * @param {Point[]} points
 */
export function cameraOn(floor, points) {
  const [across, down] = [floor.width, floor.height].map((side, axis) => {
    const low = points.reduce((least, point) => Math.min(least, point[axis]), Infinity);
    const high = points.reduce((most, point) => Math.max(most, point[axis]), low);
    return { middle: (low + high) / 2 / side, zoom: side / (high - low + SURROUNDINGS) };
  });
  return bounded(floor, { x: across.middle, y: down.middle, zoom: Math.min(across.zoom, down.zoom) });
}

/**
 * @param {Floor} floor
 * @param {Camera} camera
 * @param {{width: number, height: number}} size
 * @returns {Projection}
 */
export function project(floor, camera, { width, height }) {
  const scale = camera.zoom * Math.min(width / floor.width, height / floor.height);
  return { scale, left: width / 2 - camera.x * floor.width * scale, top: height / 2 - camera.y * floor.height * scale };
}

/**
 * @param {Projection} projection
 * @param {Point} point of the floor
 * @returns {Point}
 */
export function pixelOf({ scale, left, top }, [x, y]) {
  return [left + scale * x, top + scale * y];
}

/** @type {Record<string, [number, number, number]>} pixels across, pixels down, magnification */
const CAMERA_KEYS = {
  ArrowLeft: [60, 0, 1],
  ArrowRight: [-60, 0, 1],
  ArrowUp: [0, 60, 1],
  ArrowDown: [0, -60, 1],
  "+": [0, 0, 1.5],
  "=": [0, 0, 1.5],
  "-": [0, 0, 1 / 1.5],
  0: [0, 0, 0],
};

/**
 * @param {HTMLElement} element
 * @param {NodeListOf<HTMLButtonElement>} buttons each stands for the key in its `data-key`
 * @param {(across: number, down: number, factor: number, pointer?: Point) => void} move pans, then zooms
 * @param {(x: number, y: number) => void} click
 */
export function watchGestures(element, buttons, move, click) {
  let dragged = 0;
  element.addEventListener("pointerdown", (event) => {
    dragged = 0;
    // A mark on the map takes its own clicks.
    if (event.target instanceof HTMLCanvasElement) element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!element.hasPointerCapture(event.pointerId)) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    if (dragged >= 5) move(event.movementX, event.movementY, 1);
  });
  element.addEventListener("click", (event) => {
    if (dragged < 5 && !(event.target instanceof HTMLButtonElement)) click(event.offsetX, event.offsetY);
  });
  element.addEventListener("wheel", (event) => {
    // The wheel alone scrolls the page. A pinch arrives as the wheel with Ctrl.
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const factor = Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 120);
    const { left, top } = element.getBoundingClientRect();
    move(0, 0, factor, [event.clientX - left, event.clientY - top]);
  });
  element.addEventListener("keydown", (event) => {
    if (!(event.key in CAMERA_KEYS) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    move(...CAMERA_KEYS[event.key]);
  });
  for (const button of buttons) {
    button.addEventListener("click", () => move(...CAMERA_KEYS[button.dataset.key ?? "0"]));
  }
}
