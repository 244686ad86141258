//! The concrete semantics. They share only the syntax and the integer type with the analysis.
