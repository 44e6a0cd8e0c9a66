// The controls, and the clock that drives the panels.

import { WHOLE_MAP } from "./camera.js";
import { create, find, setText } from "./dom.js";
import { Panel } from "./panel.js";
import { ShiftPanel } from "./shift.js";

/** @import { Actions, Delays, PlanPage, ShiftPage } from "./types.js" */

const MOVES_PER_SECOND = 4;

/** @type {PlanPage | ShiftPage} */
const page = JSON.parse(find(document, "#data", HTMLScriptElement).text);
const [slider, delaysBox, pathsBox, heatBox] = ["#time", "#delays", "#paths", "#heat"].map((id) =>
  find(document, id, HTMLInputElement),
);
const [playButton, redrawButton] = ["#play", "#redraw"].map((id) => find(document, id, HTMLButtonElement));
const [speedMenu, robotMenu] = ["#speed", "#robot"].map((id) => find(document, id, HTMLSelectElement));
const clock = find(document, "#clock", HTMLElement);
const playback = { time: 0, end: 0, isPlaying: false, lastFrame: 0 };
const pending = { frame: false, still: true };
let camera = WHOLE_MAP;

/** @type {Actions} */
const actions = {
  select(agent) {
    robotMenu.value = String(agent);
    actions.refresh();
  },
  seek(time) {
    playback.time = Math.min(Math.max(time, 0), playback.end);
    setPlaying(false);
  },
  aim(moved) {
    camera = moved;
    actions.refresh();
  },
  refresh() {
    pending.still = true;
    requestFrame();
  },
};
const panels =
  "shifts" in page
    ? page.shifts.map((shift) => new ShiftPanel(page, shift, actions))
    : page.scenes.map((scene) => new Panel(page, scene, actions));
const { moveTime } = panels[0].timeline;

function requestFrame() {
  if (!pending.frame) requestAnimationFrame(drawFrame);
  pending.frame = true;
}

/** @param {number} now */
function drawFrame(now) {
  pending.frame = false;
  if (playback.isPlaying) {
    // A tab that was hidden resumes where it was.
    const seconds = Math.min(Math.max(now - playback.lastFrame, 0) / 1000, 0.25);
    const pace = MOVES_PER_SECOND * moveTime * Number(speedMenu.value);
    playback.time = Math.min(playback.time + seconds * pace, playback.end);
    setPlaying(playback.time < playback.end);
    playback.lastFrame = now;
  }
  if (pending.still) {
    pending.still = false;
    const selected = Number(robotMenu.value);
    const look = { selected, showPaths: pathsBox.checked, showHeat: heatBox.checked, camera };
    for (const panel of panels) panel.drawStill(look);
  }
  for (const panel of panels) panel.drawLive(playback.time);
  slider.valueAsNumber = playback.time;
  setText(clock, `Time ${Math.floor(playback.time)} of ${playback.end}`);
}

/** @param {boolean} isPlaying */
function setPlaying(isPlaying) {
  Object.assign(playback, { isPlaying, lastFrame: performance.now() });
  setText(playButton, isPlaying ? "Pause" : "Play");
  requestFrame();
}

function togglePlaying() {
  if (playback.time >= playback.end) playback.time = 0;
  setPlaying(!playback.isPlaying);
}

/** @param {Delays | null} delays */
function retime(delays) {
  for (const panel of panels) if (panel instanceof Panel) panel.retime(delays);
  playback.end = Math.ceil(Math.max(...panels.map(({ timeline }) => timeline.makespan)));
  playback.time = Math.min(playback.time, playback.end);
  slider.max = String(playback.end);
  redrawButton.disabled = !delaysBox.checked;
  requestFrame();
}

/** @param {KeyboardEvent} event */
function handleKey(event) {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  // Buttons, boxes and menus have their own use for the space bar.
  const isFree = target === slider || !(target instanceof Element && target.matches("button, input, select"));
  if (key === "Escape") actions.select(-1);
  else if (key === "," || (key === "ArrowLeft" && target === slider)) actions.seek(Math.ceil(playback.time) - moveTime);
  else if (key === "." || (key === "ArrowRight" && target === slider)) actions.seek(Math.floor(playback.time) + moveTime);
  else if (key === " " && isFree) togglePlaying();
  else return;
  event.preventDefault();
}

/**
 * @param {{title: string}[]} subjects
 * @param {{name: string}[][]} fleets
 * @param {string} heatCaption
 */
function fillControls(subjects, fleets, heatCaption) {
  document.title = `${subjects.map(({ title }) => title).join(" and ")} · socbs`;
  const [largest] = [...fleets].sort((a, b) => b.length - a.length);
  largest.forEach(({ name }, agent) => robotMenu.add(new Option(name, String(agent))));
  const legend = find(document, "#legend", HTMLElement);
  legend.append(heatCaption);
  for (const { colour, label } of page.heat) {
    legend.appendChild(create("span", label)).style.borderColor = colour;
  }
  if (page.heat.length === 0) legend.append(" none");
}

/** @param {ShiftPage} page */
function showShifts({ shifts }) {
  fillControls(shifts, shifts.map(({ robots }) => robots), "Seconds waited at a location:");
  for (const control of [delaysBox.parentElement, redrawButton]) control?.remove();
  document.body.classList.toggle("bare", shifts.every(({ robots }) => robots.length === 0));
}

/** @param {PlanPage} page */
function showPlans({ scenes, delays }) {
  fillControls(scenes, scenes.map(({ agents }) => agents), "Type-2 edges at a location:");
  // The paths of a large fleet would hide the heat map.
  pathsBox.checked = scenes.every(({ agents }) => agents.length <= 100);
  delaysBox.addEventListener("change", () => retime(delaysBox.checked ? delays : null));
  redrawButton.addEventListener("click", () => {
    delays.seed++;
    retime(delays);
  });
  const { slowShare, probability, duration } = delays;
  setText(
    find(document, "#model", HTMLElement),
    `Delays: a share of ${slowShare} of the robots is slow, and each of their moves takes ${duration} longer ` +
      `with probability ${probability}. Execution time and wait time are means over such runs, summed over robots.`,
  );
}

if ("shifts" in page) showShifts(page);
else showPlans(page);
playButton.addEventListener("click", togglePlaying);
slider.addEventListener("input", () => actions.seek(slider.valueAsNumber));
for (const control of [pathsBox, heatBox, robotMenu]) control.addEventListener("change", actions.refresh);
document.addEventListener("keydown", handleKey);
retime(null);
