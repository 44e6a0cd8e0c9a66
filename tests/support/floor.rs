//! Who physically holds which location. It knows nothing of plans, and uses nothing of the crate.

use std::collections::{HashMap, HashSet};

/// Two robots at one location.
#[derive(Debug, PartialEq, Eq)]
pub struct Collision {
    pub location: u32,
    pub robots: [u32; 2],
}

#[derive(Clone, Copy, Debug)]
pub struct Body {
    pub at: u32,
    /// While it moves, it holds this end of the edge as well.
    pub toward: Option<u32>,
    /// The moves that it has completed.
    pub step: u32,
}

pub struct Floor {
    edges: HashSet<(u32, u32)>,
    holders: HashMap<u32, u32>,
    bodies: HashMap<u32, Body>,
}

impl Floor {
    pub fn new(edges: impl IntoIterator<Item = (u32, u32)>) -> Floor {
        let edges = edges.into_iter().collect();
        Floor { edges, holders: HashMap::new(), bodies: HashMap::new() }
    }

    pub fn body(&self, robot: u32) -> Body {
        self.bodies[&robot]
    }

    pub fn put_down(&mut self, robot: u32, at: u32) -> Result<(), Collision> {
        let earlier = self.bodies.insert(robot, Body { at, toward: None, step: 0 });
        assert!(earlier.is_none(), "robot {robot} is on the floor already");
        self.hold(robot, at)
    }

    pub fn lift(&mut self, robot: u32) {
        self.bodies.remove(&robot).expect("a robot on the floor");
        self.holders.retain(|_, holder| *holder != robot);
    }

    pub fn set_off(&mut self, robot: u32, to: u32) -> Result<(), Collision> {
        let body = self.bodies.get_mut(&robot).expect("a robot on the floor");
        assert!(self.edges.contains(&(body.at, to)), "no edge from {} to {to}", body.at);
        assert_eq!(body.toward.replace(to), None, "robot {robot} is moving already");
        self.hold(robot, to)
    }

    /// Ends a move, and returns the step reached.
    pub fn arrive(&mut self, robot: u32) -> u32 {
        let body = self.bodies.get_mut(&robot).expect("a robot on the floor");
        self.holders.remove(&body.at);
        body.at = body.toward.take().expect("a moving robot");
        body.step += 1;
        body.step
    }

    fn hold(&mut self, robot: u32, location: u32) -> Result<(), Collision> {
        match self.holders.insert(location, robot) {
            Some(other) => Err(Collision { location, robots: [other, robot] }),
            None => Ok(()),
        }
    }
}
