//! What the plots show. `chart` draws them.

use socbs::{Objective, Options};

use super::chart::{Chart, Panel, Series};
use super::distinct;
use super::results::{Comparison, Figure, Group, Solution};
use super::scale::Axis;
use super::variant::Variant;
use crate::simulate::describe_delays;

/// Enough for a smooth curve, however many improvements there were.
const CURVE_POINTS: u32 = 120;

pub fn coordination(comparison: &Comparison) -> String {
    let figures: [(_, Figure); 2] = [
        ("Type-2 edges per agent", |solution| solution.measures.type2_edges as f64),
        ("unique pairs per agent", |solution| solution.measures.unique_pairs as f64),
    ];
    against_fleet_size(comparison, "Coordination against fleet size", figures, None)
}

pub fn execution(comparison: &Comparison) -> String {
    let figures: [(_, Figure); 2] = [
        ("execution time per agent", |solution| solution.simulated.execution_time),
        ("wait time per agent", |solution| solution.simulated.wait_time),
    ];
    let (runs, delays) = (comparison.simulation.runs, &comparison.simulation.delays);
    let note = format!("{runs} simulation(s) of each plan: {}.", describe_delays(delays));
    against_fleet_size(comparison, "Execution time against fleet size", figures, Some(note))
}

/// A row of panels for each map, with one for each figure.
fn against_fleet_size(
    comparison: &Comparison,
    title: &'static str,
    figures: [(&'static str, Figure); 2],
    note: Option<String>,
) -> String {
    let panel = |groups: &[Group], (y_label, figure): (&'static str, Figure)| {
        let series = |variant| {
            let point =
                |group: &Group| Some((group.agents as f64, group.mean_per_agent(variant, figure)?));
            Series { entry: variant, points: groups.iter().map(point).collect(), is_marked: true }
        };
        let tick = |group: &Group| {
            let (common, all) = (group.common_scenarios().len(), group.scenarios.len());
            let remark = if common < all { format!(" ({common}/{all})") } else { String::new() };
            (group.agents as f64, format!("{}{remark}", group.agents))
        };
        Panel {
            title: groups[0].map.to_owned(),
            subtitle: failures(groups),
            x_label: "agents",
            y_label,
            x_axis: Axis::Ticks(groups.iter().map(tick).collect()),
            series: (0..comparison.variants.len()).map(series).collect(),
        }
    };
    let maps = comparison.groups.chunk_by(|left, right| left.map == right.map);
    let rows = maps.map(|groups| figures.map(|figure| panel(groups, figure)).into()).collect();
    let basis = "Lower is better. Means over the scenarios that all variants shown solved; \
                 (k/n) marks a fleet size where that is k of n.";
    chart(comparison, title, [basis.to_owned()].into_iter().chain(note).collect(), rows)
}

fn failures(groups: &[Group]) -> String {
    let runs = || groups.iter().flat_map(|group| group.runs.iter().flatten());
    let failed = runs().filter(|run| run.solution.is_none()).count();
    format!("{failed} of {} runs failed", runs().count())
}

/// Costs under two objectives or weights say nothing about each other, so each gets its own panels.
pub fn cost(comparison: &Comparison) -> String {
    let variants = comparison.variants;
    let mut models =
        distinct(variants.iter().filter(|one| !one.is_baseline()), |one| one.cost_label());
    if models.is_empty() {
        models.extend(variants.first());
    }
    let mut notes = vec![
        "Lower is better. Each panel has one cost; a baseline is a point, its plan priced by that cost.".to_owned(),
        "Means over the scenarios that all variants shown solved. A curve starts once each scenario has a plan.".to_owned(),
    ];
    if models.iter().any(|model| model.options.objective == Objective::Delay) {
        notes.push("A delay curve shows the samples optimised for, which may flatter it; execution.svg uses fresh ones.".to_owned());
    }
    if variants.iter().any(|variant| variant.given.is_some()) {
        notes.push("A plan from a file has no time, and is not shown.".to_owned());
    }
    let mut rows = Vec::new();
    for groups in comparison.groups.chunk_by(|left, right| left.map == right.map) {
        for model in &models {
            rows.push(groups.iter().map(|group| cost_panel(group, variants, model)).collect());
        }
    }
    chart(comparison, "Cost against time", notes, rows)
}

fn cost_panel(group: &Group, variants: &[Variant], model: &Variant) -> Panel {
    let series = variants.iter().enumerate().filter_map(|(entry, variant)| {
        let points = if variant.given.is_some() {
            return None;
        } else if variant.is_baseline() {
            let time = group.mean(entry, |solution| solution.first_plan_time.as_secs_f64());
            vec![time.zip(group.mean_per_agent(entry, |solution| price(solution, &model.options)))]
        } else if variant.cost_label() == model.cost_label() {
            curve(&group.sample(entry), group.agents)?
        } else {
            return None;
        };
        Some(Series { entry, points, is_marked: false })
    });
    let (common, all) = (group.common_scenarios().len(), group.scenarios.len());
    let failures = failures(std::slice::from_ref(group));
    Panel {
        title: format!("{}, {} agents", group.map, group.agents),
        subtitle: format!("cost: {}; {common} of {all} scenarios; {failures}", model.cost_label()),
        x_label: "seconds",
        y_label: "cost per agent",
        x_axis: Axis::Logarithmic,
        series: series.collect(),
    }
}

/// The cost of any plan, as [`Options`] defines it.
fn price(Solution { measures, simulated, .. }: &Solution, options: &Options) -> f64 {
    let coordination = match options.objective {
        Objective::Delay => return simulated.execution_time,
        Objective::Time => return measures.nominal_time as f64,
        Objective::Unique => measures.unique_pairs,
        _ => measures.type2_edges,
    };
    options.weight * coordination as f64
        + (1.0 - options.weight) * measures.path_length as f64
        + options.wait_weight * (measures.nominal_time - measures.path_length) as f64
}

/// The mean cost per agent, from when every run has a plan to when the last one ends.
fn curve(sample: &[&Solution], agents: usize) -> Option<Vec<Option<(f64, f64)>>> {
    let start = sample.iter().map(|solution| solution.first_plan_time).max()?.as_secs_f64();
    let end = sample.iter().map(|solution| solution.run_time).max()?.as_secs_f64();
    let point = |index| {
        let share = f64::from(index) / f64::from(CURVE_POINTS);
        let time = start.powf(1.0 - share) * end.powf(share);
        let costs = sample.iter().map(|Solution { history, .. }| {
            let found = history.partition_point(|better| better.time.as_secs_f64() <= time);
            history.get(found.saturating_sub(1)).map(|better| better.cost)
        });
        Some((time, costs.sum::<Option<f64>>()? / (sample.len() * agents) as f64))
    };
    Some((0..=CURVE_POINTS).map(point).collect())
}

fn chart(
    comparison: &Comparison,
    title: &'static str,
    notes: Vec<String>,
    rows: Vec<Vec<Panel>>,
) -> String {
    let legend = comparison.variants.iter().map(Variant::label).collect();
    Chart { title, notes, legend, rows }.to_svg()
}
