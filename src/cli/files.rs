//! Reading the files that a command line names.

use std::io::{self, Read};
use std::path::Path;

use implint_syntax::MAX_FILE_BYTES;

use super::CliError;
pub use super::discovery::discover;

/// Whether `path` ends in `.imp` or `.while`.
pub fn has_program_name(path: &Path) -> bool {
    has_extension(path, &["imp", "while"])
}

/// Whether `path` has one of `extensions`, in any case. Their dots may be left out.
pub fn has_extension(path: &Path, extensions: &[impl AsRef<str>]) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    extensions.iter().any(|extension| {
        let end = extension.as_ref().trim_start_matches(['*', '.']).as_bytes();
        let (stem, rest) = name.split_at(name.len().saturating_sub(end.len()));
        stem.len() > 1 && stem.ends_with(b".") && rest.eq_ignore_ascii_case(end)
    })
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
