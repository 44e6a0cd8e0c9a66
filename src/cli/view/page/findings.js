// The list of what `socbs check` finds on a layout. A click on an item shows it on the map.

import { create } from "./dom.js";

/** @import { Actions, Site } from "./types.js" */

/**
 * @param {Site} site
 * @param {Actions} actions
 */
export function listFindings({ findings, points }, actions) {
  const groups = findings.map(({ heading, count, items }) => {
    const rows = items.map((finding) => {
      const button = create("button", finding.text);
      const nodes = [...finding.nodes, ...finding.lanes.flat()];
      button.addEventListener("click", () => actions.show({ points: nodes.map((node) => points[node]), finding }));
      return create("li", button);
    });
    if (count > items.length) rows.push(create("li", `and ${count - items.length} more, which socbs check --json lists`));
    const group = create("details", create("summary", `${heading}: ${count}`), create("ul", ...rows));
    group.toggleAttribute("open", count <= 8);
    return group;
  });
  const list = create("div", create("h3", "What socbs check finds"), ...(groups.length > 0 ? groups : ["Nothing."]));
  list.className = "findings";
  return list;
}
