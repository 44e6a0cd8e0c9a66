//! The Temporal Plan Graph in the DOT language of Graphviz.

use std::io::{self, Write};

use socbs::{Action, Type2Edge, Visit};

use super::scene::Scene;

/// A cluster for each plan. Node `p0_a1_s2` is step 2 of agent 1 in the first.
pub fn write(scenes: &[Scene], writer: &mut dyn Write) -> io::Result<()> {
    writeln!(writer, "digraph tpg {{\n  rankdir=LR; ranksep=0.3; fontname=Helvetica;")?;
    writeln!(
        writer,
        "  node [shape=box, style=rounded, fontname=Helvetica, fontsize=10, height=0.3];"
    )?;
    for (index, scene) in scenes.iter().enumerate() {
        let node = |Visit { agent, step }| format!("p{index}_a{agent}_s{step}");
        let label = quoted(&format!("{}. {}", scene.title, scene.edge_caption()));
        writeln!(writer, "  subgraph cluster_{index} {{\n    label={label};")?;
        // Heavy edges within a group stay straight, which gives each agent a row.
        writeln!(writer, "    edge [weight=100, color=\"#535e6e\"];")?;
        for (agent, steps) in scene.agents() {
            let row = format!("p{index}_a{agent}");
            let name = quoted(&scene.names.agent(agent));
            writeln!(writer, "    {row} [label={name}, shape=plaintext, group={row}];")?;
            let mut previous = row.clone();
            for (step, own) in (0..).zip(steps) {
                let this = node(Visit { agent, step });
                let place = scene.names.place(scene.plan.map(), own.location);
                let place = match own.action {
                    Action::Turn => format!("turn at {place}"),
                    Action::Stop(stop) => format!("stop {} at {place}", stop + 1),
                    Action::Leave => format!("leave from {place}"),
                    _ => place.into_owned(),
                };
                let style = if step == 0 { " [style=invis]" } else { "" };
                writeln!(
                    writer,
                    "    {this} [label={}, group={row}]; {previous} -> {this}{style};",
                    quoted(&place)
                )?;
                previous = this;
            }
        }
        writeln!(writer, "    edge [weight=1, color=\"#c2185b\", style=dashed];")?;
        for &Type2Edge { from, to } in &scene.edges {
            writeln!(writer, "    {} -> {};", node(from), node(to))?;
        }
        writeln!(writer, "  }}")?;
    }
    writeln!(writer, "}}")
}

/// Graphviz expands backslash codes and HTML entities even within quotes.
fn quoted(text: &str) -> String {
    let text = crate::markup::printable(text).replace('\\', "\\\\").replace('"', "\\\"");
    format!("\"{}\"", text.replace('&', "&amp;"))
}
