//! The two files of a recording, and their bound.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use super::header::Header;
use crate::fleet::{Journal, Record, Settings, Snapshot};
use crate::formats::snapshot::write_snapshot_to;
use crate::formats::{Cause, FormatError, Names};

pub(super) struct Writer {
    path: PathBuf,
    names: Names,
    /// Of one file.
    limit: u64,
    /// `None` once it is full, and after a failure.
    file: Option<BufWriter<File>>,
    written: u64,
    failure: Option<io::Error>,
}

impl Writer {
    pub fn new(path: &Path, names: &Names, limit: u64) -> Writer {
        Writer {
            path: path.to_owned(),
            names: names.clone(),
            limit,
            file: None,
            written: 0,
            failure: None,
        }
    }

    fn begin_file(&mut self, snapshot: &Snapshot, settings: &Settings) -> io::Result<()> {
        let mut text = serde_json::to_vec(&Header::new(settings))?;
        text.push(b'\n');
        write_snapshot_to(&mut text, snapshot, &self.names)?;
        if 2 * text.len() as u64 > self.limit {
            let message =
                format!("the fleet's snapshot needs a limit of at least {} bytes", 4 * text.len());
            return Err(io::Error::other(message));
        }
        self.close()?;
        if self.path.is_file() {
            fs::rename(&self.path, self.path.with_added_extension("old"))?;
        }
        self.written = text.len() as u64;
        let file = self.file.insert(BufWriter::new(File::create(&self.path)?));
        file.write_all(&text)?;
        file.flush()
    }

    fn write_line(&mut self, record: &Record) -> io::Result<()> {
        let Some(file) = &mut self.file else { return Ok(()) };
        let mut line = serde_json::to_vec(record)?;
        line.push(b'\n');
        self.written += line.len() as u64;
        if self.written > self.limit {
            return self.close();
        }
        file.write_all(&line)?;
        // A crash then loses only the calls since the last planning call.
        if matches!(record, Record::EndPlan(..)) { file.flush() } else { Ok(()) }
    }

    fn close(&mut self) -> io::Result<()> {
        self.file.take().map_or(Ok(()), |mut file| file.flush())
    }

    fn keep(&mut self, result: io::Result<()>) {
        if let Err(error) = result {
            self.file = None;
            self.failure.get_or_insert(error);
        }
    }

    fn failure(&self) -> Result<(), FormatError> {
        let copy = |error: &io::Error| io::Error::new(error.kind(), error.to_string());
        self.failure.as_ref().map_or(Ok(()), |error| {
            Err(FormatError::from(Cause::Write(copy(error))).in_file(&self.path))
        })
    }
}

impl Journal for Writer {
    fn begin_part(&mut self, snapshot: &Snapshot, settings: &Settings) -> Result<(), FormatError> {
        let result = self.begin_file(snapshot, settings);
        self.keep(result);
        self.failure()
    }

    fn write(&mut self, record: &Record) {
        let result = self.write_line(record);
        self.keep(result);
    }

    /// A part begins only with a planning call, so room is left for the calls before the next.
    fn wants_new_part(&self) -> bool {
        self.failure.is_none() && self.written > self.limit / 10 * 9
    }

    fn finish(&mut self) -> Result<(), FormatError> {
        let result = self.close();
        self.keep(result);
        self.failure()
    }
}
