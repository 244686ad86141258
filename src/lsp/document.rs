//! An open file, and what is known of its present text.

use std::path::PathBuf;
use std::sync::OnceLock;

use implint_syntax::{ParseOptions, Parsed};
use implint_verify::hoare::Inferred;
use implint_verify::termination::bounds::Bounds;
use lsp_types::TextDocumentContentChangeEvent;

use super::positions::Positions;
use crate::annotate::{Annotation, annotate, needed, running_time};
use crate::config::{Folders, folder_of};
use crate::options::{Effort, Options};

/// One version of a file. Each result is computed when it is first asked for.
pub struct Document {
    /// As the editor spells it.
    pub uri: String,
    pub version: i32,
    pub text: String,
    pub options: Options,
    pub is_excluded: bool,
    /// What is wrong with the nearest `implint.toml`. The options are then the defaults.
    pub config_error: Option<String>,
    parsed: OnceLock<Parsed>,
    written: OnceLock<Parsed>,
    annotation: OnceLock<Annotation>,
    hints: OnceLock<Inferred>,
    bounds: OnceLock<Bounds>,
}

impl Document {
    /// Reads the configuration anew, since it may have changed too.
    pub fn new(uri: String, version: i32, text: String) -> Document {
        let configured = file_path(&uri).map(|path| {
            let folder = Folders::default().reached_from(None, folder_of(&path), None)?;
            Ok((folder.settings().options(), folder.excludes(&path)))
        });
        let config_error = configured.clone().and_then(Result::err);
        let (options, is_excluded) = configured.and_then(Result::ok).unwrap_or_default();
        Document {
            uri,
            version,
            text,
            options: Options { shows_termination: false, ..options },
            is_excluded,
            config_error,
            parsed: OnceLock::new(),
            written: OnceLock::new(),
            annotation: OnceLock::new(),
            hints: OnceLock::new(),
            bounds: OnceLock::new(),
        }
    }

    /// This text under today's configuration, if that is another.
    pub fn reconfigured(&self) -> Option<Document> {
        let settings = |d: &Document| format!("{:?}", (&d.options, d.is_excluded, &d.config_error));
        Some(self.edited(self.version, Vec::new())).filter(|new| settings(new) != settings(self))
    }

    pub fn edited(&self, version: i32, changes: Vec<TextDocumentContentChangeEvent>) -> Document {
        let mut text = self.text.clone();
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
        Document::new(self.uri.clone(), version, text)
    }

    /// The tree without the configuration's `pre` and `post`, which are not in the text.
    pub fn written(&self) -> &Parsed {
        self.written.get_or_init(|| self.parse_as_written(&self.text))
    }

    pub fn parse_as_written(&self, text: &str) -> Parsed {
        implint_syntax::parse(
            text,
            &ParseOptions { pre: None, post: None, ..self.options.syntax.clone() },
        )
    }

    pub fn parsed(&self) -> &Parsed {
        self.parsed.get_or_init(|| implint_syntax::parse(&self.text, &self.options.syntax))
    }

    /// What its outline lacks. The text must have no syntax errors.
    pub fn hints(&self) -> &Inferred {
        let quick = || self.options.clone().with_effort(Effort::Quick);
        self.hints.get_or_init(|| needed::hints(&self.parsed().ast, &quick()))
    }

    /// How long it runs. The text must have no syntax errors.
    pub fn bounds(&self) -> &Bounds {
        let (ast, options) = (&self.parsed().ast, &self.options);
        let cfg = || implint_verify::lower(ast, &options.proving());
        self.bounds.get_or_init(|| running_time::bounds(ast, &cfg(), options.domain))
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
fn file_path(uri: &str) -> Option<PathBuf> {
    let (_, rest) =
        uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let path = rest.strip_prefix("//").map_or(Some(rest), |host| host.get(host.find('/')?..))?;
    let bytes: Vec<u8> = percent_encoding::percent_decode_str(path).collect();
    #[cfg(unix)]
    let path = <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes);
    // On Windows the path is `/C:/...`.
    #[cfg(not(unix))]
    let path = String::from_utf8_lossy(&bytes).trim_start_matches('/').to_owned();
    Some(path.into())
}
