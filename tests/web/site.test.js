// Finding one's way about a site, a shift on it, two plans for it, and a study of it.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { settle, socbs } from "./browser.js";
import { SITE, folder, nodeOf, pictureOf, textsOf, withPage, withView } from "./pages.js";

const FLEET = [...SITE, "--robots", "examples/robots.yaml"];

function written(name, text) {
  writeFileSync(join(folder, name), text);
  return join(folder, name);
}

/** The first dwells at D1 until 10 s. The second queues behind it, and the third waits for the door to G. */
const SHIFT = [
  ...SITE,
  ...["--radius", "0.4", "--duration", "30"],
  ...["--stops", written("stops.csv", "robot,node,dwell\nfirst,D1,\nfirst,D1,10\nfirst,S12,0\nsecond,D2,\nsecond,pack,1\nthird,E5,\nthird,cold store,1\n")],
  ...["--trace", written("trace.csv", "robot,from,to,depart,arrive\nthird,E5,G,5,8\nfirst,D1,S12,10,12.5\nsecond,D2,D1,12.5,15\n")],
];

async function seek(page, time) {
  await page.locator("#time").fill(String(time));
  await settle(page);
}

async function lookUp(page, text) {
  await page.fill("#search", text);
  await page.press("#search", "Enter");
  await settle(page);
}

function colourAt(page, layer, { x, y }) {
  return page.$eval(`.map .${layer}`, (canvas, [x, y]) => [...canvas.getContext("2d").getImageData(x, y, 1, 1).data], [x, y]);
}

/** Each text that the still layer of the map has when it is drawn again, with its two ends as shares of the width. */
async function labelsOf(page) {
  await page.$eval(".map .still", (canvas) => {
    const context = canvas.getContext("2d");
    canvas.labels = [];
    context.fillText = (text, x) => canvas.labels.push([text, x / canvas.clientWidth, (x + context.measureText(text).width) / canvas.clientWidth]);
  });
  await page.keyboard.press("Escape");
  await settle(page);
  return page.$eval(".map .still", (canvas) => canvas.labels);
}

/** The middle of all that the live layer has in the dark ink of the ring round the chosen robot. */
async function ringOf(page) {
  await settle(page);
  return page.$eval(".map .live", (canvas) => {
    const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
    const dark = [];
    for (let at = 0; at < data.length; at += 4) if (data[at + 3] > 200 && data[at] + data[at + 1] + data[at + 2] < 130) dark.push(at / 4);
    const mean = (values) => values.reduce((sum, value) => sum + value) / values.length;
    return [mean(dark.map((at) => at % canvas.width)) - canvas.width / 2, mean(dark.map((at) => at / canvas.width)) - canvas.height / 2];
  });
}

test("a robot that waits shows its next stop, its way there, and for whom or what it waits", () =>
  withView(SHIFT, async (page) => {
    await seek(page, 3);
    await page.selectOption("#robot", "third");
    assert.deepEqual(await textsOf(page, ".now"), ["third waits at E5 for the door or lift to G. Its next stop, number 1, is cold store."]);
    await page.selectOption("#robot", "second");
    assert.deepEqual(await textsOf(page, ".now"), ["second waits at D2 for first to clear the way to D1. Its next stop, number 1, is pack."]);
    const isOnItsWay = async (name) => (await colourAt(page, "live", (await nodeOf(page, name)).position))[3] > 0;
    assert.deepEqual([await isOnItsWay("S15"), await isOnItsWay("S21")], [true, false]);
  }));

test("a robot that is jammed at the end is still waiting", () =>
  withView(SHIFT, async (page) => {
    await seek(page, 30);
    await lookUp(page, "second");
    assert.match((await textsOf(page, ".now"))[0], /^second waits at D1 for first to clear the way to S12/);
    assert.deepEqual(await textsOf(page, ".tally b"), ["0", "1", "0", "2", "0"]);
  }));

test("the worst places are ranked marks that are tied to the list", () =>
  withView(SHIFT, async (page) => {
    assert.deepEqual(await textsOf(page, ".places li"), ["15 s at D1", "13 s at D2", "5 s at E5"]);
    const [map, pin, { position }] = [await page.locator(".map").boundingBox(), await page.locator(".pins button").nth(1).boundingBox(), await nodeOf(page, "D2")];
    assert.ok(Math.hypot(pin.x + pin.width - map.x - position.x, pin.y + pin.height - map.y - position.y) < 8);
    await page.getByRole("button", { name: "2. 13 s at D2" }).click();
    assert.deepEqual(await textsOf(page, "[aria-current=true]"), ["2", "13 s at D2"]);
    await page.getByRole("button", { name: "5 s at E5", exact: true }).click();
    assert.deepEqual(await textsOf(page, "[aria-current=true]"), ["3", "5 s at E5"]);
  }));

test("the view zooms about the chosen robot, and follows it until it is panned", () =>
  withView(SHIFT, async (page) => {
    await page.selectOption("#robot", "first");
    const before = await ringOf(page);
    for (let press = 0; press < 3; press++) await page.press(".map", "+");
    const after = await ringOf(page);
    assert.ok(Math.hypot(after[0] - before[0], after[1] - before[1]) < 4, `${before} became ${after}`);
    await page.check("#follow");
    for (const time of [0, 12]) {
      await seek(page, time);
      assert.ok(Math.hypot(...(await ringOf(page))) < 4);
    }
    await page.press(".map", "ArrowLeft");
    assert.equal(await page.isChecked("#follow"), false);
  }));

test("nodes and stations are found by name, and nodes have names once the map is zoomed in", () =>
  withView(SHIFT, async (page) => {
    const whole = await labelsOf(page);
    assert.ok(!whole.some(([text]) => text === "X1"));
    for (const name of ["pack", "cold store", "rack A", "rack B", "rack C", "rack D"]) {
      assert.ok(whole.some(([text, left, right]) => text === name && left >= 0 && right <= 1), name);
    }
    await page.fill("#search", "RACK");
    assert.equal((await textsOf(page, "#matches li")).length, 4);
    await page.fill("#search", "nowhere");
    assert.deepEqual(await textsOf(page, "#matches li"), ["Nothing has that name."]);
    await lookUp(page, "X1");
    assert.match((await textsOf(page, ".overlaps"))[0], /^A robot at X1/);
    await page.focus(".map");
    assert.ok((await labelsOf(page)).some(([text]) => text === "X1"));
  }));

test("the findings of check are on the map, and a click on one goes there", () =>
  withView([...SITE, "--radius", "0.4"], async (page) => {
    const marked = await pictureOf(page, ".map .still");
    await page.uncheck("#findings");
    assert.notEqual(await pictureOf(page, ".map .still"), marked);
    await page.click(".findings button");
    assert.match((await textsOf(page, ".overlaps"))[0], /"X1" - "X2" and "X3" - "X4" cross/);
  }));

test("a ROS map has its image beneath, the right way up", () => {
  // A room of 4 m by 4 m, whose upper left quarter is a wall.
  const pixels = Array.from({ length: 64 }, (_, at) => (at % 8 < 4 && at < 32 ? 0 : 254));
  written("room.pgm", `P2 8 8 255\n${pixels.join(" ")}\n`);
  const layout = written("room.yaml", "image: room.pgm\nresolution: 0.5\norigin: [3, 7, 0]\nnegate: 0\nfree_thresh: 0.1\noccupied_thresh: 0.65\n");
  return withView(["--layout", layout, "--radius", "0.5"], async (page) => {
    const { position: { x, y }, metre } = await nodeOf(page, "0:0");
    const greyAt = async (right, up) => (await colourAt(page, "still", { x: x + right * metre, y: y - up * metre }))[0];
    for (let tries = 0; (await greyAt(0.5, 2.5)) > 100; tries++) assert.ok(tries < 100 && (await settle(page), true));
    assert.ok((await greyAt(2.5, 2.5)) > 240 && (await greyAt(0.5, 0.5)) > 240);
  });
});

test("two plans go by their solvers, have rounded times in seconds, and survive going back", () => {
  const plans = [["--first"], ["--algorithm", "ecbs-post", "--suboptimality", "2"]].flatMap((flags, index) => {
    const plan = join(folder, `${index}.json`);
    socbs("solve", ...FLEET, "--stops", "examples/shift.csv", "--deadline", "60", "--output", plan, ...flags);
    return ["--plan", plan];
  });
  return withView(plans, async (page) => {
    assert.deepEqual(await textsOf(page, "h2"), ["socbs (total)", "ECBS-POST"]);
    const makespans = (await textsOf(page, ".run")).map((text) => Number(/Makespan (\d+) s/.exec(text)[1]));
    const winner = makespans[0] < makespans[1] ? "socbs (total)" : "ECBS-POST";
    assert.ok((await textsOf(page, "#verdict"))[0].startsWith(`${winner} finishes first, at ${Math.min(...makespans)} s`));
    await page.selectOption("#robot", "t3");
    const waits = (await textsOf(page, ".inspector li")).join("\n");
    assert.match(waits, /waits \d+(\.\d\d?)? s/);
    assert.doesNotMatch(waits, /\.\d{3}/);

    const undelayed = await textsOf(page, ".run");
    await page.check("#delays");
    await page.goto("about:blank");
    await page.goBack();
    assert.equal(await page.isChecked("#delays"), String(await textsOf(page, ".run")) !== String(undelayed));
  });
});

test("at 1× a second of the clock plays a second", () =>
  withView(SHIFT, async (page) => {
    await page.clock.install();
    await page.selectOption("#speed", "1");
    await page.clock.pauseAt(Date.now() + 60_000);
    await page.$eval("#play", (button) => button.click());
    await page.clock.runFor(5500);
    assert.equal(await page.textContent("#clock"), "Time 5 of 30 s");
  }));

test("with two traces, one robot is chosen by its name", () => {
  const traces = ["a,0:0,1:0,0,1\nb,3:0,2:0,0,1", "b,3:0,2:0,0,1\nc,0:0,1:0,0,1"].flatMap((rows, index) => [
    "--trace",
    written(`${index}.csv`, `robot,from,to,depart,arrive\n${rows}\n`),
  ]);
  return withView(["--map", written("row.map", "....\n"), ...traces], async (page) => {
    await page.selectOption("#robot", "b");
    assert.deepEqual(await textsOf(page, ".now"), ["b is setting off from (3, 0).", "b is setting off from (3, 0)."]);
    await page.selectOption("#robot", "c");
    assert.deepEqual(await textsOf(page, ".now"), ["This shift has no such robot.", "c is setting off from (0, 0)."]);
  });
});

test("a study has its curve, and the map of whichever size is chosen", () => {
  const study = ["size", ...FLEET, "--jobs", "examples/jobs.csv", "--agents", "1,4,6", "--duration", "1200", "--demand", "100", "--work-limit", "5000"];
  const { sizes, verdict } = JSON.parse(socbs(...study, "--json"));
  return withPage(study, async (page) => {
    assert.deepEqual(await textsOf(page, "#verdict"), [verdict]);
    assert.deepEqual(await textsOf(page, "h2"), ["A fleet of 4 is limited by the demand"]);
    const before = await pictureOf(page, ".map .still");
    await page.locator(".curve circle").first().click();
    assert.deepEqual(await textsOf(page, "h2"), ["A fleet of 1 is limited by the number of robots"]);
    assert.notEqual(await pictureOf(page, ".map .still"), before);
    assert.ok((await textsOf(page, ".places li"))[0].endsWith(` at ${sizes[0].places[0].name}`));
    assert.deepEqual(await textsOf(page, ".stations tbody th"), sizes[0].stations.map(({ name }) => name));
  });
});
