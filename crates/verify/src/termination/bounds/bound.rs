//! A bound in terms of a program's inputs, to evaluate and to read.

use std::collections::BTreeMap;

use implint_lattices::Int;
use implint_lattices::term::{Linear, Var};
use implint_semantics::Input;
use implint_syntax::Name;

use super::amount::{Amount, Curve, Factor};
use super::growth::Growth;

/// A number that no run exceeds.
#[derive(Clone, Debug)]
pub struct Bound {
    pub(super) amount: Amount,
    pub(super) inputs: BTreeMap<Var, Quantity>,
}

/// What a variable of a bound stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Quantity {
    First(Name),
    Length(Name),
    /// The choice with this index, and the variable that reads it.
    Choice(usize, Option<Name>),
}

impl Bound {
    pub fn growth(&self) -> Growth {
        self.amount.growth()
    }

    /// Its value for the run from `input`, which must list the choices that the run makes.
    pub fn at(&self, input: &Input) -> Int {
        let value = |var| match self.inputs[&var] {
            Quantity::First(name) => {
                input.init.iter().rfind(|it| it.0 == name).map(|it| it.1.clone())
            }
            Quantity::Length(name) => {
                input.arrays.iter().rfind(|it| it.0 == name).map(|it| it.1.length())
            }
            Quantity::Choice(index, _) => input.choices.get(index).cloned(),
        };
        self.amount.eval(&|form| form.eval(&|var| value(var).unwrap_or_default()))
    }

    /// As `n * (n + 1) / 2` or `log2(len(v)) + 1`. A name means the variable's first value, or
    /// what `input` reads into it; a second meaning gets a prime. `/`, `log2` and `sqrt` round down,
    /// and the last two give 0 below 1.
    pub fn describe(&self, spelling: impl Fn(Name) -> String) -> String {
        let mut names = BTreeMap::<Var, String>::new();
        for (var, quantity) in &self.inputs {
            let mut name = match *quantity {
                Quantity::First(name) | Quantity::Choice(_, Some(name)) => spelling(name),
                Quantity::Length(name) => format!("len({})", spelling(name)),
                Quantity::Choice(_, None) => "?".to_owned(),
            };
            while names.values().any(|taken| *taken == name) {
                name.push('\'');
            }
            names.insert(*var, name);
        }
        Writer { bound: self, names }.sum(&self.amount)
    }
}

struct Writer<'a> {
    bound: &'a Bound,
    names: BTreeMap<Var, String>,
}

impl Writer<'_> {
    fn sum(&self, amount: &Amount) -> String {
        let mut products: Vec<_> = amount.0.iter().collect();
        let growth = |all: &[Factor]| Amount([(all.to_vec(), Int::ONE)].into()).growth();
        products.sort_by_key(|(factors, _)| std::cmp::Reverse(growth(factors)));
        let products = products.into_iter().map(|(factors, coefficient)| {
            let number =
                (factors.is_empty() || !coefficient.is_one()).then(|| coefficient.to_string());
            let is_alone = factors.len() == 1 && number.is_none();
            let factors = factors.iter().map(|it| self.factor(it));
            let factors = factors.map(|it| if is_alone { it } else { operand(it) });
            number.into_iter().chain(factors).collect::<Vec<_>>().join(" * ")
        });
        if amount.0.is_empty() { "0".to_owned() } else { products.collect::<Vec<_>>().join(" + ") }
    }

    fn factor(&self, factor: &Factor) -> String {
        match factor {
            Factor::Positive(form) if self.is_never_negative(form) => self.form(form),
            Factor::Positive(form) => format!("max(0, {})", self.form(form)),
            Factor::Max(a, b) => format!("max({}, {})", self.sum(a), self.bare(b, 0)),
            Factor::Applied(Curve::Log, inner) => format!("log2({})", self.bare(inner, 0)),
            Factor::Applied(Curve::Root, inner) => format!("sqrt({})", self.bare(inner, 0)),
            // The product is never negative, so it needs no `max`.
            Factor::Applied(Curve::Triangle, it) => {
                format!("{} * {} / 2", operand(self.bare(it, 0)), operand(self.bare(it, 1)))
            }
            Factor::Applied(Curve::Share(divisor), inner) => {
                let raised = inner.clone().plus((divisor - Int::ONE).into());
                format!("({}) / {divisor}", self.sum(&raised))
            }
        }
    }

    /// `amount + more`, where a negative value would do no harm.
    fn bare(&self, amount: &Amount, more: i32) -> String {
        match amount.as_factor() {
            Some(Factor::Positive(form)) => {
                self.form(&form.clone().with_constant(form.constant() + Int::from(more)))
            }
            _ => self.sum(&amount.clone().plus(Int::from(more).into())),
        }
    }

    fn is_never_negative(&self, form: &Linear) -> bool {
        let is_length = |var| matches!(self.bound.inputs[var], Quantity::Length(_));
        !form.constant().is_negative()
            && form.terms().iter().all(|(var, a)| a.is_positive() && is_length(var))
    }

    fn form(&self, form: &Linear) -> String {
        let terms = form.terms().iter().map(|(var, a)| match a.abs() {
            size if size.is_one() => (a, self.names[var].clone()),
            size => (a, format!("{size} * {}", self.names[var])),
        });
        let mut terms: Vec<_> =
            terms.chain([(form.constant(), form.constant().abs().to_string())]).collect();
        terms.retain(|(a, _)| !a.is_zero());
        terms.sort_by_key(|(a, _)| a.is_negative());
        terms.iter().fold(String::new(), |text, (a, term)| {
            match (text.is_empty(), a.is_negative()) {
                (true, false) => term.clone(),
                (true, true) => format!("-{term}"),
                (false, false) => format!("{text} + {term}"),
                (false, true) => format!("{text} - {term}"),
            }
        })
    }
}

/// `text` in brackets, if it has an operator outside any.
fn operand(text: String) -> String {
    let mut depth = 0;
    let is_compound = text.chars().any(|it| {
        depth += i32::from(it == '(') - i32::from(it == ')');
        depth == 0 && "+-/".contains(it)
    });
    if is_compound { format!("({text})") } else { text }
}
