//! Terms in IMP's canonical spelling, with only the brackets that they need.

use implint_lattices::term::{Cond, Expr, Op, Rel, Var};

/// The spelling of each variable.
pub type Spelling<'a, 'b> = &'a dyn Fn(Var) -> &'b str;

pub fn cond(cond: &Cond, spelling: Spelling) -> String {
    let mut text = String::new();
    write_cond(&mut text, cond, spelling);
    text
}

pub fn expr(expr: &Expr, spelling: Spelling) -> String {
    let mut text = String::new();
    write_expr(&mut text, expr, Level::Sum, spelling);
    text
}

/// How tightly a place binds what stands in it, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Atom,
}

fn write_cond(text: &mut String, cond: &Cond, spelling: Spelling) {
    let (parts, connective, unit) = match cond {
        Cond::And(parts) => (parts, " and ", "true"),
        Cond::Or(parts) => (parts, " or ", "false"),
        Cond::Compare(rel, left, right) => {
            write_expr(text, left, Level::Sum, spelling);
            text.push_str(match rel {
                Rel::Eq => " = ",
                Rel::Ne => " != ",
                Rel::Lt => " < ",
                Rel::Le => " <= ",
                Rel::Gt => " > ",
                Rel::Ge => " >= ",
            });
            return write_expr(text, right, Level::Sum, spelling);
        }
    };
    if parts.is_empty() {
        text.push_str(unit);
    }
    for (index, part) in parts.iter().enumerate() {
        // A conjunction among alternatives needs no brackets, but is easier to read with them.
        let (open, close) = if matches!(part, Cond::Compare(..)) { ("", "") } else { ("(", ")") };
        text.extend([if index == 0 { "" } else { connective }, open]);
        write_cond(text, part, spelling);
        text.push_str(close);
    }
}

fn write_expr(text: &mut String, expr: &Expr, place: Level, spelling: Spelling) {
    let (op, [left, right]) = match expr {
        Expr::Const(n) => return text.push_str(&n.to_string()),
        Expr::Var(var) => return text.push_str(spelling(*var)),
        Expr::Binary(op, operands) => (*op, &**operands),
    };
    if op == Op::Sub && *left == Expr::from(0) && !matches!(right, Expr::Const(_)) {
        text.push('-');
        // The sign may stand on the first factor of a product, but not on a dividend.
        let is_product = |expr: &Expr| match expr {
            Expr::Binary(Op::Mul, factors) => {
                matches!(&factors[0], Expr::Const(n) if n.is_positive())
            }
            _ => false,
        };
        let level =
            if place == Level::Sum && is_product(right) { Level::Product } else { Level::Atom };
        let is_negation =
            matches!(right, Expr::Binary(Op::Sub, inner) if inner[0] == Expr::from(0));
        text.push_str(if is_negation { " " } else { "" });
        return write_expr(text, right, level, spelling);
    }
    let (symbol, level, right_level) = match op {
        Op::Add => (" + ", Level::Sum, Level::Product),
        Op::Sub => (" - ", Level::Sum, Level::Product),
        Op::Mul => (" * ", Level::Product, Level::Atom),
        Op::Quot => (" / ", Level::Product, Level::Atom),
        Op::Rem => (" % ", Level::Product, Level::Atom),
        Op::Div => (" div ", Level::Product, Level::Atom),
        Op::Mod => (" mod ", Level::Product, Level::Atom),
    };
    let (open, close) = if level < place { ("(", ")") } else { ("", "") };
    text.push_str(open);
    write_expr(text, left, level, spelling);
    text.push_str(symbol);
    write_expr(text, right, right_level, spelling);
    text.push_str(close);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn brackets_stand_where_the_meaning_needs_them() {
        let (x, y) = (|| Expr::from(Var(0)), || Expr::from(Var(1)));
        let spelling = |var: Var| ["x", "y"][var.index()];
        let cases = [
            (x() - (y() - 1) + x() * y(), "x - (y - 1) + x * y"),
            (Expr::binary(Op::Mod, x() + -3, y() * 2), "(x + -3) mod (y * 2)"),
            (-(Expr::from(2) * x()) - y(), "-2 * x - y"),
            (-Expr::binary(Op::Div, x(), 2.into()), "-(x div 2)"),
            (Expr::binary(Op::Div, y(), -(Expr::from(2) * x())), "y div -(2 * x)"),
        ];
        for (term, text) in cases {
            assert_eq!(expr(&term, &spelling), text);
        }
        let either = Cond::any([Cond::compare(x(), Rel::Lt, 0), Cond::compare(y(), Rel::Ne, x())]);
        let both = Cond::all([Cond::compare(y(), Rel::Eq, 1), either]);
        assert_eq!(cond(&both, &spelling), "y = 1 and (x < 0 or y != x)");
    }
}
