//! The cells that slices speak of, each under the name of a variable.

use implint_lattices::arrays::Cell;
use implint_lattices::term::{Cond, Linear, Rel, Var};
use implint_smt::term::{Array, Formula, Term, Value};

use crate::horn::hints::Hints;
use crate::horn::terms::*;

/// Each is one more dimension of every polyhedron.
const MOST_CELLS: usize = 12;
const MOST_GUARDS: usize = 2;

pub struct Names {
    pub cells: Vec<Cell>,
    /// The equations that the program tests of a cell. A polyhedron cannot say that none holds.
    pub guards: Vec<Cond>,
}

impl Names {
    /// The cell of each array at the index itself, and the others that claims and stores pair it with.
    pub fn of(hints: &Hints) -> Names {
        let own = hints.cells.items.iter().map(|(array, _)| (*array, Linear::from(INDEX)));
        let paired = hints.cell_claims.items.iter().flat_map(|claim| cells(claim.part()));
        let paired = paired.filter_map(|(array, index)| Some((array, linear(&index)?)));
        let mut all = Distinct::up_to(MOST_CELLS);
        all.extend(own.chain(paired.filter(|(_, at)| at.coefficient(INDEX).abs().is_one())));
        let named = all.items.into_iter().zip(FIRST_CELL.0..);
        let cells = named.map(|((array, at), name)| Cell::new(Var(name), array, at)).collect();
        let mut names = Names { cells, guards: Vec::new() };
        let mut guards = Distinct::up_to(MOST_GUARDS);
        for equation in &hints.equations.items {
            for (_, index) in self::cells(equation.part()) {
                let general = generalizations(equation, &index);
                let conds = general.iter().map(|it| names.named(&tidy(it)));
                guards.extend(conds.filter(|cond| matches!(cond, Cond::Compare(Rel::Eq, ..))));
            }
        }
        names.guards = guards.items;
        names
    }

    /// What follows from `formula` about the named cells.
    pub fn named(&self, formula: &Formula) -> Cond {
        let name = |term: &Term| {
            let Term::Select(selected) = term else { return None };
            let position = linear(&selected.1)?;
            let is_it = |it: &&Cell| selected.0 == Array::Var(it.array) && it.position == position;
            self.cells.iter().find(is_it).map(|cell| cell.name.into())
        };
        rewrite_in(formula, &name).weakened()
    }

    /// The same, solved for the last cell that it names where that is possible.
    pub fn cell_first(&self, cond: &Cond) -> Cond {
        let solved = || {
            let Cond::Compare(rel, a, b) = cond else { return None };
            let form = Linear::difference(a, b)?;
            let mut named = self.cells.iter().map(|cell| (cell.name, form.coefficient(cell.name)));
            let (name, sign) = named.rfind(|(_, factor)| factor.abs().is_one())?;
            let value = Linear::from(name).plus(&-&sign, &form);
            Some(Cond::compare(
                name,
                if sign.is_one() { *rel } else { rel.flipped() },
                value.to_expr(),
            ))
        };
        solved().unwrap_or_else(|| cond.clone())
    }

    /// `cond` with each cell in the place of its name.
    pub fn spelled(&self, cond: &Cond) -> Formula {
        Formula::from(cond).substitute(&mut |var| {
            let cell = self.cells.iter().find(|cell| cell.name == var)?;
            Some(Value::Int(Array::Var(cell.array).select((&cell.position.to_expr()).into())))
        })
    }
}
