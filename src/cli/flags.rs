//! The flags that several commands share.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use implint_syntax::{Arrays, Bodies, Division, ForBound, Scope};

use super::CliError;
use crate::config::{Folder, Folders, folder_of};
use crate::options::{DomainName, Effort, Init, Options, Settings, Specification};

/// How to read a program.
#[derive(Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct LanguageFlags {
    /// Whether arrays have bounds [default: guessed from the file]
    #[arg(long, value_name = "KIND", help_heading = "Language")]
    arrays: Option<Arrays>,
    /// How far a body without brackets reaches [default: guessed from the file]
    #[arg(long, value_name = "RULE", help_heading = "Language")]
    bodies: Option<Bodies>,
    /// What `/` and `%` mean
    #[arg(long, value_name = "RULE", help_heading = "Language")]
    division: Option<Division>,
    /// Whether `for` includes its bound [default: guessed from the file]
    #[arg(long, value_name = "RULE", help_heading = "Language")]
    for_bound: Option<ForBound>,
    /// What a variable in a procedure means [default: static]
    #[arg(long, value_name = "RULE", help_heading = "Language")]
    var_scope: Option<Scope>,
    /// What a call in a procedure means [default: static]
    #[arg(long, value_name = "RULE", help_heading = "Language")]
    proc_scope: Option<Scope>,
    /// Say on standard error which dialect each file was read in
    #[arg(long, short, help_heading = "Language")]
    verbose: bool,
    /// Take settings from this file, not from the nearest implint.toml
    #[arg(long, value_name = "FILE", help_heading = "Language")]
    pub config: Option<PathBuf>,
    #[arg(skip)]
    folders: Folders,
}

impl LanguageFlags {
    /// The dialect and scoping for `path`: those of the nearest `implint.toml`, unless a flag differs.
    pub fn options_for(&self, path: &Path) -> Result<Options, CliError> {
        let configured = self.folder_for(path)?.settings().language_only();
        Ok(self.options(&configured.overridden_by(&self.settings())))
    }

    /// The folder of `path`, with its configuration. Each folder is looked at once.
    pub fn folder_for(&self, path: &Path) -> Result<Arc<Folder>, CliError> {
        self.folders.get(folder_of(path), self.config.as_deref()).map_err(CliError::new)
    }

    /// The same as a search from `start` sees it: see [`Folders::reached_from`].
    pub fn folder_from(&self, start: Option<&Path>, path: &Path) -> Result<Arc<Folder>, CliError> {
        let found = self.folders.reached_from(start, folder_of(path), self.config.as_deref());
        found.map_err(CliError::new)
    }

    pub fn options(&self, settings: &Settings) -> Options {
        Options { verbose: self.verbose, ..settings.options() }
    }

    fn settings(&self) -> Settings {
        Settings {
            arrays: self.arrays,
            bodies: self.bodies,
            division: self.division,
            for_bound: self.for_bound,
            var_scope: self.var_scope,
            proc_scope: self.proc_scope,
            ..Settings::default()
        }
    }
}

/// A specification to put around a program.
#[derive(Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct SpecificationFlags {
    /// Assume this condition at the start, as in 'n >= 0'
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    pre: Option<Specification>,
    /// Assert this condition at the end; old(x) is the first value of x
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    post: Option<Specification>,
}

impl SpecificationFlags {
    /// `options` with this specification, for a command that analyzes nothing.
    pub fn added_to(&self, mut options: Options) -> Options {
        options.syntax.pre = self.pre.clone().map(String::from);
        options.syntax.post = self.post.clone().map(String::from);
        options
    }
}

/// How to read and analyze a program.
#[derive(Debug, Default, clap::Args)]
#[command(about = None, long_about = None)]
pub struct AnalysisFlags {
    /// The analysis to run [default: auto]
    #[arg(long)]
    domain: Option<DomainName>,
    /// How hard to try before a check is left unknown [default: normal]
    #[arg(long)]
    effort: Option<Effort>,
    /// The initial states to cover: zero, x=5,y=-3, x=0..10 or x=POS [default: all]
    #[arg(long, value_name = "STATES")]
    init: Option<Init>,
    #[command(flatten)]
    specification: SpecificationFlags,
    #[command(flatten)]
    pub language: LanguageFlags,
}

impl AnalysisFlags {
    /// The options for `path`: those of the nearest `implint.toml`, unless a flag differs.
    pub fn options_for(&self, path: &Path) -> Result<Options, CliError> {
        let folder = self.language.folder_for(path)?;
        Ok(self.language.options(&folder.settings().overridden_by(&self.settings())))
    }

    /// What the flags themselves say.
    pub fn settings(&self) -> Settings {
        Settings {
            domain: self.domain,
            effort: self.effort,
            init: self.init.clone(),
            pre: self.specification.pre.clone(),
            post: self.specification.post.clone(),
            ..self.language.settings()
        }
    }
}
