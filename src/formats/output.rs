//! Output files that appear whole or not at all.

use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};

use super::{Cause, FormatError};

/// Fails now if [`write_output`] could not write to `path` later. It leaves no trace.
pub fn check_output(path: impl AsRef<Path>) -> Result<(), FormatError> {
    with_destination(path.as_ref(), |destination| match destination {
        // Opening a FIFO would block, and closing it would end its reader's input.
        Destination::Stream => Ok(()),
        Destination::File { target, .. } => fs::remove_file(create_beside(&target)?.0),
    })
}

/// Writes a file through a temporary one beside it, so that a failure leaves the old file intact.
///
/// A symbolic link is followed and kept. A device or a pipe is written to directly.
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
        Destination::File { target, permissions } => {
            let (temporary, file) = create_beside(&target)?;
            if let Some(permissions) = permissions {
                // Some file systems have no permissions, which is no reason to lose the output.
                file.set_permissions(permissions).ok();
            }
            let written = fill(&file)
                .and_then(|()| sync(&file))
                .and_then(|()| fs::rename(&temporary, &target));
            written.inspect_err(|_| drop(fs::remove_file(&temporary)))?;
            // The new name is the folder's to keep. Not every system lets one be opened.
            let folder = target.parent().and_then(|folder| File::open(folder).ok());
            folder.map_or(Ok(()), |folder| sync(&folder))
        }
    })
}

enum Destination {
    /// A device, a pipe or an open descriptor, which a rename would destroy or bypass.
    Stream,
    /// A regular file, with its permissions if it exists.
    File { target: PathBuf, permissions: Option<Permissions> },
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
    let permissions = match fs::metadata(path) {
        Ok(metadata) if metadata.is_dir() => return Err(ErrorKind::IsADirectory.into()),
        Ok(metadata) if !metadata.is_file() => return Ok(Destination::Stream),
        Ok(metadata) => {
            // A rename would replace even a file that the user may not write.
            File::options().append(true).open(path)?;
            Some(metadata.permissions())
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
    Ok(Destination::File { target, permissions })
}

/// Creates a file in the target's folder, since a rename is atomic only within one file system.
fn create_beside(target: &Path) -> io::Result<(PathBuf, File)> {
    let mut attempt = 0u64;
    loop {
        let path = target.with_file_name(format!(".socbs-{}-{attempt}.tmp", std::process::id()));
        match File::create_new(&path) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => attempt += 1,
            created => return created.map(|file| (path, file)),
        }
    }
}
