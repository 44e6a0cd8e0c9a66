// Virtual vehicles of the package vda-5050-lib, for master_control.cpp to drive.
//
//   node examples/virtual_vehicles.js PORT LAYOUT NODE...
//
// Vehicle i has the serial number i, and starts at the i-th node of a LIF file.

import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { AgvController, VirtualAgvAdapter } from "vda-5050-lib";

/** @typedef {{nodeId: string, nodePosition: {x: number, y: number}}} LifNode */

/**
 * @param {number} port that of a broker on this machine
 * @param {string} layout a LIF file
 * @param {string[]} starts
 * @param {{interfaceName?: string, timeLapse?: number}} options
 * @returns {Promise<AgvController[]>}
 */
export function startVehicles(port, layout, starts, { interfaceName = "uagv", timeLapse = 1 } = {}) {
  /** @type {LifNode[]} */
  const nodes = JSON.parse(readFileSync(layout, "utf8")).layouts[0].nodes;
  const vehicles = starts.map(async (lastNodeId, index) => {
    const node = nodes.find(({ nodeId }) => nodeId === lastNodeId);
    if (!node) throw new Error(`${layout} has no node ${lastNodeId}`);
    /** @type {import("vda-5050-lib").VirtualAgvAdapterOptions} */
    const adapter = { initialPosition: { ...node.nodePosition, theta: 0, mapId: "hall", lastNodeId }, timeLapse, tickRate: 10 * timeLapse };
    const vehicle = new AgvController(
      { manufacturer: "acme", serialNumber: String(index) },
      { interfaceName, vdaVersion: "2.0.0", transport: { brokerUrl: `mqtt://127.0.0.1:${port}` } },
      { agvAdapterType: VirtualAgvAdapter },
      adapter,
    );
    await vehicle.start();
    return vehicle;
  });
  return Promise.all(vehicles);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [port, layout, ...starts] = process.argv.slice(2);
  const vehicles = await startVehicles(Number(port), layout, starts);
  setInterval(() => console.log(vehicles.map(({ currentState }) => currentState.lastNodeId).join("\t")), 1000);
}
