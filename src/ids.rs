//! Typed indices, so that an agent is never mistaken for a location.

macro_rules! typed_id {
    ($(#[$documentation:meta])* $visibility:vis $name:ident) => {
        $(#[$documentation])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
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
