//! Arrays in the syntax tree. Every array is global, or a copy that was saved for `old`.

use crate::{AExprId, Ident};

/// What the arrays of a program are.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Arrays {
    /// Defined at every integer, with no bounds to check.
    #[default]
    Total,
    /// With a length, and the cells from 0 up to it.
    Bounded,
}

/// An array where it is named. No global name is both an array and an integer.
#[derive(Clone, Copy, Debug)]
pub struct ArrayRef {
    pub name: Ident,
    pub place: ArrayPlace,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ArrayPlace {
    Global,
    /// The enclosing function's array parameter with this index among its array parameters.
    Parameter(u32),
    /// An index into the `saved_arrays` of the enclosing function, or else of the program. Such an
    /// array is never changed, and never passed to a `fun`.
    Saved(u32),
}

/// The right side of an assignment to a whole array. Of a total array, all other cells become 0.
#[derive(Clone, Debug)]
pub enum ArrayValue {
    /// `array(length, cell)`, where `cell` is evaluated once, before the length is tested.
    Filled {
        length: AExprId,
        cell: Option<AExprId>,
    },
    /// `{a, ...}`
    Literal(Vec<AExprId>),
    Copy(ArrayRef),
}
