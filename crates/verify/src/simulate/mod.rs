//! Runs on the graph.
