//! Why an obligation fails: a small state, and the implication in the author's terms.

use std::collections::BTreeSet;

use implint_ir::Variable;
use implint_lattices::Budget;
use implint_lattices::term::{Rel, Var};
use implint_smt::term::{Array, Formula, Part, Value};
use implint_smt::theory::Prover;
use implint_syntax::Scoping;

use super::background::variables;
use super::obligations::{Obligation, Target};
use super::outline::Outline;
use super::replay::Replay;
use super::solving::{QUERY, proves};
use super::spelling::{shown, spellings};
use super::{Counterexample, Implication};

/// The ranges in which the integers of a state are looked for, before they may be anything.
const RANGES: [(i64, i64); 4] = [(0, 3), (-3, 3), (0, 12), (-100, 100)];

impl Outline<'_> {
    /// A state that `prover`, which assumes the premises, finds and the concrete semantics confirms.
    pub fn counterexample(
        &self,
        scoping: Scoping,
        known: &[Formula],
        obligation: &Obligation,
        prover: &mut Prover,
        budget: &mut Budget,
    ) -> Option<Counterexample> {
        let stated = known.iter().chain(&obligation.route.facts).chain([&obligation.goal]);
        let mut mentioned: BTreeSet<Var> = stated.flat_map(|it| variables(it.part())).collect();
        let mut arrays = BTreeSet::new();
        for formula in known.iter().chain(&obligation.route.facts).chain([&obligation.goal]) {
            formula.part().walk(&mut |part| {
                if let Part::Array(Array::Var(var)) = part {
                    arrays.insert(*var);
                }
                true
            });
        }
        mentioned.extend(arrays.iter().filter_map(|it| self.cfg.variables.length(*it)));
        let integers = || mentioned.difference(&arrays).copied();
        let within = |(low, high)| {
            let bounds =
                |var| [Formula::compare(var, Rel::Ge, low), Formula::compare(var, Rel::Le, high)];
            Formula::all(integers().flat_map(bounds))
        };
        for range in RANGES.into_iter().map(within).chain([Formula::TRUE]) {
            prover.push();
            prover.assume(&range);
            self.lengths([&range].into_iter()).iter().for_each(|fact| prover.assume(fact));
            let model =
                budget.share(QUERY, |it| prover.counterexample(&obligation.goal, it)).model();
            prover.pop();
            let Some(model) = model else { continue };
            budget.spend(QUERY + 20 * self.cfg.graph.node_count() as u64);
            let replay =
                Replay { outline: self, scoping, obligation, model, mentioned: &mentioned };
            if let Some(confirmed) = replay.run() {
                return Some(confirmed);
            }
        }
        None
    }

    /// The implication of `obligation`, for the conjuncts that `prover` does not prove.
    pub fn implication(
        &self,
        known: &[Formula],
        obligation: &Obligation,
        prover: &mut Prover,
        budget: &mut Budget,
    ) -> Implication {
        let (route, place) = (&obligation.route, &self.places[obligation.from]);
        let failing =
            if matches!(obligation.target, Target::Failure(_)) { route.failing } else { 0 };
        let (passed, failed) = route.facts.split_at(route.facts.len().saturating_sub(failing));
        let mut open = obligation.goal.conjuncts().to_vec();
        open.retain(|part| !proves(prover, part, QUERY, budget));
        let is_implicit = |fact: &Formula| {
            let is_nameless = |var| matches!(self.cfg.variables.meaning(var), Variable::AtEntry(_));
            place.claims.iter().any(|it| {
                it.defined.conjuncts().contains(fact) && !it.formula.conjuncts().contains(fact)
            }) || variables(fact.part()).into_iter().any(is_nameless)
        };
        let mut premises = Vec::new();
        for fact in
            known.iter().filter(|it| !is_implicit(it)).chain(passed).flat_map(Formula::conjuncts)
        {
            premises.extend((!premises.contains(fact)).then(|| fact.clone()));
        }
        let conclusion = Formula::any([!&Formula::all(failed.to_vec()), Formula::all(open)]);
        let name = |var: Var| {
            let name = |var| shown(self.ast, self.cfg, place.node, var);
            if let Variable::Argument(position) = self.cfg.variables.meaning(var) {
                let function = self.cfg[self.cfg.procedure_at(place.node)?].function?;
                let parameter =
                    self.ast[function].parameters.iter().filter(|it| !it.is_array).nth(position)?;
                return Some(self.ast.names[parameter.name.name].to_owned());
            }
            let is_var =
                |value: &Value| variables(value.part()).contains(&var) && value.part().fits(1);
            let holders = route.values.iter().filter(|(_, value)| is_var(value));
            name(var).or_else(|| {
                holders.filter_map(|(holder, _)| name(*holder)).next().map(|it| it + "'")
            })
        };
        let spellings =
            spellings(self.ast, premises.iter().chain([&conclusion]).map(Formula::part), name);
        Implication { premises, conclusion, spellings }
    }
}
