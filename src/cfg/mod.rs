//! From the syntax tree to the control-flow graph.
