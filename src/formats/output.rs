//! Output files that appear whole or not at all.

use std::fs::{self, File, Metadata};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::temporary::{Temporary, sweep};
use super::{Cause, FormatError};

/// Fails now if [`write_output`] could not write to `path` later. It leaves no trace.
pub fn check_output(path: impl AsRef<Path>) -> Result<(), FormatError> {
    with_destination(path.as_ref(), |destination| match destination {
        // Opening a FIFO would block, and closing it would end its reader's input.
        Destination::Stream => Ok(()),
        Destination::File { target, .. } => Temporary::beside(&target, None).map(drop),
    })
}

/// Writes a file through a temporary one beside it, so that a failure leaves the old file intact.
///
/// A symbolic link is followed and kept. A device or a pipe is written to directly. A file keeps its
/// mode, and its owner and group as far as the process may give them. Temporary files that killed
/// saves have left in the folder are removed.
pub fn write_output(
    path: impl AsRef<Path>,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FormatError> {
    // On a busy disk a sync takes longer than a whole solve.
    write(path.as_ref(), contents, |_| Ok(()))
}

/// As [`write_output`], and the file outlasts a loss of power.
pub(super) fn write_durably(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), FormatError> {
    write(path, contents, File::sync_all)
}

fn write(
    path: &Path,
    contents: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    sync: fn(&File) -> io::Result<()>,
) -> Result<(), FormatError> {
    let fill = |file: &File| {
        let mut writer = BufWriter::with_capacity(1 << 16, file);
        contents(&mut writer)?;
        writer.flush()
    };
    with_destination(path, |destination| match destination {
        Destination::Stream => fill(&File::options().append(true).open(path)?),
        Destination::File { target, old } => {
            let folder = target.parent().unwrap_or(&target);
            sweep(folder);
            let temporary = Temporary::beside(&target, old.as_ref())?;
            fill(&temporary.file)?;
            sync(&temporary.file)?;
            temporary.rename(&target)?;
            // The new name is the folder's to keep. Not every system lets one be opened.
            File::open(folder).map_or(Ok(()), |folder| sync(&folder))
        }
    })
}

enum Destination {
    /// A device, a pipe or an open descriptor, which a rename would destroy or bypass.
    Stream,
    /// A regular file, with its owner and mode if it exists.
    File { target: PathBuf, old: Option<Metadata> },
}

fn with_destination(
    path: &Path,
    action: impl FnOnce(Destination) -> io::Result<()>,
) -> Result<(), FormatError> {
    let result = classify(path).and_then(action);
    result.map_err(|error| FormatError::from(Cause::Write(error)).in_file(path))
}

fn classify(path: &Path) -> io::Result<Destination> {
    let names_a_file = path
        .file_name()
        .is_some_and(|name| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()));
    let old = match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(metadata) if !metadata.is_file() => return Ok(Destination::Stream),
        Ok(metadata) => {
            // A rename would replace even a file that the user may not write.
            File::options().append(true).open(path)?;
            Some(metadata)
        }
        Err(error) if error.kind() == ErrorKind::NotFound && names_a_file => None,
        Err(error) => return Err(error),
    };
    // `metadata` has refused any loop of links. Unlike `canonicalize`, this follows a dangling one.
    let mut target = std::path::absolute(path)?;
    while let Ok(link) = fs::read_link(&target) {
        let folder = target.parent().unwrap_or(&target).canonicalize()?;
        // On Linux, /dev/stdout and /dev/fd/N lead to their files through /proc.
        if folder.starts_with("/proc") {
            return Ok(Destination::Stream);
        }
        target = folder.join(link);
    }
    Ok(Destination::File { target, old })
}
