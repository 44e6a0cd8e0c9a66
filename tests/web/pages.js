// Writes a page, opens it, and reads what it shows.

import assert from "node:assert/strict";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after } from "node:test";
import { pathToFileURL } from "node:url";

import { launch, settle, socbs } from "./browser.js";

export const folder = mkdtempSync(join(tmpdir(), "socbs-view-"));
const browser = await launch();
after(async () => {
  await browser.close();
  rmSync(folder, { recursive: true });
});

/** Every test also fails on a console error, an exception, or a request for anything but the file. */
export async function withPage(words, check, name = "view.html") {
  const url = pathToFileURL(join(folder, name)).href;
  socbs(...words, "--output", join(folder, name));
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 } });
  const problems = [];
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on("pageerror", (error) => problems.push(error.message));
  page.on("request", (request) => request.url() !== url && !request.url().startsWith("data:") && problems.push(request.url()));
  try {
    await page.goto(url);
    await settle(page);
    await check(page);
  } finally {
    await page.close();
    assert.deepEqual(problems, []);
  }
}

export function withView(flags, check, name) {
  return withPage(["view", ...flags], check, name);
}

export async function textsOf(page, selector) {
  await settle(page);
  return page.locator(selector).allTextContents();
}

export async function pictureOf(page, selector) {
  await settle(page);
  return page.$eval(selector, (canvas) => canvas.toDataURL());
}

export const SITE = ["--layout", "examples/site.lif.json"];

/** The pixel of a node, within the map's canvas. */
export async function nodeOf(page, name) {
  const { floor } = await page.$eval("#data", (data) => JSON.parse(data.text).shifts[0]);
  const { width, height } = await page.locator(".map").boundingBox();
  const scale = Math.min(width / floor.width, height / floor.height);
  const [x, y] = floor.site.points[floor.site.names.indexOf(name)];
  const position = { x: width / 2 + (x - floor.width / 2) * scale, y: height / 2 + (y - floor.height / 2) * scale };
  return { position, metre: scale * floor.site.metre };
}
