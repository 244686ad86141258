//! What a first reading learns for the second: the functions, and which names are arrays.
//!
//! A call may come before its function, and `w := v` before the `v[0]` that makes it a copy. A file
//! with neither functions nor arrays is read once.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{FunId, Name, Names};

/// How a function is called.
#[derive(Clone, Default)]
pub struct Signature {
    pub name: String,
    /// Whether it is one of the trusted definitions, and not the file's own.
    pub is_trusted: bool,
    pub is_definition: bool,
    /// Other headers leave it to their use which parameters are arrays.
    pub is_canonical: bool,
    pub parameters: Vec<Formal>,
    pub free_names: FreeNames,
    /// The free names that are local by that rule, and those of them that are arrays.
    pub locals: Vec<String>,
    pub local_arrays: Vec<String>,
    pub returns_value: bool,
    /// The variable that holds the result, as the function's own name does in Pascal.
    pub result: Option<String>,
}

/// What a name means that a function uses and does not declare.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum FreeNames {
    #[default]
    Global,
    /// It starts at 0 in each call.
    Local,
    /// It is local if the function assigns it first, as in Python.
    ByAssignment,
    /// It is local if the function assigns it and then reads it, unless some part reads it unassigned.
    ByUse,
}

/// How a function, or the program outside them, uses a free name.
#[derive(Clone, Copy, Default)]
pub struct Use {
    pub is_written_first: bool,
    pub is_written: bool,
    pub is_read: bool,
    pub is_array: bool,
}

impl Formal {
    pub fn is_output(self) -> bool {
        self.mode != Mode::Value && !self.is_array
    }
}

#[derive(Clone, Copy, Default)]
pub struct Formal {
    pub is_array: bool,
    pub mode: Mode,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub enum Mode {
    #[default]
    Value,
    Result,
    /// Copied in and out.
    Reference,
}

/// What may hold an array.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Global(Name),
    Parameter(FunId, usize),
}

/// The notes of one reading.
#[derive(Default)]
pub struct Notes {
    pub signatures: Vec<Signature>,
    pub arrays: Vec<Slot>,
    /// Both sides of each `w := v`.
    pub copies: Vec<(Slot, Slot)>,
    /// Each argument that is only a name, with its function and position.
    pub arguments: Vec<(Slot, String, usize)>,
    pub uses: BTreeMap<(Option<FunId>, Name), Use>,
    pub calls_main: bool,
    pub catches_division: bool,
    pub has_calls: bool,
    pub has_lengths: bool,
    pub leaves_early: bool,
    pub has_exceptions: bool,
    pub has_postcondition: bool,
}

/// What the second reading knows from the start.
#[derive(Default)]
pub struct Overview {
    pub signatures: Vec<Signature>,
    functions: FxHashMap<String, [Option<FunId>; 2]>,
    pub arrays: FxHashSet<String>,
    /// The globals that some function uses.
    pub shared: FxHashSet<String>,
    /// Whether the first reading had errors, and so may have missed a function.
    pub is_incomplete: bool,
    pub calls_main: bool,
    pub catches_division: bool,
    pub has_exceptions: bool,
    pub has_postcondition: bool,
}

impl Notes {
    pub fn need_second_reading(&self) -> bool {
        self.has_calls
            || self.catches_division
            || self.leaves_early
            || !self.signatures.is_empty()
            || !self.arrays.is_empty()
    }

    pub fn overview(self, names: &Names) -> Overview {
        let Notes { signatures, arrays: mut pending, mut copies, has_postcondition, .. } = self;
        let Notes { calls_main, catches_division, has_exceptions, .. } = self;
        let mut overview = Overview {
            signatures,
            has_postcondition,
            calls_main,
            catches_division,
            has_exceptions,
            ..Overview::default()
        };
        overview.settle_free_names(&self.uses, names);
        for (id, signature) in (0..).map(FunId).zip(&overview.signatures) {
            let both = overview.functions.entry(signature.name.clone()).or_default();
            both[usize::from(signature.is_trusted)].get_or_insert(id);
            let arrays =
                signature.parameters.iter().enumerate().filter(|(_, formal)| formal.is_array);
            pending.extend(arrays.map(|(position, _)| Slot::Parameter(id, position)));
        }
        for (slot, name, position) in self.arguments {
            let callee = overview.function(&name, false).or(overview.function(&name, true));
            copies.extend(callee.map(|id| (slot, Slot::Parameter(id, position))));
        }
        let mut alike = FxHashMap::<Slot, Vec<Slot>>::default();
        for (a, b) in copies {
            alike.entry(a).or_default().push(b);
            alike.entry(b).or_default().push(a);
        }
        while let Some(slot) = pending.pop() {
            match slot {
                Slot::Global(name) => drop(overview.arrays.insert(names[name].to_owned())),
                Slot::Parameter(id, position) => {
                    let signature = &mut overview.signatures[id.index()];
                    match signature.parameters.get_mut(position) {
                        Some(formal) if formal.is_array || !signature.is_canonical => {
                            formal.is_array = true
                        }
                        _ => continue,
                    }
                }
            }
            pending.extend(alike.remove(&slot).unwrap_or_default());
        }
        overview
    }
}

impl Overview {
    fn settle_free_names(&mut self, uses: &BTreeMap<(Option<FunId>, Name), Use>, names: &Names) {
        let inputs: FxHashSet<Name> = uses
            .iter()
            .filter(|(_, used)| !used.is_written_first)
            .map(|(&(_, name), _)| name)
            .collect();
        for (&(function, name), used) in uses {
            let Some(signature) = function.map(|id| &mut self.signatures[id.index()]) else {
                continue;
            };
            let spelling = names[name].to_owned();
            let outside = uses.get(&(None, name));
            let is_result = spelling == signature.name
                || (spelling.eq_ignore_ascii_case("result") && outside.is_none());
            let is_local = match signature.free_names {
                FreeNames::Global => false,
                FreeNames::Local => true,
                FreeNames::ByAssignment => used.is_written_first,
                FreeNames::ByUse => used.is_read && !inputs.contains(&name),
            };
            let has_outputs = signature.parameters.iter().any(|formal| formal.is_output());
            if is_result
                && used.is_written
                && !(signature.is_canonical || signature.returns_value || has_outputs)
            {
                signature.result = Some(spelling);
            } else if is_local {
                signature.local_arrays.extend(used.is_array.then(|| spelling.clone()));
                signature.locals.push(spelling);
            } else {
                self.shared.insert(spelling);
            }
        }
    }

    pub fn function(&self, name: &str, is_trusted: bool) -> Option<FunId> {
        self.functions.get(name)?[usize::from(is_trusted)]
    }
}
