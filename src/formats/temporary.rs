//! The temporary file that a save fills, and then renames.
//!
//! A save holds a lock on its file, which the system lifts when the process ends. So a file that
//! nobody has locked was left by a save that was killed.

use std::fs::{self, File, Metadata, TryLockError};
use std::hash::{BuildHasher, RandomState};
use std::io;
use std::path::{Path, PathBuf};

const PREFIX: &str = ".socbs-";
const SUFFIX: &str = ".tmp";
/// Of the random number between those, in hexadecimal.
const DIGITS: usize = 16;

/// It is removed when it is dropped, unless it has been renamed.
pub(super) struct Temporary {
    path: PathBuf,
    pub file: File,
}

impl Temporary {
    /// It lies in the target's folder, since a rename is atomic only within one file system. It
    /// takes the owner and mode of the `old` file there.
    pub fn beside(target: &Path, old: Option<&Metadata>) -> io::Result<Temporary> {
        let mut options = File::options();
        options.write(true).create_new(true);
        // Whoever may not read the old file must not open this one before it has that file's mode.
        #[cfg(unix)]
        if old.is_some() {
            std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600);
        }
        loop {
            // No name is used twice, so a sweep never takes a new file for one that it found unlocked.
            let number = RandomState::new().hash_one(std::process::id());
            let path = target.with_file_name(format!("{PREFIX}{number:0DIGITS$x}{SUFFIX}"));
            let temporary = Temporary { file: options.open(&path)?, path };
            if temporary.lock()? {
                if let Some(old) = old {
                    temporary.inherit(old);
                }
                return Ok(temporary);
            }
        }
    }

    pub fn rename(self, target: &Path) -> io::Result<()> {
        fs::rename(&self.path, target)
    }

    /// False if another save's sweep found the file before it was locked.
    fn lock(&self) -> io::Result<bool> {
        match self.file.try_lock() {
            Ok(()) => self.path.try_exists(),
            Err(TryLockError::WouldBlock) => Ok(false),
            // Where there are no locks, nothing is swept either.
            Err(TryLockError::Error(_)) => Ok(true),
        }
    }

    /// Some file systems have no owners or modes, which is no reason to lose the output.
    fn inherit(&self, old: &Metadata) {
        // A change of owner clears some bits of the mode, so it comes first.
        #[cfg(unix)]
        {
            use std::os::unix::fs::{MetadataExt, fchown};
            // Only a privileged process may give a file away, but any may choose among its groups.
            if fchown(&self.file, Some(old.uid()), Some(old.gid())).is_err() {
                fchown(&self.file, None, Some(old.gid())).ok();
            }
        }
        self.file.set_permissions(old.permissions()).ok();
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        fs::remove_file(&self.path).ok();
    }
}

/// Removes the temporary files of killed saves from a folder, as far as it may.
pub(super) fn sweep(folder: &Path) {
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        let is_candidate = entry.file_name().to_str().is_some_and(may_be_abandoned);
        if is_candidate
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::open(entry.path())
            && file.try_lock_shared().is_ok()
        {
            fs::remove_file(entry.path()).ok();
        }
    }
}

fn may_be_abandoned(name: &str) -> bool {
    let Some(middle) = name.strip_prefix(PREFIX).and_then(|rest| rest.strip_suffix(SUFFIX)) else {
        return false;
    };
    match middle.split_once('-') {
        None => middle.len() == DIGITS && middle.bytes().all(|byte| byte.is_ascii_hexdigit()),
        // An older socbs takes no lock, and names its file by its process and an attempt.
        Some((process, attempt)) => {
            attempt.parse::<u64>().is_ok() && process.parse().is_ok_and(has_ended)
        }
    }
}

/// False where the system cannot tell.
fn has_ended(process: u32) -> bool {
    // A user who may not see the first process may not see those of other users either.
    Path::new("/proc/1").exists() && !Path::new(&format!("/proc/{process}")).exists()
}
