//! Keeps two processes from writing to one folder. The system frees the lock if a process dies.

use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};

use crate::error::{Cause, Error, Result};

pub(crate) const FILE: &str = "lock";

pub(crate) struct Lock {
    work: PathBuf,
    _file: File,
}

impl Lock {
    pub(crate) fn take(root: &Path, work: &Path) -> Result<Lock> {
        let path = work.join(FILE);
        let open = || File::options().create(true).truncate(false).write(true).open(&path);
        let file =
            fs::create_dir_all(work).and_then(|()| open()).map_err(|error| Error::writing(root, error))?;
        // Some network file systems have no locks; refusing to run on them would help nobody.
        if matches!(file.try_lock(), Err(TryLockError::WouldBlock)) || !is_at(&file, &path) {
            return Err(Error::new(root, Cause::Locked));
        }
        Ok(Lock { work: work.to_owned(), _file: file })
    }
}

/// The last holder may have removed the file between its opening and its locking.
#[cfg(unix)]
fn is_at(file: &File, path: &Path) -> bool {
    use std::os::unix::fs::MetadataExt;
    file.metadata().ok().zip(fs::metadata(path).ok()).is_some_and(|(open, named)| open.ino() == named.ino())
}

#[cfg(not(unix))]
fn is_at(_: &File, path: &Path) -> bool {
    path.exists()
}

impl Drop for Lock {
    fn drop(&mut self) {
        // The folder stays if it holds anything else.
        let _ = fs::remove_file(self.work.join(FILE)).and_then(|()| fs::remove_dir(&self.work));
    }
}
