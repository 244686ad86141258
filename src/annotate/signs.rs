//! The page of `explain sign`. Every entry is computed from the lattice that the analysis uses.

use implint_lattices::Lattice;
use implint_lattices::term::{Op, Rel};
use implint_lattices::value::{Sign, Truth, Value};

use super::listing::table;
use crate::escape::Colour;

/// The columns of each element in a Hasse diagram.
const CELL: usize = 12;

pub fn page(colour: Colour) -> String {
    let mut page = String::from(
        "# sign\n\nA sign is a set of {negative, zero, positive}, and a truth value one of {true, false}.\n\
         Each operator is the most precise one. Rows are the left operand, and columns the right.\n",
    );
    page += &format!("\n## Signs\n\n{}", hasse(&Sign::ALL));
    page += &format!("\n## Truth values\n\n{}", hasse(&Truth::ALL));
    page += "\n## Arithmetic\n";
    for (symbol, op) in [
        ("+", Op::Add),
        ("-", Op::Sub),
        ("*", Op::Mul),
        ("/", Op::Quot),
        ("%", Op::Rem),
        ("div", Op::Div),
        ("mod", Op::Mod),
    ] {
        page += &operator(symbol, &Sign::ALL, |a, b| Sign::apply(op, &a, &b), colour);
    }
    page += "\n## Comparisons\n";
    for (symbol, rel) in [("=", Rel::Eq), ("<", Rel::Lt), ("<=", Rel::Le)] {
        page += &operator(symbol, &Sign::ALL, |a, b| Sign::compare(rel, &a, &b), colour);
    }
    page += "\n## Connectives\n";
    page += &operator("and", &Truth::ALL, Truth::and, colour);
    page += &operator("or", &Truth::ALL, Truth::or, colour);
    let row = |head: &str, values: [Truth; 4]| {
        [head.to_owned()].into_iter().chain(values.map(|it| it.to_string())).collect()
    };
    page + "\n" + &table(&[row("b", Truth::ALL), row("not b", Truth::ALL.map(|it| !it))], colour)
}

fn operator<T: Copy + ToString, R: ToString>(
    symbol: &str,
    all: &[T],
    apply: impl Fn(T, T) -> R,
    colour: Colour,
) -> String {
    let row = |head: String, cell: &dyn Fn(T) -> String| {
        Vec::from_iter([head].into_iter().chain(all.iter().map(|right| cell(*right))))
    };
    let mut rows = vec![row(symbol.to_owned(), &|right| right.to_string())];
    rows.extend(
        all.iter().map(|left| row(left.to_string(), &|right| apply(*left, right).to_string())),
    );
    format!("\n{}", table(&rows, colour))
}

/// The diagram of a lattice of sets, top first. Each element is joined to those that it covers.
fn hasse<T: Lattice + ToString>(all: &[T]) -> String {
    let height = |x: &T| all.iter().filter(|y| y.leq(x)).count().ilog2() as usize;
    let top = all.iter().map(height).max().unwrap_or(0);
    let levels: Vec<Vec<&T>> =
        (0..=top).rev().map(|level| all.iter().filter(|x| height(x) == level).collect()).collect();
    let widest = levels.iter().map(Vec::len).max().unwrap_or(0);
    let centre = |level: &[&T], index: usize| (widest - level.len() + 2 * index + 1) * CELL / 2;
    let mut rows: Vec<Vec<char>> = Vec::new();
    for (depth, level) in levels.iter().enumerate() {
        let mut row = vec![' '; widest * CELL];
        for (index, name) in level.iter().map(|x| x.to_string()).enumerate() {
            let start = centre(level, index) - name.len() / 2;
            row.splice(start..start + name.len(), name.chars());
        }
        rows.push(row);
        let Some(below) = levels.get(depth + 1) else { break };
        for quarter in 1..4 {
            let mut row = vec![' '; widest * CELL];
            for (upper, x) in level.iter().enumerate() {
                for (lower, _) in below.iter().enumerate().filter(|(_, y)| y.leq(x)) {
                    let (from, to) = (centre(level, upper), centre(below, lower));
                    let stroke = if from == to {
                        '|'
                    } else if from < to {
                        '\\'
                    } else {
                        '/'
                    };
                    let cell = &mut row[(from * (4 - quarter) + to * quarter) / 4];
                    *cell = if *cell == ' ' { stroke } else { 'X' };
                }
            }
            rows.push(row);
        }
    }
    rows.iter().map(|row| format!("  {}\n", String::from_iter(row).trim_end())).collect()
}
