//! What grading gives, in the shape of its JSON.

use std::fmt;
use std::iter::Sum;

use serde::{Deserialize, Serialize, Serializer};

use crate::model::Witness;

/// In thousandths, so that sums are exact.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(try_from = "f64")]
pub struct Points(u64);

/// From the best to the worst.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Verdict {
    Proved,
    Tested,
    Failed,
}

/// A verdict with its reason.
#[derive(Clone, Debug, Serialize)]
pub struct Ruling {
    pub verdict: Verdict,
    pub message: String,
    pub witness: Option<Witness>,
}

#[derive(Clone, Debug, Serialize)]
pub struct Score {
    pub name: String,
    pub score: Points,
    pub max_score: Points,
    #[serde(flatten)]
    pub ruling: Ruling,
}

#[derive(Clone, Debug, Default, Serialize)]
pub struct Submission {
    pub path: String,
    pub student: String,
    pub score: Points,
    pub max_score: Points,
    /// Why every goal fails.
    pub problem: Option<String>,
    pub goals: Vec<Score>,
    /// The program, if it needs review.
    #[serde(skip)]
    pub source: Option<String>,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        ["proved", "tested", "failed"][self as usize]
    }
}

impl Ruling {
    pub fn proved(message: impl Into<String>) -> Ruling {
        Ruling { verdict: Verdict::Proved, message: message.into(), witness: None }
    }

    pub fn tested(message: impl Into<String>) -> Ruling {
        Ruling { verdict: Verdict::Tested, message: message.into(), witness: None }
    }

    pub fn failed(message: impl Into<String>, witness: Option<Witness>) -> Ruling {
        Ruling { verdict: Verdict::Failed, message: message.into(), witness }
    }

    /// The worse of two rulings, or else the second. That is not made if this has failed.
    pub fn and(self, other: impl FnOnce() -> Ruling) -> Ruling {
        let other = (self.verdict != Verdict::Failed).then(other);
        other.filter(|other| other.verdict >= self.verdict).unwrap_or(self)
    }
}

impl Score {
    pub fn new(name: &str, max_score: Points, is_earned: bool, ruling: Ruling) -> Score {
        let score = if is_earned { max_score } else { Points::default() };
        Score { name: name.to_owned(), score, max_score, ruling }
    }

    pub fn is_earned(&self) -> bool {
        self.ruling.verdict != Verdict::Failed && self.score == self.max_score
    }
}

impl Submission {
    pub fn of(goals: Vec<Score>) -> Submission {
        let score = goals.iter().map(|goal| goal.score).sum();
        let max_score = goals.iter().map(|goal| goal.max_score).sum();
        Submission { score, max_score, goals, ..Submission::default() }
    }

    pub fn needs_review(&self) -> bool {
        self.goals.iter().any(|goal| goal.ruling.verdict == Verdict::Tested)
    }
}

impl Points {
    pub fn as_number(self) -> f64 {
        self.0 as f64 / 1000.0
    }
}

impl TryFrom<f64> for Points {
    type Error = &'static str;

    fn try_from(number: f64) -> Result<Points, &'static str> {
        let points =
            (0.0..=1e6).contains(&number).then(|| Points((number * 1000.0).round() as u64));
        points.ok_or("points are a number from 0 to 1000000")
    }
}

impl Sum for Points {
    fn sum<I: Iterator<Item = Points>>(all: I) -> Points {
        Points(all.map(|points| points.0).sum())
    }
}

impl fmt::Display for Points {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_number().fmt(f)
    }
}

impl Serialize for Points {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        match self.0 % 1000 {
            0 => serializer.serialize_u64(self.0 / 1000),
            _ => serializer.serialize_f64(self.as_number()),
        }
    }
}
