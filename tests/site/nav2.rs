//! What Nav2 route graphs mean, as their own tools read them.
