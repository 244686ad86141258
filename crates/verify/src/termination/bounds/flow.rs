//! The cases of a procedure or a recursion, and which can follow which. A run is a walk from case 0.

use std::collections::BTreeMap;
use std::rc::Rc;

use implint_ir::paths::Transition;
use implint_ir::{Cfg, NodeId};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Var};

use crate::termination::cases::{Case, convex};
use crate::termination::invariants::Invariants;
use crate::termination::region::influencing;

/// Sorted indices of cases.
pub type Cases = Vec<usize>;

pub struct Flow {
    pub cases: Vec<Case>,
    pub next: Vec<Cases>,
    pub previous: Vec<Cases>,
}

impl Flow {
    /// The first of `paths` leads to the start. Each other is split by the `splits` at its source.
    pub fn new(
        cfg: &Cfg,
        paths: &[Rc<Transition>],
        invariants: &Invariants,
        splits: &dyn Fn(NodeId) -> Vec<Cond>,
        budget: &mut Budget,
    ) -> Option<Flow> {
        let mut vars = influencing(&cfg.variables, paths, paths.iter().flat_map(|it| &it.guards));
        if cfg.variables.fresh(0).index() <= 80 {
            vars = (0..cfg.variables.fresh(0).0).map(Var).collect();
        }
        let mut cases = vec![Case::new(paths[0].clone(), &Cond::TRUE, budget)];
        for path in &paths[1..] {
            let case = Case::new(path.clone(), &invariants.before(cfg, path, &vars), budget);
            let mut parts = convex(&case, &cfg.variables, &vars, budget);
            parts.retain_mut(|part| !part.proves(&Cond::FALSE, budget));
            for split in splits(path.from) {
                let both = parts.iter().flat_map(|part| [(part, split.clone()), (part, !&split)]);
                parts = both.filter_map(|(part, side)| part.with([side], budget)).collect();
            }
            cases.extend(parts);
            budget.spend(1).then_some(())?;
        }
        let mut leaving = BTreeMap::<NodeId, Cases>::new();
        for (index, case) in cases.iter().enumerate().skip(1) {
            leaving.entry(case.path.from).or_default().push(index);
        }
        let (mut next, mut previous) =
            (vec![Vec::new(); cases.len()], vec![Vec::new(); cases.len()]);
        for (index, first) in cases.iter().enumerate() {
            for &second in leaving.get(&first.path.to).into_iter().flatten() {
                let ahead = first.ahead(&cases[second], &cfg.variables, budget);
                if first.with([ahead], budget).is_some() {
                    next[index].push(second);
                    previous[second].push(index);
                }
                budget.spend(1).then_some(())?;
            }
        }
        Some(Flow { cases, next, previous })
    }

    pub fn matching(&self, is_wanted: impl Fn(&Transition) -> bool) -> Cases {
        (0..self.cases.len()).filter(|it| is_wanted(&self.cases[*it].path)).collect()
    }

    /// The cases that may come just before one of `cases`.
    pub fn before(&self, cases: &[usize]) -> Cases {
        let mut all: Cases = cases.iter().flat_map(|it| &self.previous[*it]).copied().collect();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// Whether each walk from one of `cases` to the next takes one that `separates`. The first of
    /// the two may be that one.
    pub fn are_separated(&self, cases: &[usize], separates: impl Fn(usize) -> bool) -> bool {
        let reached = reach(&self.next, cases, |it| !separates(it));
        cases.iter().all(|it| !reached[*it])
    }
}

/// The cases that one or more of `edges` lead to from `starts`, leaving only those that `go_on`.
pub fn reach(edges: &[Cases], starts: &[usize], go_on: impl Fn(usize) -> bool) -> Vec<bool> {
    let (mut reached, mut open) = (vec![false; edges.len()], starts.to_vec());
    while let Some(case) = open.pop() {
        let onward = edges[case].iter().filter(|_| go_on(case));
        open.extend(onward.filter(|it| !std::mem::replace(&mut reached[**it], true)));
    }
    reached
}
