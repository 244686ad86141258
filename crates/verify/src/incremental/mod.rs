//! Keeps verdicts from one version of a file to the next.
//!
//! A verdict depends only on the code that can run before its check. So a check needs no
//! strategy again while the fingerprint of that code is unchanged.

mod fingerprints;
#[cfg(test)]
mod tests;

use std::collections::BTreeMap;

use implint_ir::{Cfg, Root};
use implint_syntax::Ast;
use serde::{Deserialize, Serialize};

use crate::Options;
use crate::prove::{self, Decision, Decisions, Settled};

/// The verdicts of the last analysis of a file, by fingerprint. Only the same build can read it.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Memory {
    program: BTreeMap<u64, Settled>,
    contracts: BTreeMap<u64, Settled>,
}

impl Memory {
    /// [`prove::decide`] on a graph with this `root`. Its proof lacks the remembered checks.
    pub(crate) fn decide(
        &mut self,
        ast: &Ast,
        cfg: &Cfg,
        root: Root,
        options: &Options,
    ) -> Decisions {
        let verdicts = if root == Root::Program { &mut self.program } else { &mut self.contracts };
        let keys = fingerprints::of_checks(ast, &cfg.checks, root, options);
        let settled = |key: &Option<u64>| verdicts.get(&(*key)?).copied();
        let decisions =
            prove::decide_rest(ast, cfg, options, &Vec::from_iter(keys.iter().map(settled)));
        // A witness names the inputs of the whole program, so it is sought anew.
        let entry = |(key, decision): (&Option<u64>, &Decision)| match decision {
            Decision::Proved => key.zip(Some(Settled::Proved)),
            Decision::Unknown { .. } => key.zip(Some(Settled::Unknown)),
            Decision::Violated { .. } => None,
        };
        *verdicts = keys.iter().zip(&decisions.checks).filter_map(entry).collect();
        decisions
    }
}
