//! What openTCS plant models mean, as their own tools read them.
