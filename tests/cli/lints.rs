//! Tests of lints.
