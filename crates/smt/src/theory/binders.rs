//! Bound variables named by their depth (de Bruijn's levels). Terms that differ only in those names
//! become equal, and no substitution of a ground term can be captured.

use std::ops::Range;
use std::sync::Arc;

use implint_lattices::Int;
use implint_lattices::term::{Op, Var};

use crate::term::{Array, Formula, Part, Ranged, Term, Value};

/// The numbers of the variables that the prover makes. It proves nothing from or about a formula
/// that has one.
pub const RESERVED: Range<u32> = 0xE900_0000..0xEA00_0000;
/// The reserved variables before this one are for binders.
pub const FIRST_NAME: u32 = RESERVED.start + (1 << 20);

/// A copying of terms that renames their binders.
#[derive(Default)]
pub struct Renaming<'a> {
    scope: Vec<Var>,
    /// A term, as written, and what to put in its place where it is under no further binder.
    replacement: Option<(&'a Term, &'a Term)>,
    /// Where to move the largest parts that have no bound variable.
    lifted: Option<&'a mut Vec<Value>>,
}

impl<'a> Renaming<'a> {
    /// The body of `sum`, whose binders are renamed already, with `new` for `old`.
    pub fn replace(sum: &Ranged<Term>, old: &'a Term, new: &'a Term) -> Term {
        Renaming { scope: vec![sum.var], replacement: Some((old, new)), lifted: None }
            .term(&sum.body)
    }

    /// The body of `sum` with a hole for each largest part that has no bound variable. The parts
    /// are added to `parts`.
    pub fn lift(sum: &Ranged<Term>, parts: &'a mut Vec<Value>) -> Term {
        Renaming { scope: vec![sum.var], replacement: None, lifted: Some(parts) }.term(&sum.body)
    }

    fn hole(&mut self, part: Part, value: impl FnOnce() -> Value) -> Option<Var> {
        let lifted = self.lifted.as_mut()?;
        self.scope.iter().all(|var| !occurs(*var, part)).then(|| {
            lifted.push(value());
            Var(FIRST_NAME)
        })
    }

    pub fn term(&mut self, term: &Term) -> Term {
        if let Some(hole) = self.hole(term.part(), || Value::Int(term.clone())) {
            return hole.into();
        }
        if let Some((old, new)) = self.replacement
            && self.scope.len() == 1
            && old == term
        {
            return new.clone();
        }
        match term {
            Term::Const(_) => term.clone(),
            Term::Var(var) => {
                Term::Var(self.scope.iter().rposition(|it| it == var).map_or(*var, binder))
            }
            Term::Binary(op, both) => Term::binary(*op, self.term(&both[0]), self.term(&both[1])),
            Term::Select(cell) => self.array(&cell.0).select(self.term(&cell.1)),
            Term::Apply(function, operands) => {
                let operands = operands.iter().map(|operand| match operand {
                    Value::Int(term) => Value::Int(self.term(term)),
                    Value::Array(array) => Value::Array(self.array(array)),
                });
                Term::Apply(*function, operands.collect())
            }
            Term::If(it) => Term::choice(self.formula(&it.0), self.term(&it.1), self.term(&it.2)),
            Term::Sum(sum) => Term::Sum(self.ranged(sum, Self::term)),
        }
    }

    fn array(&mut self, array: &Array) -> Array {
        if let Some(hole) = self.hole(Part::Array(array), || Value::Array(array.clone())) {
            return Array::Var(hole);
        }
        match array {
            Array::Var(_) => array.clone(),
            Array::Filled(cell) => Array::Filled(self.term(cell).into()),
            Array::Store(it) => self.array(&it.0).store(self.term(&it.1), self.term(&it.2)),
        }
    }

    pub fn formula(&mut self, formula: &Formula) -> Formula {
        match formula {
            Formula::Compare(rel, a, b) => Formula::Compare(*rel, self.term(a), self.term(b)),
            Formula::And(parts) => Formula::And(parts.iter().map(|it| self.formula(it)).collect()),
            Formula::Or(parts) => Formula::Or(parts.iter().map(|it| self.formula(it)).collect()),
            Formula::Forall(all) => Formula::Forall(self.ranged(all, Self::formula)),
            Formula::Exists(any) => Formula::Exists(self.ranged(any, Self::formula)),
        }
    }

    pub fn ranged<Body>(
        &mut self,
        it: &Ranged<Body>,
        in_body: fn(&mut Self, &Body) -> Body,
    ) -> Arc<Ranged<Body>> {
        let (var, low, high) = (binder(self.scope.len()), self.term(&it.low), self.term(&it.high));
        self.scope.push(it.var);
        let body = in_body(self, &it.body);
        self.scope.pop();
        Arc::new(Ranged { var, low, high, body })
    }
}

/// The variable that is bound under `depth` other binders.
pub fn binder(depth: usize) -> Var {
    Var(RESERVED.start + depth as u32)
}

/// Whether `var` is free in `part`, even if only in the bounds of a range that binds it again.
pub fn occurs(var: Var, part: Part) -> bool {
    let mut found = false;
    let mut note = |other| {
        found |= other == var;
        None
    };
    match part {
        Part::Int(term) => _ = term.substitute(&mut note),
        Part::Array(array) => _ = array.substitute(&mut note),
        Part::Formula(formula) => _ = formula.substitute(&mut note),
    }
    found
}

/// The coefficient of `var`, if `index` is linear in it.
pub fn stride(index: &Term, var: Var) -> Option<Int> {
    if !index.part().mentions(var) {
        return Some(Int::ZERO);
    }
    let Term::Binary(op, both) = index else {
        return matches!(index, Term::Var(_)).then_some(Int::ONE);
    };
    match (op, &**both) {
        (Op::Add, [a, b]) => Some(stride(a, var)? + stride(b, var)?),
        (Op::Sub, [a, b]) => Some(stride(a, var)? - stride(b, var)?),
        (Op::Mul, [Term::Const(n), other] | [other, Term::Const(n)]) => {
            Some(stride(other, var)? * n)
        }
        _ => None,
    }
}
