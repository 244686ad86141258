//! An open file, and what is known of its present text.

use std::cell::OnceCell;
use std::path::PathBuf;

use implint_syntax::Parsed;
use lsp_types::{TextDocumentContentChangeEvent, Uri};

use super::positions::Positions;
use crate::annotate::{Annotation, annotate};
use crate::check::check;
use crate::config::{Folders, folder_of};
use crate::options::Options;
use crate::report::Finding;

/// One version of a file. Each result is computed when it is first asked for.
pub struct Document {
    pub uri: Uri,
    pub version: i32,
    pub text: String,
    pub options: Options,
    /// What is wrong with the nearest `implint.toml`. The options are then the defaults.
    pub config_error: Option<String>,
    findings: OnceCell<Vec<Finding>>,
    parsed: OnceCell<Parsed>,
    annotation: OnceCell<Annotation>,
}

impl Document {
    /// Reads the configuration anew, since it may have changed too.
    pub fn new(uri: Uri, version: i32, text: String) -> Document {
        let folder = file_path(&uri).map(|path| Folders::default().get(folder_of(&path), None));
        let (options, config_error) = match folder {
            Some(Ok(folder)) => (folder.settings().options(), None),
            other => (Options::default(), other.and_then(Result::err)),
        };
        Document {
            uri,
            version,
            text,
            options: Options { shows_termination: false, ..options },
            config_error,
            findings: OnceCell::new(),
            parsed: OnceCell::new(),
            annotation: OnceCell::new(),
        }
    }

    pub fn edited(self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) -> Document {
        let mut text = self.text;
        for change in changes {
            let Some(range) = change.range else {
                text = change.text;
                continue;
            };
            let positions = Positions::new(&text);
            let [start, end] =
                [range.start, range.end].map(|position| positions.offset(position) as usize);
            text.replace_range(start.min(end)..start.max(end), &change.text);
        }
        Document::new(self.uri, version, text)
    }

    pub fn findings(&self) -> &[Finding] {
        self.findings.get_or_init(|| check(self.uri.as_str(), &self.text, &self.options).findings)
    }

    pub fn parsed(&self) -> &Parsed {
        self.parsed.get_or_init(|| implint_syntax::parse(&self.text, &self.options.syntax))
    }

    /// The invariants, unless the text has syntax errors.
    pub fn annotation(&self) -> Option<&Annotation> {
        let parsed = self.parsed();
        parsed
            .errors
            .is_empty()
            .then(|| self.annotation.get_or_init(|| annotate(&self.text, parsed, &self.options)))
    }
}

/// The path of a `file:` URI. An unsaved buffer has none.
fn file_path(uri: &Uri) -> Option<PathBuf> {
    uri.scheme().filter(|scheme| scheme.as_str().eq_ignore_ascii_case("file"))?;
    let path = uri.path().as_estr().decode().into_string_lossy();
    // On Windows the path is `/C:/...`.
    Some(PathBuf::from(if cfg!(windows) { path.trim_start_matches('/') } else { &path }))
}
