//! Finding the files that a command line stands for.

use std::collections::BTreeSet;
use std::path::{Component, Path, PathBuf};
use std::process::{Command, Stdio};

use rustc_hash::FxHashSet;

use super::files::{has_extension, has_program_name, is_standard_input};
use super::flags::LanguageFlags;
use super::{CliError, output};
use crate::config::canonical;
use crate::escape::{file_name, shell};
use crate::wording::counted;

/// What some courses call their programs.
const OTHER_EXTENSIONS: &[&str] = &["w", "wh", "whl", "wl", "lis", "lpp"];
/// What programs are called among much else, so that only the text can tell.
const VAGUE_EXTENSIONS: &[&str] = &["txt", "lang", "prog", "program", "src", "code"];

/// Which files to take.
#[derive(Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct FileFlags {
    /// In folders, also take the files with these extensions
    #[arg(long, value_name = "EXTENSIONS", value_delimiter = ',', help_heading = "Files")]
    extensions: Vec<String>,
    /// Skip the files that implint.toml excludes, even where they are named
    #[arg(long, help_heading = "Files")]
    force_exclude: bool,
    /// Treat standard input as this file, for its name and its implint.toml
    #[arg(long, value_name = "FILE", help_heading = "Files")]
    stdin_filename: Option<PathBuf>,
}

#[derive(Default)]
struct Found {
    files: Vec<PathBuf>,
    /// Files that look like programs, but lack the extension.
    skipped: BTreeSet<PathBuf>,
    has_links: bool,
}

/// [`FileFlags::discover`] for a command without those flags.
pub fn discover(paths: &[PathBuf], language: &LanguageFlags) -> Result<Vec<PathBuf>, CliError> {
    FileFlags::default().discover(paths, language)
}

impl FileFlags {
    /// The file that `path` counts as.
    pub fn named<'a>(&'a self, path: &'a Path) -> &'a Path {
        self.stdin_filename.as_deref().filter(|_| is_standard_input(path)).unwrap_or(path)
    }

    /// `paths`, or what stands in for none: standard input if that has a name, or else this folder.
    pub fn or_default(&self, paths: &[PathBuf]) -> Vec<PathBuf> {
        let default = if self.stdin_filename.is_some() { "-" } else { "." };
        if paths.is_empty() { vec![default.into()] } else { paths.to_vec() }
    }

    /// The files that `paths` stand for, sorted, each once.
    ///
    /// A path that cannot be read stays in the list: reading it says why, and stops no other file.
    pub fn discover(
        &self,
        paths: &[PathBuf],
        language: &LanguageFlags,
    ) -> Result<Vec<PathBuf>, CliError> {
        let paths = self.or_default(paths);
        if self.stdin_filename.is_some() && !paths.iter().any(|path| is_standard_input(path)) {
            return Err(CliError::new("--stdin-filename names standard input: add the path `-`"));
        }
        let (mut found, mut empty) = (Found::default(), Vec::new());
        for path in &paths {
            if !is_standard_input(path) && path.is_dir() {
                let before = found.files.len();
                self.walk(path, language, &mut found)?;
                if found.files.len() == before && !self.is_forced_out(&path.join("_"), language) {
                    empty.push(format!("`{}`", file_name(path)));
                }
            } else if is_standard_input(self.named(path))
                || !self.is_forced_out(self.named(path), language)
            {
                found.files.push(path.clone());
            }
        }
        if paths.len() > 1 || found.has_links {
            drop_repeats(&mut found.files);
        }
        found.files.sort_unstable_by(|a, b| a.as_os_str().cmp(b.as_os_str()));
        found.tell_of_skipped();
        if !empty.is_empty() {
            let message = format!(
                "no IMP file in {}: a folder means its .imp and .while files, \
                 unless git ignores them or implint.toml excludes them",
                empty.join(", ")
            );
            if found.files.is_empty() {
                return Err(CliError::new(message));
            }
            output::warning(&message);
        }
        Ok(found.files)
    }

    /// Whether `file` is left out although it is named.
    fn is_forced_out(&self, file: &Path, language: &LanguageFlags) -> bool {
        // A broken configuration is reported by whoever needs its settings.
        let Ok(folder) = language.folder_from(None, file) else { return false };
        let is_forced = self.force_exclude || folder.settings().force_exclude;
        is_forced && (folder.excludes(file) || is_side_file(file))
    }

    fn walk(
        &self,
        root: &Path,
        language: &LanguageFlags,
        found: &mut Found,
    ) -> Result<(), CliError> {
        let mut walker = ignore::WalkBuilder::new(root);
        walker.hidden(false).ignore(false).filter_entry(|entry| entry.file_name() != ".git");
        let is_repository = |folder: &Path| folder.join(".git").exists();
        let is_in_repository = canonical(root).ancestors().any(is_repository);
        let (mut listed, mut tracked) = (Vec::new(), BTreeSet::new());
        if is_in_repository {
            tracked.extend(tracked_but_ignored(root));
        }
        for entry in walker.build() {
            let (kind, entry) = match entry.map(|entry| (entry.file_type(), entry)) {
                Ok((Some(kind), entry)) => (kind, entry),
                Err(ignore::Error::WithPath { path, err }) if err.is_io() => {
                    listed.push((path, true));
                    continue;
                }
                _ => continue,
            };
            // A broken link counts, so that it is reported. A pipe does not: it could block.
            let leads_to_file = || entry.path().metadata().map_or(true, |target| target.is_file());
            if kind.is_file() || kind.is_symlink() && leads_to_file() {
                found.has_links |= kind.is_symlink();
                listed.push((entry.into_path(), false));
            } else if kind.is_dir() && entry.depth() > 0 && is_repository(entry.path()) {
                tracked.extend(tracked_but_ignored(entry.path()));
            }
        }
        if !tracked.is_empty() {
            listed.retain(|(path, _)| !tracked.contains(path));
            listed.extend(tracked.into_iter().map(|path| (path, false)));
        }
        let is_here = root.components().eq([Component::CurDir]);
        let start = (!self.is_forced_out(&root.join("_"), language)).then_some(root);
        for (path, is_unreadable) in listed.into_iter().filter(|(path, _)| !is_side_file(path)) {
            let is_wanted =
                is_unreadable || has_program_name(&path) || has_extension(&path, &self.extensions);
            let folder = match language.folder_from(start, &path) {
                // A broken configuration with no program below it does no harm.
                Err(_) if !is_wanted => continue,
                folder => folder?,
            };
            if folder.excludes(&path) {
                continue;
            }
            let short = is_here.then(|| path.strip_prefix(".").ok()).flatten();
            let path = short.map(Path::to_owned).unwrap_or(path);
            if is_wanted || has_extension(&path, &folder.settings().extensions) {
                found.files.push(path);
            } else if looks_like_a_program(&path) {
                found.skipped.insert(path);
            }
        }
        Ok(())
    }
}

impl Found {
    fn tell_of_skipped(&mut self) {
        if !self.skipped.is_empty() {
            let taken: FxHashSet<_> = self.files.iter().map(|file| canonical(file)).collect();
            self.skipped.retain(|file| !taken.contains(&canonical(file)));
        }
        let Some(first) = self.skipped.first() else { return };
        let extensions = self.skipped.iter().filter_map(|file| file.extension()?.to_str());
        let extensions: BTreeSet<_> = extensions.map(str::to_lowercase).collect();
        output::note(&format!(
            "skipped {} that may be IMP ({}{}): to include such files, pass --extensions {} \
             or set `extensions` in implint.toml",
            counted(self.skipped.len(), "file"),
            file_name(first),
            if self.skipped.len() > 1 { ", ..." } else { "" },
            shell(&Vec::from_iter(extensions).join(",")),
        ));
    }
}

/// Of the names for one file, keeps the plainest.
fn drop_repeats(files: &mut Vec<PathBuf>) {
    files.sort_by_cached_key(|file| (file.is_symlink(), file.as_os_str().len(), file.clone()));
    let mut seen = FxHashSet::default();
    files.retain(|file| {
        seen.insert(if is_standard_input(file) { file.clone() } else { canonical(file) })
    });
}

/// An editor's lock, or the attributes that macOS keeps beside a file.
fn is_side_file(path: &Path) -> bool {
    let name = path.file_name().unwrap_or_default().as_encoded_bytes();
    [".#", "._", "~$", ".~"].iter().any(|start| name.starts_with(start.as_bytes()))
}

fn looks_like_a_program(path: &Path) -> bool {
    const MOST_BYTES: u64 = 1 << 15;
    let reads_as_one = || {
        path.metadata().ok().filter(|file| file.len() <= MOST_BYTES)?;
        let text = implint_syntax::decode(std::fs::read(path).ok()?).ok()?.text;
        let has_signs = [":=", ";", "while"].iter().any(|sign| text.contains(sign));
        Some(has_signs && implint_syntax::parse(&text, &Default::default()).errors.is_empty())
    };
    has_extension(path, OTHER_EXTENSIONS)
        || has_extension(path, VAGUE_EXTENSIONS) && reads_as_one() == Some(true)
}

/// The files below `folder` that git tracks although a rule ignores them. Without git, none.
fn tracked_but_ignored(folder: &Path) -> Vec<PathBuf> {
    let mut git = Command::new("git");
    // The repository may be a stranger's, and its monitor is a command of their choice.
    git.args([
        "-c",
        "core.fsmonitor=",
        "ls-files",
        "-z",
        "--cached",
        "--ignored",
        "--exclude-standard",
    ]);
    // In a hook these are set, and describe the outermost repository only.
    git.env_remove("GIT_DIR").env_remove("GIT_WORK_TREE").env_remove("GIT_INDEX_FILE");
    let listed = git.current_dir(folder).stdin(Stdio::null()).output();
    let listed = listed.map(|output| output.stdout).unwrap_or_default();
    #[cfg(unix)]
    let path =
        |name| folder.join(<std::ffi::OsStr as std::os::unix::ffi::OsStrExt>::from_bytes(name));
    #[cfg(not(unix))]
    let path = |name| folder.join(&*String::from_utf8_lossy(name));
    listed.split(|byte| *byte == 0).map(path).filter(|file| file.is_file()).collect()
}
