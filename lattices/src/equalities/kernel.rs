//! The linear relations between the columns of a matrix that is given row by row.

use super::field::Residue;

/// A column that, plus multiples of independent columns before it, is zero in every row so far.
pub struct Relation {
    pub column: usize,
    /// One for each of [`Kernel::independent`].
    pub factors: Vec<Residue>,
}

/// A basis of the relations, in reduced echelon form.
pub struct Kernel {
    pub independent: Vec<usize>,
    /// In the order of their columns.
    pub relations: Vec<Relation>,
}

impl Kernel {
    /// The kernel of a matrix with no row yet.
    pub fn new(columns: usize) -> Kernel {
        let relations = (0..columns).map(|column| Relation { column, factors: Vec::new() });
        Kernel { independent: Vec::new(), relations: relations.collect() }
    }

    /// About how many products [`Kernel::add`] takes.
    pub fn cost(&self) -> usize {
        self.relations.len() * self.independent.len()
    }

    /// Gives up the first relation that `row` breaks, and mends the others with it.
    pub fn add(&mut self, row: &[Residue]) {
        let known: Vec<Residue> = self.independent.iter().map(|&column| row[column]).collect();
        let error = |relation: &Relation| row[relation.column].plus_dot(&relation.factors, &known);
        let Some(first) = self.relations.iter().position(|r| error(r) != Residue::ZERO) else {
            return;
        };
        let mut broken = self.relations.remove(first);
        let scale = error(&broken).inverse();
        broken.factors.push(Residue::ONE);
        self.independent.push(broken.column);
        for (index, relation) in self.relations.iter_mut().enumerate() {
            let excess = if index < first { Residue::ZERO } else { error(relation) * scale };
            relation.factors.push(Residue::ZERO);
            if excess != Residue::ZERO {
                for (mine, theirs) in relation.factors.iter_mut().zip(&broken.factors) {
                    *mine = *mine - excess * *theirs;
                }
            }
        }
    }
}
