//! The iterates Fⁿ(⊥) of a loop as partial functions, by symbolic execution: one case for each
//! path that leaves the loop in fewer than n rounds.

use std::collections::{BTreeMap, BTreeSet};

use implint_lattices::Int;
use implint_semantics::apply;
use implint_syntax::{AExpr, AExprId, ArithOp, Ast, BExpr, BExprId, CompareOp, Stmt, StmtId};

use super::model::Case;
use super::polynomial::Polynomial;

/// Beyond these, cases are of no use to a reader.
const MOST_PATHS: usize = 64;
const LARGEST: usize = 300;

/// For each iterate from F¹(⊥) on, the cases that it adds. There are fewer than `count` if they
/// grow too large, or if the loop has more than assignments, tests and arithmetic.
pub fn iterates(ast: &Ast, id: StmtId, count: usize) -> Vec<Vec<Case>> {
    let (test, body, goes_on) = match ast[id].kind {
        Stmt::While { cond, body } => (cond, body, true),
        Stmt::Repeat { body, until } => (until, body, false),
        _ => return Vec::new(),
    };
    let mut paths = Some(vec![Path::default()]);
    let next = || {
        let now = paths.take()?;
        let leaving = filter(ast, test, !goes_on, now.clone())?;
        paths = filter(ast, test, goes_on, now).and_then(|staying| execute(ast, body, staying));
        Some(leaving.iter().map(Path::case).collect())
    };
    std::iter::from_fn(next).take(count).collect()
}

#[derive(Clone, Default)]
struct Path {
    /// What the tests so far say of polynomials in the first state.
    known: BTreeMap<Polynomial, Range>,
    values: BTreeMap<String, Polynomial>,
}

#[derive(Clone, Default)]
struct Range {
    low: Option<Int>,
    high: Option<Int>,
    holes: BTreeSet<Int>,
}

fn execute(ast: &Ast, id: StmtId, mut paths: Vec<Path>) -> Option<Vec<Path>> {
    match ast[id].kind {
        Stmt::Skip => {}
        Stmt::Abort => paths.clear(),
        Stmt::Assign { target, value } => {
            for path in &mut paths {
                let value = path.value(ast, value)?;
                path.values.insert(ast.names.shown(target.name).into(), value);
            }
        }
        Stmt::Seq(ref parts) => {
            paths = parts.iter().try_fold(paths, |paths, part| execute(ast, *part, paths))?;
        }
        Stmt::If { cond, then, otherwise } => {
            let mut others = filter(ast, cond, false, paths.clone())?;
            if let Some(otherwise) = otherwise {
                others = execute(ast, otherwise, others)?;
            }
            paths = execute(ast, then, filter(ast, cond, true, paths)?)?;
            paths.extend(others);
        }
        Stmt::Assume(cond) | Stmt::Assert(cond) => paths = filter(ast, cond, true, paths)?,
        _ => return None,
    }
    (paths.len() <= MOST_PATHS).then_some(paths)
}

/// The parts of the paths on which the condition is `wanted`.
fn filter(ast: &Ast, id: BExprId, wanted: bool, paths: Vec<Path>) -> Option<Vec<Path>> {
    let mut kept = Vec::new();
    match ast[id].kind {
        _ if paths.is_empty() => {}
        BExpr::Literal(truth) => kept.extend(paths.into_iter().filter(|_| truth == wanted)),
        BExpr::Not(b) => kept = filter(ast, b, !wanted, paths)?,
        BExpr::And(a, b) | BExpr::Or(a, b) => {
            let decisive = matches!(ast[id].kind, BExpr::Or(..));
            if wanted == decisive {
                kept = filter(ast, a, decisive, paths.clone())?;
            }
            kept.extend(filter(ast, b, wanted, filter(ast, a, !decisive, paths)?)?);
        }
        BExpr::Compare(op, a, b) => {
            for mut path in paths {
                let difference = path.value(ast, a)?.plus(&path.value(ast, b)?.negated());
                let allowed =
                    [-1, 0, 1].map(|sign| implint_semantics::compare(op, &sign, &0) == wanted);
                kept.extend(path.assume(difference, allowed).then_some(path));
            }
        }
        BExpr::Choice | BExpr::Quantified(..) => return None,
    }
    (kept.len() <= MOST_PATHS).then_some(kept)
}

impl Path {
    fn value(&self, ast: &Ast, id: AExprId) -> Option<Polynomial> {
        let value = match ast[id].kind {
            AExpr::Literal(ref n) => Polynomial::number(n.clone()),
            AExpr::Var(name) => {
                let name = ast.names.shown(name);
                self.values.get(&*name).cloned().unwrap_or_else(|| Polynomial::factor(name.into()))
            }
            AExpr::Neg(a) => self.value(ast, a)?.negated(),
            AExpr::Binary(op, a, b) => match (op, self.value(ast, a)?, self.value(ast, b)?) {
                (ArithOp::Add, a, b) => a.plus(&b),
                (ArithOp::Sub, a, b) => a.plus(&b.negated()),
                (ArithOp::Mul, a, b) => a.times(&b),
                (_, a, b) => quotient(op, &a, b.as_number().filter(|n| !n.is_zero())?)?,
            },
            _ => return None,
        };
        (value.size() <= LARGEST).then(|| self.simplified(&value))
    }

    fn simplified(&self, value: &Polynomial) -> Polynomial {
        value.given(|factor| self.known.get(&Polynomial::factor(factor.into()))?.single().cloned())
    }

    /// Notes which signs `difference` may have, and tells whether the path may still be taken.
    fn assume(&mut self, difference: Polynomial, mut allowed: [bool; 3]) -> bool {
        if let Some(n) = difference.as_number() {
            return allowed[(n.sign() as isize + 1) as usize];
        }
        let (mut term, constant) = difference.split();
        let mut bound = -constant;
        if term.leads_negative() {
            (term, bound) = (term.negated(), -bound);
            allowed.reverse();
        }
        let range = self.known.entry(term).or_default();
        let [below, at, above] = allowed;
        if !below {
            range.low = range.low.take().max(Some(bound.clone()));
        }
        if !above {
            range.high = range.high.take().into_iter().chain([bound.clone()]).min();
        }
        range.holes.extend((!at).then_some(bound));
        for (end, inward) in [(&mut range.low, Int::ONE), (&mut range.high, Int::MINUS_ONE)] {
            while let Some(end) = end.as_mut().filter(|end| range.holes.contains(end)) {
                *end += &inward;
            }
        }
        range.low.is_none() || range.high.is_none() || range.low <= range.high
    }

    fn case(&self) -> Case {
        let values = self
            .values
            .iter()
            .map(|(name, value)| (name.clone(), self.simplified(value).to_string()));
        let mut conditions = Vec::new();
        for (term, range) in &self.known {
            let mut say =
                |op: CompareOp, n: &Int| conditions.push(format!("{term} {} {n}", op.symbol()));
            if let Some(n) = range.single() {
                say(CompareOp::Eq, n);
                continue;
            }
            range.low.iter().for_each(|n| say(CompareOp::Ge, n));
            range.high.iter().for_each(|n| say(CompareOp::Le, n));
            let is_inside = |n: &&Int| {
                range.low.iter().all(|low| low < *n) && range.high.iter().all(|high| *n < high)
            };
            range.holes.iter().filter(is_inside).for_each(|n| say(CompareOp::Ne, n));
        }
        let condition =
            if conditions.is_empty() { "true".into() } else { conditions.join(" and ") };
        Case { condition, updates: values.filter(|(name, value)| name != value).collect() }
    }
}

impl Range {
    fn single(&self) -> Option<&Int> {
        self.low.as_ref().filter(|_| self.low == self.high)
    }
}

fn quotient(op: ArithOp, dividend: &Polynomial, divisor: Int) -> Option<Polynomial> {
    if let Some(n) = dividend.as_number() {
        return apply(op, &n, &divisor).map(Polynomial::number);
    }
    let (text, op) = (dividend.to_string(), op.symbol());
    let (open, close) = if text.contains(' ') { ("(", ")") } else { ("", "") };
    Some(Polynomial::factor(format!("({open}{text}{close} {op} {divisor})")))
}
