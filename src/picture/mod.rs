//! Drawings of the graph.
