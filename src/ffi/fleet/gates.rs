//! Doors and lifts: who asks for them, and whose turn it is.

use std::mem::MaybeUninit;

use super::{answer, socbs_fleet};
use crate::ffi::arguments::{copy_list, required};
use crate::ffi::result::{boundary, socbs_result};
use crate::fleet::{GateRequest, GateState};
use crate::ids::{AgentId, LocationId};

/// How far a robot has got with a gate.
#[repr(u32)]
pub enum socbs_gate_state {
    /// The lane is no gate, or has not been asked for yet.
    SOCBS_GATE_NONE = 1,
    /// The robot is not released along it until `socbs_fleet_grant`.
    SOCBS_GATE_ASKED = 2,
    /// It may be released along it at any time.
    SOCBS_GATE_GRANTED = 3,
    /// It has been released along it, and has yet to report its end.
    SOCBS_GATE_IN_USE = 4,
}

/// A robot's need of a gate. Keep the gate open from the grant until the request is gone.
#[repr(C)]
pub struct socbs_gate_request {
    /// Who needs it.
    pub robot: u32,
    /// Where the lane begins.
    pub from: u32,
    /// Where it ends.
    pub to: u32,
    /// How far it has got.
    pub state: socbs_gate_state,
}

/// A request, and its place in the order of its door or lift.
#[repr(C)]
pub struct socbs_gate_turn {
    /// Who needs which lane.
    pub request: socbs_gate_request,
    /// The door or lift that the lane belongs to, numbered from 0.
    pub gate: u32,
    /// How many other robots go through that first. It is this one's turn at 0.
    pub turn: u32,
}

impl From<Option<GateState>> for socbs_gate_state {
    fn from(state: Option<GateState>) -> socbs_gate_state {
        match state {
            None => socbs_gate_state::SOCBS_GATE_NONE,
            Some(GateState::Asked) => socbs_gate_state::SOCBS_GATE_ASKED,
            Some(GateState::Granted) => socbs_gate_state::SOCBS_GATE_GRANTED,
            Some(GateState::InUse) => socbs_gate_state::SOCBS_GATE_IN_USE,
        }
    }
}

impl From<&GateRequest> for socbs_gate_request {
    fn from(&GateRequest { robot, from, to, state, .. }: &GateRequest) -> socbs_gate_request {
        socbs_gate_request { robot: robot.0, from: from.0, to: to.0, state: Some(state).into() }
    }
}

/// Lists the gates that robots are asking for, have been granted, or are using. Those of one door or
/// lift are in the order of the plan. Another thread may change their number at any time.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_gate_requests(
    fleet: Option<&socbs_fleet>,
    buffer: *mut socbs_gate_request,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let requests = required(fleet, "fleet")?.working.gate_requests();
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe {
            copy_list(requests.iter().map(Into::into), requests.len(), buffer, capacity, count)
        }
    })
}

/// The same requests, each with its door or lift and its turn there.
///
/// Thread-safe. Errors: SOCBS_ERROR_CAPACITY.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn socbs_fleet_gate_turns(
    fleet: Option<&socbs_fleet>,
    buffer: *mut socbs_gate_turn,
    capacity: usize,
    count: Option<&mut MaybeUninit<usize>>,
) -> socbs_result {
    boundary(|| {
        let requests = required(fleet, "fleet")?.working.gate_requests();
        let turns = requests.iter().map(|own| socbs_gate_turn {
            request: own.into(),
            gate: own.gate.0,
            turn: own.turn,
        });
        // SAFETY: the header asks for a buffer of the stated capacity.
        unsafe { copy_list(turns, requests.len(), buffer, capacity, count) }
    })
}

/// Lets a robot through a gate once. If it is not asking for it, `*is_asked` is false and nothing
/// changes.
///
/// Thread-safe. Errors: SOCBS_ERROR_EXECUTION for an unknown robot or edge.
#[unsafe(no_mangle)]
pub extern "C" fn socbs_fleet_grant(
    fleet: Option<&socbs_fleet>,
    robot: u32,
    from: u32,
    to: u32,
    is_asked: Option<&mut MaybeUninit<bool>>,
) -> socbs_result {
    answer(fleet, is_asked, "is_asked", |fleet| {
        Ok(fleet.grant(AgentId(robot), LocationId(from), LocationId(to))?)
    })
}
