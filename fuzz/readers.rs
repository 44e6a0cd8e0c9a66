//! Fuzzes the reader that `SOCBS_READER` names, through a file, so that decoding is covered too.

#![no_main]

#[path = "../tests/support/readers.rs"]
mod readers;

use std::path::PathBuf;
use std::sync::LazyLock;

use readers::{READERS, Reader};

static READER: LazyLock<&Reader> = LazyLock::new(|| {
    let name = std::env::var("SOCBS_READER").unwrap_or_default();
    let names: Vec<&str> = READERS.iter().map(|reader| reader.name).collect();
    let reader = READERS.iter().find(|reader| reader.name == name);
    reader.unwrap_or_else(|| panic!("set SOCBS_READER to one of {names:?}"))
});

static FILE: LazyLock<PathBuf> =
    LazyLock::new(|| std::env::temp_dir().join(format!("socbs-fuzz-{}", READER.name)));

/// Puts the reader's samples in the corpus, which is the first folder on the command line.
fn seed_corpus() {
    if let Some(corpus) = std::env::args().skip(1).map(PathBuf::from).find(|path| path.is_dir()) {
        for (index, sample) in READER.samples.iter().enumerate() {
            std::fs::write(corpus.join(format!("{}-{index}", READER.name)), sample)
                .expect("a writable corpus");
        }
    }
}

libfuzzer_sys::fuzz_target!(init: seed_corpus(), |bytes: &[u8]| {
    std::fs::write(&*FILE, bytes).expect("a writable folder");
    // Making the message is part of reading.
    _ = (READER.read)(&FILE).map_err(|error| error.to_string());
});
