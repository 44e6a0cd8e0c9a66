//! What only a planning call touches.

use std::time::Duration;

use super::command::Command;
use super::journal::{Journal, Record};
use super::state::FleetState;
use super::{Method, Recovery};
use crate::error::Error;
use crate::map::Map;
use crate::window::{Planner, PlannerSettings};
use crate::work::worker_count;

pub(super) struct PlannerState {
    /// The fleet state's, on which it plans.
    pub map: Map,
    pub planner: Planner,
    /// How long it takes to validate routes and bring them into force.
    pub publishing: Duration,
}

impl PlannerState {
    pub fn new(FleetState { map, settings, patience, .. }: &FleetState) -> PlannerState {
        let settings = PlannerSettings {
            is_baseline: settings.method == Method::Pibt,
            workers: worker_count(settings.threads),
            seed: settings.seed,
            memory_limit: settings.memory_limit,
            patience: *patience,
        };
        PlannerState {
            map: map.clone(),
            planner: Planner::new(map, settings),
            publishing: Duration::ZERO,
        }
    }

    /// Begins a part of a recording. No planning call may be under way.
    pub fn begin_part(
        &mut self,
        state: &mut FleetState,
        journal: &mut dyn Journal,
    ) -> Result<(), Error> {
        let snapshot = state.snapshot();
        journal.begin_part(&snapshot, &state.settings)?;
        let suspended = state.robots.iter().filter(|(_, own)| own.is_suspended);
        let mut commands =
            Vec::from_iter(suspended.map(|(&robot, _)| Command::SetSuspended(robot, true)));
        commands.push(Command::SetTime(state.clock.now()));
        // A replay knows only the snapshot, so it can repeat a fleet only if that knows no more.
        if state.settings.is_repeatable() {
            let mut restarted = FleetState::restore(&snapshot, Recovery::Exact, &state.settings)?;
            commands.iter().try_for_each(|command| restarted.apply(command).map(drop))?;
            restarted.keep_figures_of(state);
            (restarted.pace, restarted.floor_version) = (state.pace, state.floor_version);
            *state = restarted;
            *self = PlannerState::new(state);
        }
        commands.into_iter().for_each(|command| journal.write(&Record::Command(command)));
        state.reported_moves = Some(Vec::new());
        Ok(())
    }
}
