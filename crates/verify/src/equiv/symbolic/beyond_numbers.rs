//! Arrays and built-ins, as functions of which little is known.
//!
//! There are countably many arrays that a run can make, so a number can stand for each. What is
//! proved for every meaning of the functions then holds for their real one.

use implint_lattices::term::{Cond, Expr, Var};
use implint_smt::term::{self, Array, Formula, Term};

use super::terms::{Function, Terms, Value, compare, constant, equal};

impl Terms {
    pub fn defined(&mut self, value: &term::Value, store: &[Value]) -> Value {
        match value {
            term::Value::Int(term) => self.term(term, store),
            term::Value::Array(array) => self.array(array, store),
        }
    }

    pub fn formula(&mut self, formula: &Formula, store: &[Value]) -> Cond {
        match formula {
            Formula::Compare(rel, a, b) => {
                compare(&self.term(a, store), *rel, &self.term(b, store))
            }
            Formula::And(parts) => Cond::all(parts.iter().map(|part| self.formula(part, store))),
            Formula::Or(parts) => Cond::any(parts.iter().map(|part| self.formula(part, store))),
            Formula::Forall(_) | Formula::Exists(_) => {
                self.give_up();
                Cond::TRUE
            }
        }
    }

    fn term(&mut self, term: &Term, store: &[Value]) -> Value {
        match term {
            Term::Const(n) => constant(n.clone()),
            Term::Var(var) => store[var.index()].clone(),
            Term::Binary(op, both) => {
                let both = both.each_ref().map(|operand| self.term(operand, store));
                self.value(&Expr::binary(*op, Var(0).into(), Var(1).into()), &|var: Var| {
                    both[var.index()].clone()
                })
            }
            Term::Select(cell) => {
                let (array, index) = (self.array(&cell.0, store), self.term(&cell.1, store));
                self.cell(array, index)
            }
            Term::If(parts) => {
                let test = self.formula(&parts.0, store);
                let (yes, no) = (self.term(&parts.1, store), self.term(&parts.2, store));
                self.conditional(&test, &yes, &no)
            }
            // The same number means another `def` in the other program.
            Term::Apply(term::Function::Defined(_), _) | Term::Sum(_) => {
                self.give_up();
                constant(0)
            }
            Term::Apply(function, operands) => {
                let operands = operands.iter().map(|it| self.defined(it, store)).collect();
                self.apply(Function::BuiltIn(*function), operands)
            }
        }
    }

    fn array(&mut self, array: &Array, store: &[Value]) -> Value {
        match array {
            Array::Var(var) => store[var.index()].clone(),
            Array::Filled(cell) => {
                let cell = self.term(cell, store);
                self.apply(Function::Filled, vec![cell])
            }
            Array::Store(parts) => {
                let before = self.array(&parts.0, store);
                let (index, cell) = (self.term(&parts.1, store), self.term(&parts.2, store));
                self.apply(Function::Store, vec![before, index, cell])
            }
        }
    }

    /// McCarthy's read over write, as far as it is plain how the array was made.
    fn cell(&mut self, array: Value, index: Value) -> Value {
        let made = match array.to_expr() {
            Expr::Var(var) if self.budget.spend(10) => {
                self.symbols[var.index()].application.clone()
            }
            _ => None,
        };
        match made.as_ref().map(|it| (&it.function, &it.arguments[..])) {
            Some((Function::Filled, [cell])) => cell.clone(),
            Some((Function::Store, [before, written, cell])) => {
                let (is_written, other) =
                    (equal(&index, written), self.cell(before.clone(), index));
                self.conditional(&is_written, cell, &other)
            }
            _ => self.apply(Function::Cell, vec![array, index]),
        }
    }

    /// No result counts once the budget is spent.
    fn give_up(&mut self) {
        self.budget.spend(u64::MAX);
    }
}
