//! Baseline files on disk.

use std::path::{Path, PathBuf};

use super::{CliError, files, output, writing};
use crate::config::{Folder, canonical, folder_of};
use crate::report::Checked;
use crate::report::baseline::{self, Baseline};
use crate::wording::counted;

/// A baseline, and the folder that its paths start from.
#[derive(Debug)]
pub struct Known {
    baseline: Baseline,
    home: PathBuf,
}

impl Known {
    pub fn read(path: &Path) -> Result<Known, CliError> {
        let baseline = Baseline::read(&files::read_stored(path)?)
            .map_err(|cause| CliError::new(format!("{}: {cause}", path.display())))?;
        Ok(Known { baseline, home: canonical(folder_of(path)) })
    }

    /// Removes the known findings of `file`, which is at `path` in `folder`.
    pub fn hide(&self, folder: &Folder, path: &Path, file: &mut Checked) {
        if !file.report.findings.is_empty() {
            let key = key(&self.home, folder, path);
            self.baseline.hide(&key, &file.text, &mut file.report.findings);
        }
    }
}

/// Refuses to write a baseline over a file that is something else.
pub fn check_target(path: &Path) -> Result<(), CliError> {
    let holds_something =
        !writing::is_stream(path) && path.metadata().is_ok_and(|file| file.len() > 0);
    match holds_something.then(|| Known::read(path)) {
        Some(Err(error)) => {
            Err(CliError::new(format!("{error}\nRemove it, or name another file.")))
        }
        _ => Ok(()),
    }
}

/// Moves the findings of `files` that can be hidden into a new baseline at `path`.
pub fn record<'a>(
    path: &Path,
    files: impl Iterator<Item = ((&'a Folder, &'a Path), &'a mut Checked)>,
) -> Result<(), CliError> {
    let home = canonical(if writing::is_stream(path) { Path::new(".") } else { folder_of(path) });
    let mut count = 0;
    let baseline = Baseline::new(files.map(|((folder, path), file)| {
        let findings: Vec<_> =
            file.report.findings.extract_if(.., |f| baseline::can_hide(f)).collect();
        count += findings.len();
        (key(&home, folder, path), baseline::entries(&file.text, &findings))
    }));
    writing::save(path, baseline.write().as_bytes())?;
    output::note(&format!("recorded {} in {}", counted(count, "finding"), path.display()));
    Ok(())
}

fn key(home: &Path, folder: &Folder, path: &Path) -> PathBuf {
    baseline::key(home, &folder.canonical.join(path.file_name().unwrap_or_default()))
}
