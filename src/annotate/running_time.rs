//! How long a loop or a program runs, in words.

use std::fmt;

use implint_ir::Cfg;
use implint_syntax::Ast;
use implint_verify::termination::bounds::{self, Bound, Bounds};
use serde::Serialize;

use crate::options::DomainName;

/// A larger program would keep its reader waiting.
const MOST_NODES: usize = 3_000;

/// An upper bound in terms of the inputs.
#[derive(Debug, Serialize)]
pub struct Count {
    pub at_most: String,
    /// Such as `O(n²)`.
    pub class: String,
}

impl Count {
    pub fn of(ast: &Ast, bound: &Bound) -> Count {
        let at_most = bound.describe(|name| ast.names.shown(name).into_owned());
        Count { at_most, class: bound.growth().to_string() }
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "at most {}, {}", self.at_most, self.class)
    }
}

/// The bounds of a program that can repeat anything. A named domain finds none.
pub fn bounds(ast: &Ast, cfg: &Cfg, domain: DomainName) -> Bounds {
    let repeats = !cfg.loops.is_empty() || !cfg.procedures.is_empty();
    if domain != DomainName::Auto || !repeats || cfg.graph.node_count() > MOST_NODES {
        return Bounds::default();
    }
    let found = bounds::of(cfg);
    // The calls of a `def` are not counted, so no total is known.
    let has_definitions = ast.functions.iter().any(|function| function.is_definition);
    Bounds { steps: found.steps.filter(|_| !has_definitions), ..found }
}
