//! What a name means where it stands: an integer or an array, a bound variable, or a value on entry.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Grammar;
use super::fault::{Fault, Outcome};
use super::overview::{FreeNames, Slot, Use};
use crate::dialect::Form;
use crate::{AExpr, ArrayPlace, ArrayRef, Diagnostic, Ident, Name, Span, VarDecl};

#[derive(Clone, Copy)]
pub enum Meaning {
    Local,
    /// A variable of a quantifier, or `result`, with its internal name.
    Bound(Name),
    /// In `ensures`, a result parameter, with the name that carries its last value.
    Output(Name),
    LocalArray(Name),
    Parameter {
        slot: Slot,
        array: Option<u32>,
    },
}

/// The declarations around a place.
#[derive(Default)]
pub struct Scopes {
    meanings: FxHashMap<Name, Vec<Meaning>>,
    /// The declared names, outermost first.
    pub names: Vec<Name>,
}

/// What `old` needs to be saved on entry to the program or a function.
#[derive(Default)]
pub struct Saved {
    pub values: BTreeMap<Name, VarDecl>,
    pub arrays: Vec<ArrayRef>,
}

impl Scopes {
    pub fn declare(&mut self, name: Name, meaning: Meaning) {
        self.meanings.entry(name).or_default().push(meaning);
        self.names.push(name);
    }

    /// Forgets all but the first `count` declarations.
    pub fn truncate(&mut self, count: usize) {
        for name in self.names.drain(count.min(self.names.len())..) {
            self.meanings.entry(name).or_default().pop();
        }
    }

    pub fn meaning(&self, name: Name) -> Option<Meaning> {
        self.meanings.get(&name)?.last().copied()
    }
}

impl Grammar<'_> {
    pub(super) fn slot(&self, name: Name) -> Option<Slot> {
        match self.scopes.meaning(name) {
            None => Some(Slot::Global(name)),
            Some(Meaning::Parameter { slot, .. }) => Some(slot),
            Some(
                Meaning::Local | Meaning::Bound(_) | Meaning::Output(_) | Meaning::LocalArray(_),
            ) => None,
        }
    }

    /// Whether this spelling is known to name an array here.
    pub(super) fn is_array(&self, spelling: &str) -> bool {
        let Some(overview) = self.overview else { return false };
        match self.ast.names.find(spelling).and_then(|name| self.scopes.meaning(name)) {
            None => overview.arrays.contains(spelling),
            Some(meaning) => matches!(
                meaning,
                Meaning::Parameter { array: Some(_), .. } | Meaning::LocalArray(_)
            ),
        }
    }

    /// The variable that a read of this integer name reads.
    pub(super) fn read(&mut self, ident: Ident) -> Outcome<Name> {
        self.integer(ident, false)?;
        Ok(match self.scopes.meaning(ident.name) {
            Some(Meaning::Bound(name)) => name,
            _ if self.in_old => {
                self.first_value(ident, format!("old({})", &self.ast.names[ident.name]))
            }
            Some(Meaning::Output(carrier)) => carrier,
            Some(Meaning::Parameter { .. }) if self.in_ensures => {
                self.first_value(ident, format!("{}#0", &self.ast.names[ident.name]))
            }
            _ => self.current_name(ident.name),
        })
    }

    /// The integer variable that is assigned here.
    pub(super) fn written(&mut self, ident: Ident) -> Outcome<Ident> {
        if let Some(Meaning::Bound(_)) = self.scopes.meaning(ident.name) {
            return Fault::mistake(
                ident.span,
                format!("`{}` cannot be changed here", &self.ast.names[ident.name]),
            );
        }
        self.integer(ident, true).map(|()| self.placed(ident))
    }

    fn integer(&mut self, ident: Ident, is_write: bool) -> Outcome<()> {
        match self.scopes.meaning(ident.name) {
            None => self.global(ident, false, is_write),
            Some(Meaning::Parameter { array: Some(_), .. } | Meaning::LocalArray(_)) => {
                self.wrong_kind(ident, false, None)
            }
            Some(_) => Ok(()),
        }
    }

    /// The array that this name means.
    pub(super) fn array(&mut self, ident: Ident) -> Outcome<ArrayRef> {
        self.array_use(ident, false)
    }

    /// `is_write` tells whether all of it is replaced.
    pub(super) fn array_use(&mut self, ident: Ident, is_write: bool) -> Outcome<ArrayRef> {
        self.notes.arrays.extend(self.slot(ident.name));
        let place = match self.scopes.meaning(ident.name) {
            None => self.global(ident, true, is_write).map(|()| ArrayPlace::Global)?,
            Some(Meaning::LocalArray(name)) => {
                return Ok(ArrayRef { name: Ident { name, ..ident }, place: ArrayPlace::Global });
            }
            Some(Meaning::Parameter { .. }) if is_write && self.is_in_python_function() => {
                return Fault::unsupported(
                    ident.span,
                    "new arrays for a parameter of a Python function",
                );
            }
            Some(Meaning::Parameter { array: Some(index), .. }) => ArrayPlace::Parameter(index),
            Some(Meaning::Parameter { .. }) if self.overview.is_none() => ArrayPlace::Global,
            Some(_) => return self.wrong_kind(ident, true, None),
        };
        let array = ArrayRef { name: self.placed(ident), place };
        if !self.in_old {
            return Ok(array);
        }
        let known = self.saved.arrays.iter().position(|saved| saved.name.name == ident.name);
        let index = known.unwrap_or(self.saved.arrays.len());
        self.saved.arrays.extend(known.is_none().then_some(array));
        Ok(ArrayRef { place: ArrayPlace::Saved(index as u32), ..array })
    }

    /// There an assignment to an array parameter would not reach the caller.
    fn is_in_python_function(&self) -> bool {
        let signature =
            self.routine.as_ref().and_then(|it| self.notes.signatures.get(it.id.index()));
        signature.is_some_and(|it| it.free_names == FreeNames::ByAssignment)
    }

    /// The first use of a global name settles its kind.
    fn global(&mut self, ident: Ident, as_array: bool, is_write: bool) -> Outcome<()> {
        let name = &self.ast.names[ident.name];
        if self.overview.is_none() && self.has_functions && self.stand_in.is_none() {
            let place = (self.routine.as_ref().map(|routine| routine.id), ident.name);
            let used = self
                .notes
                .uses
                .entry(place)
                .or_insert(Use { is_written_first: is_write, ..Use::default() });
            used.is_written |= is_write;
            used.is_read |= !is_write;
            used.is_array |= as_array;
        }
        if self.overview.is_some()
            && self
                .routine
                .as_ref()
                .is_some_and(|routine| routine.outer.meaning(ident.name).is_some())
        {
            return Fault::unsupported(
                ident.span,
                "functions that use a local variable from around them",
            );
        }
        if self.dialect.has(Form::FunctionValues) && self.function_named(name).is_some() {
            return Fault::unsupported(ident.span, "functions as values");
        }
        if self.routine.as_ref().is_some_and(|routine| routine.is_definition) {
            let message = format!(
                "a `def` can use only its parameters, and `{name}` is none; write `fun` to use a global"
            );
            return Fault::mistake(ident.span, message);
        }
        if self.overview.is_none() {
            return Ok(());
        }
        let place = self.placed(ident).span;
        match *self.first_uses.entry(ident.name).or_insert((as_array, place)) {
            (was_array, first) if was_array != as_array => {
                self.wrong_kind(ident, as_array, Some(first))
            }
            _ => Ok(()),
        }
    }

    fn wrong_kind<T>(&self, ident: Ident, as_array: bool, other: Option<Span>) -> Outcome<T> {
        let (is, used) =
            if as_array { ("an integer", "an array") } else { ("an array", "an integer") };
        let message =
            format!("`{}` is {is}, but is used here as {used}", &self.ast.names[ident.name]);
        let related = other.map(|span| (span, format!("it is {is} here")));
        Err(nom::Err::Failure(Fault::Mistake(Box::new(Diagnostic {
            span: ident.span,
            message,
            related,
        }))))
    }

    /// An internal name that is shown as `written`, and that nothing else has.
    pub(super) fn fresh(&mut self, written: Name) -> Name {
        self.binders += 1;
        let internal = format!("{}#{}", &self.ast.names[written], self.binders);
        self.ast.names.intern(&internal)
    }

    /// The local variable that keeps the first value of `ident`.
    fn first_value(&mut self, ident: Ident, internal: String) -> Name {
        let name = self.ast.names.intern(&internal);
        if !self.saved.values.contains_key(&name) {
            let value = self.sugar_aexpr(AExpr::Var(ident.name), ident.span);
            let local = self.sugar_local(&internal, value, ident.span);
            self.saved.values.insert(name, local);
        }
        name
    }
}
