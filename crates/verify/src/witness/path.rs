//! Path constraints: what a run's decisions say about its inputs.

use std::hash::BuildHasher;
use std::rc::Rc;

use implint_ir::NodeId;
use implint_lattices::Int;
use implint_lattices::term::{Linear, Op, Rel, Var};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::distance::{Distances, Place};
use crate::simulate::{End, Number};

/// Past these limits a value is taken for a constant, and a decision is not recorded.
const MOST_TERMS: usize = 16;
const MOST_BITS: usize = 256;
const MOST_OPERATIONS: usize = 120;
const MOST_CELLS: usize = 400;
const MOST_DECISIONS: usize = 1_500;

/// A number in one run, with its dependence on the symbols, if it has any.
#[derive(Clone, Default)]
pub struct Value {
    pub number: Int,
    form: Option<Rc<Linear>>,
}

/// An unknown of the constraints. `Var(i)` is the path's symbol `i`.
pub struct Symbol {
    pub source: Source,
    /// Its value in this run.
    pub number: Int,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum Source {
    /// The first value of the variable that has the symbol's index.
    Variable,
    Choice(usize),
    /// The first value of a cell of the array with this index. It moves along with its index.
    Cell(usize, Rc<Linear>),
    /// An operation that is not linear, on earlier symbols.
    Operation(Op, Rc<[Linear; 2]>),
}

/// A way that a run went, and that another input might change.
pub struct Decision {
    pub site: Place,
    pub taken: bool,
    pub reason: Reason,
    /// A hash of the ways taken before.
    pub history: u64,
    /// How many choices were made up to here.
    pub choices: usize,
    /// How many symbols there were.
    pub symbols: usize,
    /// Whether going the other way may at once meet the aim, or save the run from ending.
    pub is_urgent: bool,
}

pub enum Reason {
    /// The form stood in this relation to 0.
    Held(Linear, Rel),
    /// The choice with this index was a condition.
    Chose(usize),
}

/// The record of one run.
#[derive(Default)]
pub struct Path {
    pub symbols: Vec<Symbol>,
    pub decisions: Vec<Decision>,
    /// What following the run cost, in concrete steps.
    pub cost: u64,
    /// The steps of the simulation, and how that of the last program ended.
    pub steps: u64,
    pub end: Option<End>,
    pub distances: Distances,
    /// For each of the start's choices that was made, its node, and its value if it was a test.
    pub choosers: Vec<(NodeId, Option<bool>)>,
    /// The index of the first decision of the current statement.
    statement: usize,
    choices: usize,
    operations: usize,
    history: u64,
    known: FxHashMap<Source, Var>,
    held: FxHashSet<(Linear, Rel)>,
    /// For each cell that was read as the run started with it, its index then and its value.
    cells: FxHashMap<(usize, Int), (Value, Value)>,
}

impl From<Int> for Value {
    fn from(number: Int) -> Value {
        Value { number, form: None }
    }
}

impl Number for Value {
    fn number(&self) -> &Int {
        &self.number
    }
}

impl Value {
    pub fn is_symbolic(&self) -> bool {
        self.form.is_some()
    }

    fn of(number: Int, form: Linear) -> Value {
        let coefficients = form.terms().iter().map(|(_, n)| n);
        let is_useful = (1..=MOST_TERMS).contains(&form.terms().len())
            && coefficients.chain([form.constant()]).all(|n| n.bits() <= MOST_BITS);
        Value { number, form: is_useful.then(|| Rc::new(form)) }
    }

    fn form(&self) -> Linear {
        self.form.as_deref().cloned().unwrap_or_else(|| self.number.clone().into())
    }

    fn plus(&self, factor: &Int, other: &Value) -> Linear {
        self.form().plus(factor, &other.form())
    }
}

impl Path {
    /// The first value of the next variable of the space. All come before any other symbol.
    pub fn variable(&mut self, number: Int, is_fixed: bool) -> Value {
        self.symbols.push(Symbol { source: Source::Variable, number: number.clone() });
        let form = Var(self.symbols.len() as u32 - 1).into();
        if is_fixed { number.into() } else { Value::of(number, form) }
    }

    pub fn value_of(&self, symbol: Var) -> Value {
        Value::of(self.symbols[symbol.index()].number.clone(), symbol.into())
    }

    /// The first value of the cell at `index`, which is `number`.
    pub fn first_cell(&mut self, site: Place, array: usize, index: &Value, number: Int) -> Value {
        let key = (array, index.number.clone());
        if let Some((earlier, value)) = self.cells.get(&key).cloned() {
            self.may_alias(site, index, &earlier);
            return value;
        }
        if self.cells.len() == MOST_CELLS {
            return number.into();
        }
        let value = self.symbol(Source::Cell(array, Rc::new(index.form())), number);
        self.cells.insert(key, (index.clone(), value.clone()));
        value
    }

    /// Decides whether two indices are equal, if the inputs have a say in that.
    pub fn may_alias(&mut self, site: Place, a: &Value, b: &Value) {
        if a.form.as_deref().map(Linear::terms) != b.form.as_deref().map(Linear::terms) {
            self.compare(site, a, Rel::Eq, b, false);
        }
    }

    pub fn chosen_number(&mut self, index: usize, number: Int) -> Value {
        self.choices = self.choices.max(index + 1);
        self.symbol(Source::Choice(index), number)
    }

    pub fn chosen_truth(&mut self, site: Place, index: usize, taken: bool, is_urgent: bool) {
        self.choices = self.choices.max(index + 1);
        self.decide(site, taken, Some(Reason::Chose(index)), is_urgent);
    }

    /// `a op b`, or `None` for a zero divisor.
    pub fn operation(&mut self, op: Op, a: &Value, b: &Value) -> Option<Value> {
        let number = op.apply(&a.number, &b.number)?;
        let form = match (op, &a.form, &b.form) {
            (_, None, None) => return Some(number.into()),
            (Op::Add, ..) => a.plus(&Int::ONE, b),
            (Op::Sub, ..) => a.plus(&Int::MINUS_ONE, b),
            (Op::Mul, None, _) => b.form().times(&a.number),
            (Op::Mul, _, None) => a.form().times(&b.number),
            _ => {
                let source = Source::Operation(op, Rc::new([a.form(), b.form()]));
                if !self.known.contains_key(&source) {
                    self.operations += 1;
                    if self.operations > MOST_OPERATIONS {
                        return Some(number.into());
                    }
                }
                return Some(self.symbol(source, number));
            }
        };
        self.cost += 6;
        Some(Value::of(number, form))
    }

    /// Whether `a rel b` holds, which is a decision at `site`.
    pub fn compare(
        &mut self,
        site: Place,
        a: &Value,
        rel: Rel,
        b: &Value,
        is_urgent: bool,
    ) -> bool {
        let holds = rel.holds(a.number.cmp(&b.number));
        let mut reason = None;
        if (a.form.is_some() || b.form.is_some()) && self.has_room() {
            let form = a.plus(&Int::MINUS_ONE, b);
            let rel = if holds { rel } else { rel.negated() };
            self.cost += 12;
            let is_late = self.decisions.len() >= MOST_DECISIONS;
            if form.as_constant().is_none() && (is_late || self.held.insert((form.clone(), rel))) {
                reason = Some(Reason::Held(form, rel));
            }
        }
        self.decide(site, holds, reason, is_urgent);
        holds
    }

    /// Begins a statement. A long run keeps only urgent decisions, and those of its last statement.
    pub fn next_statement(&mut self) {
        let (count, first) = (self.decisions.len(), self.statement.max(MOST_DECISIONS));
        if count > first {
            let is_dropped = |it: &mut Decision| !it.is_urgent || first > 2 * MOST_DECISIONS;
            self.decisions.extract_if(first.., is_dropped).for_each(drop);
        }
        self.statement = self.decisions.len();
    }

    /// Marks the decisions of the current statement as those that ended the run.
    pub fn blame(&mut self) {
        self.decisions[self.statement..].iter_mut().for_each(|decision| decision.is_urgent = true);
    }

    /// For each symbol, whether one of `decisions` depends on it.
    pub fn symbols_used(&self, decisions: &[Decision]) -> Vec<bool> {
        let mut used = vec![false; self.symbols.len()];
        let mark = |used: &mut [bool], form: &Linear| {
            form.terms().iter().for_each(|(var, _)| used[var.index()] = true);
        };
        for decision in decisions {
            if let Reason::Held(form, _) = &decision.reason {
                mark(&mut used, form);
            }
        }
        for (index, symbol) in self.symbols.iter().enumerate().rev() {
            match &symbol.source {
                Source::Operation(_, operands) if used[index] => {
                    operands.iter().for_each(|form| mark(&mut used, form));
                }
                Source::Cell(_, place) if used[index] => mark(&mut used, place),
                Source::Variable | Source::Choice(_) | Source::Operation(..) | Source::Cell(..) => {
                }
            }
        }
        used
    }

    /// Frees what only recording needs.
    pub fn finish(mut self) -> Path {
        (self.known, self.held, self.cells) = Default::default();
        self
    }

    fn symbol(&mut self, source: Source, number: Int) -> Value {
        self.cost += 12;
        let var = *self.known.entry(source).or_insert_with_key(|source| {
            self.symbols.push(Symbol { source: source.clone(), number: number.clone() });
            Var(self.symbols.len() as u32 - 1)
        });
        Value::of(number, var.into())
    }

    fn has_room(&self) -> bool {
        self.decisions.len() < 3 * MOST_DECISIONS
    }

    fn decide(&mut self, site: Place, taken: bool, reason: Option<Reason>, is_urgent: bool) {
        let (history, choices, symbols) = (self.history, self.choices, self.symbols.len());
        if let Some(reason) = reason.filter(|_| self.has_room()) {
            let decision = Decision { site, taken, reason, history, choices, symbols, is_urgent };
            self.decisions.push(decision);
        }
        self.history = extended(history, site, taken);
    }
}

/// The history after a decision.
pub fn extended(history: u64, site: Place, taken: bool) -> u64 {
    FxBuildHasher.hash_one((history, site, taken))
}
