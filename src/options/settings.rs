//! Settings as one source gives them: `implint.toml`, or the flags. Any may be left out.

use std::path::PathBuf;
use std::str::FromStr;

use implint_syntax::{Arrays, Bodies, Division, ForBound, ParseOptions, Scope, Scoping};
use serde::Deserialize;

use super::{DomainName, Init, Options};
use crate::model::Severity;
use crate::rules::{self, NAMES, RuleSet};

/// The keys of `implint.toml`. Each but `exclude` is also a flag.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename_all = "kebab-case")]
pub struct Settings {
    pub arrays: Option<Arrays>,
    pub bodies: Option<Bodies>,
    pub division: Option<Division>,
    pub for_bound: Option<ForBound>,
    pub var_scope: Option<Scope>,
    pub proc_scope: Option<Scope>,
    pub domain: Option<DomainName>,
    pub effort: Option<implint_verify::Effort>,
    pub init: Option<Init>,
    pub pre: Option<Specification>,
    pub post: Option<Specification>,
    pub select: Option<Vec<Selector>>,
    pub extend_select: Vec<Selector>,
    pub ignore: Vec<Selector>,
    pub no_witness: Option<bool>,
    pub fail_on: Option<FailOn>,
    pub baseline: Option<PathBuf>,
    pub exclude: Vec<String>,
    pub force_exclude: bool,
    pub extensions: Vec<String>,
}

impl Settings {
    /// These settings, except where `flags` has something to say.
    pub fn overridden_by(&self, flags: &Settings) -> Settings {
        let rules = flags.adjust(self.adjust(RuleSet::default()));
        Settings {
            arrays: flags.arrays.or(self.arrays),
            bodies: flags.bodies.or(self.bodies),
            division: flags.division.or(self.division),
            for_bound: flags.for_bound.or(self.for_bound),
            var_scope: flags.var_scope.or(self.var_scope),
            proc_scope: flags.proc_scope.or(self.proc_scope),
            domain: flags.domain.or(self.domain),
            effort: flags.effort.or(self.effort),
            init: flags.init.clone().or_else(|| self.init.clone()),
            pre: flags.pre.clone().or_else(|| self.pre.clone()),
            post: flags.post.clone().or_else(|| self.post.clone()),
            select: Some(rules.names().map(Selector::One).collect()),
            extend_select: Vec::new(),
            ignore: Vec::new(),
            no_witness: flags.no_witness.or(self.no_witness),
            fail_on: flags.fail_on.or(self.fail_on),
            baseline: flags.baseline.clone().or_else(|| self.baseline.clone()),
            exclude: self.exclude.clone(),
            force_exclude: self.force_exclude,
            extensions: self.extensions.clone(),
        }
    }

    /// Only what decides how a program is read and run.
    pub fn language_only(&self) -> Settings {
        let Settings { arrays, bodies, division, for_bound, var_scope, proc_scope, .. } = *self;
        Settings {
            arrays,
            bodies,
            division,
            for_bound,
            var_scope,
            proc_scope,
            ..Settings::default()
        }
    }

    /// These settings, with the default for each that is left out.
    pub fn options(&self) -> Options {
        Options {
            syntax: ParseOptions {
                arrays: self.arrays,
                bodies: self.bodies,
                division: self.division,
                for_bound: self.for_bound,
                pre: self.pre.clone().map(String::from),
                post: self.post.clone().map(String::from),
                ..ParseOptions::default()
            },
            scoping: Scoping {
                variables: self.var_scope.unwrap_or_default(),
                procedures: self.proc_scope.unwrap_or_default(),
            },
            domain: self.domain.unwrap_or_default(),
            effort: self.effort.unwrap_or_default(),
            init: self.init.clone().unwrap_or_default(),
            rules: self.adjust(RuleSet::default()),
            witnesses: !self.no_witness.unwrap_or(false),
            ..Options::default()
        }
    }

    fn adjust(&self, inherited: RuleSet) -> RuleSet {
        let base = if self.select.is_some() { RuleSet::EMPTY } else { inherited };
        let added = self.select.iter().flatten().chain(&self.extend_select);
        let selected = added.flat_map(Selector::rules).fold(base, RuleSet::with);
        let kept = self.ignore.iter().flat_map(Selector::rules).fold(selected, RuleSet::without);
        kept.with(rules::SYNTAX_ERROR)
    }
}

/// A rule's name, or `all`.
#[derive(Clone, Copy, Debug, Deserialize)]
#[serde(try_from = "String")]
pub enum Selector {
    All,
    One(#[serde(skip)] &'static str),
}

impl Selector {
    fn rules(&self) -> impl Iterator<Item = &'static str> {
        let rules = match self {
            Selector::All => NAMES,
            Selector::One(rule) => std::slice::from_ref(rule),
        };
        rules.iter().copied()
    }
}

impl FromStr for Selector {
    type Err = String;

    fn from_str(name: &str) -> Result<Selector, String> {
        let name = name.trim();
        if name.eq_ignore_ascii_case("all") {
            return Ok(Selector::All);
        }
        rules::find(name).map(Selector::One)
    }
}

/// The text of a condition for `--pre` or `--post`, which is known to parse.
#[derive(Clone, Debug, Deserialize)]
#[serde(try_from = "String")]
pub struct Specification(String);

impl FromStr for Specification {
    type Err = String;

    fn from_str(text: &str) -> Result<Specification, String> {
        implint_syntax::check_specification(text).map(|()| Specification(text.to_owned()))
    }
}

impl From<Specification> for String {
    fn from(specification: Specification) -> String {
        specification.0
    }
}

/// Lets `implint.toml` spell these types as the flags do.
macro_rules! read_from_string {
    ($($kind:ty),*) => {$(
        impl TryFrom<String> for $kind {
            type Error = String;

            fn try_from(text: String) -> Result<$kind, String> {
                text.parse()
            }
        }
    )*};
}

read_from_string!(Selector, Specification);

/// The least severity that makes `check` fail.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum FailOn {
    Note,
    #[default]
    Warning,
    Error,
    Never,
}

impl FailOn {
    pub fn includes(self, severity: Severity) -> bool {
        match self {
            FailOn::Note => true,
            FailOn::Warning => severity >= Severity::Warning,
            FailOn::Error => severity >= Severity::Error,
            FailOn::Never => false,
        }
    }
}
