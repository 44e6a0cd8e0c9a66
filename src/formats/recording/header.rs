//! The first line of a recording. The second is a snapshot.

use serde::{Deserialize, Serialize};

use crate::fleet::{Method, Settings};

pub(super) const FORMAT: &str = "socbs-recording";
pub(super) const VERSION: u64 = 1;

#[derive(Serialize, Deserialize)]
pub(super) struct Header {
    format: String,
    version: u64,
    /// Of the library that wrote it.
    pub release: String,
    #[serde(with = "SettingsRecord")]
    pub settings: Settings,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Settings")]
struct SettingsRecord {
    #[serde(with = "MethodRecord")]
    method: Method,
    horizon: u32,
    horizon_metres: f64,
    horizon_time: f64,
    runway: u32,
    gate_notice: u32,
    patience: Option<f64>,
    stall_time: Option<f64>,
    parks_idle: bool,
    threads: usize,
    seed: u64,
    work_limit: Option<u64>,
    memory_limit: usize,
}

#[derive(Serialize, Deserialize)]
#[serde(remote = "Method", rename_all = "lowercase")]
enum MethodRecord {
    Window,
    Pibt,
}

impl Header {
    pub fn new(settings: &Settings) -> Header {
        let release = env!("CARGO_PKG_VERSION").to_owned();
        Header { format: FORMAT.to_owned(), version: VERSION, release, settings: settings.clone() }
    }
}
