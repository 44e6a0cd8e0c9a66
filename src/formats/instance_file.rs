//! All that a reader learns from the file of an instance.

use super::{Names, Warning};
use crate::instance::Instance;

/// An instance, with what its file calls things and what the reader has to say about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct InstanceFile {
    /// The map and the tasks.
    pub instance: Instance,
    /// What its agents and locations are called.
    pub names: Names,
    /// What was left out or assumed, in the order of the file. Show them to whoever wrote it.
    pub warnings: Vec<Warning>,
}

impl InstanceFile {
    pub(crate) fn new(instance: Instance) -> InstanceFile {
        InstanceFile { instance, names: Names::default(), warnings: Vec::new() }
    }
}
