//! A terse notation for tests. A variable is a letter, `v` and `w` are arrays, `v{i, x}` is a store,
//! and `(all k 0, n: ...)`, `(some ...)` and `(sum ...)` bind.

use implint_lattices::term::{Op, Rel, Var};

use crate::term::*;

pub fn var(name: &str) -> Var {
    assert_eq!(name.len(), 1, "{name}");
    Var(name.as_bytes()[0].into())
}

pub fn formula(text: &str) -> Formula {
    Reader(text).whole(Reader::formula)
}

pub fn term(text: &str) -> Term {
    Reader(text).whole(Reader::term)
}

pub fn array(text: &str) -> Array {
    let mut reader = Reader(text);
    let name = reader.word();
    reader.whole(|reader| reader.stores(name))
}

/// The digit sum.
pub fn definitions() -> Definitions {
    let body = Term::choice(formula("n <= 0"), 0.into(), term("n mod 10 + digits(n div 10)"));
    vec![Some(Definition { parameters: vec![var("n")], body })]
}

struct Reader<'a>(&'a str);

impl<'a> Reader<'a> {
    fn whole<T>(mut self, read: impl FnOnce(&mut Self) -> T) -> T {
        let result = read(&mut self);
        assert_eq!(self.0.trim(), "");
        result
    }

    fn eat(&mut self, token: &str) -> bool {
        self.0.trim_start().strip_prefix(token).map(|rest| self.0 = rest).is_some()
    }

    fn until<T>(&mut self, end: &str, read: fn(&mut Self) -> T) -> T {
        let result = read(self);
        assert!(self.eat(end), "no {end} at {}", self.0);
        result
    }

    fn word(&mut self) -> &'a str {
        let text = self.0.trim_start();
        let word;
        (word, self.0) =
            text.split_at(text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len()));
        word
    }

    fn ranged<Body>(&mut self, body: fn(&mut Self) -> Body) -> std::sync::Arc<Ranged<Body>> {
        let var = var(self.word());
        let (low, high) = (self.until(",", Self::term), self.until(":", Self::term));
        Ranged { var, low, high, body: self.until(")", body) }.into()
    }

    fn formula(&mut self) -> Formula {
        let first = self.conjunction();
        if self.eat("|") { Formula::any([first, self.formula()]) } else { first }
    }

    fn conjunction(&mut self) -> Formula {
        let first = if self.eat("(all") {
            Formula::Forall(self.ranged(Self::formula))
        } else if self.eat("(some") {
            Formula::Exists(self.ranged(Self::formula))
        } else {
            use Rel::*;
            let left = self.term();
            let rels = [("<=", Le), (">=", Ge), ("!=", Ne), ("=", Eq), ("<", Lt), (">", Gt)];
            let (_, rel) = rels.into_iter().find(|(token, _)| self.eat(token)).unwrap();
            Formula::Compare(rel, left, self.term())
        };
        if self.eat("&") { Formula::all([first, self.conjunction()]) } else { first }
    }

    fn chain(&mut self, ops: &[(&str, Op)], operand: fn(&mut Self) -> Term) -> Term {
        let mut left = operand(self);
        while let Some((_, op)) = ops.iter().find(|(token, _)| self.eat(token)) {
            left = Term::binary(*op, left, operand(self));
        }
        left
    }

    fn term(&mut self) -> Term {
        self.chain(&[("+", Op::Add), ("-", Op::Sub)], |this| {
            let ops = [
                ("*", Op::Mul),
                ("/", Op::Quot),
                ("%", Op::Rem),
                ("div", Op::Div),
                ("mod", Op::Mod),
            ];
            this.chain(&ops, Self::primary)
        })
    }

    fn stores(&mut self, name: &str) -> Array {
        let mut array = Array::Var(var(name));
        while self.eat("{") {
            array = array.store(self.until(",", Self::term), self.until("}", Self::term));
        }
        array
    }

    fn primary(&mut self) -> Term {
        use Function::*;
        if self.eat("(sum") {
            return Term::Sum(self.ranged(Self::term));
        } else if self.eat("(") {
            return self.until(")", Self::term);
        }
        let word = self.word();
        let function = match word {
            "v" | "w" => {
                let array = self.stores(word);
                assert!(self.eat("["));
                return array.select(self.until("]", Self::term));
            }
            "digits" => Some(Defined(0)),
            _ => [Abs, Min, Max, Gcd, Fact, Fib, Pow]
                .into_iter()
                .find(|it| format!("{it:?}").eq_ignore_ascii_case(word)),
        };
        let Some(function) = function else {
            return word.parse::<i64>().map_or_else(|_| var(word).into(), Term::from);
        };
        let mut operands = Vec::new();
        while self.eat(if operands.is_empty() { "(" } else { "," }) {
            operands.push(self.term());
        }
        assert!(self.eat(")"));
        Term::apply(function, operands)
    }
}
