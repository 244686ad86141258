//! A program with what is known at each of its points.
