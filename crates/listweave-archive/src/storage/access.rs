//! Who may use a file that is written, and handing on owners, modes and times.

use std::fs::{File, FileTimes, Metadata};
use std::io;

use self::system::{copy_access, restrict};
use super::source::Source;

pub(super) use self::system::copy_mode;

/// An output takes the owner and the mode of the file that it replaces. This says what else holds.
#[derive(Default)]
pub(crate) struct Access {
    /// The source whose contents the output reveals.
    origin: Option<Source>,
    /// Whether the origin also limits what is taken from a replaced file.
    is_strict: bool,
}

impl Access {
    /// If there is nothing to replace, the output is no more readable than `origin`.
    pub fn new_within(origin: Option<&Source>) -> Self {
        Self { origin: origin.map(|origin| origin.seen_through(None)), is_strict: false }
    }

    /// The output is never more readable than `origin`.
    pub fn always_within(origin: &Source) -> Self {
        Self { is_strict: true, ..Self::new_within(Some(origin)) }
    }

    /// Sets the access of `file`, which will replace `old`. Some file systems have no modes or owners.
    pub(super) fn apply(&self, old: Option<&Metadata>, file: &File) {
        let _ = old.map(|old| copy_access(old, file));
        let origin = self.origin.as_ref().filter(|_| self.is_strict || old.is_none());
        let _ = origin.and_then(Source::metadata).map(|origin| restrict(file, &origin));
    }

    /// The same after the last write, which clears the set-user-ID and set-group-ID bits. A new file keeps
    /// any mode that it was given since, unless the rule is strict.
    pub(super) fn reapply(&self, old: Option<&Metadata>, file: &File) {
        if self.is_strict || old.is_some() {
            self.apply(old, file);
        }
    }
}

pub(super) fn copy_times(from: &Metadata, to: &File) -> io::Result<()> {
    let times = FileTimes::new().set_modified(from.modified()?);
    to.set_times(from.accessed().map_or(times, |time| times.set_accessed(time)))
}

#[cfg(unix)]
mod system {
    use std::fs::Permissions;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    use super::*;

    /// The owner and the mode. The bits that lend an owner's rights go only with that owner.
    pub fn copy_access(from: &Metadata, to: &File) -> io::Result<()> {
        match fchown(to, Some(from.uid()), Some(from.gid())) {
            Ok(()) => to.set_permissions(from.permissions()),
            Err(_) => {
                let _ = fchown(to, None, Some(from.gid()));
                copy_mode(from, to)
            }
        }
    }

    pub fn copy_mode(from: &Metadata, to: &File) -> io::Result<()> {
        to.set_permissions(Permissions::from_mode(from.mode() & 0o777))
    }

    /// Takes from others what they may not do with `origin`.
    pub fn restrict(file: &File, origin: &Metadata) -> io::Result<()> {
        let own = file.metadata()?;
        let shares_group =
            own.gid() == origin.gid() || fchown(file, None, Some(origin.gid())).is_ok();
        // Another group may do only what everyone may.
        let allowed = if shares_group {
            origin.mode()
        } else {
            origin.mode() & 0o707 | (origin.mode() & 0o7) << 3
        };
        file.set_permissions(Permissions::from_mode(own.mode() & (allowed | 0o600)))
    }
}

#[cfg(not(unix))]
mod system {
    use super::*;

    pub fn copy_access(_: &Metadata, _: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn copy_mode(_: &Metadata, _: &File) -> io::Result<()> {
        Ok(())
    }

    pub fn restrict(_: &File, _: &Metadata) -> io::Result<()> {
        Ok(())
    }
}
