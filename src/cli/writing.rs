//! Writing files, so that nothing but their contents changes.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;

use super::{CliError, output};
use crate::config::folder_of;

/// Writes a report or a baseline, and makes its folder. A plain file is replaced all at once.
pub fn save(path: &Path, contents: &[u8]) -> Result<(), CliError> {
    let write = || -> io::Result<()> {
        if is_stream(path) {
            return write_through(path, contents);
        }
        if !path.exists() {
            fs::create_dir_all(folder_of(path))?;
        }
        match fs::canonicalize(path) {
            Ok(target) if replace(&target, contents)? => Ok(()),
            Ok(target) => overwrite(&target, contents),
            Err(_) if !path.is_symlink() && replace(path, contents)? => Ok(()),
            Err(_) => fs::write(path, contents),
        }
    };
    write().map_err(|cause| CliError::io("write", path, &cause))
}

/// Changes a file's text, and keeps its links, owner, mode and attributes.
pub fn edit(path: &Path, contents: &[u8]) -> Result<(), CliError> {
    let write = || {
        let file = path.metadata()?;
        if file.permissions().readonly() {
            Err(io::Error::other("it is read-only"))
        } else if !file.is_file() {
            Err(io::Error::other("it is not a plain file; pass `-` to format a stream"))
        } else {
            overwrite(path, contents)
        }
    };
    write().map_err(|cause| CliError::io("write", path, &cause))
}

/// Adds to the end of a file.
pub fn append(path: &Path, contents: &[u8]) -> io::Result<()> {
    File::options().append(true).create(true).open(path)?.write_all(contents)
}

/// Whether `path` is a device, a pipe, or an open descriptor, which may well lead to a plain file.
pub fn is_stream(path: &Path) -> bool {
    const MOST_LINKS: usize = 40;
    let next = |link: &std::path::PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    let is_descriptor = |link: &Path| {
        link.starts_with("/dev/fd") || link.starts_with("/proc") && folder_of(link).ends_with("fd")
    };
    let mut links = std::iter::successors(Some(path.to_owned()), next).take(MOST_LINKS);
    path.metadata().is_ok_and(|file| !file.is_file()) || links.any(|link| is_descriptor(&link))
}

/// The standard streams are written where they stand: opening them anew would lose their position.
fn write_through(path: &Path, contents: &[u8]) -> io::Result<()> {
    #[cfg(unix)]
    {
        use std::os::fd::{AsFd, BorrowedFd};
        use std::os::unix::fs::MetadataExt;
        let identity = |file: Metadata| (file.dev(), file.ino());
        let target = identity(path.metadata()?);
        let is_target = |stream: BorrowedFd| {
            let file = stream.try_clone_to_owned().and_then(|copy| File::from(copy).metadata());
            file.is_ok_and(|file| identity(file) == target)
        };
        if is_target(io::stdout().as_fd()) {
            output::print_bytes(contents);
            return Ok(());
        } else if is_target(io::stderr().as_fd()) {
            return io::stderr().write_all(contents);
        }
    }
    append(path, contents)
}

/// Renames a new file onto `path`. Does nothing, and says so, where the new one could not pass for the old.
fn replace(path: &Path, contents: &[u8]) -> io::Result<bool> {
    let create = |path: &Path| File::create_new(path);
    let Ok(mut file) = tempfile::Builder::new().make_in(folder_of(path), create) else {
        return Ok(false);
    };
    if let Ok(old) = path.metadata() {
        if !can_stand_in(&file.as_file().metadata()?, &old) {
            return Ok(false);
        }
        file.as_file().set_permissions(old.permissions())?;
    }
    file.write_all(contents)?;
    file.as_file().sync_all()?;
    // A file that is mounted into a container cannot be renamed onto.
    Ok(file.persist(path).is_ok())
}

#[cfg(unix)]
fn can_stand_in(new: &Metadata, old: &Metadata) -> bool {
    use std::os::unix::fs::MetadataExt;
    (new.uid(), new.gid(), new.nlink()) == (old.uid(), old.gid(), old.nlink())
}

#[cfg(not(unix))]
fn can_stand_in(_: &Metadata, _: &Metadata) -> bool {
    true
}

/// The file grows first, so that a full disk leaves its old text whole.
fn overwrite(path: &Path, contents: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).open(path)?;
    let old_length = file.seek(SeekFrom::End(0))?;
    let (start, growth) = contents.split_at(old_length.min(contents.len() as u64) as usize);
    if let Err(cause) = file.write_all(growth) {
        return file.set_len(old_length).and(Err(cause));
    }
    file.rewind()?;
    file.write_all(start)?;
    file.set_len(contents.len() as u64)
}
