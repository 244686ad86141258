//! Baseline files on disk.

use std::path::{Path, PathBuf};

use super::{CliError, files, output};
use crate::config::{Folder, canonical, folder_of};
use crate::report::baseline::{self, Baseline};
use crate::report::{Checked, counted};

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

    /// Removes the known findings of `file`, which is in `folder`.
    pub fn hide(&self, folder: &Folder, file: &mut Checked) {
        if !file.report.findings.is_empty() {
            let key = key(&self.home, folder, file);
            self.baseline.hide(&key, &file.text, &mut file.report.findings);
        }
    }
}

/// Refuses to write a baseline over a file that is something else.
pub fn check_target(path: &Path) -> Result<(), CliError> {
    let holds_something = path.metadata().is_ok_and(|file| file.len() > 0);
    match holds_something.then(|| Known::read(path)) {
        Some(Err(error)) => {
            Err(CliError::new(format!("{error}\nRemove it, or name another file.")))
        }
        _ => Ok(()),
    }
}

/// Moves every finding of `files` into a new baseline at `path`.
pub fn record<'a>(
    path: &Path,
    files: impl Iterator<Item = (&'a Folder, &'a mut Checked)>,
) -> Result<(), CliError> {
    let home = canonical(folder_of(path));
    let mut count = 0;
    let baseline = Baseline::new(files.map(|(folder, file)| {
        let findings = std::mem::take(&mut file.report.findings);
        count += findings.len();
        (key(&home, folder, file), baseline::entries(&file.text, &findings))
    }));
    output::write_atomically(path, baseline.write().as_bytes())?;
    output::note(&format!("recorded {} in {}", counted(count, "finding"), path.display()));
    Ok(())
}

fn key(home: &Path, folder: &Folder, file: &Checked) -> String {
    let name = Path::new(&file.report.path).file_name().unwrap_or_default();
    baseline::key(home, &folder.canonical.join(name))
}
