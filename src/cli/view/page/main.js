// The controls, and the clock that drives the panels.

import { WHOLE_MAP, cameraOn } from "./camera.js";
import { create, find, setText } from "./dom.js";
import { Panel } from "./panel.js";
import { watchSearch } from "./search.js";
import { ShiftPanel } from "./shift.js";
import { StudyPanel } from "./study.js";
import { formatTime } from "./units.js";
import { compareFinishes } from "./verdict.js";

/** @import { Actions, Delays, Focus, PlanPage, ShiftPage, StudyPage } from "./types.js" */

/** @type {PlanPage | ShiftPage | StudyPage} */
const page = JSON.parse(find(document, "#data", HTMLScriptElement).text);
// Each control has autocomplete="off". Going back to the page would otherwise restore it, but not what it had set.
const [slider, delaysBox, pathsBox, heatBox, findingsBox, followBox] = ["#time", "#delays", "#paths", "#heat", "#findings", "#follow"].map(
  (id) => find(document, id, HTMLInputElement),
);
const [playButton, redrawButton] = ["#play", "#redraw"].map((id) => find(document, id, HTMLButtonElement));
const [speedMenu, robotMenu] = ["#speed", "#robot"].map((id) => find(document, id, HTMLSelectElement));
const [clock, verdict, method] = ["#clock", "#verdict", "#method"].map((id) => find(document, id, HTMLElement));
const playback = { time: 0, end: 0, isPlaying: false, lastFrame: 0 };
const pending = { frame: false, still: true };
/** @type {{camera: typeof WHOLE_MAP, focus: Focus | null}} */
const view = { camera: WHOLE_MAP, focus: null };

/** The names of each panel's robots. The menu has all of them, so one robot is chosen by its name in both. */
const fleets = ("shifts" in page ? page.shifts.map(({ robots }) => robots) : "scenes" in page ? page.scenes.map(({ agents }) => agents) : [[]]).map(
  (robots) => robots.map(({ name }) => name),
);
const robotNames = [...new Set(fleets.flat())];

/** @type {Actions} With robots numbered as in the menu. */
const actions = {
  select(robot) {
    robotMenu.value = String(robot);
    actions.refresh();
  },
  seek(time) {
    playback.time = Math.min(Math.max(time, 0), playback.end);
    setPlaying(false);
  },
  aim(camera, isPanned) {
    view.camera = camera;
    followBox.checked &&= !isPanned;
    actions.refresh();
  },
  mark(focus) {
    view.focus = focus;
    actions.refresh();
  },
  show(focus) {
    actions.mark(focus);
    if (focus.points.length > 0) actions.aim(cameraOn(floor, focus.points), true);
    panels[0].map.element.scrollIntoView({ block: "nearest" });
  },
  refresh() {
    pending.still = true;
    requestFrame();
  },
};

/** @type {(panel: number) => Actions} With robots numbered as in that panel. */
const actionsOf = (panel) => ({ ...actions, select: (robot) => actions.select(robotNames.indexOf(fleets[panel][robot])) });
const panels =
  "shifts" in page
    ? page.shifts.map((shift, index) => new ShiftPanel(page, shift, actionsOf(index)))
    : "scenes" in page
      ? page.scenes.map((scene, index) => new Panel(page, scene, actionsOf(index)))
      : [new StudyPanel(page, actions)];
const { moveTime } = panels[0].timeline;
const { floor } = panels[0].map.scene;
const timeUnit = "shifts" in page || floor.site ? " s" : "";

/** The chosen robot's number in each panel, or -1. */
function selection() {
  return fleets.map((names) => names.indexOf(robotNames[Number(robotMenu.value)]));
}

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
    playback.time = Math.min(playback.time + seconds * Number(speedMenu.value), playback.end);
    setPlaying(playback.time < playback.end);
    playback.lastFrame = now;
  }
  const [{ time, end }, hasChoice] = [playback, robotMenu.value !== "-1"];
  const isFollowing = hasChoice && followBox.checked;
  if (pending.still || isFollowing) {
    pending.still = false;
    const look = { ...view, time, hasChoice, isFollowing, showPaths: pathsBox.checked, showHeat: heatBox.checked, showFindings: findingsBox.checked };
    selection().forEach((selected, panel) => panels[panel].drawStill({ ...look, selected }));
  }
  for (const panel of panels) panel.drawLive(time);
  slider.valueAsNumber = time;
  setText(clock, `Time ${Math.floor(time)} of ${formatTime(end, timeUnit)}`);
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

/** Brings the chosen robot into view, with its surroundings. */
function showChosenRobot() {
  const robots = selection();
  const panel = robots.findIndex((robot) => robot >= 0);
  if (panel < 0) return;
  const near = cameraOn(floor, [panels[panel].map.placeOf(robots[panel])]);
  actions.aim({ ...near, zoom: Math.max(near.zoom, view.camera.zoom, 1.5) }, false);
}

/** @param {Delays | null} delays */
function retime(delays) {
  const plans = panels.filter((panel) => panel instanceof Panel);
  for (const panel of plans) panel.retime(delays);
  if (plans.length === 2) setText(verdict, compareFinishes(plans));
  playback.end = Math.ceil(Math.max(...panels.map(({ timeline }) => timeline.makespan)));
  playback.time = Math.min(playback.time, playback.end);
  slider.max = String(playback.end);
  redrawButton.disabled = !delaysBox.checked;
  requestFrame();
}

/** @param {KeyboardEvent} event */
function handleKey(event) {
  const { key, target } = event;
  if (event.ctrlKey || event.metaKey || event.altKey || (target instanceof Element && target.id === "search")) return;
  // Buttons, boxes and menus have their own use for the space bar.
  const isFree = target === slider || !(target instanceof Element && target.matches("button, input, select, summary"));
  if (key === "Escape") {
    actions.select(-1);
    actions.mark(null);
  } else if (key === "," || (key === "ArrowLeft" && target === slider)) actions.seek(Math.ceil(playback.time) - moveTime);
  else if (key === "." || (key === "ArrowRight" && target === slider)) actions.seek(Math.floor(playback.time) + moveTime);
  else if (key === " " && isFree) togglePlaying();
  else return;
  event.preventDefault();
}

/**
 * @param {{title: string}[]} subjects
 * @param {string} heatCaption
 */
function fillControls(subjects, heatCaption) {
  document.title = `${subjects.map(({ title }) => title).join(" and ")} · socbs`;
  document.body.classList.toggle("bare", robotNames.length === 0);
  robotNames.forEach((name, robot) => robotMenu.add(new Option(name, String(robot))));
  // Playback begins at a speed at which a typical move takes under half a second.
  speedMenu.value = String([4, 16, 64].find((speed) => speed >= 2 * moveTime) ?? 256);
  if (!floor.site?.findings.length) findingsBox.parentElement?.remove();
  const legend = find(document, "#legend", HTMLElement);
  if (page.heat.length > 0) legend.append(heatCaption);
  for (const { colour, label } of page.heat) {
    legend.appendChild(create("span", label)).style.borderColor = colour;
  }
}

/** @param {ShiftPage} page */
function showShifts({ shifts }) {
  fillControls(shifts, "Seconds waited at a location:");
  for (const control of [delaysBox.parentElement, redrawButton]) control?.remove();
  findingsBox.checked = robotNames.length === 0;
}

/** @param {StudyPage} page */
function showStudy({ title, study }) {
  fillControls([{ title }], "Seconds waited at a location in an hour:");
  setText(verdict, study.verdict);
  setText(method, `${title}: ${study.method}`);
}

/** @param {PlanPage} page */
function showPlans({ scenes, delays }) {
  fillControls(scenes, "Type-2 edges at a location:");
  // The paths of a large fleet would hide the heat map.
  pathsBox.checked = scenes.every(({ agents }) => agents.length <= 100);
  delaysBox.addEventListener("change", () => retime(delaysBox.checked ? delays : null));
  redrawButton.addEventListener("click", () => {
    delays.seed++;
    retime(delays);
  });
  const { slowShare, probability, duration } = delays;
  setText(
    method,
    `Delays: a share of ${slowShare} of the robots is slow, and each of their moves takes ${formatTime(duration, timeUnit)} longer ` +
      `with probability ${probability}. Execution time and wait time are means over such runs, summed over robots.`,
  );
}

if ("shifts" in page) showShifts(page);
else if ("scenes" in page) showPlans(page);
else showStudy(page);
watchSearch(panels[0].map.scene, robotNames, actions, (robot) => {
  actions.select(robot);
  showChosenRobot();
});
playButton.addEventListener("click", togglePlaying);
slider.addEventListener("input", () => actions.seek(slider.valueAsNumber));
for (const control of [pathsBox, heatBox, findingsBox, robotMenu]) control.addEventListener("change", actions.refresh);
followBox.addEventListener("change", () => (followBox.checked ? showChosenRobot() : actions.aim(panels[0].map.camera, true)));
document.addEventListener("keydown", handleKey);
retime(null);
