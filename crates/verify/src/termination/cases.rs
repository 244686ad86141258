//! The graph that a proof of termination works on, and the ways to make it finer (control-flow
//! refinement: Gulwani, Jain and Koskinen, PLDI 2009).
//!
//! Its edges are cases: paths with more guards. Every operation keeps this true: a run that goes
//! round for ever has a tail that is a walk in the graph.

use std::rc::Rc;

use implint_ir::Variables;
use implint_ir::paths::Transition;
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Expr, Op, Polynomial, Rel, Var};
use implint_smt::Solver;
use petgraph::graph::{DiGraph, NodeIndex};

use super::evidence::{Line, Log};
use super::induction::{assuming, proves};
use super::invariants::Invariants;
use super::linearize::Polyhedron;
use super::region::{Region, tidied};

/// The most cases that refinement and splitting may make of one component.
const MOST_CASES: usize = 96;
/// The most cases into which the disjunctions of one path are split.
const MOST_DISJUNCTS: usize = 16;

#[derive(Clone)]
pub struct Case {
    /// Names it in the certificate.
    pub number: usize,
    /// Places, which are numbered within a graph.
    pub from: usize,
    pub to: usize,
    pub path: Rc<Transition>,
    pub guards: Vec<Cond>,
    /// The fresh variables of the path and of the guards.
    pub fresh: usize,
    solver: Solver,
    pub polyhedron: Option<Rc<Polyhedron>>,
}

impl Case {
    /// The case of all runs along `path`, before which `known` holds.
    pub fn new(path: Rc<Transition>, known: &Cond, budget: &mut Budget) -> Case {
        let guards: Vec<Cond> = path.guards.iter().chain(known.conjuncts()).cloned().collect();
        budget.spend(30 + 20 * guards.len() as u64);
        let (solver, fresh) = (assuming(&guards), path.fresh);
        Case { number: 0, from: 0, to: 0, fresh, path, guards, solver, polyhedron: None }
    }

    /// The case and `values` as linear forms.
    pub fn linearized(
        &mut self,
        values: &[Expr],
        variables: &Variables,
        budget: &mut Budget,
    ) -> Polyhedron {
        Polyhedron::of(&self.guards, &mut self.solver, values, variables.fresh(self.fresh), budget)
    }

    /// What must hold before this case for `second` to follow it.
    pub fn ahead(&self, second: &Case, variables: &Variables, budget: &mut Budget) -> Cond {
        budget.spend(40 * second.guards.len() as u64);
        let mut afterwards = |var: Var| match var.0.checked_sub(variables.fresh(0).0) {
            Some(index) => variables.fresh(self.fresh + index as usize).into(),
            None => self.path.value_after(var),
        };
        Cond::all(second.guards.iter().map(|guard| tidied(&guard.substitute(&mut afterwards))))
    }

    pub fn proves(&mut self, goal: &Cond, budget: &mut Budget) -> bool {
        proves(&mut self.solver, goal, budget)
    }

    /// This case with more guards, unless they are proved to contradict it.
    pub fn with(&self, more: impl IntoIterator<Item = Cond>, budget: &mut Budget) -> Option<Case> {
        budget.spend(50 + 10 * self.guards.len() as u64);
        let mut case = Case { polyhedron: None, ..self.clone() };
        for guard in Cond::all(more).conjuncts() {
            if !case.guards.contains(guard) {
                case.solver.assume(guard);
                case.guards.push(guard.clone());
            }
        }
        (!case.proves(&Cond::FALSE, budget)).then_some(case)
    }
}

/// The number of places in `cases`.
pub fn places(cases: &[Case]) -> usize {
    cases.iter().map(|case| case.from.max(case.to) + 1).max().unwrap_or(0)
}

/// What the operations on cases share.
pub struct Workshop<'a> {
    pub region: &'a Region<'a>,
    pub budget: &'a mut Budget,
    pub log: Log,
    numbered: usize,
}

impl<'a> Workshop<'a> {
    pub fn new(region: &'a Region<'a>, log: Log, budget: &'a mut Budget) -> Workshop<'a> {
        Workshop { region, budget, log, numbered: 0 }
    }

    /// One case for each path that the invariants allow.
    pub fn first_cases(&mut self, invariants: Option<&Invariants>) -> Vec<Case> {
        let region = self.region;
        let mut cuts: Vec<_> = region.paths.iter().map(|path| path.from).collect();
        cuts.dedup();
        let mut cases = Vec::new();
        for path in &region.paths {
            let (Ok(from), Ok(to)) = (cuts.binary_search(&path.from), cuts.binary_search(&path.to))
            else {
                continue;
            };
            let known =
                invariants.map_or(Cond::TRUE, |all| all.before(region.cfg, path, &region.vars));
            let mut case = Case { from, to, ..Case::new(path.clone(), &known, self.budget) };
            let is_dead = case.proves(&Cond::FALSE, self.budget);
            let (text, conclusion) = if is_dead {
                ("This path is never taken.", Cond::FALSE)
            } else {
                ("The guards of the next case hold on its path.", known)
            };
            let path = Some(case.path.clone());
            self.log.note(|| Line::Claim {
                text: text.into(),
                path,
                premises: Vec::new(),
                conclusion,
            });
            cases.extend((!is_dead).then(|| self.numbered(case)));
        }
        cases
    }

    fn numbered(&mut self, mut case: Case) -> Case {
        self.numbered += 1;
        case.number = self.numbered;
        let Case { number, from, to, .. } = case;
        self.log
            .note(|| Line::Remark(format!("Case {number} leads from place {from} to place {to}.")));
        case
    }

    /// The strongly connected parts that pass the head, each with its places numbered anew.
    pub fn components(&mut self, cases: Vec<Case>) -> Vec<Vec<Case>> {
        self.budget.spend(30 + 10 * cases.len() as u64);
        let graph = DiGraph::<(), ()>::from_edges(
            cases.iter().map(|case| (NodeIndex::new(case.from), NodeIndex::new(case.to))),
        );
        let members = petgraph::algo::kosaraju_scc(&graph);
        let mut homes = vec![(0, 0); graph.node_count()];
        for (component, places) in members.iter().enumerate() {
            for (position, place) in places.iter().enumerate() {
                homes[place.index()] = (component, position);
            }
        }
        let mut components = vec![Vec::new(); members.len()];
        for case in cases {
            let (from, to) = (homes[case.from], homes[case.to]);
            if from.0 == to.0 {
                components[from.0].push(Case { from: from.1, to: to.1, ..case });
            }
        }
        let head = self.region.extent.head;
        components.retain(|cases| cases.iter().any(|case| case.path.from == head));
        components
    }

    /// `cases` where `cond` of their first place holds.
    pub fn restricted(&mut self, cases: &[Case], cond: impl Fn(usize) -> Cond) -> Vec<Case> {
        let mut kept = Vec::new();
        for case in cases {
            match case.with([cond(case.from)], self.budget) {
                Some(narrower) => kept.push(narrower),
                None => self.log.note(|| {
                    Line::claim(
                        format!("Case {} is then impossible.", case.number),
                        &case.guards,
                        !&cond(case.from),
                    )
                }),
            }
        }
        kept
    }

    pub fn convex(&mut self, cases: &[Case]) -> Vec<Case> {
        let mut all = Vec::new();
        for case in cases {
            let parts = convex(case, &self.region.cfg.variables, &self.region.vars, self.budget);
            all.extend(self.covering(case, case.guards.len(), parts));
        }
        all
    }

    /// Notes that `parts`, whose own guards follow the first `known`, cover `whole`.
    fn covering(&mut self, whole: &Case, known: usize, parts: Vec<Case>) -> Vec<Case> {
        if matches!(&parts[..], [only] if only.guards.len() == known) {
            return parts;
        }
        self.log.note(|| {
            let own = parts.iter().map(|part| Cond::all(part.guards[known..].iter().cloned()));
            let text = format!("The next {} cases cover case {}.", parts.len(), whole.number);
            Line::claim(text, &whole.guards, Cond::any(own))
        });
        parts.into_iter().map(|part| self.numbered(part)).collect()
    }

    /// Splits every place by the sign of `value`.
    pub fn by_sign(&mut self, cases: &[Case], value: &Polynomial) -> Option<Vec<Case>> {
        let signs = [Rel::Lt, Rel::Eq, Rel::Gt].map(|rel| value.to_cond(rel));
        let mut all = Vec::new();
        for case in cases {
            let mut parts = Vec::new();
            for (from, before) in signs.iter().enumerate() {
                let Some(start) = case.with([before.clone()], self.budget) else { continue };
                for (to, after) in signs.iter().enumerate() {
                    let part = start.with([tidied(&case.path.after(after))], self.budget);
                    let (from, to) = (3 * case.from + from, 3 * case.to + to);
                    parts.extend(part.map(|part| Case { from, to, ..part }));
                }
            }
            all.extend(self.covering(case, case.guards.len(), parts));
            if all.len() > MOST_CASES {
                return None;
            }
        }
        Some(all)
    }

    /// The graph whose places are `cases`. An edge does the first of two cases that can follow each
    /// other, and has the guards of both.
    pub fn with_lookahead(&mut self, cases: &[Case]) -> Option<Vec<Case>> {
        let variables = &self.region.cfg.variables;
        let mut pairs = Vec::new();
        for (from, first) in cases.iter().enumerate() {
            for (to, second) in cases.iter().enumerate().filter(|(_, next)| next.from == first.to) {
                let ahead = first.ahead(second, variables, self.budget);
                let names = (first.number, second.number);
                match first.with([ahead.clone()], self.budget) {
                    Some(pair) => {
                        self.log.note(|| {
                            Line::Remark(format!("Case {} before case {}:", names.0, names.1))
                        });
                        let fresh = first.fresh + second.fresh;
                        pairs.push(self.numbered(Case { from, to, fresh, ..pair }));
                    }
                    None => self.log.note(|| {
                        let text =
                            format!("Case {} is never followed by case {}.", names.0, names.1);
                        Line::claim(text, &first.guards, !&ahead)
                    }),
                }
                if pairs.len() > MOST_CASES || self.budget.is_spent() {
                    return None;
                }
            }
        }
        Some(pairs)
    }
}

/// Splits on `or`, on `!=` and on the signs of truncated dividends, so that cases are convex.
pub fn convex(case: &Case, variables: &Variables, vars: &[Var], budget: &mut Budget) -> Vec<Case> {
    let (mut done, mut open) = (Vec::new(), vec![(case.clone(), 0)]);
    while let Some((part, next)) = open.pop() {
        let found = part.guards.iter().enumerate().skip(next).find_map(|(index, guard)| {
            let mut is_about_state = false;
            guard.for_each_var(&mut |var| is_about_state |= var < variables.fresh(0));
            Some((index, alternatives(guard).filter(|_| is_about_state)?))
        });
        match found.filter(|(_, ways)| done.len() + open.len() + ways.len() <= MOST_DISJUNCTS) {
            Some((index, ways)) => open.extend(
                ways.into_iter()
                    .rev()
                    .filter_map(|way| Some((part.with([way], budget)?, index + 1))),
            ),
            None => done.push(part),
        }
    }
    for dividend in truncated_dividends(case, vars) {
        let signs = [Rel::Ge, Rel::Lt].map(|rel| Cond::compare(dividend.clone(), rel, 0));
        let both = done.iter().flat_map(|part| signs.iter().map(move |sign| (part, sign)));
        done = both.filter_map(|(part, sign)| part.with([sign.clone()], budget)).collect();
    }
    done
}

/// The ways in which `guard` can hold, if it is not convex.
fn alternatives(guard: &Cond) -> Option<Vec<Cond>> {
    match guard {
        Cond::Or(ways) => Some(ways.clone()),
        Cond::Compare(Rel::Ne, left, right) => Some(
            [Rel::Gt, Rel::Lt].map(|rel| Cond::Compare(rel, left.clone(), right.clone())).into(),
        ),
        _ => None,
    }
}

/// The first two dividends of `/` and `%` in the new values of `vars`.
fn truncated_dividends(case: &Case, vars: &[Var]) -> Vec<Expr> {
    fn collect(expr: &Expr, found: &mut Vec<Expr>) {
        if let Expr::Binary(op, operands) = expr {
            operands.iter().for_each(|operand| collect(operand, found));
            if matches!(op, Op::Quot | Op::Rem) && found.len() < 2 && !found.contains(&operands[0])
            {
                found.push(operands[0].clone());
            }
        }
    }
    let mut found = Vec::new();
    let updates = case.path.updates.iter().filter(|(var, _)| vars.binary_search(var).is_ok());
    updates.for_each(|(_, value)| collect(value, &mut found));
    found
}
