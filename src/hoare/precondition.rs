//! For which inputs a check holds, or a loop ends.
//!
//! Runs on small inputs tell good from bad, and the simple conditions that let in no bad input and
//! most good ones are guessed, as in Padhi, Sharma and Millstein, "Data-Driven Precondition
//! Inference with Learned Features", PLDI 2016. A guess counts once it is proved sufficient.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::CheckSite;
use implint_lattices::Int;
use implint_semantics::{Array, Fuel, Input, Outcome};
use implint_syntax::{
    AExpr, AExprId, ArithOp, ArrayPlace, ArrayRef, Arrays, Ast, BExpr, BExprId, Block, CompareOp,
    Ident, Name, Origin, Span, Stmt, StmtId, print,
};
use implint_verify::prove::{self, Decision};
use implint_verify::termination::{self, Status, Wanted};
use implint_verify::witness::failure;

use crate::options::{DomainName, Effort, Options};

/// One bit of a `u128` for each.
const RUNS: usize = 128;
const FUEL: Fuel = Fuel::trial(1_000);
const MOST_STATEMENTS: usize = 300;
const MOST_INPUTS: usize = 5;
const MOST_CONSTANTS: usize = 6;
const MOST_PROOFS: usize = 2;

/// What goes wrong for some inputs.
#[derive(Clone, Copy)]
pub enum Trouble {
    Check(CheckSite),
    /// A loop, or the body of a recursive procedure.
    Cycle(StmtId),
}

#[derive(Clone, PartialEq)]
enum Operand {
    /// The input with this index, or its length.
    Input(usize),
    Parity(usize),
    Number(i64),
}

/// A conjunction or a disjunction, with the runs that it lets in.
#[derive(Clone)]
struct Guess {
    comparisons: Vec<(Operand, CompareOp, Operand)>,
    is_disjunction: bool,
    admits: u128,
}

/// A condition on the inputs under which `trouble` is proved not to happen. `read` tells whether
/// the first value of a variable can matter.
pub fn sufficient(
    ast: &Ast,
    options: &Options,
    read: impl Fn(Name) -> bool,
    trouble: Trouble,
) -> Option<String> {
    let is_wanted = options.domain == DomainName::Auto
        && options.effort > Effort::Quick
        && options.init.is_unconstrained();
    (is_wanted && ast.stmts().len() <= MOST_STATEMENTS).then_some(())?;
    let learner = Learner::new(ast, options, read)?;
    let (rows, good, bad) = learner.sample(trouble);
    let mut guesses = learner.guesses(&rows, good, bad).into_iter().take(MOST_PROOFS);
    guesses.find_map(|guess| learner.proved(&guess, trouble))
}

struct Learner<'a> {
    ast: &'a Ast,
    options: &'a Options,
    /// The statements of the program, and how many of them only read or restrict its inputs.
    parts: Vec<StmtId>,
    leading: usize,
    /// Those that the leading statements read come first, and then the integers.
    inputs: Vec<Name>,
    chosen: usize,
    arrays: Vec<Name>,
    constants: Vec<i64>,
}

impl<'a> Learner<'a> {
    fn new(ast: &'a Ast, options: &'a Options, read: impl Fn(Name) -> bool) -> Option<Learner<'a>> {
        let (mut parts, mut open) =
            (Vec::new(), vec![implicit_block(ast).map_or(ast.root, |it| it.body)]);
        while let Some(id) = open.pop() {
            match &ast[id].kind {
                Stmt::Seq(inner) => open.extend(inner.iter().rev()),
                _ => parts.push(id),
            }
        }
        let reads = |id: &StmtId| match &ast[*id].kind {
            Stmt::Input(targets) => Some(targets.iter().map(|it| it.name).collect()),
            Stmt::Assign { target, value } if matches!(ast[*value].kind, AExpr::Choice) => {
                Some(vec![target.name])
            }
            Stmt::Assume(_) => Some(Vec::new()),
            _ => None,
        };
        let leading: Vec<Vec<Name>> = parts.iter().map_while(reads).collect();
        let (mut inputs, arrays) = (leading.concat(), implint_semantics::global_arrays(ast));
        let chosen = inputs.len();
        let (lengths, integers): (Vec<Name>, Vec<Name>) = ast
            .names
            .iter()
            .filter(|it| read(*it) && !inputs.contains(it))
            .partition(|it| arrays.contains(it));
        inputs.extend(
            integers
                .into_iter()
                .chain(lengths.into_iter().filter(|_| ast.arrays == Arrays::Bounded)),
        );
        let literals = ast
            .aexprs()
            .filter_map(|id| ast.literal(id)?.to_i64().filter(|it| it.unsigned_abs() < 1 << 40));
        let large: BTreeSet<i64> = literals.filter(|it| !(-3..=8).contains(it)).collect();
        let constants = large.into_iter().take(MOST_CONSTANTS).collect();
        let learner = Learner {
            ast,
            options,
            parts,
            leading: leading.len(),
            inputs,
            chosen,
            arrays,
            constants,
        };
        (1..=MOST_INPUTS).contains(&learner.inputs.len()).then_some(learner)
    }

    /// The inputs of each run, and which runs end normally and which in `trouble`.
    fn sample(&self, trouble: Trouble) -> (Vec<Vec<i64>>, u128, u128) {
        let (mut random, mut rows, mut good, mut bad) =
            (fastrand::Rng::with_seed(0), Vec::new(), 0, 0);
        let mut endless = BTreeMap::new();
        for run in 0..RUNS {
            let mut value = |name: &Name| match random.choice(&self.constants) {
                _ if self.arrays.contains(name) => random.i64(0..=5),
                Some(constant) if random.u8(..4) == 0 => constant + random.i64(-1..=1),
                _ if random.bool() => random.i64(-1..=2),
                _ => random.i64(-4..=9),
            };
            let row: Vec<i64> = self.inputs.iter().map(&mut value).collect();
            let mut small =
                |count: i64| (0..count).map(|_| Int::from(random.i64(-2..=4))).collect::<Vec<_>>();
            let given =
                |name: &Name| self.inputs.iter().position(|it| it == name).map(|index| row[index]);
            let input = Input {
                init: self
                    .inputs
                    .iter()
                    .copied()
                    .zip(row.iter().copied().map(Int::from))
                    .filter(|it| !self.arrays.contains(&it.0))
                    .collect(),
                arrays: self
                    .arrays
                    .iter()
                    .map(|name| (*name, Array::of(small(given(name).unwrap_or(6)))))
                    .collect(),
                choices: row[..self.chosen]
                    .iter()
                    .copied()
                    .map(Int::from)
                    .chain(small(8))
                    .collect(),
                call: None,
            };
            // A start that has used up its fuel once would only do so again.
            let outcome = endless.get(&row).copied().unwrap_or_else(|| {
                implint_semantics::run(self.ast, self.options.scoping, &input, FUEL).outcome
            });
            endless.extend((!outcome.is_final()).then(|| (row.clone(), outcome)));
            let is_bad = match trouble {
                Trouble::Check(site) => failure(outcome) == Some((site.kind, site.span)),
                Trouble::Cycle(_) => !outcome.is_final(),
            };
            good |= u128::from(outcome == Outcome::Terminated) << run;
            bad |= u128::from(is_bad) << run;
            rows.push(row);
        }
        (rows, good, bad)
    }

    fn comparisons(&self, rows: &[Vec<i64>]) -> Vec<Guess> {
        use CompareOp::*;
        let near = self.constants.iter().flat_map(|it| [*it, it - 1, it + 1]);
        let numbers: Vec<i64> = (0..=8).chain([-1, -2, -3]).chain(near).collect();
        let (inputs, mut all) = (|| 0..self.inputs.len(), Vec::new());
        for op in [Ge, Gt, Le, Lt, Ne, Eq] {
            let others =
                inputs().flat_map(|a| inputs().skip(a + 1).map(move |b| (a, Operand::Input(b))));
            let numbers = numbers.iter().flat_map(|n| inputs().map(|a| (a, Operand::Number(*n))));
            all.extend(others.chain(numbers).map(|(a, b)| (Operand::Input(a), op, b)));
        }
        all.sort_by_key(|(_, _, right)| {
            if let Operand::Number(n) = right {
                numbers.iter().position(|it| it == n)
            } else {
                Some(0)
            }
        });
        all.extend(
            inputs().flat_map(|a| [0, 1].map(|n| (Operand::Parity(a), Eq, Operand::Number(n)))),
        );
        let guess = |comparison: (Operand, CompareOp, Operand)| {
            let holds = |row: &Vec<i64>| {
                let [a, b] = [&comparison.0, &comparison.2].map(|operand| match *operand {
                    Operand::Input(index) => Int::from(row[index]),
                    Operand::Parity(index) => row[index].rem_euclid(2).into(),
                    Operand::Number(n) => n.into(),
                });
                implint_semantics::compare(comparison.1, &a, &b)
            };
            let admits = rows.iter().rev().fold(0, |bits, row| bits << 1 | u128::from(holds(row)));
            Guess { comparisons: vec![comparison], is_disjunction: false, admits }
        };
        all.into_iter().map(guess).collect()
    }

    /// The guesses that let in no `bad` run, best first. Each comparison must earn its place.
    fn guesses(&self, rows: &[Vec<i64>], good: u128, bad: u128) -> Vec<Guess> {
        let count = |bits: u128| (bits & good).count_ones();
        let (mut singles, mut seen) = (self.comparisons(rows), BTreeSet::new());
        singles.retain(|it| count(it.admits) > 0 && seen.insert(it.admits));
        let mut all = singles.clone();
        for (index, a) in singles.iter().enumerate() {
            for b in &singles[..index] {
                let is_disjunction = (a.admits | b.admits) & bad == 0;
                let admits = if is_disjunction { a.admits | b.admits } else { a.admits & b.admits };
                if admits & bad == 0 && 3 * count(admits) >= count(good) {
                    all.push(Guess {
                        comparisons: [b, a].map(|it| it.comparisons[0].clone()).into(),
                        is_disjunction,
                        admits,
                    });
                }
            }
        }
        all.retain(|it| bad != 0 && it.admits & bad == 0 && 3 * count(it.admits) >= count(good));
        let price =
            |guess: &Guess| if guess.comparisons.len() > 1 { count(good) / 8 + 1 } else { 0 };
        all.sort_by_key(|it| std::cmp::Reverse(count(it.admits).saturating_sub(price(it))));
        seen.clear();
        all.retain(|it| seen.insert(it.admits));
        all
    }

    /// The text of `guess`, if assuming it after the leading statements rules out `trouble`.
    fn proved(&self, guess: &Guess, trouble: Trouble) -> Option<String> {
        let (mut ast, span) = (self.ast.clone(), Span::default());
        let cond = self.condition(&mut ast, guess)?;
        let mut parts = self.parts.clone();
        parts.insert(self.leading, ast.add_stmt(Stmt::Assume(cond), span, Origin::Sugar));
        ast.root = ast.add_stmt(Stmt::Seq(parts.into()), span, Origin::Sugar);
        if let Some(block) = implicit_block(self.ast) {
            ast.root = ast.add_stmt(
                Stmt::Block(Block { body: ast.root, ..block.clone() }.into()),
                span,
                Origin::Sugar,
            );
        }
        let mut options = implint_verify::Options { witnesses: false, ..self.options.proving() };
        let cfg = implint_verify::lower(&ast, &options);
        let is_proved = match trouble {
            Trouble::Check(site) => {
                options.effort = if cfg.is_numeric && cfg.procedures.is_empty() {
                    Effort::Quick
                } else {
                    Effort::Normal
                };
                let index = cfg.checks.iter().position(|it| *it == site)?;
                matches!(prove::decide(&ast, &cfg, &options).checks[index], Decision::Proved)
            }
            Trouble::Cycle(stmt) => {
                let outcome = termination::decide(&ast, &cfg, &options, Wanted::Everything);
                let ends = |cycle: &termination::Cycle| matches!(cycle.status, Status::Ends(_));
                let mut inside =
                    outcome.cycles.iter().filter(|it| ast[stmt].span.contains(ast[it.stmt].span));
                outcome.cycles.iter().any(|it| it.stmt == stmt) && inside.all(ends)
            }
        };
        is_proved.then(|| print::bexpr(&ast, cond))
    }

    fn condition(&self, ast: &mut Ast, guess: &Guess) -> Option<BExprId> {
        let (span, mut whole) = (Span::default(), None);
        for (left, op, right) in &guess.comparisons {
            let comparison = BExpr::Compare(*op, self.operand(ast, left), self.operand(ast, right));
            let next = ast.add_bexpr(comparison, span, Origin::Sugar);
            let connective = if guess.is_disjunction { BExpr::Or } else { BExpr::And };
            whole =
                Some(whole.map_or(next, |first| {
                    ast.add_bexpr(connective(first, next), span, Origin::Sugar)
                }));
        }
        whole
    }

    fn operand(&self, ast: &mut Ast, operand: &Operand) -> AExprId {
        let kind = match *operand {
            Operand::Number(n) => AExpr::Literal(n.into()),
            Operand::Input(index) if self.arrays.contains(&self.inputs[index]) => {
                let name = Ident { name: self.inputs[index], span: Span::default() };
                AExpr::Length(ArrayRef { name, place: ArrayPlace::Global })
            }
            Operand::Input(index) => AExpr::Var(self.inputs[index]),
            Operand::Parity(index) => AExpr::Binary(
                ArithOp::Mod,
                self.operand(ast, &Operand::Input(index)),
                self.operand(ast, &Operand::Number(2)),
            ),
        };
        ast.add_aexpr(kind, Span::default(), Origin::Sugar)
    }
}

/// The block around the program that keeps its `old` values.
fn implicit_block(ast: &Ast) -> Option<&Block> {
    let Stmt::Block(block) = &ast[ast.root].kind else { return None };
    let is_old = |var: &implint_syntax::VarDecl| ast.names[var.name.name].starts_with("old(");
    (block.procs.is_empty() && block.vars.iter().all(is_old)).then_some(block)
}
