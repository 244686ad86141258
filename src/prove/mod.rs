//! The dearer stages of `auto`, which end in inductive invariants.
