//! What a drive is like beyond its time: how far it goes, how fast, and in which gear.

use super::{Heading, LaneRule, Map, Model, Part, Rules};
use crate::ids::{LocationId, ModelId, PoseId};

/// One drive, as a robot that brakes has to know it. Off a layout, a metre is the map's unit of length.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Segment {
    pub metres: f64,
    /// The most that the robot may drive, in metres a second. Above 0.
    pub speed: f64,
    /// The time for which it stands at the end, as in a lift or for a turn that is part of the drive.
    pub pause: f64,
    pub is_backward: bool,
}

impl Segment {
    /// Whether a robot has to be at rest between this and the next.
    pub fn needs_halt_before(self, next: Segment) -> bool {
        self.pause > 0.0 || self.is_backward != next.is_backward
    }
}

impl Model {
    /// Whether it takes time to speed up or to halt.
    pub(crate) fn has_inertia(&self) -> bool {
        self.acceleration.is_finite() || self.braking.is_finite()
    }

    /// The time that it loses by halting from a speed, and speeding up to that again.
    fn time_of_halt(&self, speed: f64) -> f64 {
        speed / (2.0 * self.acceleration) + speed / (2.0 * self.braking)
    }
}

impl Rules {
    pub(crate) fn has_inertia(&self) -> bool {
        self.models.iter().any(Model::has_inertia)
    }

    pub(crate) fn lane(&self, model: ModelId, [from, to]: [LocationId; 2]) -> Option<LaneRule> {
        let part = Part::edge(from, to).for_model(model);
        let index = self.lanes.binary_search_by_key(&part, |&(own, _)| own).ok()?;
        Some(self.lanes[index].1)
    }

    /// By model, what plans reckon that a halt costs: as much as one from its median speed.
    pub(super) fn halt_times(&self) -> Vec<f64> {
        let halt_time = |(id, model): (ModelId, &Model)| {
            if !model.has_inertia() {
                return 0.0;
            }
            let own = self.lanes.iter().filter(|(part, _)| part.model == Some(id));
            let mut speeds = Vec::from_iter(own.map(|(_, lane)| lane.speed));
            speeds.sort_unstable_by(f64::total_cmp);
            model.time_of_halt(speeds.get(speeds.len() / 2).copied().unwrap_or(model.speed))
        };
        (0..).map(ModelId).zip(&self.models).map(halt_time).collect()
    }
}

impl Map {
    /// What plans add for each turn on the spot and each stop of a model, in the map's unit.
    #[inline]
    pub(crate) fn halt_time(&self, model: ModelId) -> f64 {
        self.0.halt_times[model.index()]
    }

    /// Of a step between two poses that is a drive.
    pub(crate) fn segment(&self, [from, to]: [PoseId; 2]) -> Segment {
        let ticks = self.space().outgoing().length(from, to).unwrap_or(1);
        let ends = [from, to].map(|pose| self.space().location(pose));
        let (model, is_reversed) = (self.space().pose(from).model, self.is_reversed([from, to]));
        self.segment_of(model, ends, is_reversed, self.tick().to_units(ticks.into()))
    }

    /// Whether a drive is in the reverse gear that its model may choose.
    pub(crate) fn is_reversed(&self, step: [PoseId; 2]) -> bool {
        let [from, to] = step.map(|pose| self.space().pose(pose));
        let lane = self.rules().lane(from.model, [from.location, to.location]);
        let reverse = lane.and_then(|lane| lane.reverse);
        reverse.is_some_and(|own| from.heading == Some(Heading::from_degrees(own.bearings[0])))
    }

    /// Of an edge that takes a model so long, in its usual gear or else in reverse.
    pub(super) fn segment_of(
        &self,
        model: ModelId,
        ends: [LocationId; 2],
        is_reversed: bool,
        time: f64,
    ) -> Segment {
        let tick = 1.0 / f64::from(self.whole().ticks_per_unit());
        let lane = self.rules().lane(model, ends).or_else(|| self.geometry()?.lane(model, ends));
        let Some(lane) = lane else {
            let metres = f64::from(self.whole().edge_ticks(ends[0], ends[1]).unwrap_or(1)) * tick;
            return Segment { metres, speed: metres / time, pause: 0.0, is_backward: false };
        };
        let limit = lane.reverse.filter(|_| is_reversed).map_or(lane.speed, |own| own.speed);
        // The caller's rules may have made the lane quicker than the layout has it.
        let speed = limit.max(lane.metres / time);
        // Up to a tick is only the rounding of the lane's time.
        let pause = Some(time - lane.metres / speed).filter(|&rest| rest > 1.001 * tick);
        let is_backward = lane.is_backward || is_reversed;
        Segment { metres: lane.metres, speed, pause: pause.unwrap_or(0.0), is_backward }
    }
}
