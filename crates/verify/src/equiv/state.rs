//! Global states, by the spelling of their names.

use std::collections::BTreeMap;

use implint_lattices::Int;
use implint_semantics::{Array, Input, Run};
use implint_syntax::{Arrays, Ast};

/// A longer array is spelled by its stretches.
const LONGEST_LIST: i64 = 1_000;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct State<'a> {
    pub integers: BTreeMap<&'a str, Int>,
    pub arrays: BTreeMap<&'a str, Array>,
}

impl<'a> State<'a> {
    /// Adds the first values that `input` gives to `ast`.
    pub fn start(&mut self, ast: &'a Ast, input: Input) {
        self.integers.extend(input.init.into_iter().map(|(name, it)| (&ast.names[name], it)));
        self.arrays.extend(input.arrays.into_iter().map(|(name, it)| (&ast.names[name], it)));
    }

    /// Takes the last value of each of `globals`, and of each array, from a run of `ast`.
    pub fn end(&mut self, ast: &'a Ast, globals: &[implint_syntax::Name], run: &Run) {
        self.integers.extend(globals.iter().map(|it| (&ast.names[*it], run.value(*it).clone())));
        let shown = run.arrays.iter().filter(|(name, _)| !ast.names.is_internal(*name));
        self.arrays.extend(shown.map(|(name, it)| (&ast.names[*name], it.clone())));
    }

    /// Each value as a [`Witness`](crate::Witness) spells it.
    pub fn spelled(&self, kind: Arrays) -> BTreeMap<&'a str, String> {
        let integers = self.integers.iter().map(|(name, value)| (*name, value.to_string()));
        integers.chain(self.arrays.iter().map(|(name, it)| (*name, spelled(it, kind)))).collect()
    }
}

fn spelled(array: &Array, kind: Arrays) -> String {
    let is_bounded = kind == Arrays::Bounded;
    if let Some(length) = array.length().to_i64().filter(|it| is_bounded && *it <= LONGEST_LIST) {
        let cells: Vec<_> = (0..length).map(|index| array.get(&index.into()).to_string()).collect();
        return format!("[{}]", cells.join(","));
    }
    let stretches = array.stretches().into_iter().map(|it| match it.end - Int::ONE {
        last if last == it.start => format!("{last}:{}", it.value),
        last => format!("{}..{last}:{}", it.start, it.value),
    });
    let length = is_bounded.then(|| format!("len:{}", array.length()));
    format!("{{{}}}", Vec::from_iter(length.into_iter().chain(stretches)).join(","))
}
