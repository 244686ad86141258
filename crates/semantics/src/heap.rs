//! Where the arrays of a run are kept, and which of them the running function can name.

use implint_lattices::Int;
use implint_syntax::{ArrayPlace, ArrayRef, FunId, Name};

use super::{Array, Value};

/// The arrays of a run. Two names with the same location are the same array.
#[derive(Default)]
pub struct Heap {
    /// One for each name, unless the program has no arrays, and then those of the calls.
    arrays: Vec<Array>,
    /// The locations of the array parameters of every running function.
    references: Vec<usize>,
    scope: Scope,
    is_bounded: bool,
    /// The sum of the arrays' sizes.
    size: usize,
}

/// Where the running function's parameters and saved copies begin.
#[derive(Clone, Copy, Default)]
pub(super) struct Scope {
    function: Option<FunId>,
    references: u32,
    saved: u32,
}

impl Heap {
    /// The function that is running, if any.
    pub fn function(&self) -> Option<FunId> {
        self.scope.function
    }

    /// The array that a reference in the running function names.
    #[inline]
    pub fn get(&self, array: ArrayRef) -> &Array {
        &self.arrays[self.location(array)]
    }

    pub fn global(&self, name: Name) -> &Array {
        &self.arrays[name.index()]
    }

    /// Every array that exists, by location.
    pub fn all(&self) -> &[Array] {
        &self.arrays
    }

    /// The array parameters of the running function, each with its location.
    pub fn parameters(&self) -> impl Iterator<Item = (usize, &Array)> {
        let locations = &self.references[self.scope.references as usize..];
        locations.iter().map(|at| (*at, &self.arrays[*at]))
    }

    /// The copies that the running function, or else the program, has saved for `old`.
    pub fn saved(&self) -> &[Array] {
        &self.arrays[self.scope.saved as usize..]
    }

    /// A global array's location is the index of its name.
    #[inline]
    pub fn location(&self, array: ArrayRef) -> usize {
        match array.place {
            ArrayPlace::Global => array.name.name.index(),
            ArrayPlace::Parameter(n) => self.references[(self.scope.references + n) as usize],
            ArrayPlace::Saved(n) => (self.scope.saved + n) as usize,
        }
    }

    /// `None` if the index is out of bounds.
    #[inline]
    pub fn cell(&self, array: ArrayRef, index: &Int) -> Option<Int> {
        let array = self.get(array);
        (!self.is_bounded || array.has(index)).then(|| array.get(index))
    }

    pub(super) fn new(names: usize, is_bounded: bool) -> Heap {
        let scope = Scope { saved: names as u32, ..Scope::default() };
        Heap { arrays: vec![Array::default(); names], scope, is_bounded, ..Heap::default() }
    }

    pub(super) fn size(&self) -> usize {
        self.size
    }

    /// Tells whether the index is in bounds.
    #[inline]
    pub(super) fn set_cell(&mut self, array: ArrayRef, index: &Int, value: Int) -> bool {
        let location = self.location(array);
        let array = &mut self.arrays[location];
        let fits = !self.is_bounded || array.has(index);
        if fits {
            self.size -= array.size();
            array.set(index, value);
            self.size += array.size();
        }
        fits
    }

    pub(super) fn replace(&mut self, location: usize, array: Array) {
        if let Some(old) = self.arrays.get_mut(location) {
            self.size = self.size + array.size() - old.size();
            *old = if self.is_bounded { array } else { array.into_total() };
        }
    }

    pub(super) fn take(&mut self, location: usize) -> Array {
        let array = std::mem::take(&mut self.arrays[location]);
        self.size -= array.size();
        array
    }

    pub(super) fn at(&self, location: usize) -> &Array {
        &self.arrays[location]
    }

    pub(super) fn allocate(&mut self, array: Array) -> usize {
        self.arrays.push(Array::default());
        self.replace(self.arrays.len() - 1, array);
        self.arrays.len() - 1
    }

    /// Gives a location to each of the values that is an array.
    pub(super) fn place(&mut self, values: &[Value]) -> Vec<Option<usize>> {
        let own = |value: &Value| match value {
            Value::Array(array) => Some(self.allocate(array.clone())),
            Value::Global(name) => Some(name.index()),
            Value::Int(_) | Value::Alias(_) => None,
        };
        let own: Vec<_> = values.iter().map(own).collect();
        let resolve = |mut index: usize| {
            for _ in values {
                let Value::Alias(other) = values.get(index)? else { return own[index] };
                index = *other;
            }
            None
        };
        (0..values.len()).map(resolve).collect()
    }

    /// Adds an array argument for the next [`Heap::enter`].
    pub(super) fn pass(&mut self, location: usize) {
        self.references.push(location);
    }

    /// Makes the last `passed` arguments the parameters, and gives the caller's scope.
    pub(super) fn enter(&mut self, function: Option<FunId>, passed: usize) -> Scope {
        let references = (self.references.len() - passed) as u32;
        let scope = Scope { function, references, saved: self.arrays.len() as u32 };
        std::mem::replace(&mut self.scope, scope)
    }

    pub(super) fn leave(&mut self, caller: Scope) {
        let Scope { references, saved, .. } = std::mem::replace(&mut self.scope, caller);
        self.references.truncate(references as usize);
        self.size -= self.arrays.drain(saved as usize..).map(|array| array.size()).sum::<usize>();
    }
}
