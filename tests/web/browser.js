// Runs the program, and opens its pages in headless Chromium.

import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

import { chromium } from "playwright-core";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

export function socbs(...flags) {
  const program = process.env.SOCBS ?? join(process.env.CARGO_TARGET_DIR ?? "target", "debug/socbs");
  return execFileSync(program, flags, { cwd: ROOT, encoding: "utf8" });
}

export function launch() {
  const name = process.env.CHROMIUM ?? "chromium";
  return chromium.launch({
    executablePath: execFileSync("sh", ["-c", 'command -v "$0"', name], { encoding: "utf8" }).trim(),
    args: ["--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking", "--disable-component-update", "--disable-sync"],
  });
}

/** Resolves when the page has drawn what was asked of it so far. */
export function settle(page) {
  return page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
}
