//! What the prover found at loops and polyhedra cannot say: polynomial equalities, cases, and facts
//! about cells and pure functions.

use implint_ir::{Cfg, NodeId};
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Linear, Rel};
use implint_smt::term::{Array, Formula, Function, Part, Ranged, Term};
use implint_smt::theory::Prover;
use implint_syntax::{Ast, StmtId};
use implint_verify::{horn, prove};
use rustc_hash::FxHashMap;

use super::phrase;
use super::place::Place;
use super::points::Gathered;
use super::sites::Site;
use crate::dataflow::is_point;
use crate::options::Options;

/// The most comparisons, and the most parts, in a lemma that is still worth reading.
const MOST_COMPARISONS: usize = 6;
const MOST_PARTS: usize = 60;

/// The most lemmas of one loop that are more than arithmetic.
const MOST_LEMMAS: usize = 8;

/// The steps for showing that one cell exists, or that one divisor is not 0.
const QUERY_STEPS: u64 = 5_000;

/// Strengthens what was `gathered` at each loop among `sites`.
pub fn add(ast: &Ast, cfg: &Cfg, options: &Options, sites: &[Site], gathered: &mut [Gathered]) {
    // A lemma about one copy of a loop says nothing of the others.
    let mut heads = FxHashMap::<StmtId, Option<NodeId>>::default();
    for head in cfg.loops.iter().map(|found| found.head()).filter(|it| is_point(ast, &cfg[*it])) {
        heads.entry(cfg[head].stmt).and_modify(|only| *only = None).or_insert(Some(head));
    }
    if heads.is_empty() {
        return;
    }
    let options = implint_verify::Options { witnesses: false, ..options.proving() };
    let proof = (!cfg.checks.is_empty()).then(|| prove::decide(ast, cfg, &options).proof);
    let proof = proof.unwrap_or_default();
    let cells: Vec<_> = proof.clauses.into_iter().chain([horn::contents(ast, cfg)]).collect();
    let mut found = FxHashMap::<NodeId, Vec<Formula>>::default();
    for (node, invariant) in proof.lemmas.iter().flat_map(|lemma| &lemma.invariants) {
        let parts = invariant.conjuncts().iter().filter(|part| is_news(part));
        found.entry(*node).or_default().extend(parts.map(Formula::from));
    }
    for (node, invariant) in cells.iter().flat_map(|clauses| &clauses.at) {
        let parts = invariant.conjuncts().iter().filter(|part| part.part().fits(MOST_PARTS));
        found.entry(*node).or_default().extend(parts.cloned());
    }
    let takes_arrays = |site: &Site| {
        site.function.is_some_and(|id| ast[id].parameters.iter().any(|it| it.is_array))
    };
    let definitions = || ast.functions.iter().filter(|function| function.is_definition);
    let may_fail =
        cfg.checks.iter().any(|check| definitions().any(|it| it.span.contains(check.span)));
    for (site, point) in sites.iter().zip(gathered) {
        let lemmas = heads.get(&site.stmt).and_then(|head| found.get(&(*head)?));
        let lemmas = lemmas.filter(|_| point.copies == 1 && !takes_arrays(site));
        let (Some(lemmas), [known]) = (lemmas, &mut point.cases[..]) else { continue };
        let facts = Cond::all(lemmas.iter().map(Formula::weakened).chain([known.clone()]));
        let mut safety = Safety { cfg, definitions_may_fail: may_fail, facts: vec![facts] };
        let place = Place::new(ast, cfg, point.scope);
        let (mut scalars, mut others) = (vec![known.clone()], Vec::new());
        for lemma in lemmas.iter().filter(|lemma| safety.of(lemma.part())) {
            match lemma.scalar() {
                Some(scalar) => scalars.push(scalar),
                None if phrase::formula(lemma, &place).is_some() => others.push(lemma.clone()),
                None => {}
            }
        }
        *known = Cond::all(scalars);
        point.lemmas = irredundant(cfg, known, others);
    }
}

/// The shortest of `lemmas`, without those that follow from `known` and the others.
fn irredundant(cfg: &Cfg, known: &Cond, mut lemmas: Vec<Formula>) -> Vec<Formula> {
    lemmas.sort_by_cached_key(|lemma| {
        (1..MOST_PARTS).find(|size| lemma.part().fits(*size)).unwrap_or(MOST_PARTS)
    });
    lemmas.truncate(3 * MOST_LEMMAS);
    for index in (0..lemmas.len()).rev() {
        let lemma = lemmas.remove(index);
        let mut prover = Prover::new(&cfg.definitions);
        prover.assume(&Formula::all(lemmas.iter().cloned().chain([known.into()])));
        if !prover.entails(&lemma, &mut Budget::new(10 * QUERY_STEPS)) {
            lemmas.insert(index, lemma);
        }
    }
    lemmas.truncate(MOST_LEMMAS);
    lemmas
}

fn is_news(lemma: &Cond) -> bool {
    let mut comparisons = 0;
    lemma.for_each_comparison(&mut |_, _, _| comparisons += 1);
    match lemma {
        Cond::Compare(Rel::Eq, left, right) => Linear::difference(left, right).is_none(),
        Cond::Or(_) => comparisons <= MOST_COMPARISONS,
        Cond::Compare(..) | Cond::And(_) => false,
    }
}

/// To the prover a quotient by 0, or a cell past the end, is just some number, but an `assert` would
/// stop there.
struct Safety<'a> {
    cfg: &'a Cfg,
    definitions_may_fail: bool,
    /// What holds wherever the current part is evaluated.
    facts: Vec<Cond>,
}

impl Safety<'_> {
    /// Whether evaluating `part` cannot fail.
    fn of(&mut self, part: Part) -> bool {
        let is_safe = match part {
            Part::Formula(Formula::Forall(all) | Formula::Exists(all)) => {
                return self.ranged(all, all.body.part());
            }
            Part::Int(Term::Sum(sum)) => return self.ranged(sum, sum.body.part()),
            Part::Int(Term::Binary(op, both)) if op.divides() => {
                self.follows(&Formula::compare(both[1].clone(), Rel::Ne, 0))
            }
            Part::Int(Term::Select(cell)) => match &cell.0 {
                Array::Var(array) => self.cfg.variables.length(*array).is_none_or(|length| {
                    self.follows(&Formula::compare(0, Rel::Le, cell.1.clone()))
                        && self.follows(&Formula::compare(cell.1.clone(), Rel::Lt, length))
                }),
                Array::Filled(_) | Array::Store(_) => false,
            },
            Part::Int(Term::Apply(Function::Defined(_), _)) => !self.definitions_may_fail,
            Part::Int(
                Term::Const(_) | Term::Var(_) | Term::Binary(..) | Term::Apply(..) | Term::If(_),
            ) => true,
            Part::Formula(Formula::Compare(..) | Formula::And(_) | Formula::Or(_))
            | Part::Array(_) => true,
        };
        let mut are_safe = is_safe;
        part.for_each_child(&mut |child| are_safe = are_safe && self.of(child));
        are_safe
    }

    fn ranged<Body>(&mut self, all: &Ranged<Body>, body: Part) -> bool {
        let are_ends_safe = self.of(all.low.part()) && self.of(all.high.part());
        self.facts.push(all.contains(&all.var.into()).weakened());
        let is_safe = are_ends_safe && self.of(body);
        self.facts.pop();
        is_safe
    }

    fn follows(&self, claim: &Formula) -> bool {
        let Some(denial) = (!claim).scalar() else { return false };
        let query = [&self.facts[..], &[denial]].concat();
        implint_smt::solve(&query, &mut Budget::new(QUERY_STEPS)).is_unsat()
    }
}
