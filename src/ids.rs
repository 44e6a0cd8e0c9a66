//! Typed indices, so that an agent is never mistaken for a location.

macro_rules! typed_id {
    ($(#[$documentation:meta])* $visibility:vis $name:ident) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[derive(serde::Serialize, serde::Deserialize)]
        #[repr(transparent)]
        $visibility struct $name(pub u32);

        impl $name {
            /// The id as an index into a slice.
            #[inline]
            $visibility const fn index(self) -> usize {
                self.0 as usize
            }

            /// The crate's limits keep every index within 32 bits.
            #[inline]
            #[allow(dead_code, reason = "some ids are only ever chosen by the caller")]
            pub(crate) const fn from_index(index: usize) -> Self {
                Self(index as u32)
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                self.0.fmt(formatter)
            }
        }
    };
}
pub(crate) use typed_id;

typed_id! {
    /// A location of a [`Map`](crate::Map), counted from 0. A grid numbers its free cells row by row.
    pub LocationId
}

typed_id! {
    /// An agent, counted from 0 in the order in which the tasks were given.
    pub AgentId
}

typed_id! {
    /// A kind of robot, counted from 0 in the order of a map's [`Rules`](crate::Rules). Every map
    /// has model 0.
    pub ModelId
}

typed_id! {
    /// A lane of a [`Layout`](crate::site::Layout), counted from 0.
    pub LaneId
}

typed_id! {
    /// A level of a [`Layout`](crate::site::Layout), counted from 0.
    pub LevelId
}

typed_id! {
    /// One way for a robot to be on the floor: at a location with a heading and a model, or under
    /// way. On a map without rules, pose `i` is location `i`.
    pub(crate) PoseId
}

impl PoseId {
    /// Where a robot is once it has left the floor. It covers nothing.
    pub const OFF_FLOOR: PoseId = PoseId(u32::MAX);
}

typed_id! {
    /// A piece of floor that holds one robot. Two poses overlap exactly when they cover a common
    /// patch. Patch `i` is location `i`, and those past the locations come from the rules.
    pub(crate) PatchId
}

typed_id! {
    /// The caller's id for an [area](crate::fleet::Area) that it has closed.
    pub AreaId
}

typed_id! {
    /// A door or a lift of a fleet's map: the [gate](crate::Rules::gate) lanes that are served together.
    pub GateId
}
