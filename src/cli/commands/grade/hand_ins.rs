//! Finding each student's file in what a learning platform exports. No ignore file counts.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use crate::cli::files::{has_extension, has_program_name};
use crate::cli::{CliError, output};
use crate::escape::file_name;
use crate::grade::MOST_BYTES;
use crate::wording::counted;

/// How many entries of one student's folder are looked at, nearest first.
const MOST_ENTRIES: usize = 10_000;
const MOODLE: &str = "_assignsubmission_";
const LINK: &str = "It is a link out of the submission's folder, which is not followed.";

pub struct HandIn {
    pub path: PathBuf,
    pub student: String,
    /// Why it cannot be graded.
    problem: Option<String>,
}

pub struct Layout<'a> {
    /// The name of the file in a student's folder.
    pub file: Option<&'a str>,
    /// The real paths of files that are no submissions.
    pub references: Vec<PathBuf>,
}

impl HandIn {
    pub fn read(&self) -> Result<Vec<u8>, String> {
        self.problem.clone().map_or(Ok(()), Err)?;
        // Opening a pipe would wait for ever.
        if !self.path.is_file() {
            return Err("It is not a regular file.".to_owned());
        }
        let (file, mut bytes) = (fs::File::open(&self.path), Vec::new());
        let read = file.and_then(|it| it.take(MOST_BYTES as u64 + 1).read_to_end(&mut bytes));
        read.map(|_| bytes)
            .map_err(|cause| format!("It cannot be read: {}.", output::reason(&cause)))
    }
}

impl Layout<'_> {
    pub fn find(&self, path: &Path, is_one_student: bool) -> Result<Vec<HandIn>, CliError> {
        let unreadable = |cause| CliError::io("read", path, &cause);
        path.symlink_metadata().map_err(unreadable)?;
        if !path.is_dir() {
            return Ok(vec![loose(path)]);
        } else if is_one_student {
            return Ok(self.of_student(path, true));
        }
        let (mut found, mut skipped) = (Vec::new(), Vec::new());
        for entry in entries(path).map_err(unreadable)? {
            if entry.is_dir() && !entry.is_symlink() {
                found.extend(self.of_student(&entry, false));
            } else if entry.is_dir() || (has_program_name(&entry) && !self.is_reference(&entry)) {
                found.push(loose(&entry));
            } else if canvas_student(&name(&entry)).is_some() || name(&entry).contains(MOODLE) {
                let problem = "It is not an .imp or .while file.".to_owned();
                found.push(HandIn { problem: Some(problem), ..loose(&entry) });
            } else if !has_extension(&entry, &["toml"]) && !self.is_reference(&entry) {
                skipped.push(name(&entry));
            }
        }
        if let Some(first) = skipped.first() {
            let files = counted(skipped.len(), "file");
            output::note(&format!(
                "passed over {files} with no name of a program, such as {first}"
            ));
        }
        Ok(self.best_of_each_student(found))
    }

    /// Platforms export each upload apart, but a gradebook must not get a 0 beside a score.
    fn best_of_each_student(&self, mut found: Vec<HandIn>) -> Vec<HandIn> {
        let stem =
            |path: &Path| name(Path::new(path.file_stem().unwrap_or_default())).to_lowercase();
        let wanted = self.file.map(|file| format!("_{}", stem(Path::new(file))));
        let rank = |it: &HandIn| {
            let is_named = wanted.as_ref().is_some_and(|end| stem(&it.path).contains(end));
            (it.problem.is_none(), is_named)
        };
        let mut best = BTreeMap::new();
        for hand_in in &found {
            let known = best.entry(hand_in.student.clone()).or_insert(rank(hand_in));
            *known = rank(hand_in).max(*known);
        }
        let mut excused = BTreeSet::new();
        found.retain(|it| {
            best[&it.student] == rank(it)
                && (it.problem.is_none() || excused.insert(it.student.clone()))
        });
        found
    }

    fn is_reference(&self, path: &Path) -> bool {
        !path.is_symlink() && path.canonicalize().is_ok_and(|real| self.references.contains(&real))
    }

    /// The file that the assignment names, or the only program, or else each program.
    fn of_student(&self, folder: &Path, wants_one: bool) -> Vec<HandIn> {
        let real = folder.canonicalize().unwrap_or_else(|_| folder.to_owned());
        let student = moodle_student(&name(&real));
        let hand_in = |path: &Path, problem| HandIn {
            path: path.to_owned(),
            student: student.clone(),
            problem,
        };
        let (mut all, mut next) = (entries(folder).unwrap_or_default(), 0);
        while let Some(entry) = all.get(next).filter(|_| all.len() < MOST_ENTRIES) {
            next += 1;
            if entry.is_dir() && !entry.is_symlink() {
                all.extend(entries(entry).unwrap_or_default());
            }
        }
        all.retain(|it| !it.is_dir() && !self.is_reference(it));
        let wanted = self.file.map(|file| name(Path::new(file)));
        let is_wanted =
            |it: &&PathBuf| wanted.as_ref().is_some_and(|file| name(it).eq_ignore_ascii_case(file));
        let programs: Vec<_> = match all.iter().find(is_wanted) {
            Some(named) => vec![named],
            None => all.iter().filter(|it| has_program_name(it)).collect(),
        };
        let problem = match (programs.len(), self.file) {
            (1, _) => None,
            (_, Some(file)) => Some(format!("The file {file} is missing.")),
            (0, None) => Some("The file is missing: there is no .imp or .while file.".to_owned()),
            (_, None) => wants_one.then(|| "There are several programs; hand in one.".to_owned()),
        };
        if problem.is_some() {
            return vec![hand_in(folder, problem)];
        }
        let is_inside = |path: &Path| path.canonicalize().is_ok_and(|it| it.starts_with(&real));
        let is_own = |path: &Path| {
            is_inside(path) && !path.canonicalize().is_ok_and(|it| self.references.contains(&it))
        };
        programs.into_iter().map(|it| hand_in(it, (!is_own(it)).then(|| LINK.to_owned()))).collect()
    }
}

/// A file that is a submission by itself, so that every link leads out of it.
fn loose(path: &Path) -> HandIn {
    let stem = || name(Path::new(path.file_stem().unwrap_or_default()));
    let student = canvas_student(&name(path)).unwrap_or_else(|| moodle_student(&stem()));
    HandIn { path: path.to_owned(), student, problem: path.is_symlink().then(|| LINK.to_owned()) }
}

/// In order, without what tools and archivers leave behind.
fn entries(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut paths =
        fs::read_dir(folder)?.map(|it| Ok(it?.path())).collect::<io::Result<Vec<_>>>()?;
    paths.retain(|path| !name(path).starts_with('.') && name(path) != "__MACOSX");
    paths.sort();
    Ok(paths)
}

fn name(path: &Path) -> String {
    file_name(Path::new(path.file_name().unwrap_or(path.as_os_str())))
}

/// Moodle writes `Ada Lovelace_123_assignsubmission_file_`.
fn moodle_student(name: &str) -> String {
    name.split_once(MOODLE).map_or(name, |(student, _)| student).to_owned()
}

/// Canvas writes `lovelaceada_123_4567_square.imp`, with `LATE` after the name if it was.
fn canvas_student(name: &str) -> Option<String> {
    let parts: Vec<&str> = name.split('_').filter(|it| !it.eq_ignore_ascii_case("late")).collect();
    let is_number = |it: &str| it.len() > 2 && it.bytes().all(|byte| byte.is_ascii_digit());
    let [student, user, file, _, ..] = parts[..] else { return None };
    (is_number(user) && is_number(file)).then(|| format!("{student}_{user}"))
}
