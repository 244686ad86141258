//! The solver for FIX over a graph.
