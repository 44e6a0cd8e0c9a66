//! A master control for vehicles that speak VDA 5050 2.0, 2.1 or 3.0, without the transport.
//!
//! A [`Master`] turns a [`Fleet`](crate::Fleet)'s releases into orders, and the vehicles' states into
//! reports. The caller moves the messages, and keeps giving stops and planning.
//!
//! ```
//! use socbs::fleet::{Fleet, Placement};
//! use socbs::vda5050::{Master, Vehicle, Version};
//! use socbs::{AgentId, LocationId, Map};
//!
//! let map = Map::grid(4, 1, |_| true)?;
//! let fleet = Fleet::new(&map, &[Placement::at(LocationId(0))], &Default::default())?;
//! let mut master = Master::new(&fleet, &Default::default())?;
//! master.add_vehicle(&fleet, AgentId(0), Vehicle::new("acme", "0001", Version::V2_1))?;
//!
//! // It asks where the vehicle is before it sends any order.
//! let messages = master.take_messages(&fleet)?;
//! assert_eq!(messages[0].topic, "uagv/v2/acme/0001/instantActions");
//! # Ok::<(), socbs::Error>(())
//! ```

mod actions;
mod channel;
mod event;
mod factsheet;
mod floor;
mod incoming;
mod master;
mod order;
mod outgoing;
mod route;
mod settings;
mod simulation;
mod vehicle;
mod waypoint;

pub use event::{Event, EventKind};
pub use factsheet::parse_factsheet;
pub use master::Master;
pub use outgoing::Message;
pub use settings::Settings;
pub use simulation::Simulation;
pub use vehicle::{Vehicle, Version};

pub use crate::error::ProtocolError;
pub use crate::site::{Action, Blocking};
