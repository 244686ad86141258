//! What statements and expressions do to arrays, and what that costs.

use implint_lattices::Int;
use implint_syntax::{AExprId, ArrayRef, Arrays};

use super::{Machine, Partial};
use crate::fuel::OPERATIONS_PER_STEP;
use crate::{Array, Outcome, Resource};

impl Machine<'_, '_> {
    /// The value of the cell `at`.
    #[inline]
    pub fn cell(&mut self, array: ArrayRef, index: &Int, at: AExprId) -> Partial<Int> {
        self.pay_for_index(index)?;
        let span = self.ast[at].span;
        let cell = self.store.arrays.cell(array, index);
        cell.ok_or_else(|| self.halt(|_| Outcome::IndexOutOfBounds(span)))
    }

    #[inline]
    pub fn set_cell(&mut self, array: ArrayRef, index: &Int, value: Int) -> Partial {
        self.pay_for_index(index)?;
        let is_inside = self.store.arrays.set_cell(array, index, value);
        self.require(is_inside, Outcome::IndexOutOfBounds)?;
        self.have_room(0)
    }

    /// `array(length, cell)`
    pub fn filled(&mut self, length: Int, cell: Int) -> Partial<Array> {
        let is_total = self.ast.arrays == Arrays::Total;
        self.require(is_total || !length.is_negative(), Outcome::IndexOutOfBounds)?;
        Ok(Array::filled(length, cell))
    }

    pub fn copy(&mut self, source: ArrayRef) -> Partial<Array> {
        let size = self.store.arrays.get(source).size();
        self.spend(size as u64 / OPERATIONS_PER_STEP)?;
        self.have_room(size)?;
        Ok(self.store.arrays.get(source).clone())
    }

    pub fn set_array(&mut self, array: ArrayRef, value: Array) -> Partial {
        let location = self.store.arrays.location(array);
        self.store.arrays.replace(location, value);
        self.have_room(0)
    }

    /// Copies arrays for `old`.
    pub(super) fn save(&mut self, arrays: &[ArrayRef]) -> Partial {
        arrays.iter().try_for_each(|array| {
            let copy = self.copy(*array)?;
            self.store.arrays.allocate(copy);
            Ok(())
        })
    }

    #[inline]
    fn pay_for_index(&mut self, index: &Int) -> Partial {
        if index.to_i64().is_some() { Ok(()) } else { self.spend(index.bits() as u64 / 64) }
    }

    #[inline]
    fn have_room(&mut self, more: usize) -> Partial {
        if self.store.arrays.size() + more > self.given.cells {
            return Err(self.run_out(Resource::Cells));
        }
        Ok(())
    }
}
