//! The double description of a cone, and Chernikova's step that keeps its two sides in agreement.
//!
//! Constraints and generators are dual, so one type serves as both: adding constraints intersects,
//! and adding generators takes the hull. See Fukuda and Prodon, "Double description method
//! revisited" (1996).

use smallvec::SmallVec;

use super::matrix::{Matrix, combine, dot, negate};
use crate::Int;
use crate::relational::shape::{Kind, MAX_BITS, Row};

/// The rays of one side that a ray of the other side saturates: their product is zero.
pub type Saturation = u128;

/// The most rays on either side.
pub const MAX_RAYS: usize = Saturation::BITS as usize;

/// One side of a double description.
#[derive(Clone, Debug)]
pub struct System {
    /// Equalities, or directions that go both ways.
    pub lines: Matrix,
    /// Inequalities, or vertices and directions that go one way.
    pub rays: Matrix,
}

/// A step would pass the limits, and was not taken.
#[derive(Debug)]
pub struct TooLarge;

impl System {
    pub fn new(width: usize) -> System {
        System { lines: Matrix::new(width), rays: Matrix::new(width) }
    }

    pub fn width(&self) -> usize {
        self.rays.width()
    }

    /// The lines, then the rays.
    pub fn rows(&self) -> impl Iterator<Item = (Kind, &[Int])> + Clone {
        let lines = self.lines.rows().map(|row| (Kind::Equality, row));
        lines.chain(self.rays.rows().map(|row| (Kind::Inequality, row)))
    }

    pub fn of_kind(&mut self, kind: Kind) -> &mut Matrix {
        match kind {
            Kind::Equality => &mut self.lines,
            Kind::Inequality => &mut self.rays,
        }
    }

    pub fn for_each_row_mut(&mut self, mut visit: impl FnMut(&mut [Int])) {
        self.lines.for_each_row_mut(&mut visit);
        self.rays.for_each_row_mut(visit);
    }

    /// The system of `width` columns whose rows `write` appends, one for each of these.
    pub fn map(&self, width: usize, mut write: impl FnMut(&[Int], &mut Vec<Int>)) -> System {
        System { lines: self.lines.map(width, &mut write), rays: self.rays.map(width, write) }
    }

    /// Whether `row`, as part of the other side, would change nothing.
    pub fn satisfies(&self, kind: Kind, row: &[Int]) -> bool {
        self.lines.rows().all(|line| dot(line, row).is_zero())
            && self.rays.rows().all(|ray| match kind {
                Kind::Equality => dot(ray, row).is_zero(),
                Kind::Inequality => !dot(ray, row).is_negative(),
            })
    }

    /// The rays that `row` saturates.
    pub fn saturation(&self, row: &[Int]) -> Saturation {
        let rays = self.rays.rows().rev();
        rays.fold(0, |set, ray| set << 1 | Saturation::from(dot(ray, row).is_zero()))
    }

    /// For each ray of `dual`, the rays that it saturates.
    fn saturations(&self, dual: &System) -> Sets {
        let Some((mine, theirs)) = self.rays.narrow().zip(dual.rays.narrow()) else {
            return dual.rays.rows().map(|ray| self.saturation(ray)).collect();
        };
        let saturation = |ray: &[i32]| {
            mine.chunks_exact(self.width()).rev().fold(0, |set: Saturation, row| {
                let product: i64 =
                    row.iter().zip(ray).map(|(&a, &b)| i64::from(a) * i64::from(b)).sum();
                set << 1 | Saturation::from(product == 0)
            })
        };
        theirs.chunks_exact(self.width()).map(saturation).collect()
    }

    /// The set of all rays.
    pub fn all_rays(&self) -> Saturation {
        Saturation::MAX.checked_shr((MAX_RAYS - self.rays.len()) as u32).unwrap_or(0)
    }

    /// Removes the rows that follow from the others, given a complete other side.
    pub fn minimize(&mut self, dual: &System) {
        self.minimize_by(&dual.saturations(self), dual.all_rays());
    }

    fn minimize_by(&mut self, sets: &[Saturation], all: Saturation) {
        for (index, _) in sets.iter().enumerate().filter(|(_, set)| **set == all) {
            self.lines.push(self.rays.row(index));
        }
        self.lines.echelon();
        self.rays.retain(|index| {
            let mine = sets[index];
            let covers = |(other, &theirs): (usize, &Saturation)| {
                theirs != all && mine & !theirs == 0 && (mine != theirs || other < index)
            };
            mine != all && !sets.iter().enumerate().any(covers)
        });
    }
}

/// Whether an entry of `row` is past the limit.
pub fn is_oversized(row: &[Int]) -> bool {
    row.iter().any(|n| n.to_i64().is_none() && n.bits() > MAX_BITS)
}

type Sets = SmallVec<[Saturation; 16]>;

/// Adds rows to one side of a double description, and keeps the other side minimal.
pub struct Extension<'a> {
    source: &'a mut System,
    dual: &'a mut System,
    /// For each ray of `dual`, the rays of `source` that it saturates. Empty until a row is added.
    sets: Sets,
    changed: bool,
}

impl<'a> Extension<'a> {
    pub fn new(source: &'a mut System, dual: &'a mut System) -> Extension<'a> {
        Extension { source, dual, sets: Sets::new(), changed: false }
    }

    /// The number of rays on the side that follows.
    pub fn dual_rays(&self) -> usize {
        self.dual.rays.len()
    }

    /// Adds `row` unless it follows from the others, and tells whether it did.
    pub fn add(&mut self, kind: Kind, row: &[Int]) -> Result<bool, TooLarge> {
        if self.dual.satisfies(kind, row) {
            return Ok(false);
        }
        if self.source.rays.len() == MAX_RAYS {
            self.minimize_source();
            self.sets.clear();
        }
        if self.source.rays.len() == MAX_RAYS || is_oversized(row) {
            return Err(TooLarge);
        }
        if self.sets.is_empty() {
            self.sets = self.source.saturations(self.dual);
        }
        let bit = Saturation::from(kind == Kind::Inequality) << self.source.rays.len();
        let crossing = self.dual.lines.rows().position(|line| !dot(line, row).is_zero());
        match crossing {
            Some(line) => self.cut_line(line, kind, row, bit)?,
            None => self.cut_rays(kind, row, bit)?,
        }
        self.source.of_kind(kind).push(row);
        self.changed = true;
        Ok(true)
    }

    /// Makes the side that grew minimal again, and tells whether it grew.
    pub fn finish(mut self) -> bool {
        if self.changed {
            self.minimize_source();
        }
        self.changed
    }

    fn minimize_source(&mut self) {
        if self.sets.len() != self.dual.rays.len() {
            return self.source.minimize(self.dual);
        }
        let mut columns = Sets::from_elem(0, self.source.rays.len());
        for (index, mut set) in self.sets.iter().copied().enumerate() {
            while set != 0 {
                columns[set.trailing_zeros() as usize] |= 1 << index;
                set &= set - 1;
            }
        }
        self.source.minimize_by(&columns, self.dual.all_rays());
    }

    /// Slides every other row along a line that crosses `row`, until it saturates `row`.
    fn cut_line(
        &mut self,
        index: usize,
        kind: Kind,
        row: &[Int],
        bit: Saturation,
    ) -> Result<(), TooLarge> {
        if self.dual.rays.len() == MAX_RAYS {
            return Err(TooLarge);
        }
        let mut line: Row = self.dual.lines.row(index).iter().cloned().collect();
        if dot(&line, row).is_negative() {
            negate(&mut line);
        }
        let scale = dot(&line, row);
        self.dual.lines.retain(|other| other != index);
        self.dual.for_each_row_mut(|other| {
            let product = dot(other, row);
            if !product.is_zero() {
                combine(other, &scale, &product, &line);
            }
        });
        self.sets.iter_mut().for_each(|set| *set |= bit);
        if kind == Kind::Inequality {
            self.dual.rays.push(&line);
            self.sets.push(self.source.all_rays());
        }
        Ok(())
    }

    /// Drops the rays on the wrong side of `row`, and adds one where an edge crosses it.
    fn cut_rays(&mut self, kind: Kind, row: &[Int], bit: Saturation) -> Result<(), TooLarge> {
        let (rays, sets) = (&mut self.dual.rays, &mut self.sets);
        let count = rays.len();
        let products: SmallVec<[Int; 16]> = rays.rows().map(|ray| dot(ray, row)).collect();
        let stays =
            |product: &Int| product.is_zero() || kind == Kind::Inequality && product.is_positive();
        let room = MAX_RAYS - products.iter().filter(|product| stays(product)).count();
        let least_shared =
            rays.width().saturating_sub(self.dual.lines.len() + self.source.lines.len() + 2);
        for below in (0..count).filter(|&index| products[index].is_negative()) {
            for above in (0..count).filter(|&index| products[index].is_positive()) {
                let shared = sets[above] & sets[below];
                if (shared.count_ones() as usize) < least_shared
                    || sets[..count].iter().filter(|&&set| shared & !set == 0).nth(2).is_some()
                {
                    continue;
                }
                let last = rays.len();
                rays.push_combination(below, &products[above], &products[below], above);
                sets.push(shared | bit);
                if last - count == room || is_oversized(rays.row(last)) {
                    rays.truncate(count);
                    sets.truncate(count);
                    return Err(TooLarge);
                }
            }
        }
        for (set, _) in sets.iter_mut().zip(&products).filter(|(_, product)| product.is_zero()) {
            *set |= bit;
        }
        rays.retain(|index| products.get(index).is_none_or(stays));
        let mut products = products.iter();
        sets.retain(|_| products.next().is_none_or(stays));
        Ok(())
    }
}
