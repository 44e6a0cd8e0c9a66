// examples/master_control.cpp drives vehicles that know nothing of socbs, through a real broker.
// MASTER_CONTROL names the built example. .ci/mqtt builds it and runs this.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import mqtt from "mqtt";
import { startVehicles } from "../../examples/virtual_vehicles.js";

const LAYOUT = "examples/site.lif.json";
const STARTS = ["S3", "S9", "S15", "S21", "N21", "N15", "N9", "N3"];
const SOURCES = ["rack A", "rack B", "rack C", "rack D", "cold store", "rack B", "rack C", "rack D"];
const STATIONS = {
  "rack A": [[3, 5]], "rack B": [[6, 5]], "rack C": [[9, 5]], "rack D": [[12, 5]],
  "cold store": [[26.5, 5]], pack: [[15, -2.2], [18, -2.2]],
};
const [JOBS, DIAMETER, LOST_SHARE] = [24, 0.8, 0.1];

const children = [];
process.on("exit", () => children.forEach((child) => child.kill("SIGKILL")));
const log = [];
const seen = { nearest: Infinity, errors: new Set(), cancels: 0, stops: new Map() };

function start(program, words) {
  const child = spawn(program, words);
  for (const input of [child.stdout, child.stderr]) createInterface({ input }).on("line", (line) => log.push(line));
  children.push(child);
  return child;
}

/** The limit is generous, since it is only there to end a run that has stalled. */
async function until(what, holds) {
  for (const began = Date.now(); !holds(); await sleep(10)) {
    assert.ok(seen.nearest > DIAMETER, `two vehicles were ${seen.nearest} m apart`);
    assert.ok(Date.now() - began < 240_000, `${what} never happened:\n${log.join("\n")}`);
  }
}

async function startBroker(folder) {
  const probe = createServer().listen(0, "127.0.0.1");
  await once(probe, "listening");
  const { port } = probe.address();
  await once(probe.close(), "close");
  const settings = join(folder, "mosquitto.conf");
  writeFileSync(settings, `listener ${port} 127.0.0.1\nallow_anonymous true\nset_tcp_nodelay true\nlog_type error\n`);
  start("mosquitto", ["-c", settings]);
  return port;
}

/** The vehicles' topics begin with `far`. This carries messages between those and the master's, and loses some. */
async function startRelay(port) {
  const client = mqtt.connect(`mqtt://127.0.0.1:${port}`, { reconnectPeriod: 100 });
  // The broker may take a moment to listen.
  await new Promise((resolve) => client.on("error", () => {}).once("connect", resolve));
  client.stream.setNoDelay(true);
  const relay = { client, carried: 0, lost: 0 };
  let random = Number(process.env.SEED ?? 1);
  client.on("message", (topic, payload) => {
    const [side, ...rest] = topic.split("/");
    const isAssured = topic.endsWith("/connection");
    random = (random * 48271) % 2147483647;
    if (!isAssured && random / 2147483647 < LOST_SHARE) return void relay.lost++;
    relay.carried++;
    client.publish([side === "far" ? "uagv" : "far", ...rest].join("/"), payload, { retain: isAssured });
  });
  const topics = ["far/v2/+/+/state", "far/v2/+/+/connection", "uagv/v2/+/+/order", "uagv/v2/+/+/instantActions"];
  await new Promise((resolve) => client.subscribe(topics, resolve));
  return relay;
}

/** Keeps what the vehicles themselves know, at every change of any of their states. */
function watch(vehicles) {
  const positions = vehicles.map(({ currentState }) => currentState.agvPosition);
  vehicles.forEach((vehicle, index) => {
    const ended = new Set();
    vehicle.onStateChanged = ({ agvPosition, errors = [], actionStates = [] }) => {
      const { x, y } = (positions[index] = agvPosition ?? positions[index]);
      const gaps = positions.filter((_, other) => other !== index).map((other) => Math.hypot(other.x - x, other.y - y));
      seen.nearest = Math.min(seen.nearest, ...gaps);
      errors.forEach((error) => seen.errors.add(JSON.stringify(error)));
      for (const { actionId, actionType, actionStatus } of actionStates) {
        if (actionStatus !== "FINISHED" || ended.has(actionId)) continue;
        ended.add(actionId);
        seen.cancels += actionType === "cancelOrder";
        const stop = Number(/^stop-(\d+)-/.exec(actionId)?.[1]);
        if (stop >= 0) seen.stops.set(stop, [...(seen.stops.get(stop) ?? []), { actionType, x, y, index }]);
      }
    };
  });
}

test("eight vehicles make every stop through lost messages, a cancel and a restart", async (context) => {
  const folder = mkdtempSync(join(tmpdir(), "socbs-"));
  const port = await startBroker(folder);
  const relay = await startRelay(port);
  const vehicles = await startVehicles(port, LAYOUT, STARTS, { interfaceName: "far", timeLapse: 5 });
  watch(vehicles);
  context.after(async () => {
    await Promise.allSettled(vehicles.map((vehicle) => vehicle.stop()));
    relay.client.end(true);
    children.forEach((child) => child.kill("SIGKILL"));
    rmSync(folder, { recursive: true, maxRetries: 3 });
  });
  const startMaster = () => start(process.env.MASTER_CONTROL, [port, LAYOUT, "examples/agv.yaml", join(folder, "fleet.json"), ...STARTS]);
  const logged = (words) => log.filter((line) => line.includes(words)).length;
  const isBetweenNodes = ({ currentState: { driving, nodeStates, agvPosition: { x, y } } }) =>
    driving && nodeStates.length > 0 && Math.hypot(nodeStates[0].nodePosition.x - x, nodeStates[0].nodePosition.y - y) > 2;

  const master = startMaster();
  await until("the start", () => logged("takes orders") >= STARTS.length);
  for (let job = 0; job < JOBS; job++) relay.client.publish("master/job", `${job},${SOURCES[job % SOURCES.length]},pack`, { qos: 1 });

  await until("the first stops", () => seen.stops.size >= 8);
  // A vehicle may be idle by the time that it hears of a cancel.
  for (const before = seen.cancels; seen.cancels === before; await sleep(1000)) {
    await until("a drive", () => vehicles.some(isBetweenNodes));
    relay.client.publish("master/cancel", String(vehicles.findIndex(isBetweenNodes)), { qos: 1 });
  }

  await until("half of the stops", () => seen.stops.size >= JOBS && vehicles.some(isBetweenNodes));
  master.kill("SIGKILL");
  await once(master, "close");
  log.push("(restart)");
  startMaster();
  await until("the last stop", () => seen.stops.size === 2 * JOBS);

  context.diagnostic(`${relay.lost} messages lost, ${relay.carried} carried, ${seen.cancels} cancels, least gap ${seen.nearest.toFixed(2)} m`);
  assert.ok(relay.lost > 0.07 * relay.carried);
  assert.ok(seen.nearest > DIAMETER, `two vehicles were ${seen.nearest} m apart`);
  // A cancel that is sent again may find nothing left to cancel.
  assert.deepEqual([...seen.errors].filter((error) => !error.includes("noOrderToCancel")), []);
  assert.equal(logged("rejected"), 0);
  for (const [stop, [{ actionType, x, y, index }, ...repeats]] of seen.stops) {
    const station = stop % 2 ? "pack" : SOURCES[(stop / 2) % SOURCES.length];
    assert.deepEqual([actionType, repeats], [stop % 2 ? "drop" : "pick", []], `stop ${stop}`);
    assert.ok(STATIONS[station].some((place) => Math.hypot(place[0] - x, place[1] - y) < 0.1), `stop ${stop} was made at ${x}, ${y}`);
    assert.equal(index, seen.stops.get(stop - (stop % 2))[0].index);
  }
});
