//! Abstract interpretation of the graph in one domain.
