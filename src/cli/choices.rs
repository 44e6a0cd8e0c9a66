//! The one table of names for algorithms and objectives, for flags, tables and plots alike.

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use socbs::fleet::Method;
use socbs::vda5050::Version;
use socbs::{Algorithm, Objective};

/// Each value with its name and its help.
pub struct Choices<T: 'static>(&'static [(T, &'static str, &'static str)]);

pub const ALGORITHMS: Choices<Algorithm> = Choices(&[
    (Algorithm::Anytime, "anytime", "A quick first plan, improved until the deadline"),
    (Algorithm::SoCbs, "so-cbs", "Space-Order CBS over the whole fleet"),
    (Algorithm::EcbsPost, "ecbs-post", "A baseline: ECBS in space and time, converted"),
    (Algorithm::SlCbs, "sl-cbs", "A baseline: Space-Level CBS, converted"),
]);

pub const METHODS: Choices<Method> = Choices(&[
    (Method::Window, "window", "Orders for a sliding window, improved for the whole budget"),
    (Method::Pibt, "pibt", "A baseline: PIBT decides one drive at a time, under the same rules"),
]);

pub const VERSIONS: Choices<Version> = Choices(&[
    (Version::V2_0, "2.0", "As corrected after its release"),
    (Version::V2_1, "2.1", "2.1.0"),
    (Version::V3_0, "3.0", "3.0.0, without zones and free navigation"),
]);

pub const OBJECTIVES: Choices<Objective> = Choices(&[
    (
        Objective::Total,
        "total",
        "Type-2 edges: pairs of visits to one location by different agents",
    ),
    (Objective::Unique, "unique", "Pairs of agents that share a location"),
    (
        Objective::Delay,
        "delay",
        "The execution time under random delays; --weight and --wait-weight have no say",
    ),
    (
        Objective::Time,
        "time",
        "The sum of the finish times, and then Type-2 edges; --weight and --wait-weight have no say",
    ),
]);

impl<T: Copy + PartialEq + Send + Sync> Choices<T> {
    pub fn parser(self) -> impl TypedValueParser<Value = T> {
        let names = self.0.iter().map(|&(_, name, help)| PossibleValue::new(name).help(help));
        PossibleValuesParser::new(names).try_map(move |text| {
            let found = self.0.iter().find(|&&(_, name, _)| name == text);
            found.map(|&(value, ..)| value).ok_or("unknown name")
        })
    }

    pub fn name(self, wanted: T) -> &'static str {
        let found = self.0.iter().find(|&&(value, ..)| value == wanted);
        found.map_or("unknown", |&(_, name, _)| name)
    }
}
