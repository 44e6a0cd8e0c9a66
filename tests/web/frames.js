// Measures playback of a page with delays on: node tests/web/frames.js plan.html

import { pathToFileURL } from "node:url";

import { launch, settle } from "./browser.js";

const FRAMES = 300;

const browser = await launch();
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
await page.goto(pathToFileURL(process.argv[2]).href);
await settle(page);
console.log(`first frame after ${Math.round(await page.evaluate(() => performance.now()))} ms`);
await page.check("#delays");
await page.click("#play");
const gaps = await page.evaluate(async (count) => {
  const times = [];
  while (times.length <= count) times.push(await new Promise(requestAnimationFrame));
  return times.slice(1).map((time, index) => time - times[index]).sort((a, b) => a - b);
}, FRAMES);
const [median, slow] = [0.5, 0.95].map((share) => gaps[Math.floor(share * FRAMES)].toFixed(1));
console.log(`between frames: median ${median} ms, 95th percentile ${slow} ms`);
await browser.close();
