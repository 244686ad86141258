//! Completes an outline with invariants as a person would write them, and with variants.
//!
//! The program's text and its provers give `guesses`. The outline's `clauses` keep those that are
//! inductive, and of these the `selection` takes the few that the goals need, simplest first.
//! `arrangement` puts each in a readable form.

mod arrangement;
mod clauses;
mod guesses;
mod selection;
mod variants;

use std::collections::BTreeMap;

use implint_ir::{Init, Root};
use implint_lattices::Budget;
use implint_smt::term::{Formula, Term};
use implint_syntax::{Ast, FunId};

use self::clauses::Clauses;
use self::guesses::Guesses;
use super::checker::{graph, is_specified};
use super::outline::Outline;
use super::spelling::{shown, spellings};
use super::{Source, Spellings};
use crate::{Options, budgets};

/// Nothing is inferred for a program with more places.
const MOST_PLACES: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wanted {
    /// Invariants, within a budget that suits a hint.
    Hints,
    /// Invariants and variants.
    Outline,
}

#[derive(Debug, Default)]
pub struct Inferred {
    /// For each loop and annotation.
    pub additions: BTreeMap<Source, Addition>,
    /// Whether they prove every annotation and check. If not, they prove as many as they can.
    pub is_complete: bool,
}

/// What to write at one place, besides what the author has written there.
#[derive(Debug)]
pub struct Addition {
    pub conjuncts: Vec<Formula>,
    /// Nothing if none was found, or if the author's is right.
    pub variant: Option<Term>,
    pub spellings: Spellings,
}

/// What the outline of `ast` lacks.
pub fn infer(ast: &Ast, options: &Options, wanted: Wanted) -> Inferred {
    let specified: Vec<FunId> = ast.function_ids().filter(|id| is_specified(ast, *id)).collect();
    let is_inside = |function: Option<FunId>| function.is_some_and(|id| specified.contains(&id));
    let mut inferred = part(ast, options, wanted, Root::Program, &|function| !is_inside(function));
    if !specified.is_empty() {
        // An invariant in a function must serve every call that its `requires` allows.
        let options = Options { init: Init::default(), ..options.clone() };
        let more = part(ast, &options, wanted, Root::Calls(&specified), &is_inside);
        inferred.additions.extend(more.additions);
        inferred.is_complete &= more.is_complete;
    }
    inferred
}

/// The same for the code of `root` that is in no function, or in one, as `is_own` says.
fn part(
    ast: &Ast,
    options: &Options,
    wanted: Wanted,
    root: Root,
    is_own: &dyn Fn(Option<FunId>) -> bool,
) -> Inferred {
    let cfg = graph(ast, options, root);
    let outline = Outline::of(ast, &cfg, options.scoping);
    if outline.places.len() > MOST_PLACES {
        return Inferred::default();
    }
    let steps = if wanted == Wanted::Hints { 40_000_000 } else { 300_000_000 };
    let budget = &mut Budget::new(budgets::at(options.effort, steps));
    let (mut clauses, mut guesses) =
        (Clauses::of(&outline, is_own), Guesses::new(&outline, options, root));
    let (mut known, mut open) = (clauses.nothing(), Vec::new());
    for round in Guesses::ROUNDS {
        let more = budget.share(budget.left() / 4, |it| round(&mut guesses, &clauses, it));
        budget.share(budget.left() / 3, |it| clauses.learn(&mut known, more, it));
        open = clauses.unproved(&known, budget);
        if open.is_empty() {
            break;
        }
    }
    clauses.drop_goals(&open);
    let mut chosen = clauses.nothing();
    let mut is_complete =
        selection::extend(&clauses, 0, &known, &mut chosen, budget) && open.is_empty();
    selection::prune(&clauses, &mut chosen, budget);
    let mut found = BTreeMap::new();
    if wanted == Wanted::Outline {
        found = variants::add(&mut clauses, &guesses, &known, &mut chosen, budget);
        selection::prune(&clauses, &mut chosen, budget);
    }
    selection::weaken(&clauses, &mut chosen, budget);
    is_complete &= !clauses.has_lost_routes;
    let addition = |(slot, mut conjuncts): (usize, Vec<Formula>)| {
        let place = &outline.places[clauses.first_place(slot)];
        let variant: Option<Term> = found.remove(&place.source);
        let parts = conjuncts.iter().map(Formula::part).chain(variant.iter().map(Term::part));
        let spellings = spellings(ast, parts, |var| shown(ast, &cfg, place.node, var));
        arrangement::polish(&mut conjuncts, &spellings);
        (place.source, Addition { conjuncts, variant, spellings })
    };
    Inferred { additions: chosen.into_iter().enumerate().map(addition).collect(), is_complete }
}
