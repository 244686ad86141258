//! Finding and reading `implint.toml`.

use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use ignore::gitignore::{Gitignore, GitignoreBuilder};
use implint_syntax::LineIndex;
use rustc_hash::FxHashMap;

use crate::options::Settings;
use crate::wording::suggestion;

const FILE_NAME: &str = "implint.toml";
const MAX_BYTES: u64 = 1 << 20;

/// One configuration file.
#[derive(Debug)]
struct Config {
    settings: Settings,
    /// The canonical folder that its paths and patterns start from.
    root: PathBuf,
    excluded: Gitignore,
}

/// A folder of programs, and the configuration that holds in it.
#[derive(Debug)]
pub struct Folder {
    /// Absolute and without links, if the folder exists.
    pub canonical: PathBuf,
    config: Arc<Config>,
    /// The folder that the patterns of `exclude` start from.
    base: Option<PathBuf>,
}

impl Folder {
    pub fn settings(&self) -> &Settings {
        &self.config.settings
    }

    /// Whether `exclude` covers `file`, which is in this folder.
    pub fn excludes(&self, file: &Path) -> bool {
        let Some(base) = self.base.as_ref().filter(|_| !self.config.excluded.is_empty()) else {
            return false;
        };
        self.config.excludes(
            base,
            &self.canonical.join(file.file_name().unwrap_or_default()),
            false,
        )
    }
}

/// The folders seen so far, so that a batch reads each configuration once.
#[derive(Debug, Default)]
pub struct Folders(Mutex<Seen>);

#[derive(Debug, Default)]
struct Seen {
    by_spelling: FxHashMap<(OsString, OsString), Arc<Folder>>,
    /// By file, also where there is none.
    configs: FxHashMap<PathBuf, Option<Arc<Config>>>,
}

impl Folders {
    /// The folder at `path`, under the configuration `chosen`, or else the nearest one.
    pub fn get(&self, path: &Path, chosen: Option<&Path>) -> Result<Arc<Folder>, String> {
        self.reached_from(Some(path), path, chosen)
    }

    /// The same for a search that began at `start`, or else at the top of the file system. Such a
    /// search reads no configuration in an excluded folder on its way.
    pub fn reached_from(
        &self,
        start: Option<&Path>,
        path: &Path,
        chosen: Option<&Path>,
    ) -> Result<Arc<Folder>, String> {
        let mut seen = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let spelling = (start.map(OsString::from).unwrap_or_default(), path.into());
        if let Some(folder) = seen.by_spelling.get(&spelling) {
            return Ok(folder.clone());
        }
        let place = canonical(path);
        let start = match start {
            Some(start) if start == path => place.clone(),
            Some(start) => canonical(start),
            None => place.ancestors().last().unwrap_or(&place).to_owned(),
        };
        let config = match chosen {
            Some(file) => seen
                .config(file.to_owned())?
                .ok_or_else(|| format!("cannot read {}: no such file", file.display()))?,
            None => seen.nearest(&start, &place)?,
        };
        // A chosen configuration need not lie above the programs.
        let others = chosen.map(|_| [canonical(Path::new(".")), start]).into_iter().flatten();
        let base =
            std::iter::once(config.root.clone()).chain(others).find(|b| place.starts_with(b));
        let folder = Arc::new(Folder { canonical: place, config, base });
        seen.by_spelling.insert(spelling, folder.clone());
        Ok(folder)
    }
}

impl Seen {
    /// Looks upwards from `start`, and then down to `place`, unless that way is excluded.
    fn nearest(&mut self, start: &Path, place: &Path) -> Result<Arc<Config>, String> {
        let mut found = (start.ancestors())
            .find_map(|folder| self.config(folder.join(FILE_NAME)).transpose())
            .unwrap_or_else(|| Ok(Arc::new(Config::empty())));
        let below: Vec<_> = place.ancestors().take_while(|folder| *folder != start).collect();
        for folder in below.into_iter().rev() {
            if !found.as_ref().is_ok_and(|config| config.excludes(&config.root, folder, true)) {
                found = self.config(folder.join(FILE_NAME)).transpose().unwrap_or(found);
            }
        }
        found
    }

    fn config(&mut self, file: PathBuf) -> Result<Option<Arc<Config>>, String> {
        if let Some(known) = self.configs.get(&file) {
            return Ok(known.clone());
        }
        let config = Config::read(&file)?.map(Arc::new);
        self.configs.insert(file, config.clone());
        Ok(config)
    }
}

impl Config {
    fn empty() -> Config {
        Config { settings: Settings::default(), root: PathBuf::new(), excluded: Gitignore::empty() }
    }

    fn excludes(&self, base: &Path, path: &Path, is_folder: bool) -> bool {
        !self.excluded.is_empty()
            && path.strip_prefix(base).is_ok_and(|inner| {
                self.excluded.matched_path_or_any_parents(inner, is_folder).is_ignore()
            })
    }

    fn read(file: &Path) -> Result<Option<Config>, String> {
        let place = file.display();
        // A folder that is missing or closed to us is reported by whoever wants a program from it.
        if file.symlink_metadata().is_err() {
            return Ok(None);
        }
        let text = read_text(file).map_err(|cause| format!("cannot read {place}: {cause}"))?;
        let mut settings: Settings =
            toml::from_str(&text).map_err(|error| format!("{place}{}", explain(&error, &text)))?;
        let root = canonical(folder_of(file));
        settings.baseline = settings.baseline.map(|baseline| root.join(baseline));
        let in_exclude = |cause| format!("{place}: in `exclude`: {cause}");
        let mut patterns = GitignoreBuilder::new("");
        for pattern in &settings.exclude {
            // In a .gitignore, a path that starts at the file's folder is written with `/`.
            let anchored = pattern.strip_prefix('.').filter(|rest| rest.starts_with('/'));
            patterns.add_line(None, anchored.unwrap_or(pattern)).map_err(in_exclude)?;
        }
        let excluded = patterns.build().map_err(in_exclude)?;
        Ok(Some(Config { settings, root, excluded }))
    }
}

fn read_text(file: &Path) -> io::Result<String> {
    let mut bytes = Vec::new();
    if std::fs::File::open(file)?.take(MAX_BYTES + 1).read_to_end(&mut bytes)? as u64 > MAX_BYTES {
        return Err(io::Error::other("it is larger than 1 MiB"));
    }
    let decoded = implint_syntax::decode(bytes);
    decoded.map(|decoded| decoded.text).map_err(|_| io::Error::other("it is not text"))
}

/// `:line:column: message`, with a suggestion in place of serde's list of what it expected.
pub fn explain(error: &toml::de::Error, text: &str) -> String {
    let place = error.span().map_or(String::new(), |span| {
        let (line, column) = LineIndex::new(text).position(span.start as u32);
        format!(":{line}:{column}")
    });
    let message = error.message();
    for (serde_says, we_say) in [("unknown field `", "key"), ("unknown variant `", "value")] {
        let parts = message.strip_prefix(serde_says).and_then(|m| m.rsplit_once("`, expected "));
        if let Some((found, expected)) = parts {
            let known: Vec<_> = expected.split('`').skip(1).step_by(2).collect();
            return format!("{place}: unknown {we_say} `{found}`; {}", suggestion(found, &known));
        }
    }
    // Text that was pasted from a page looks right, so the cause needs naming.
    let rest = error.span().and_then(|span| text.get(span.start..)).unwrap_or_default();
    let hint = match rest.chars().next() {
        Some(c) if c.is_whitespace() && !c.is_ascii() => "; this is not a plain space",
        Some('“' | '”' | '‘' | '’' | '„') => "; TOML takes only straight quotes",
        _ => "",
    };
    format!("{place}: {message}{hint}")
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// `path` absolute and without links, as far as that can be had.
pub fn canonical(path: &Path) -> PathBuf {
    let resolved = |part: &Path| {
        let existing = if part.as_os_str().is_empty() { Path::new(".") } else { part };
        let mut whole = std::fs::canonicalize(existing).ok()?;
        whole.extend(path.strip_prefix(part).ok()?);
        Some(whole)
    };
    path.ancestors().find_map(resolved).unwrap_or_else(|| path.to_owned())
}
