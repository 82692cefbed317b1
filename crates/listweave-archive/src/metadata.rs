//! Handing on permissions, owners and times.

use std::fs::{File, FileTimes, Metadata};
use std::io;

pub(crate) use self::system::{copy_access, copy_mode, restrict};

pub(crate) fn copy_times(from: &Metadata, to: &File) -> io::Result<()> {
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
    pub fn restrict(file: &File, origin: &File) -> io::Result<()> {
        let (own, origin) = (file.metadata()?, origin.metadata()?);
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

    pub fn restrict(_: &File, _: &File) -> io::Result<()> {
        Ok(())
    }
}
