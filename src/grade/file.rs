//! The assignment file, as it is written. `schemas/assignment.schema.json` says the same.

use implint_syntax::{Arrays, Bodies, Division, ForBound, Scope};
use serde::Deserialize;
use toml::Spanned;

use super::model::Points;
use crate::options::Effort;

/// A commented assignment to start from.
pub const TEMPLATE: &str = include_str!("template.toml");

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct File {
    pub version: Spanned<u32>,
    pub pre: Option<Spanned<String>>,
    pub definitions: Option<Spanned<String>>,
    #[serde(default)]
    pub forbid: Vec<Spanned<String>>,
    pub call: Option<Spanned<String>>,
    pub file: Option<String>,
    #[serde(default)]
    pub require_proof: bool,
    pub effort: Option<Effort>,
    pub arrays: Option<Arrays>,
    pub bodies: Option<Bodies>,
    pub division: Option<Division>,
    pub for_bound: Option<ForBound>,
    pub var_scope: Option<Scope>,
    pub proc_scope: Option<Scope>,
    #[serde(default)]
    pub goal: Vec<GoalTable>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
pub struct GoalTable {
    pub name: Spanned<String>,
    pub points: Points,
    pub post: Option<Spanned<String>>,
    #[serde(default)]
    pub partial: bool,
    #[serde(default)]
    pub proof: bool,
    pub same_as: Option<Spanned<String>>,
    pub outputs: Option<Spanned<Vec<String>>>,
    #[serde(default)]
    pub terminates: bool,
    #[serde(default)]
    pub clean: bool,
    pub steps: Option<Spanned<String>>,
    #[serde(default)]
    pub hidden: bool,
    pub require_proof: Option<bool>,
}

/// What is wrong with the file, and at which byte.
#[derive(Debug)]
pub struct Mistake {
    pub offset: usize,
    pub message: String,
}

impl Mistake {
    pub fn at<T>(value: &Spanned<T>, message: impl Into<String>) -> Mistake {
        Mistake { offset: value.span().start, message: message.into() }
    }
}
