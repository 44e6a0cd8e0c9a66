//! A master control and vehicles that know only the protocol. `SOCBS_TEST_SEEDS` runs more cases.
//!
//! If `SOCBS_TEST_MESSAGES` names a file, every message that is sent is added to it, so that they can
//! be checked against the schemas of the VDA.

mod agv;
mod hall;
mod orders;
mod refusals;
mod trouble;
mod upheaval;
