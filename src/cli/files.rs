//! Finding and reading the files that a command line names.

use std::fs::FileType;
use std::io::{self, Read};
use std::path::{Component, Path, PathBuf};

use implint_syntax::MAX_FILE_BYTES;
use rustc_hash::FxHashSet;

use super::flags::LanguageFlags;
use super::{CliError, output};

/// The files that `paths` stand for, sorted, each once. No path means the current folder.
///
/// A path that cannot be read stays in the list: reading it says why, and stops no other file.
pub fn discover(paths: &[PathBuf], flags: &LanguageFlags) -> Result<Vec<PathBuf>, CliError> {
    let here = [PathBuf::from(".")];
    let paths = if paths.is_empty() { &here } else { paths };
    let (mut files, mut empty) = (Vec::new(), Vec::new());
    for path in paths {
        let before = files.len();
        if !is_standard_input(path) && path.is_dir() {
            walk(path, flags, &mut files)?;
        } else {
            files.push(path.clone());
        }
        if files.len() == before {
            empty.push(format!("`{}`", path.display()));
        }
    }
    if !empty.is_empty() {
        let message = format!(
            "no IMP file in {}: a folder means its .imp and .while files, \
             unless git ignores them or implint.toml excludes them",
            empty.join(", ")
        );
        if files.is_empty() {
            return Err(CliError::new(message));
        }
        output::warning(&message);
    }
    files.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
    if paths.len() > 1 {
        let (here, mut seen) = (std::env::current_dir().unwrap_or_default(), FxHashSet::default());
        files.retain(|file| seen.insert(here.join(file)));
    }
    Ok(files)
}

fn walk(root: &Path, flags: &LanguageFlags, files: &mut Vec<PathBuf>) -> Result<(), CliError> {
    let mut walker = ignore::WalkBuilder::new(root);
    walker.hidden(false).ignore(false).filter_entry(|entry| entry.file_name() != ".git");
    let is_here = root.components().eq([Component::CurDir]);
    for entry in walker.build() {
        let path = match entry {
            Ok(entry) if is_program(&entry) => entry.into_path(),
            Err(ignore::Error::WithPath { path, err }) if err.is_io() => path,
            _ => continue,
        };
        if !flags.folder_for(&path)?.excludes(&path) {
            let short = is_here.then(|| path.strip_prefix(".").ok()).flatten();
            files.push(short.map(Path::to_owned).unwrap_or(path));
        }
    }
    Ok(())
}

fn is_program(entry: &ignore::DirEntry) -> bool {
    // A broken link counts, so that it is reported. A pipe does not, since reading it could block.
    let leads_to_file = || entry.path().metadata().map_or(true, |target| target.is_file());
    let is_file = |kind: FileType| kind.is_file() || kind.is_symlink() && leads_to_file();
    has_program_name(entry.path()) && entry.file_type().is_some_and(is_file)
}

/// Whether `path` ends in `.imp` or `.while`.
pub fn has_program_name(path: &Path) -> bool {
    path.extension().is_some_and(|end| ["imp", "while"].iter().any(|e| end.eq_ignore_ascii_case(e)))
}

/// Whether `path` is `-`.
pub fn is_standard_input(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// A program's bytes. Reading stops just past the limit on size, which decoding then reports.
pub fn read(path: &Path) -> Result<Vec<u8>, CliError> {
    read_up_to(path, MAX_FILE_BYTES as u64 + 1)
}

/// The bytes of a report or a baseline.
pub fn read_stored(path: &Path) -> Result<Vec<u8>, CliError> {
    const LIMIT: u64 = 1 << 30;
    let bytes = read_up_to(path, LIMIT + 1)?;
    if bytes.len() as u64 > LIMIT {
        return Err(CliError::io("read", path, &io::Error::other("it is larger than 1 GiB")));
    }
    Ok(bytes)
}

/// The first `limit` bytes of a file, or of standard input.
fn read_up_to(path: &Path, limit: u64) -> Result<Vec<u8>, CliError> {
    // Most programs fit, and then their size need not be asked for.
    let mut bytes = Vec::with_capacity(4096);
    let outcome = if is_standard_input(path) {
        io::stdin().lock().take(limit).read_to_end(&mut bytes)
    } else {
        std::fs::File::open(path).and_then(|file| file.take(limit).read_to_end(&mut bytes))
    };
    outcome.map(|_| bytes).map_err(|cause| CliError::io("read", path, &cause))
}
