//! Terms and formulas in IMP's canonical spelling, so that they can be pasted into a program.

use implint_lattices::term::{Cond, Op, Rel, Var};
use implint_smt::term::{Array, Formula, Function, Ranged, Term, Value};
use implint_syntax::{Arrays, Ast, Builtin};

/// What a place calls things. `None` is for what it cannot mention.
pub trait Naming {
    /// An integer, an array, or a length as `len(v)`.
    fn variable(&self, var: Var) -> Option<String>;

    /// The name of a function, and whether a length follows each of its array operands.
    fn function(&self, _: Function) -> Option<(String, bool)> {
        None
    }

    /// Whether a bound variable had better not be called `name`.
    fn is_taken(&self, _name: &str) -> bool {
        false
    }
}

/// [`Naming::function`] in the program `ast`.
pub fn function_name(ast: &Ast, function: Function) -> Option<(String, bool)> {
    let builtin = match function {
        Function::Abs => Builtin::Abs,
        Function::Min => Builtin::Min,
        Function::Max => Builtin::Max,
        Function::Gcd => Builtin::Gcd,
        Function::Fact => Builtin::Fact,
        Function::Fib => Builtin::Fib,
        Function::Pow => Builtin::Pow,
        Function::Defined(index) => {
            let name = ast.functions.get(index as usize)?.name.name;
            let has_lengths = ast.arrays == Arrays::Bounded;
            return (!ast.names.is_internal(name)).then(|| (ast.names[name].into(), has_lengths));
        }
    };
    // A program's own function of that name wins.
    let is_own = ast.functions.iter().any(|it| &ast.names[it.name.name] == builtin.name());
    (!is_own).then(|| (builtin.name().to_owned(), false))
}

impl<F: Fn(Var) -> Option<String>> Naming for F {
    fn variable(&self, var: Var) -> Option<String> {
        self(var)
    }
}

/// `formula`, unless it has a part that `naming` cannot mention.
pub fn formula(formula: &Formula, naming: &dyn Naming) -> Option<String> {
    Printer { naming, bound: Vec::new() }.formula(formula)
}

pub fn term(term: &Term, naming: &dyn Naming) -> Option<String> {
    Printer { naming, bound: Vec::new() }.term(term, Level::Sum)
}

/// The spelling of each variable.
pub type Spelling<'a, 'b> = &'a dyn Fn(Var) -> &'b str;

pub fn cond(cond: &Cond, spelling: Spelling) -> String {
    formula(&cond.into(), &|var| Some(spelling(var).to_owned())).unwrap_or_default()
}

/// How tightly a place binds what stands in it, loosest first.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Level {
    Sum,
    Product,
    Atom,
}

struct Printer<'a> {
    naming: &'a dyn Naming,
    /// The variables of the quantifiers and sums around the current part, innermost last.
    bound: Vec<(Var, String)>,
}

impl Printer<'_> {
    fn formula(&mut self, formula: &Formula) -> Option<String> {
        let (parts, connective, unit) = match formula {
            Formula::And(parts) => (parts, " and ", "true"),
            Formula::Or(parts) => (parts, " or ", "false"),
            Formula::Forall(all) => return self.ranged("forall", all, Self::formula),
            Formula::Exists(all) => return self.ranged("exists", all, Self::formula),
            Formula::Compare(rel, left, right) => {
                let symbol = match rel {
                    Rel::Eq => "=",
                    Rel::Ne => "!=",
                    Rel::Lt => "<",
                    Rel::Le => "<=",
                    Rel::Gt => ">",
                    Rel::Ge => ">=",
                };
                return Some(format!("{} {symbol} {}", self.whole(left)?, self.whole(right)?));
            }
        };
        // A conjunction among alternatives needs no brackets, but is easier to read with them.
        let part = |part: &Formula| match matches!(part, Formula::And(_) | Formula::Or(_)) {
            true => Some(format!("({})", self.formula(part)?)),
            false => self.formula(part),
        };
        let parts: Vec<String> = parts.iter().map(part).collect::<Option<_>>()?;
        Some(if parts.is_empty() { unit.to_owned() } else { parts.join(connective) })
    }

    fn ranged<Body>(
        &mut self,
        keyword: &str,
        all: &Ranged<Body>,
        body: fn(&mut Self, &Body) -> Option<String>,
    ) -> Option<String> {
        let (low, high) = (self.whole(&all.low)?, self.whole(&all.high)?);
        let usual = ["k", "j", "m", "p", "q"].map(String::from).into_iter();
        let name = usual.chain((1..).map(|number| format!("k{number}"))).find(|name| {
            !self.naming.is_taken(name) && self.bound.iter().all(|(_, other)| other != name)
        })?;
        self.bound.push((all.var, name));
        let body = body(self, &all.body);
        let (_, name) = self.bound.pop()?;
        Some(format!("({keyword} {name} in {low} .. {high} : {})", body?))
    }

    fn whole(&mut self, term: &Term) -> Option<String> {
        self.term(term, Level::Sum)
    }

    fn term(&mut self, term: &Term, place: Level) -> Option<String> {
        match term {
            Term::Const(n) => Some(n.to_string()),
            Term::Var(var) => match self.bound.iter().rfind(|(bound, _)| bound == var) {
                Some((_, name)) => Some(name.clone()),
                None => self.naming.variable(*var),
            },
            Term::Binary(op, operands) => self.binary(*op, operands, place),
            Term::Select(cell) => match cell.as_ref() {
                (Array::Var(var), index) => {
                    Some(format!("{}[{}]", self.naming.variable(*var)?, self.whole(index)?))
                }
                (Array::Filled(value), _) => self.term(value, place),
                (Array::Store(store), index) => {
                    let (before, at, value) = store.as_ref().clone();
                    let is_there = Formula::Compare(Rel::Eq, index.clone(), at);
                    self.whole(&Term::choice(is_there, value, before.select(index.clone())))
                }
            },
            Term::Apply(function, operands) => self.application(*function, operands),
            Term::If(choice) => {
                let (test, yes, no) = choice.as_ref();
                let test = self.formula(test)?;
                Some(format!("(if {test} then {} else {})", self.whole(yes)?, self.whole(no)?))
            }
            Term::Sum(sum) => self.ranged("sum", sum, Self::whole),
        }
    }

    /// The spelling on paper, for a built-in whose name the program has taken.
    fn sign(&mut self, function: Function, operands: &[Value]) -> Option<String> {
        let [has_fact, has_pow] =
            [Builtin::Fact, Builtin::Pow].map(|it| self.naming.is_taken(it.name()));
        let mut atom = |term: &Term| match term {
            Term::Var(_) => self.whole(term),
            Term::Const(n) if !n.is_negative() => self.whole(term),
            _ => Some(format!("({})", self.whole(term)?)),
        };
        match (function, operands) {
            (Function::Fact, [Value::Int(n)]) if has_fact => Some(format!("{}!", atom(n)?)),
            (Function::Pow, [Value::Int(a), Value::Int(n)]) if has_pow => {
                Some(format!("{}^{}", atom(a)?, atom(n)?))
            }
            _ => None,
        }
    }

    fn application(&mut self, function: Function, operands: &[Value]) -> Option<String> {
        let Some((name, has_lengths)) = self.naming.function(function) else {
            return self.sign(function, operands);
        };
        let (mut operands, mut shown) = (operands.iter(), Vec::new());
        while let Some(operand) = operands.next() {
            shown.push(match operand {
                Value::Int(term) => self.whole(term)?,
                Value::Array(Array::Var(var)) => {
                    let array = self.naming.variable(*var)?;
                    // The text can pass an array only with its own length.
                    if has_lengths {
                        let Value::Int(length) = operands.next()? else { return None };
                        (self.whole(length)? == format!("len({array})")).then_some(())?;
                    }
                    array
                }
                Value::Array(Array::Filled(_) | Array::Store(_)) => return None,
            });
        }
        Some(format!("{name}({})", shown.join(", ")))
    }

    fn binary(&mut self, op: Op, [left, right]: &[Term; 2], place: Level) -> Option<String> {
        if op == Op::Sub && *left == Term::from(0) && !matches!(right, Term::Const(_)) {
            // The sign may stand on the first factor of a product, but not on a dividend.
            let is_product = matches!(right, Term::Binary(Op::Mul, factors)
                if matches!(&factors[0], Term::Const(n) if n.is_positive()));
            let level =
                if place == Level::Sum && is_product { Level::Product } else { Level::Atom };
            let operand = self.term(right, level)?;
            return Some(format!("-{}{operand}", if operand.starts_with('-') { " " } else { "" }));
        }
        let (symbol, level, right_level) = match op {
            Op::Add => ("+", Level::Sum, Level::Product),
            Op::Sub => ("-", Level::Sum, Level::Product),
            Op::Mul => ("*", Level::Product, Level::Atom),
            Op::Quot => ("/", Level::Product, Level::Atom),
            Op::Rem => ("%", Level::Product, Level::Atom),
            Op::Div => ("div", Level::Product, Level::Atom),
            Op::Mod => ("mod", Level::Product, Level::Atom),
        };
        let text =
            format!("{} {symbol} {}", self.term(left, level)?, self.term(right, right_level)?);
        Some(if level < place { format!("({text})") } else { text })
    }
}

#[cfg(test)]
mod tests {
    use implint_lattices::term::Expr;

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
        for (expr, text) in cases {
            assert_eq!(term(&(&expr).into(), &|var| Some(spelling(var).into())).unwrap(), text);
        }
        let either = Cond::any([Cond::compare(x(), Rel::Lt, 0), Cond::compare(y(), Rel::Ne, x())]);
        let both = Cond::all([Cond::compare(y(), Rel::Eq, 1), either]);
        assert_eq!(cond(&both, &spelling), "y = 1 and (x < 0 or y != x)");
    }

    struct Place;

    impl Naming for Place {
        fn variable(&self, var: Var) -> Option<String> {
            ["v", "k", "len(v)"].get(var.index()).map(|name| (*name).to_owned())
        }

        fn function(&self, function: Function) -> Option<(String, bool)> {
            (function == Function::Defined(0)).then(|| ("total".to_owned(), true))
        }

        fn is_taken(&self, name: &str) -> bool {
            name == "k"
        }
    }

    #[test]
    fn binders_get_names_of_their_own() {
        let (v, k, length) = (|| Array::Var(Var(0)), || Term::from(Var(1)), Term::from(Var(2)));
        let cell = |var| v().select(Var(var).into());
        let body = Formula::compare(cell(8), Rel::Le, cell(9));
        let inner = Ranged { var: Var(9), low: Var(8).into(), high: k(), body };
        let body = Formula::Exists(inner.into());
        let outer =
            Formula::Forall(Ranged { var: Var(8), low: 0.into(), high: k() - 1, body }.into());
        let text = "(forall j in 0 .. k - 1 : (exists m in j .. k : v[j] <= v[m]))";
        assert_eq!(formula(&outer, &Place).unwrap(), text);
        let stored = v().store(0.into(), 7.into()).select(k());
        assert_eq!(term(&stored, &Place).unwrap(), "(if k = 0 then 7 else v[k])");
        let total = |length| {
            Term::Apply(Function::Defined(0), [Value::Array(v()), Value::Int(length)].into())
        };
        assert_eq!(term(&total(length), &Place).unwrap(), "total(v)");
        for nameless in [total(k()), cell(8), Term::apply(Function::Abs, [k()])] {
            assert_eq!(term(&nameless, &Place), None);
        }
    }
}
