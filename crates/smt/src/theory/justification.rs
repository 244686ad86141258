//! The facts behind a proof, for another solver to redo it with uninterpreted functions.

use implint_lattices::term::Var;

use crate::term::Formula;

/// Why a formula may be asserted.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Ground {
    /// It is an instance of the lemma of this name.
    Lemma(&'static str),
    /// It is an instance of the equation of a defined function.
    Unfolding,
    /// It gives the value of a function on constants, or the summands of a constant range.
    Evaluation,
    /// It says that equal operands give equal results.
    Congruence,
    /// It says that a `forall` implies its instance.
    Instantiation,
    /// It defines a Skolem constant: if an `exists` holds, it holds for the constant.
    Witness,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Instance {
    pub ground: Ground,
    pub formula: Formula,
}

/// What was stated on the way to a proof. Not all of it need have been used.
#[derive(Clone, Debug, Default)]
pub struct Instances {
    /// The Skolem constants: new integer variables, which the formulas mention.
    pub witnesses: Vec<Var>,
    pub formulas: Vec<Instance>,
}
