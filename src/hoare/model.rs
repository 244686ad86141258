//! What `verify` says of a file. This is also its JSON: fields may be added, never changed.

use std::collections::BTreeMap;

use implint_syntax::Span;
use implint_verify::hoare::{Kind, Source, Subject};
use serde::{Serialize, Serializer};

use crate::model::{FileReport, Finding, Region, Related, Safety, Severity, Termination, Witness};

/// The rules for an invalid condition, and for an unknown one.
pub const FAILS: &str = "proof-fails";
pub const UNPROVED: &str = "proof-unproved";

/// The verdict on a condition or a proof, best first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Validity {
    Valid,
    Unknown,
    Invalid,
}

#[derive(Clone, Debug, Serialize)]
pub struct Proof {
    pub path: String,
    pub verdict: Validity,
    pub conditions: Vec<Condition>,
    /// The program with an inferred outline, which the conditions are then about.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outline: Option<String>,
    /// Why the file could not be read.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub errors: Vec<Finding>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Condition {
    pub kind: Kind,
    #[serde(flatten)]
    pub region: Region,
    pub verdict: Validity,
    /// A state that falsifies it, with values spelled as in a [`Witness`].
    #[serde(skip_serializing_if = "Option::is_none", serialize_with = "write_state")]
    pub state: Option<BTreeMap<String, String>>,
    /// What is wrong, unless it is valid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub message: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub implication: Option<String>,
    /// Whether the annotation is false or the one before it too weak, and what to add.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    /// A run of the whole program that breaks the annotation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub witness: Option<Witness>,
    #[serde(skip)]
    pub span: Span,
    /// Where the failing path starts, and the annotation there.
    #[serde(skip)]
    pub source: Option<Source>,
    #[serde(skip)]
    pub premise: Option<(Span, Region)>,
}

impl Validity {
    pub fn name(self) -> &'static str {
        match self {
            Validity::Valid => "valid",
            Validity::Unknown => "unknown",
            Validity::Invalid => "invalid",
        }
    }
}

impl Proof {
    pub(super) fn of(path: &str, conditions: Vec<Condition>) -> Proof {
        let verdict = conditions.iter().map(|it| it.verdict).max().unwrap_or(Validity::Valid);
        Proof { path: path.to_owned(), verdict, conditions, outline: None, errors: Vec::new() }
    }

    pub fn unread(path: &str, errors: Vec<Finding>) -> Proof {
        Proof { verdict: Validity::Unknown, errors, ..Proof::of(path, Vec::new()) }
    }

    /// A finding for each condition that is not valid, for the formats of `check`.
    pub fn report(&self) -> FileReport {
        let findings = self.conditions.iter().filter_map(Condition::finding);
        FileReport {
            path: self.path.clone(),
            safety: if self.verdict == Validity::Valid { Safety::Safe } else { Safety::Unknown },
            termination: Termination::Unknown,
            checks: Vec::new(),
            findings: self.errors.iter().cloned().chain(findings).collect(),
        }
    }
}

impl Condition {
    pub(super) fn valid(Subject { span, kind, .. }: Subject, region: Region) -> Condition {
        let (state, message, implication, advice, witness, source, premise) = Default::default();
        let verdict = Validity::Valid;
        Condition {
            kind,
            region,
            verdict,
            state,
            message,
            implication,
            advice,
            witness,
            span,
            source,
            premise,
        }
    }

    /// The message with its advice, unless it is valid.
    pub fn explanation(&self) -> Option<String> {
        let message = self.message.as_ref()?;
        Some(
            self.advice
                .as_ref()
                .map_or_else(|| message.clone(), |advice| format!("{message}. {advice}")),
        )
    }

    /// The rule of Hoare logic that asks for the implication, and that implication.
    pub fn demand(&self) -> Option<String> {
        let rule = match self.kind {
            Kind::Entry | Kind::Preserved => "the while rule needs",
            Kind::VariantBounded | Kind::VariantDecreases => "the total while rule needs",
            Kind::Step => "the rule of consequence needs",
            _ => "the check needs",
        };
        Some(format!("{rule}: {}", self.implication.as_ref()?))
    }

    fn finding(&self) -> Option<Finding> {
        let is_invalid = self.verdict == Validity::Invalid;
        let region = self.premise.map_or(self.region, |(_, region)| region);
        Some(Finding {
            rule: if is_invalid { FAILS } else { UNPROVED }.to_owned(),
            severity: if is_invalid { Severity::Error } else { Severity::Warning },
            message: self.explanation()?,
            region: self.region,
            related: Vec::from_iter(self.demand().map(|message| Related { message, region })),
            witness: self.witness.clone(),
            trace: Vec::new(),
        })
    }
}

/// Arrays take the shapes that they have in a witness.
fn write_state<S: Serializer>(
    state: &Option<BTreeMap<String, String>>,
    out: S,
) -> Result<S::Ok, S::Error> {
    let mut witness = Witness::default();
    witness.init = state.clone().unwrap_or_default();
    serde_json::to_value(witness).map_err(serde::ser::Error::custom)?["init"].serialize(out)
}
