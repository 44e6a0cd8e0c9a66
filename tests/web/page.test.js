// The page of `socbs view`, as a user works it.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { settle, socbs } from "./browser.js";
import { SITE, folder, nodeOf, pictureOf, textsOf, withView } from "./pages.js";

/** On a grid of 4 by 3, the agent from (1, 0) lets the one from (0, 1) cross (1, 1) first. */
const CROSSING = "tests/fixtures/plan-named.json";
const HOSTILE_NAME = "</script><b>x";

/** The middle of a cell of the crossing, within the map's canvas. */
async function cellOf(page, x, y) {
  const { width, height } = await page.locator(".map").boundingBox();
  const scale = Math.min(width / 4, height / 3);
  return { x: width / 2 + (x - 1.5) * scale, y: height / 2 + (y - 1) * scale };
}

async function robotsOf(page) {
  await settle(page);
  const found = [];
  for (const cell of [[0, 1], [1, 0], [1, 1], [1, 2], [2, 1]]) {
    const isPainted = ({ x, y }) => document.querySelector(".map .live").getContext("2d").getImageData(x, y, 1, 1).data[3] > 0;
    if (await page.evaluate(isPainted, await cellOf(page, ...cell))) found.push(cell.join());
  }
  return found;
}

test("playback takes the robots from their starts to their goals", () =>
  withView(["--plan", CROSSING], async (page) => {
    assert.deepEqual(await robotsOf(page), ["0,1", "1,0"]);
    await page.click("#play");
    await page.getByText("Time 4 of 4").waitFor();
    assert.deepEqual(await robotsOf(page), ["1,2", "2,1"]);
    await page.locator("#time").fill("1");
    assert.deepEqual(await robotsOf(page), ["1,0", "1,1"]);
  }));

test("a click names whom a robot waits for, and the name stays text", () =>
  withView(["--plan", CROSSING], async (page) => {
    await page.click(".map", { position: await cellOf(page, 1, 0) });
    const [now] = await textsOf(page, ".now");
    assert.ok(now.includes(`waits for robot ${HOSTILE_NAME} to clear (1, 1)`), now);
    assert.deepEqual(await textsOf(page, ".inspector li"), [`Goes after robot ${HOSTILE_NAME} at (1, 1), time 0: waits 2`]);
    assert.equal(await page.locator("b", { hasText: "x" }).count(), 0);
    await page.getByRole("button", { name: HOSTILE_NAME }).click();
    assert.deepEqual(await textsOf(page, ".now"), [`Robot ${HOSTILE_NAME} is leaving (0, 1).`]);
  }));

test("the name stays text in a picture", () =>
  withView(["--plan", CROSSING], async (page) => {
    assert.ok((await textsOf(page, "text")).includes(HOSTILE_NAME));
    assert.equal(await page.locator("b, script, parsererror").count(), 0);
  }, "view.svg"));

test("the keyboard steps, plays, chooses a robot and zooms", () =>
  withView(["--plan", CROSSING], async (page) => {
    await page.keyboard.press(".");
    assert.deepEqual(await textsOf(page, "#clock"), ["Time 1 of 4"]);
    await page.keyboard.press("Space");
    await page.getByText("Time 4 of 4").waitFor();
    await page.press("#robot", "ArrowDown");
    assert.deepEqual(await textsOf(page, ".now"), [`Robot ${HOSTILE_NAME} has arrived at (2, 1).`]);
    const whole = await pictureOf(page, ".map .still");
    await page.press(".map", "+");
    assert.notEqual(await pictureOf(page, ".map .still"), whole);
    await page.press(".map", "0");
    assert.equal(await pictureOf(page, ".map .still"), whole);
  }));

test("playback is timed as the simulator times it, and two plans meet the same delays", async () => {
  const plan = join(folder, "plan.json");
  socbs("solve", "--map", "examples/warehouse.map", "--scen", "examples/warehouse.scen", "--algorithm", "ecbs-post", "--deadline", "60", "--output", plan);
  const expected = (flags) => {
    const { makespan, wait_time } = JSON.parse(socbs("simulate", "--plan", plan, "--json", ...flags));
    return [`Makespan ${makespan}, total wait ${wait_time}`];
  };
  const certain = ["--slow-share", "1", "--delay-probability", "1", "--delay-duration", "3"];
  await withView(["--plan", plan, ...certain], async (page) => {
    assert.deepEqual(await textsOf(page, ".run"), expected(["--slow-share", "0"]));
    await page.check("#delays");
    assert.deepEqual(await textsOf(page, ".run"), expected(certain));
  });
  await withView(["--plan", plan, "--plan", plan, "--slow-share", "0.5"], async (page) => {
    const seen = new Set();
    for (const control of ["#heat", "#delays", "#redraw"]) {
      await page.click(control);
      const [left, right] = await textsOf(page, ".run");
      assert.equal(left, right);
      seen.add(left);
    }
    assert.equal(seen.size, 3);
  });
});

test("a graph plays with the lengths of its edges", () =>
  withView(["--plan", "tests/fixtures/plan-v1-graph.json"], async (page) => {
    assert.deepEqual(await textsOf(page, ".run"), ["Makespan 7, total wait 5"]);
    const start = await pictureOf(page, ".map .live");
    await page.locator("#time").fill("2");
    assert.notEqual(await pictureOf(page, ".map .live"), start);
  }));

test("a trace plays, with its throughput and where robots waited", async () => {
  const files = {
    map: "....\n",
    stops: "robot,x,y,dwell\na,1,0,\na,2,0,2\na,3,0,0\nb,0,0,\nb,2,0,1\n",
    trace: "robot,from,to,depart,arrive\na,1:0,2:0,0,1\nb,0:0,1:0,1,2\na,2:0,3:0,3,4\nb,1:0,2:0,4,5\n",
  };
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  await withView(Object.keys(files).flatMap((name) => [`--${name}`, join(folder, name)]), async (page) => {
    assert.deepEqual(await textsOf(page, "dd"), ["2", "3", "4", "3 s", "6 s"]);
    assert.deepEqual(await textsOf(page, ".places li"), ["2 s at (1, 0)", "1 s at (0, 0)"]);
    assert.equal(await page.getAttribute(".chart", "aria-label"), "Stops in each 1 s: 0, 0, 1, 1, 0, 1");
    await page.locator("#time").fill("2.5");
    await page.selectOption("#robot", "b");
    assert.deepEqual(await textsOf(page, ".tally b"), ["0", "1", "0", "0", "1"]);
    assert.deepEqual(await textsOf(page, ".now"), ["b waits at (1, 0) for a to clear the way to (2, 0). Its next stop, number 1, is (2, 0)."]);
  });
});

test("a click on a node of a layout shows what a robot there blocks", () =>
  withView([...SITE, "--radius", "1.2"], async (page) => {
    const before = await pictureOf(page, ".map .still");
    await page.locator(".map").click({ position: (await nodeOf(page, "P1")).position });
    assert.deepEqual(await textsOf(page, ".overlaps"), ["A robot at P1 also blocks S15."]);
    assert.notEqual(await pictureOf(page, ".map .still"), before);
  }));

test("a robot on a layout has its true size and heading", () => {
  const [stops, trace] = ["trip.csv", "trip-trace.csv"].map((name) => join(folder, name));
  writeFileSync(stops, "robot,node,model\nfirst,A1,tug\nfirst,A2,\n");
  writeFileSync(trace, "robot,from,to,depart,arrive\nfirst,A1,A2,0,2\n");
  return withView([...SITE, "--robots", "examples/robots.yaml", "--stops", stops, "--trace", trace], async (page) => {
    const { position, metre } = await nodeOf(page, "A1");
    const isPainted = ({ x, y }) => document.querySelector(".map .live").getContext("2d").getImageData(x, y, 1, 1).data[3] > 0;
    const painted = [];
    for (const [right, down] of [[0, 0.5], [0, 0.62], [0.3, 0], [0.42, 0]]) {
      painted.push(await page.evaluate(isPainted, { x: position.x + right * metre, y: position.y + down * metre }));
    }
    assert.deepEqual(painted, [true, false, true, false]);
  });
});

/** A lane of 10 m from a to b, and the flags for a long robot whose body is all ahead of its point. */
function longLane() {
  const [layout, robots] = ["lane.geojson", "cart.yaml"].map((name) => join(folder, name));
  const point = (id, x) => ({ type: "Feature", properties: { id }, geometry: { type: "Point", coordinates: [x, 0] } });
  const lane = (id, startid, endid) => ({ type: "Feature", properties: { id, startid, endid }, geometry: { type: "MultiLineString" } });
  writeFileSync(layout, JSON.stringify({ type: "FeatureCollection", features: [point(0, 0), point(1, 10), lane(2, 0, 1)] }));
  const model = "length: 0.6, width: 0.3, reference_offset: [-0.3, 0], speed: 2, turn_rate: 1, reversible: true, acceleration: 0.5";
  writeFileSync(robots, `models: [{${model}, reports_progress: true, halts_in_lanes: true, spacing: 2}]`);
  return ["--layout", layout, "--robots", robots];
}

/** At each time, the metres from the lane's beginning to the middle of the only robot. */
async function middlesAt(page, times) {
  const { floor } = await page.$eval("#data", (data) => Object.values(JSON.parse(data.text))[0][0]);
  const { width, height } = await page.locator(".map").boundingBox();
  const scale = Math.min(width / floor.width, height / floor.height);
  const origin = width / 2 + (floor.site.points[0][0] - floor.width / 2) * scale;
  const middle = (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const columns = [...data.keys()].filter((index) => index % 4 === 3 && data[index] > 0).map((index) => (index >> 2) % canvas.width);
    return columns.reduce((sum, column) => sum + column) / columns.length;
  };
  const metres = [];
  for (const time of times) {
    await page.locator("input[type=range]").fill(String(time));
    await settle(page);
    metres.push(Math.round((10 * ((await page.$eval(".map .live", middle)) - origin)) / scale / floor.site.metre) / 10);
  }
  return metres;
}

test("a trace plays with braking, reversing and a halt within a lane", () => {
  const trace = join(folder, "halt.csv");
  const rows = ["r,0,1,0,4,0,0.2,1,0,0", "r,0,1,6,10,0.2,0.6,1,0,2"];
  writeFileSync(trace, `robot,from,to,depart,arrive,since,until,reversed,speed_in,speed_out\n${rows.join("\n")}\n`);
  return withView([...longLane(), "--trace", trace], async (page) => {
    // Its point is at 2, 1, 2, 3 and 6 m, and its middle is 0.3 m nearer since it faces backward.
    assert.deepEqual(await middlesAt(page, [4, 2, 5, 8, 10]), [1.7, 0.7, 1.7, 2.7, 5.7]);
    await middlesAt(page, [5]);
    assert.deepEqual((await textsOf(page, ".tally b")).slice(0, 2), ["0", "1"]);
  });
});

test("a plan plays as the simulator drives it", () => {
  const [stops, plan] = ["back.csv", "back.json"].map((name) => join(folder, name));
  writeFileSync(stops, "robot,node,heading\nr,0,180\nr,1,\n");
  socbs("solve", ...longLane(), "--stops", stops, "--first", "--output", plan);
  return withView(["--plan", plan], async (page) => {
    assert.deepEqual(await middlesAt(page, [2, 4, 7]), [0.7, 3.7, 8.7]);
    assert.deepEqual(await textsOf(page, ".run"), ["Makespan 9 s, total wait 0 s"]);
  });
});
