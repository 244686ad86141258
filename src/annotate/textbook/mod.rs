//! The denotational sign analysis, exactly as it is computed on paper.
//!
//! A loop means FIX H, with H(h) = cond(DB\[b\], h ∘ DS\[S\], id). For one state σ₀ that needs only
//! its orbit σₙ₊₁ = DS\[S\] σₙ: Hⁿ(⊥) σ₀ is the join of those of σ₀ … σₙ₋₁ at which the test may be
//! false. The orbit ends where the test cannot be true, or where a state comes again.

mod language;

use std::rc::Rc;

use implint_ir::{operator, relation};
use implint_lattices::term::{Cond, Op, Var};
use implint_lattices::value::{Facts, Interval, Sign, Truth, Value};
use implint_lattices::{Budget, Lattice};
use implint_syntax::{AExpr, AExprId, Ast, BExpr, BExprId, Name, Span, Stmt, StmtId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::simplify::Simplifier;
use super::{Exit, phrase};
use crate::options::{Allowed, Init};

/// The operations on signs for one program. An orbit can be exponentially long.
const STEPS: u64 = 50_000_000;

/// The most tables of one loop, and the most rows of one table.
const MAX_TABLES: usize = 8;
const MAX_ROWS: usize = 40;

/// The most variables of a loop whose iterates are shown as functions.
const MAX_TABULATED: usize = 3;

/// Why there is no result.
#[derive(Debug)]
pub enum Refusal {
    /// A construct that the textbook's language lacks.
    Outside(Span, &'static str),
    /// The budget ran out in this statement.
    TooLong(Span),
}

pub struct Analysis {
    pub exit: Exit,
    /// In source order, and for one loop in the order in which they were needed.
    pub tables: Vec<Table>,
    /// In source order, for each loop that is reached and has few variables.
    pub iterates: Vec<Iterates>,
}

/// The iterates of one loop's H as functions, on each state whose signs are NEG, NULL or POS.
pub struct Iterates {
    pub span: Span,
    pub names: Rc<[Name]>,
    /// Each σ with H¹(⊥) σ, H²(⊥) σ and so on, until no row changes again.
    pub rows: Vec<(Vec<Sign>, Vec<Vec<Sign>>)>,
}

/// The iterates of one loop's H on one state, for the variables of that loop.
pub struct Table {
    pub span: Span,
    pub names: Rc<[Name]>,
    pub rows: Vec<Row>,
    /// The rows that were left out before the last.
    pub omitted: usize,
}

/// Row n, counted from 0.
pub struct Row {
    /// σₙ.
    pub state: Vec<Sign>,
    /// DB\[b\] σₙ.
    pub test: Truth,
    /// Hⁿ⁺¹(⊥) σ₀.
    pub iterate: Vec<Sign>,
}

/// The signs after the program, from the signs that `init` allows.
pub fn analyze(ast: &Ast, init: &Init) -> Result<Analysis, Refusal> {
    let (mut names, _) = language::variables(ast, ast.root)?;
    names.extend(ast.declared.iter().map(|declared| declared.name));
    let names: Rc<[Name]> = names.into_iter().collect();
    let signs = names.iter().map(|&name| sign_of(init.allowed(&ast.names[name]))).collect();
    let mut state = State { signs, keeps_others: true };
    let mut solver =
        Solver { ast, budget: Budget::new(STEPS), loops: FxHashMap::default(), tables: Vec::new() };
    solver.stmt(ast.root, &names, &mut state)?;
    solver.tables.sort_by_key(|table| table.span.start);

    let shown = || names.iter().zip(&state.signs);
    let conds = shown().enumerate().map(|(index, (_, sign))| sign.to_cond(Var(index as u32)));
    let cond = Simplifier::new(Budget::new(0)).simplify(&Cond::all(conds));
    let values: Vec<_> = shown().map(|(name, sign)| (*name, sign.to_string())).collect();
    let invariant = phrase::cond(&cond, &|var| &ast.names[values[var.index()].0]);
    let tables = std::mem::take(&mut solver.tables);
    let mut loops: Vec<StmtId> = solver.loops.keys().copied().collect();
    loops.sort_by_key(|id| ast[*id].span.start);
    let iterates = loops.into_iter().filter_map(|id| solver.iterates(id)).collect();
    Ok(Analysis { exit: Exit { values, invariant }, tables, iterates })
}

fn sign_of(allowed: Allowed) -> Sign {
    let facts = Facts::from(Interval::new(allowed.low, allowed.high));
    Sign::from_facts(&if allowed.excludes_zero { facts.without_zero() } else { facts })
}

/// A property state on the variables of the innermost loop. A loop does not depend on the others,
/// so its results can be shared between states that differ only there.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    signs: Vec<Sign>,
    /// Whether the other variables are as they were. If not, INIT has made them NONE.
    keeps_others: bool,
}

impl State {
    /// INIT.
    fn none(variables: usize) -> State {
        State { signs: vec![Sign::None; variables], keeps_others: false }
    }

    fn join_with(&mut self, other: &State) {
        self.signs.iter_mut().zip(&other.signs).for_each(|(mine, theirs)| mine.join_with(theirs));
        self.keeps_others |= other.keeps_others;
    }
}

/// A loop's variables, and the values of FIX H that are known.
struct Loop {
    names: Rc<[Name]>,
    results: FxHashMap<Vec<Sign>, State>,
}

struct Solver<'a> {
    ast: &'a Ast,
    budget: Budget,
    loops: FxHashMap<StmtId, Loop>,
    tables: Vec<Table>,
}

/// The place of `name` in `names`, which are sorted and have it.
fn slot(names: &[Name], name: Name) -> usize {
    names.partition_point(|other| *other < name)
}

impl Solver<'_> {
    fn spend(&mut self, id: StmtId, steps: usize) -> Result<(), Refusal> {
        self.budget.spend(steps as u64).then_some(()).ok_or(Refusal::TooLong(self.ast[id].span))
    }

    /// DS.
    fn stmt(&mut self, id: StmtId, names: &[Name], state: &mut State) -> Result<(), Refusal> {
        self.spend(id, 1)?;
        match &self.ast[id].kind {
            Stmt::Assign { target, value } => {
                state.signs[slot(names, target.name)] = self.aexpr(*value, names, state);
            }
            Stmt::Seq(parts) => parts.iter().try_for_each(|part| self.stmt(*part, names, state))?,
            Stmt::If { cond, then, otherwise } => {
                self.spend(id, names.len() / 8)?;
                let test = self.bexpr(*cond, names, state);
                let before = std::mem::replace(state, State::none(names.len()));
                for (truth, branch) in [(true, Some(*then)), (false, *otherwise)] {
                    if test.contains(truth) {
                        let mut after = before.clone();
                        branch.map_or(Ok(()), |branch| self.stmt(branch, names, &mut after))?;
                        state.join_with(&after);
                    }
                }
            }
            Stmt::While { cond, body } => self.repetition(id, *cond, *body, names, state)?,
            Stmt::Abort => *state = State::none(names.len()),
            // `language` has refused all but `skip`.
            _ => {}
        }
        Ok(())
    }

    /// Applies FIX H to the loop's own variables in `state`.
    fn repetition(
        &mut self,
        id: StmtId,
        cond: BExprId,
        body: StmtId,
        names: &[Name],
        state: &mut State,
    ) -> Result<(), Refusal> {
        if !self.loops.contains_key(&id) {
            let (own, size) = language::variables(self.ast, id)?;
            self.spend(id, size as usize)?;
            self.loops.insert(
                id,
                Loop { names: own.into_iter().collect(), results: FxHashMap::default() },
            );
        }
        let own = self.loops[&id].names.clone();
        self.spend(id, own.len())?;
        let start: Vec<Sign> = own.iter().map(|&name| state.signs[slot(names, name)]).collect();
        let result = match self.loops[&id].results.get(&start) {
            Some(known) => known.clone(),
            None => {
                let (result, table) = self.fix(id, cond, body, &own, start.clone())?;
                if self.loops[&id].results.len() < MAX_TABLES {
                    self.tables.push(table);
                }
                self.loops
                    .entry(id)
                    .and_modify(|found| _ = found.results.insert(start, result.clone()));
                result
            }
        };
        if !result.keeps_others {
            self.spend(id, names.len() / 8)?;
            *state = State::none(names.len());
        }
        for (&name, sign) in own.iter().zip(result.signs) {
            state.signs[slot(names, name)] = sign;
        }
        Ok(())
    }

    /// FIX H on `start`, by following its orbit.
    fn fix(
        &mut self,
        id: StmtId,
        cond: BExprId,
        body: StmtId,
        names: &Rc<[Name]>,
        start: Vec<Sign>,
    ) -> Result<(State, Table), Refusal> {
        let mut table =
            Table { span: self.ast[id].span, names: names.clone(), rows: Vec::new(), omitted: 0 };
        let mut state = State { signs: start, keeps_others: true };
        let mut result = State::none(names.len());
        let mut seen = FxHashSet::default();
        loop {
            self.spend(id, 20 + names.len())?;
            let test = self.bexpr(cond, names, &state);
            if test.contains(false) {
                result.join_with(&state);
            }
            if table.rows.len() > MAX_ROWS {
                table.rows.pop();
                table.omitted += 1;
            }
            table.rows.push(Row {
                state: state.signs.clone(),
                test,
                iterate: result.signs.clone(),
            });
            if !test.contains(true) || !seen.insert(state.clone()) {
                break;
            }
            self.stmt(body, names, &mut state)?;
        }
        Ok((result, table))
    }

    fn iterates(&mut self, id: StmtId) -> Option<Iterates> {
        let Stmt::While { cond, body } = self.ast[id].kind else { return None };
        let names = Some(self.loops[&id].names.clone()).filter(|it| it.len() <= MAX_TABULATED)?;
        let mut starts = vec![Vec::new()];
        for _ in names.iter() {
            let longer = |start: Vec<Sign>| {
                [Sign::Neg, Sign::Null, Sign::Pos].map(|sign| [&start[..], &[sign]].concat())
            };
            starts = starts.into_iter().flat_map(longer).collect();
        }
        let mut rows = Vec::new();
        for start in starts {
            let (_, table) = self
                .fix(id, cond, body, &names, start.clone())
                .ok()
                .filter(|it| it.1.omitted == 0)?;
            rows.push((start, Vec::from_iter(table.rows.into_iter().map(|row| row.iterate))));
        }
        let settled = |values: &Vec<Vec<Sign>>| {
            1 + values.iter().take_while(|it| Some(*it) != values.last()).count()
        };
        let count = rows.iter().map(|(_, values)| settled(values)).max()?;
        for (_, values) in &mut rows {
            values.resize(count, values.last()?.clone());
        }
        Some(Iterates { span: self.ast[id].span, names, rows })
    }

    /// DB.
    fn bexpr(&mut self, id: BExprId, names: &[Name], state: &State) -> Truth {
        self.budget.spend(1);
        match self.ast[id].kind {
            BExpr::Literal(truth) => truth.into(),
            BExpr::Choice | BExpr::Quantified(..) => Truth::Any,
            BExpr::Compare(op, left, right) => {
                let (left, right) =
                    (self.aexpr(left, names, state), self.aexpr(right, names, state));
                Sign::compare(relation(op), &left, &right)
            }
            BExpr::Not(operand) => !self.bexpr(operand, names, state),
            BExpr::And(left, right) => {
                self.bexpr(left, names, state).and(self.bexpr(right, names, state))
            }
            BExpr::Or(left, right) => {
                self.bexpr(left, names, state).or(self.bexpr(right, names, state))
            }
        }
    }

    /// DA.
    fn aexpr(&mut self, id: AExprId, names: &[Name], state: &State) -> Sign {
        self.budget.spend(1);
        match &self.ast[id].kind {
            AExpr::Literal(n) => Sign::constant(n),
            AExpr::Var(name) => state.signs[slot(names, *name)],
            AExpr::Choice => Sign::Any,
            AExpr::Neg(operand) => {
                Sign::apply(Op::Sub, &Sign::Null, &self.aexpr(*operand, names, state))
            }
            AExpr::Binary(op, left, right) => {
                let (left, right) =
                    (self.aexpr(*left, names, state), self.aexpr(*right, names, state));
                Sign::apply(operator(*op), &left, &right)
            }
            // `language` has refused these.
            AExpr::Cell(..) | AExpr::Length(_) | AExpr::Call(_) | AExpr::Builtin(..) => Sign::Any,
            AExpr::Conditional(..) | AExpr::Sum(_) | AExpr::Update(..) => Sign::Any,
        }
    }
}
