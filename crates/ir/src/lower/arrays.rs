//! Arrays as variables that hold a map, with an integer variable for each length.

use implint_lattices::Int;
use implint_lattices::term::{Cond, Expr, Rel, Var};
use implint_smt::term::{Array, Formula, Ranged, Term, Value};
use implint_syntax::{AExprId, ArrayPlace, ArrayRef, ArrayValue, Span};

use super::builder::Builder;
use crate::checks::CheckKind;
use crate::variables::Variables;

/// Of a longer literal, only the length is kept.
const LONGEST_LITERAL: usize = 128;

impl Builder<'_> {
    pub fn array(&mut self, array: ArrayRef) -> Var {
        let var = self.pure().array(array);
        self.has_given_up |= var.is_none();
        var.unwrap_or(Variables::named(array.name.name))
    }

    pub fn length(&mut self, array: ArrayRef) -> Expr {
        let array = self.array(array);
        let length = self.cfg.variables.length(array).inspect(|length| self.read(*length));
        length.map_or(0.into(), Expr::Var)
    }

    pub fn cell(&mut self, array: ArrayRef, index: AExprId, span: Span) -> Expr {
        let index = self.expr(index);
        let array = self.indexed(array, &index, span);
        self.evaluated(Array::Var(array).select((&index).into()))
    }

    pub fn store_cell(&mut self, array: ArrayRef, operands: [AExprId; 2], span: Span) {
        let values = self.operands(&operands);
        let array = self.indexed(array, &values[0], span);
        let stored = Array::Var(array).store((&values[0]).into(), (&values[1]).into());
        self.define(array, Value::Array(stored));
    }

    pub fn assign_array(&mut self, array: ArrayRef, value: &ArrayValue, span: Span) {
        let array = self.array(array);
        match value {
            ArrayValue::Filled { length, cell } => {
                let values = self.operands(&[*length].into_iter().chain(*cell).collect::<Vec<_>>());
                self.fill(array, &values[0], values.get(1).map_or(0.into(), Term::from), span);
            }
            ArrayValue::Literal(cells) => {
                let values = self.operands(cells);
                let cells = (0..).map(Int::from).zip(values.iter().map(Term::from)).collect();
                self.set_cells(array, Int::from(values.len() as i64), cells);
            }
            ArrayValue::Copy(source) => {
                let source = self.array(*source);
                self.copy(array, source);
            }
        }
    }

    /// Gives the global arrays the values of `--init`.
    pub fn initialize_arrays(&mut self) {
        for name in self.cfg.variables.arrays.clone() {
            if let Some(given) = self.options.init.cells(&self.ast.names[name]) {
                let cells = given.values.into_iter().map(|(index, value)| (index, value.into()));
                self.set_cells(Variables::named(name), given.length, cells.collect());
            }
        }
    }

    /// Makes the copies for `old`. Gives the number of variables that this opens.
    pub fn save_arrays(&mut self, sources: &[ArrayRef]) -> usize {
        let mut opened = 0;
        for (index, source) in (0..).zip(sources) {
            let copy = self.array(ArrayRef { place: ArrayPlace::Saved(index), ..*source });
            for var in [copy].into_iter().chain(self.cfg.variables.length(copy)) {
                self.effects.open(var);
                opened += 1;
            }
            let source = self.array(*source);
            self.copy(copy, source);
        }
        opened
    }

    /// The array, once `index` is tested.
    fn indexed(&mut self, array: ArrayRef, index: &Expr, span: Span) -> Var {
        let array = self.array(array);
        if let Some(length) = self.cfg.variables.length(array) {
            self.read(length);
            let below = Cond::compare(index.clone(), Rel::Lt, 0);
            let above = Cond::compare(index.clone(), Rel::Ge, length);
            self.check(Cond::Or(vec![below, above]), CheckKind::Index, span);
        }
        array
    }

    fn fill(&mut self, array: Var, count: &Expr, cell: Term, span: Span) {
        if let Some(length) = self.cfg.variables.length(array) {
            self.check(Cond::compare(count.clone(), Rel::Lt, 0), CheckKind::Index, span);
            self.define(array, Value::Array(Array::Filled(cell.into())));
            self.assign(length, count.clone());
        } else if cell == 0.into() {
            self.define(array, Value::Array(Array::Filled(cell.into())));
        } else {
            let var = self.temporary();
            let body = Formula::compare(Array::Var(array).select(var.into()), Rel::Eq, cell);
            let high = Term::from(count) - 1;
            self.cfg.is_exact = false;
            self.forget(array);
            self.assume(Formula::Forall(Ranged { var, low: 0.into(), high, body }.into()));
        }
    }

    fn set_cells(&mut self, array: Var, count: Int, cells: Vec<(Int, Term)>) {
        if cells.len() <= LONGEST_LITERAL {
            let empty = Array::Filled(Term::from(0).into());
            let value = cells.into_iter().fold(empty, |all, (at, cell)| all.store(at.into(), cell));
            self.define(array, Value::Array(value));
        } else {
            self.cfg.is_exact = false;
            self.forget(array);
        }
        if let Some(length) = self.cfg.variables.length(array) {
            self.assign(length, count.into());
        }
    }

    fn copy(&mut self, target: Var, source: Var) {
        self.define(target, Value::Array(Array::Var(source)));
        let variables = &self.cfg.variables;
        if let Some((target, source)) = variables.length(target).zip(variables.length(source)) {
            self.assign(target, source.into());
        }
    }
}
