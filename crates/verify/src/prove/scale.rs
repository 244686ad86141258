//! The sizes at which the strategies stop looking at a whole program.

#[derive(Clone, Copy)]
pub struct Scale {
    /// A program of at most this many nodes is analyzed whole by polyhedra.
    pub small: usize,
    /// The nodes before a check that the windows on a larger program take in, narrowest first.
    pub widths: [usize; 3],
    /// The nodes between two states that a window could start from.
    pub spacing: usize,
    /// A stretch with at most this many variables is taken whole.
    pub few_variables: usize,
    /// The most variables in any other slice. The nearest are taken.
    pub most_variables: usize,
}

impl Scale {
    pub const USUAL: Scale = Scale {
        small: 400,
        widths: [40, 300, 2_000],
        spacing: 48,
        few_variables: 12,
        most_variables: 14,
    };
}
