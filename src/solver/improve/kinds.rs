//! The kinds of search for a group, among which the scheduler chooses.

use super::groups::Neighbourhood;
use crate::cbs::{Pricing, Settings};
use crate::solver::Run;
use crate::tuning::groups::{GROUP_NODE_LIMIT, MOST_DELAY, MOST_KNOCK_ON, PROPOSAL_GREED};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct GroupSearch {
    pub size: usize,
    /// `None` draws one each time.
    pub neighbourhood: Option<Neighbourhood>,
    pub range: Range,
    pub manner: Manner,
}

/// Where the agents of a group look for their new paths.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Range {
    NearTheOld,
    Anywhere,
}

/// How the agents of a group treat the times of the others.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Manner {
    /// The others keep their times, and the group takes the gaps between them. That is the quicker.
    InGaps,
    /// The others close up. The group may hold them up by any amount, and its tree branches on conflicts.
    Branching,
}

impl GroupSearch {
    /// The first is the quickest way to improve on a first plan.
    pub fn all(run: &Run) -> Vec<GroupSearch> {
        let agents = run.problem.instance.agent_count();
        let sizes = || [1, 2, 4, 8].into_iter().filter(|&size| size < 2 * agents);
        // Nominal times say little of the gaps that a simulation of delays will find.
        let is_simulated = run.problem.sampling.is_some();
        let usual = if is_simulated { Manner::Branching } else { Manner::InGaps };
        let search = |size, range, manner| GroupSearch { size, neighbourhood: None, range, manner };
        let mut searches = vec![search(1, Range::Anywhere, usual)];
        for size in sizes().skip(1) {
            let anywhere = search(size, Range::Anywhere, usual);
            searches.extend(
                Neighbourhood::ALL.map(|own| GroupSearch { neighbourhood: Some(own), ..anywhere }),
            );
        }
        if !is_simulated {
            searches.extend(sizes().map(|size| search(size, Range::Anywhere, Manner::Branching)));
        }
        // Pricing meetings takes a route search, which over many poses is dear unless it is confined.
        if !run.problem.instance.space().is_plain() && run.settings.pricing != Pricing::Free {
            searches.extend(sizes().step_by(2).map(|size| search(size, Range::NearTheOld, usual)));
        }
        searches
    }
}

impl Manner {
    /// `stride` is the ticks of a typical move.
    pub fn apply(self, settings: Settings, stride: u64, random: &mut fastrand::Rng) -> Settings {
        match self {
            Manner::Branching => settings,
            Manner::InGaps => Settings {
                most_delay: random.u64(1..=MOST_DELAY) * stride,
                knock_on: settings.knock_on.min(random.u64(2..=MOST_KNOCK_ON)),
                admits_conflicts: false,
                keeps_times: true,
                ..settings
            },
        }
    }
}

/// Settings for one group's tree. These prices are guesses, and with the same guesses a group would
/// keep finding the same paths. Those that stand in for a simulation are the roughest.
pub(super) fn vary(settings: Settings, is_rough: bool, random: &mut fastrand::Rng) -> Settings {
    let (pricing, least_knock_on) = match settings.pricing {
        Pricing::Lateness { .. } if is_rough => (Pricing::Crowding, 1),
        Pricing::Lateness { .. } => {
            (Pricing::Lateness { caution: 0.03 * 12f64.powf(random.f64()), noise: 1.5 }, 1)
        }
        Pricing::Pairs { .. } => (Pricing::Pairs { noise: 1.0 }, settings.knock_on / 2),
        Pricing::Free if random.u8(..4) == 0 => (Pricing::Ties, settings.knock_on / 2),
        fixed => (fixed, settings.knock_on / 2),
    };
    let knock_on = least_knock_on << random.u32(..3);
    let is_simulated = matches!(settings.pricing, Pricing::Lateness { .. });
    let greed = settings.greed + if is_simulated { PROPOSAL_GREED } else { 0.0 };
    Settings { pricing, knock_on, greed, node_limit: GROUP_NODE_LIMIT, ..settings }
}
