//! Tests of spellings.
