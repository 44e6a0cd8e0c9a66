// Panning and zooming a map by pointer and keyboard.

/** @import { Camera } from "./types.js" */

/** @type {Camera} */
export const WHOLE_MAP = { x: 0.5, y: 0.5, zoom: 1 };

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
 * @param {(across: number, down: number, factor: number) => void} move pans, then zooms
 * @param {(x: number, y: number) => void} click
 */
export function watchGestures(element, buttons, move, click) {
  let dragged = 0;
  element.addEventListener("pointerdown", (event) => {
    dragged = 0;
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!element.hasPointerCapture(event.pointerId)) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    move(event.movementX, event.movementY, 1);
  });
  element.addEventListener("click", (event) => dragged < 5 && click(event.offsetX, event.offsetY));
  element.addEventListener("wheel", (event) => {
    // The wheel alone scrolls the page. A pinch arrives as the wheel with Ctrl.
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    const factor = Math.exp(-Math.max(-40, Math.min(40, event.deltaY)) / 120);
    const pull = 1 / factor - 1;
    const [x, y] = [event.offsetX - element.clientWidth / 2, event.offsetY - element.clientHeight / 2];
    move(x * pull, y * pull, factor);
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
