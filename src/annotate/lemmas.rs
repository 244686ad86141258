//! What the prover found at loops and polyhedra cannot say: polynomial equalities, and cases.

use implint_ir::{Cfg, NodeId};
use implint_lattices::term::{Cond, Expr, Linear, Rel};
use implint_syntax::{Ast, StmtId};
use implint_verify::prove;
use rustc_hash::FxHashMap;

use super::points::Gathered;
use super::sites::Site;
use crate::options::Options;

/// The most comparisons in a lemma that is still worth reading.
const MOST_COMPARISONS: usize = 6;

/// Strengthens what was `gathered` at each loop among `sites`.
pub fn add(ast: &Ast, cfg: &Cfg, options: &Options, sites: &[Site], gathered: &mut [Gathered]) {
    // A lemma about one copy of a loop says nothing of the others.
    let mut heads = FxHashMap::<StmtId, Option<NodeId>>::default();
    for head in cfg.loops.iter().map(|found| found.head()) {
        heads.entry(cfg[head].stmt).and_modify(|only| *only = None).or_insert(Some(head));
    }
    if heads.is_empty() || cfg.checks.is_empty() {
        return;
    }
    let proof =
        prove::decide(ast, cfg, &implint_verify::Options { witnesses: false, ..options.proving() })
            .proof;
    let mut found = FxHashMap::<NodeId, Vec<&Cond>>::default();
    for (node, invariant) in proof.lemmas.iter().flat_map(|lemma| &lemma.invariants) {
        found.entry(*node).or_default().extend(invariant.conjuncts().iter().filter(|c| is_news(c)));
    }
    let takes_arrays = |site: &Site| site.function.is_some_and(|id| ast[id].parameters.iter().any(|it| it.is_array));
    for (site, point) in sites.iter().zip(gathered) {
        let lemmas = heads.get(&site.stmt).and_then(|head| found.get(&(*head)?));
        let lemmas = lemmas.filter(|_| point.copies == 1 && !takes_arrays(site));
        if let (Some(lemmas), [known]) = (lemmas, &mut point.cases[..]) {
            *known = Cond::all([&*known].into_iter().chain(lemmas.iter().copied()).cloned());
        }
    }
}

fn is_news(lemma: &Cond) -> bool {
    let (mut comparisons, mut may_fail) = (0, false);
    lemma.for_each_comparison(&mut |_, left, right| {
        comparisons += 1;
        may_fail |= may_divide_by_zero(left) || may_divide_by_zero(right);
    });
    match lemma {
        // To the prover a quotient by 0 is just some number, but an `assert` would stop there.
        _ if may_fail => false,
        Cond::Compare(Rel::Eq, left, right) => Linear::difference(left, right).is_none(),
        Cond::Or(_) => comparisons <= MOST_COMPARISONS,
        _ => false,
    }
}

fn may_divide_by_zero(expr: &Expr) -> bool {
    let Expr::Binary(op, operands) = expr else { return false };
    let is_safe = !op.divides() || matches!(&operands[1], Expr::Const(n) if !n.is_zero());
    !is_safe || operands.iter().any(may_divide_by_zero)
}
