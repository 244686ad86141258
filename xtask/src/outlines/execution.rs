//! The conditions of an outline as SMT-LIB, by a symbolic execution that shares nothing with implint.

use std::fmt::Write;

use anyhow::{Context, Result, bail, ensure};

use crate::mutate::program::{Expr, Op, Program, Stmt};

/// The parts of `while b do { I } variant a (`.
pub fn head(line: &str) -> Option<(&str, &str, Option<&str>)> {
    let (test, rest) = line.split_once("{ ")?;
    let (invariant, rest) = rest.split_once(" }")?;
    Some((test, invariant, rest.strip_suffix('(')?.strip_prefix(" variant ")))
}

/// A state of all paths at once: when it is reached, and a term for each variable.
#[derive(Clone)]
struct State {
    reached: String,
    values: Vec<String>,
}

#[derive(Default)]
pub struct Execution {
    pub definitions: String,
    names: usize,
    /// The kind and line of each condition, and when it fails.
    pub conditions: Vec<(&'static str, usize, String)>,
    /// The lines of the loops and assertions still to come, last first, with whether each has a variant.
    lines: Vec<(usize, bool)>,
    loops: usize,
}

impl Execution {
    /// Each body starts by assuming its invariant and storing its variant, so that the reader takes it.
    pub fn of(text: &str) -> Result<Execution> {
        let (mut execution, mut plain) = (Execution::default(), String::new());
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.starts_with("//")) {
            if let Some((test, invariant, variant)) = head(line) {
                writeln!(
                    plain,
                    "{test} (assume {invariant}; variant := {};",
                    variant.unwrap_or("0")
                )?;
                execution.lines.insert(0, (index + 1, variant.is_some()));
            } else {
                writeln!(plain, "{line}")?;
                execution.lines.splice(..0, line.matches("assert ").map(|_| (index + 1, false)));
            }
        }
        let Program { variables, body, .. } = Program::parse(&plain)?;
        let mut state = execution.anything(variables.len());
        execution.statement(&body, &mut state)?;
        Ok(execution)
    }

    fn name(&mut self, sort: &str, value: Option<String>) -> String {
        self.names += 1;
        let name = format!("t{}", self.names);
        self.definitions += &format!("(declare-const {name} {sort})");
        self.definitions.extend(value.map(|value| format!("(assert (= {name} {value}))\n")));
        name
    }

    fn anything(&mut self, variables: usize) -> State {
        State {
            reached: "true".into(),
            values: (0..variables).map(|_| self.name("Int", None)).collect(),
        }
    }

    fn assume(&mut self, state: &mut State, fact: &str) {
        state.reached = self.name("Bool", Some(format!("(and {} {fact})", state.reached)));
    }

    fn demand(&mut self, kind: &'static str, line: usize, state: &State, goal: &str) {
        self.conditions.push((kind, line, format!("(and {} (not {goal}))", state.reached)));
    }

    fn statement(&mut self, stmt: &Stmt, state: &mut State) -> Result<()> {
        match stmt {
            Stmt::Assign(var, value) => {
                let value = self.term(value, "Int", state)?;
                state.values[*var] = self.name("Int", Some(value));
            }
            Stmt::Seq(parts) => parts.iter().try_for_each(|part| self.statement(part, state))?,
            Stmt::Assume(cond) | Stmt::Assert(cond) => {
                let fact = self.term(cond, "Bool", state)?;
                if let Stmt::Assert(_) = stmt {
                    let (line, _) = self.lines.pop().context("an assertion has no line")?;
                    self.demand("safety", line, state, &fact);
                }
                self.assume(state, &fact);
            }
            Stmt::If(cond, branches) => {
                let (test, mut other) = (self.term(cond, "Bool", state)?, state.clone());
                self.assume(state, &test);
                self.statement(&branches[0], state)?;
                self.assume(&mut other, &format!("(not {test})"));
                self.statement(&branches[1], &mut other)?;
                // A loop forgets the test, so it cannot tell the branches apart afterwards.
                let side = self.name("Bool", None);
                let mut either = |sort, a: &mut String, b: &String| {
                    if a != b {
                        *a = self.name(sort, Some(format!("(ite {side} {a} {b})")));
                    }
                };
                either("Bool", &mut state.reached, &other.reached);
                state.values.iter_mut().zip(&other.values).for_each(|(a, b)| either("Int", a, b));
            }
            Stmt::While(cond, body) => self.repetition(cond, body, state)?,
        }
        Ok(())
    }

    fn repetition(&mut self, cond: &Expr, body: &Stmt, state: &mut State) -> Result<()> {
        let Stmt::Seq(parts) = body else { bail!("a loop has no outline") };
        let [Stmt::Assume(invariant), Stmt::Assign(_, variant), parts @ ..] = &parts[..] else {
            bail!("a loop has no outline")
        };
        let (line, has_variant) = self.lines.pop().context("a loop has no line")?;
        let holds = self.term(invariant, "Bool", state)?;
        self.demand("entry", line, state, &holds);
        *state = self.anything(state.values.len());
        let (holds, test) = (self.term(invariant, "Bool", state)?, self.term(cond, "Bool", state)?);
        self.assume(state, &holds);
        let (mut round, before) = (state.clone(), self.term(variant, "Int", state)?);
        self.assume(state, &format!("(not {test})"));
        self.assume(&mut round, &test);
        if has_variant {
            self.demand("variant-bounded", line, &round, &format!("(>= {before} 0)"));
        }
        self.loops += 1;
        let loops = self.loops;
        parts.iter().try_for_each(|part| self.statement(part, &mut round))?;
        let (holds, after) =
            (self.term(invariant, "Bool", &round)?, self.term(variant, "Int", &round)?);
        self.demand("preserved", line, &round, &holds);
        // Across an inner loop `verify` knows more than is kept here.
        if has_variant && loops == self.loops {
            self.demand("variant-decreases", line, &round, &format!("(< {after} {before})"));
        }
        Ok(())
    }

    fn term(&mut self, expr: &Expr, sort: &str, state: &State) -> Result<String> {
        let (op, operands) = match expr {
            Expr::Number(n) if sort == "Bool" => return Ok((*n != 0).to_string()),
            Expr::Number(n) => {
                return Ok(if *n < 0 { format!("(- {})", -n) } else { n.to_string() });
            }
            Expr::Variable(var) => return Ok(state.values[*var].clone()),
            Expr::Choice => return Ok(self.name(sort, None)),
            Expr::Not(operand) => {
                return Ok(format!("(not {})", self.term(operand, "Bool", state)?));
            }
            Expr::Binary(op, operands) => (*op, operands),
        };
        let inner = if matches!(op, Op::And | Op::Or) { "Bool" } else { "Int" };
        let (a, b) =
            (self.term(&operands[0], inner, state)?, self.term(&operands[1], inner, state)?);
        let divides = matches!(op, Op::Quot | Op::Rem | Op::Div | Op::Mod);
        ensure!(!divides || matches!(operands[1], Expr::Number(1..)), "a division may fail");
        let symbol = match op {
            Op::Or => "or",
            Op::And => "and",
            Op::Add => "+",
            Op::Sub => "-",
            Op::Mul => "*",
            Op::Div | Op::Quot => "div",
            Op::Mod | Op::Rem => "mod",
            Op::Compare([true, false, true]) => "distinct",
            Op::Compare([true, is_equal, _]) => ["<", "<="][usize::from(is_equal)],
            Op::Compare([_, is_equal, true]) => [">", ">="][usize::from(is_equal)],
            Op::Compare(_) => "=",
        };
        Ok(match op {
            Op::Quot | Op::Rem => {
                format!("(ite (>= {a} 0) ({symbol} {a} {b}) (- ({symbol} (- {a}) {b})))")
            }
            _ => format!("({symbol} {a} {b})"),
        })
    }
}
