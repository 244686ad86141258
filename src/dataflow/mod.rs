//! Reaching definitions, liveness and free variables.
