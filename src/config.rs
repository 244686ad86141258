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
}

impl Folder {
    pub fn settings(&self) -> &Settings {
        &self.config.settings
    }

    /// Whether `exclude` covers `file`, which is in this folder.
    pub fn excludes(&self, file: &Path) -> bool {
        let Config { root, excluded, .. } = &*self.config;
        !excluded.is_empty()
            && self.canonical.strip_prefix(root).is_ok_and(|inner| {
                let inner = inner.join(file.file_name().unwrap_or_default());
                excluded.matched_path_or_any_parents(inner, false).is_ignore()
            })
    }
}

/// The folders seen so far, so that a batch reads each configuration once.
#[derive(Debug, Default)]
pub struct Folders(Mutex<Seen>);

#[derive(Debug, Default)]
struct Seen {
    by_spelling: FxHashMap<OsString, Arc<Folder>>,
    /// By file, also where there is none.
    configs: FxHashMap<PathBuf, Option<Arc<Config>>>,
}

impl Folders {
    /// The folder at `path`, under the configuration `chosen`, or else the nearest one.
    pub fn get(&self, path: &Path, chosen: Option<&Path>) -> Result<Arc<Folder>, String> {
        let mut seen = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(folder) = seen.by_spelling.get(path.as_os_str()) {
            return Ok(folder.clone());
        }
        let canonical = canonical(path);
        let config = match chosen {
            Some(file) => seen
                .config(file.to_owned())?
                .ok_or_else(|| format!("cannot read {}: no such file", file.display()))?,
            None => canonical
                .ancestors()
                .find_map(|folder| seen.config(folder.join(FILE_NAME)).transpose())
                .unwrap_or_else(|| Ok(Arc::new(Config::empty())))?,
        };
        let folder = Arc::new(Folder { canonical, config });
        seen.by_spelling.insert(path.into(), folder.clone());
        Ok(folder)
    }
}

impl Seen {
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
fn explain(error: &toml::de::Error, text: &str) -> String {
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
    let resolved = std::fs::canonicalize(path).or_else(|_| std::path::absolute(path));
    resolved.unwrap_or_else(|_| path.to_owned())
}
