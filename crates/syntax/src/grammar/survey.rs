//! What a first reading learns for the second: the functions, and which names are arrays.
//!
//! A call may come before its function, and `w := v` before the `v[0]` that makes it a copy. A file
//! with neither functions nor arrays is read once.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{FunId, Name, Names};

/// How a function is called.
#[derive(Clone, Default)]
pub struct Signature {
    pub name: String,
    /// Whether it is one of the trusted definitions, and not the file's own.
    pub is_trusted: bool,
    pub is_definition: bool,
    /// Whether the header leaves it to their use which parameters are arrays.
    pub infers_arrays: bool,
    pub parameters: Vec<Formal>,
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
    pub has_calls: bool,
    pub has_lengths: bool,
    pub leaves_early: bool,
    pub has_postcondition: bool,
}

/// What the second reading knows from the start.
#[derive(Default)]
pub struct Survey {
    pub signatures: Vec<Signature>,
    functions: FxHashMap<String, [Option<FunId>; 2]>,
    pub arrays: FxHashSet<String>,
    pub has_postcondition: bool,
}

impl Notes {
    pub fn need_second_reading(&self) -> bool {
        self.has_calls
            || self.leaves_early
            || !self.signatures.is_empty()
            || !self.arrays.is_empty()
    }

    pub fn survey(self, names: &Names) -> Survey {
        let Notes { signatures, arrays: mut pending, mut copies, has_postcondition, .. } = self;
        let mut survey = Survey { signatures, has_postcondition, ..Survey::default() };
        for (id, signature) in (0..).map(FunId).zip(&survey.signatures) {
            let both = survey.functions.entry(signature.name.clone()).or_default();
            both[usize::from(signature.is_trusted)].get_or_insert(id);
            let arrays =
                signature.parameters.iter().enumerate().filter(|(_, formal)| formal.is_array);
            pending.extend(arrays.map(|(position, _)| Slot::Parameter(id, position)));
        }
        for (slot, name, position) in self.arguments {
            let callee = survey.function(&name, false).or(survey.function(&name, true));
            copies.extend(callee.map(|id| (slot, Slot::Parameter(id, position))));
        }
        let mut alike = FxHashMap::<Slot, Vec<Slot>>::default();
        for (a, b) in copies {
            alike.entry(a).or_default().push(b);
            alike.entry(b).or_default().push(a);
        }
        while let Some(slot) = pending.pop() {
            match slot {
                Slot::Global(name) => drop(survey.arrays.insert(names[name].to_owned())),
                Slot::Parameter(id, position) => {
                    let signature = &mut survey.signatures[id.index()];
                    match signature.parameters.get_mut(position) {
                        Some(formal) if formal.is_array || signature.infers_arrays => {
                            formal.is_array = true
                        }
                        _ => continue,
                    }
                }
            }
            pending.extend(alike.remove(&slot).unwrap_or_default());
        }
        survey
    }
}

impl Survey {
    pub fn function(&self, name: &str, is_trusted: bool) -> Option<FunId> {
        self.functions.get(name)?[usize::from(is_trusted)]
    }
}
