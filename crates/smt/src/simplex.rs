//! The simplex method with bounded variables (Dutertre and de Moura, CAV 2006), without fractions.
//!
//! Bounds are integers, so a variable outside the basis always has an integer value, and each row
//! needs just one denominator.

use std::cmp::Ordering;
use std::rc::Rc;

use implint_lattices::{Budget, Int};

use super::reasons::{Failure, Reasons, charge};

/// The index of a variable of the tableau.
pub type Column = usize;

/// A limit on a value, and what it rests on.
#[derive(Clone, Debug)]
pub struct Bound {
    pub value: Int,
    pub why: Reasons,
}

/// The end of a range that a bound limits, or a direction toward that end.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    Lower,
    Upper,
}

impl Side {
    pub const BOTH: [Side; 2] = [Side::Lower, Side::Upper];

    pub fn opposite(self) -> Side {
        if self == Side::Lower { Side::Upper } else { Side::Lower }
    }

    /// The direction in which a product moves when its other factor moves this way.
    pub fn times(self, factor: &Int) -> Side {
        if factor.is_negative() { self.opposite() } else { self }
    }

    /// Whether `value` lies further this way than `limit`.
    #[inline]
    pub fn passes(self, value: &Int, limit: &Int) -> bool {
        if self == Side::Lower { value < limit } else { value > limit }
    }
}

/// A lower and an upper bound, either of which may be missing.
#[derive(Clone, Debug, Default)]
pub struct Bounds([Option<Bound>; 2]);

impl Bounds {
    #[inline]
    pub fn get(&self, side: Side) -> Option<&Bound> {
        self.0[side as usize].as_ref()
    }

    /// What rules out every value that `value` allows as a bound on `side`.
    pub fn contradict(&self, side: Side, value: &Int) -> Option<Reasons> {
        let other = self.get(side.opposite())?;
        side.passes(&other.value, value).then_some(other.why)
    }

    /// Takes `bound` if it is tighter, and tells whether it was.
    pub fn tighten(&mut self, side: Side, bound: &Bound) -> Result<bool, Failure> {
        if self.get(side).is_some_and(|old| !side.passes(&old.value, &bound.value)) {
            return Ok(false);
        }
        if let Some(why) = self.contradict(side, &bound.value) {
            return Err(Failure::Refuted(why | bound.why));
        }
        self.0[side as usize] = Some(bound.clone());
        Ok(true)
    }

    /// The only value allowed, if there is just one.
    pub fn fixed(&self) -> Option<Bound> {
        let [Some(lower), Some(upper)] = &self.0 else { return None };
        (lower.value == upper.value)
            .then(|| Bound { value: lower.value.clone(), why: lower.why | upper.why })
    }

    /// The distance between the bounds, if both exist and it is a machine integer.
    pub fn width(&self) -> Option<i64> {
        (&self.get(Side::Upper)?.value - &self.get(Side::Lower)?.value).to_i64()
    }

    /// The bound that `numerator / denominator` breaks.
    #[inline]
    pub fn broken_by(&self, numerator: &Int, denominator: &Int) -> Option<(Side, &Bound)> {
        Side::BOTH.into_iter().find_map(|side| {
            let bound = self.get(side)?;
            side.passes(numerator, &(&bound.value * denominator)).then_some((side, bound))
        })
    }
}

#[derive(Clone, Default)]
struct Variable {
    bounds: Bounds,
    /// The row that defines it, if it is in the basis.
    row: Option<usize>,
    /// Its value, if it is not.
    value: Int,
}

/// `denominator * basic = Σ terms`, which is now `sum`. The terms are sorted and not in the basis.
#[derive(Clone)]
struct Row {
    basic: Column,
    denominator: Int,
    terms: Rc<Vec<(Column, Int)>>,
    sum: Int,
}

impl Row {
    #[inline]
    fn coefficient(&self, column: Column) -> Option<&Int> {
        let found = self.terms.binary_search_by_key(&column, |(other, _)| *other);
        found.ok().map(|index| &self.terms[index].1)
    }

    /// Replaces the variable that `definition` defines, whose coefficient here is `coefficient`.
    fn substitute(&mut self, coefficient: &Int, definition: &Row) {
        let (mut mine, mut theirs) = (definition.denominator.clone(), coefficient.clone());
        if !mine.is_one() {
            let common = mine.gcd(&theirs);
            (mine, theirs) = (exact(&mine, &common), exact(&theirs, &common));
        }
        let mut terms = Vec::with_capacity(self.terms.len() + definition.terms.len());
        let mut old = self.terms.iter().filter(|(c, _)| *c != definition.basic).peekable();
        for (column, added) in definition.terms.iter() {
            while let Some((before, a)) = old.next_if(|(other, _)| other < column) {
                terms.push((*before, a * &mine));
            }
            let mut total = added * &theirs;
            if let Some((_, a)) = old.next_if(|(other, _)| other == column) {
                total += a * &mine;
            }
            if !total.is_zero() {
                terms.push((*column, total));
            }
        }
        terms.extend(old.map(|(column, a)| (*column, a * &mine)));
        self.denominator *= mine;
        let mut common = self.denominator.clone();
        for (_, a) in &terms {
            if common.is_one() {
                break;
            }
            common = a.gcd(&common);
        }
        if !common.is_one() {
            terms.iter_mut().for_each(|(_, a)| *a = exact(a, &common));
            self.denominator = exact(&self.denominator, &common);
        }
        self.terms = Rc::new(terms);
    }

    /// Recomputes the sum, and gives the steps that work on this row takes.
    fn refresh(&mut self, variables: &[Variable]) -> usize {
        let mut bits = self.denominator.bits();
        self.sum = Int::ZERO;
        for (column, a) in self.terms.iter() {
            bits = bits.max(a.bits());
            if !variables[*column].value.is_zero() {
                self.sum += a * &variables[*column].value;
            }
        }
        let words = bits / 32;
        (4 + self.terms.len()) * (1 + 8 * words + words * words / 8) + self.sum.bits() / 64
    }
}

/// The quotient by a divisor that is known not to be zero.
pub fn exact(dividend: &Int, divisor: &Int) -> Int {
    dividend.div_floor(divisor).unwrap_or_default()
}

/// Linear definitions and bounds over the rationals, with a point that satisfies the definitions.
#[derive(Clone, Default)]
pub struct Simplex {
    variables: Vec<Variable>,
    rows: Vec<Row>,
}

impl Simplex {
    /// The number of variables.
    pub fn size(&self) -> usize {
        self.variables.len()
    }

    /// Adds a variable without bounds.
    pub fn add_variable(&mut self) -> Column {
        self.variables.push(Variable::default());
        self.variables.len() - 1
    }

    /// Adds a variable that stands for the sum of `terms`, whose columns must differ.
    pub fn add_sum(
        &mut self,
        mut terms: Vec<(Column, Int)>,
        budget: &mut Budget,
    ) -> Result<Column, Failure> {
        terms.sort_unstable_by_key(|(column, _)| *column);
        let defined: Vec<usize> =
            terms.iter().filter_map(|(column, _)| self.variables[*column].row).collect();
        let basic = self.add_variable();
        let mut row = Row { basic, denominator: Int::ONE, terms: Rc::new(terms), sum: Int::ZERO };
        for definition in defined.into_iter().map(|index| &self.rows[index]) {
            if let Some(coefficient) = row.coefficient(definition.basic).cloned() {
                row.substitute(&coefficient, definition);
                charge(budget, 4 + row.terms.len())?;
            }
        }
        charge(budget, row.refresh(&self.variables))?;
        self.variables[basic].row = Some(self.rows.len());
        self.rows.push(row);
        Ok(basic)
    }

    /// Tightens a bound. The point may then break it, until the next [`Simplex::check`].
    pub fn bound(&mut self, column: Column, side: Side, bound: &Bound) -> Result<(), Failure> {
        let variable = &mut self.variables[column];
        if variable.bounds.tighten(side, bound)?
            && variable.row.is_none()
            && side.passes(&variable.value, &bound.value)
        {
            self.shift(column, bound.value.clone());
        }
        Ok(())
    }

    /// The value at the point, as a numerator and a positive denominator.
    pub fn value(&self, column: Column) -> (&Int, &Int) {
        static ONE: Int = Int::ONE;
        let variable = &self.variables[column];
        variable.row.map_or((&variable.value, &ONE), |row| {
            (&self.rows[row].sum, &self.rows[row].denominator)
        })
    }

    /// The values of `columns` as numerators over one positive denominator.
    pub fn values(&self, columns: impl Iterator<Item = Column> + Clone) -> (Vec<Int>, Int) {
        let values = columns.map(|column| self.value(column));
        let common = values.clone().fold(Int::ONE, |common, (numerator, denominator)| {
            let lowest = exact(denominator, &numerator.gcd(denominator));
            exact(&lowest, &common.gcd(&lowest)) * common
        });
        (values.map(|(n, denominator)| exact(&(n * &common), denominator)).collect(), common)
    }

    /// The variables outside the basis of which a unit step moves `column` by a fraction.
    pub fn fractional_causes(&self, column: Column) -> impl Iterator<Item = Column> {
        self.variables[column].row.into_iter().flat_map(|row| {
            let Row { terms, denominator, .. } = &self.rows[row];
            terms.iter().filter(|(_, a)| !a.is_multiple_of(denominator)).map(|(cause, _)| *cause)
        })
    }

    /// Moves the point inside all bounds, or tells which of them contradict each other.
    pub fn check(&mut self, budget: &mut Budget) -> Result<(), Failure> {
        // Short rows keep the tableau sparse, but only Bland's rule is sure to end.
        let mut free_choices = 2 * self.rows.len() + 8;
        loop {
            charge(budget, 1 + self.rows.len() / 2)?;
            free_choices = free_choices.saturating_sub(1);
            let broken = self.rows.iter().enumerate().filter_map(|(index, row)| {
                let bounds = &self.variables[row.basic].bounds;
                let (side, bound) = bounds.broken_by(&row.sum, &row.denominator)?;
                let length = if free_choices > 0 { row.terms.len() } else { 0 };
                Some(((length, row.basic), index, side, bound))
            });
            let Some((_, index, side, bound)) = broken.min_by_key(|(key, ..)| *key) else {
                return Ok(());
            };
            match self.mover(index, side.opposite()) {
                Ok((entering, _)) => self.pivot(index, entering, bound.value.clone(), budget)?,
                Err(why) => return Err(Failure::Refuted(why | bound.why)),
            }
        }
    }

    /// From a point inside all bounds, lowers a sum without bounds as far as it goes. Tells whether
    /// it has a least value.
    pub fn minimize(&mut self, sum: Column, budget: &mut Budget) -> Result<bool, Failure> {
        let Some(objective) = self.variables[sum].row else { return Ok(false) };
        while let Ok((entering, direction)) = self.mover(objective, Side::Lower) {
            charge(budget, 1 + self.rows.len())?;
            let variable = &self.variables[entering];
            let own = variable.bounds.get(direction).map(|bound| {
                ((&bound.value - &variable.value).abs(), Int::ONE, entering, &bound.value)
            });
            let others = self.rows.iter().filter_map(|row| {
                let a = row.coefficient(entering)?;
                let bound = &self.variables[row.basic].bounds.get(direction.times(a))?.value;
                Some(((bound * &row.denominator - &row.sum).abs(), a.abs(), row.basic, bound))
            });
            let nearest = own.into_iter().chain(others).min_by(|a, b| -> Ordering {
                (&a.0 * &b.1).cmp(&(&b.0 * &a.1)).then(a.2.cmp(&b.2))
            });
            let Some((_, _, stopped, value)) = nearest else { return Ok(false) };
            match self.variables[stopped].row {
                Some(row) => self.pivot(row, entering, value.clone(), budget)?,
                None => self.shift(entering, value.clone()),
            }
        }
        Ok(true)
    }

    /// A variable that can move the row's sum in `direction`, and its own direction; or else the
    /// reasons of the bounds that hold them all.
    fn mover(&self, row: usize, direction: Side) -> Result<(Column, Side), Reasons> {
        let (mut why, mut first) = (Reasons::NONE, None);
        for (column, a) in self.rows[row].terms.iter() {
            let (variable, side) = (&self.variables[*column], direction.times(a));
            match variable.bounds.get(side) {
                Some(bound) if bound.value == variable.value => why |= bound.why,
                None if variable.bounds.get(side.opposite()).is_none() => {
                    return Ok((*column, side));
                }
                _ => first = first.or(Some((*column, side))),
            }
        }
        first.ok_or(why)
    }

    fn shift(&mut self, column: Column, value: Int) {
        let step = &value - &self.variables[column].value;
        self.variables[column].value = value;
        for row in &mut self.rows {
            if let Some(change) = row.coefficient(column).map(|a| a * &step) {
                row.sum += change;
            }
        }
    }

    /// Takes the row's variable out of the basis, with `value`, and puts `entering` in.
    fn pivot(
        &mut self,
        index: usize,
        entering: Column,
        value: Int,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let old = &self.rows[index];
        let (leaving, a) = (old.basic, old.coefficient(entering).cloned().unwrap_or(Int::ONE));
        let signed = |n: &Int| if a.is_negative() { n.clone() } else { -n };
        let kept = old.terms.iter().filter(|(column, _)| *column != entering);
        let mut terms: Vec<_> = kept.map(|(column, b)| (*column, signed(b))).collect();
        // A variable that is 0 in every case need not be carried along.
        let fixed = self.variables[leaving].bounds.fixed();
        if !fixed.is_some_and(|fixed| fixed.value.is_zero() && fixed.why == Reasons::NONE) {
            let place = terms.partition_point(|(column, _)| *column < leaving);
            terms.insert(place, (leaving, -signed(&old.denominator)));
        }
        let mut new =
            Row { basic: entering, denominator: a.abs(), terms: Rc::new(terms), sum: Int::ZERO };
        (self.variables[leaving].row, self.variables[leaving].value) = (None, value);
        self.variables[entering].row = Some(index);
        let mut steps = new.refresh(&self.variables) + self.rows.len() / 2;
        self.rows[index] = new.clone();
        for row in &mut self.rows {
            if let Some(coefficient) = row.coefficient(entering).cloned() {
                row.substitute(&coefficient, &new);
                steps += row.refresh(&self.variables);
            }
        }
        charge(budget, steps)
    }
}
