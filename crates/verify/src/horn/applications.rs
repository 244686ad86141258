//! Guesses that a loop or a recursion computes a function or a sum: equations between the variables,
//! the applications that the program names, and the same functions of other arguments.

use implint_ir::Variable;
use implint_lattices::term::{Polynomial, Rel, Var};
use implint_lattices::{Budget, Int};
use implint_smt::term::{Formula, Function, Part, Ranged, Term, Value};

use super::site::{Column, Site, relations, terms_of};
use super::terms::{Distinct, tidy_term};

/// The most variations of one application, and the most equations kept for each.
const MOST_VARIATIONS: usize = 80;
const MOST_EQUATIONS: usize = 2;

/// Equations about the program's own applications.
pub fn named(site: &Site, budget: &mut Budget) -> Vec<Formula> {
    equations(site, &site.hints.applications.items, budget)
}

/// Equations about the functions that programs often compute without naming them.
pub fn unnamed(site: &Site, budget: &mut Budget) -> Vec<Formula> {
    // No place can say this variable, so only the variations remain.
    let any = || Term::from(Var(u32::MAX));
    let patterns = [
        Term::apply(Function::Pow, [2.into(), any()]),
        Term::apply(Function::Fib, [any()]),
        Term::apply(Function::Fact, [any()]),
        Term::apply(Function::Gcd, [any(), any()]),
        Term::apply(Function::Pow, [any(), any()]),
    ];
    equations(site, &patterns, budget)
}

fn equations(site: &Site, patterns: &[Term], budget: &mut Budget) -> Vec<Formula> {
    let scalars = site.scalars(budget);
    let (mut guesses, mut tried) = (Vec::new(), Distinct::up_to(usize::MAX));
    for pattern in patterns {
        let kin = patterns.iter().filter(|other| is_same_function(pattern, other));
        let mut named: Vec<Column> = kin.filter_map(|it| site.column(it.clone(), budget)).collect();
        // The goal's own term does not change, and so is the one to equate others with.
        named.retain(|column| is_stable(site, &column.term));
        let terms = variations(site, pattern).into_iter().filter(|it| tried.add(it.clone()));
        let mut variations: Vec<Column> = terms.filter_map(|it| site.column(it, budget)).collect();
        variations.retain(|column| !is_constant(&column.values));
        let fit = |added: &[&Column], degree, budget: &mut Budget| {
            let others = named.iter().filter(|it| added.iter().all(|new| new.term != it.term));
            let columns: Vec<&Column> =
                others.chain(added.iter().copied()).chain(&scalars).collect();
            let first = columns.len() - scalars.len();
            let is_about = |it: &&Polynomial| {
                it.degree() == degree
                    && it.vars().any(|var| (first - added.len()..first).contains(&var.index()))
                    && (degree == 1
                        || it.terms().len() <= 4
                            && it.terms().iter().all(|(monomial, _)| {
                                monomial.factors().iter().filter(|var| var.index() < first).count()
                                    < 2
                            }))
            };
            // Such as `g = gcd(g, a)`, which says little and costs much.
            let is_circular = |it: &&Polynomial| {
                let vars: Vec<&Term> = it.vars().map(|var| &columns[var.index()].term).collect();
                matches!(vars[..], [Term::Var(var), other] | [other, Term::Var(var)] if other.part().mentions(*var))
            };
            let found = relations(&columns, |_| true, degree, budget);
            let found =
                found.iter().filter(is_about).filter(|it| !is_circular(it)).take(MOST_EQUATIONS);
            found.map(|it| terms_of(&columns).compare(it, Rel::Eq)).collect::<Vec<_>>()
        };
        let mut found: Vec<Formula> =
            variations.iter().flat_map(|it| fit(&[it], 1, budget)).collect();
        if let Term::Sum(_) = pattern {
            if found.is_empty() {
                found = fit(
                    &variations.iter().take(site.hints.counters.len()).collect::<Vec<_>>(),
                    1,
                    budget,
                );
            }
        } else {
            let is_plain = |it: &&Column| !has_offset(&it.term);
            let unexplained = variations
                .iter()
                .filter(is_plain)
                .filter(|it| !found.iter().any(|f| mentions(f, &it.term)));
            let products: Vec<Formula> = unexplained.flat_map(|it| fit(&[it], 2, budget)).collect();
            found.extend(products);
            // Two neighbours give every term of a linear recurrence of order two.
            for column in
                variations.iter().filter(is_plain).filter(|_| found.is_empty()).collect::<Vec<_>>()
            {
                if let Term::Apply(Function::Fib, values) = &column.term
                    && let [Value::Int(index)] = &values[..]
                    && let Some(next) =
                        site.column(Term::apply(Function::Fib, [index.clone() + 1]), budget)
                {
                    found.extend(fit(&[column, &next], 2, budget));
                }
            }
        }
        guesses.extend(found);
    }
    guesses
}

/// `pattern` with variables for some of its arguments, the likeliest first.
fn variations(site: &Site, pattern: &Term) -> Vec<Term> {
    let near = |offsets: &[i64]| -> Vec<Term> {
        let at = |offset: &i64| {
            let offset = *offset;
            site.place.integers.iter().map(move |var| tidy_term(&(Term::from(*var) + offset)))
        };
        let moves = |var: &&Var| !is_stable(site, &(**var).into());
        let (moving, stable): (Vec<&Var>, Vec<&Var>) = site.place.integers.iter().partition(moves);
        // A counter that runs down has made `first - counter` rounds.
        let pairs =
            stable.iter().flat_map(|first| moving.iter().map(move |it| Term::from(**first) - **it));
        let rounds = pairs.filter(|_| offsets.contains(&-1) && offsets.contains(&1)).take(6);
        let rounds = rounds.flat_map(|count| [tidy_term(&count), tidy_term(&(count + 1))]);
        offsets.iter().flat_map(at).chain(rounds).collect()
    };
    let mut all = Distinct::up_to(MOST_VARIATIONS);
    if let Term::Sum(sum) = pattern {
        let is_end = |end: &Term| site.hints.counters.iter().any(|var| end.part().mentions(*var));
        let range = |low, high| Term::Sum(Ranged { low, high, ..(**sum).clone() }.into());
        all.extend(
            near(&[-1, 0]).into_iter().filter(is_end).map(|high| range(sum.low.clone(), high)),
        );
        all.extend(
            near(&[0, 1]).into_iter().filter(is_end).map(|low| range(low, sum.high.clone())),
        );
        all.extend(near(&[-1, 0]).into_iter().map(|high| range(sum.low.clone(), high)));
        all.extend(near(&[0, 1]).into_iter().map(|low| range(low, sum.high.clone())));
    } else if let Term::Apply(function, values) = pattern {
        for offsets in [&[0][..], &[1, -1]] {
            let mut lists: Vec<Vec<Value>> = vec![Vec::new()];
            for (position, value) in values.iter().enumerate() {
                let is_last = position + 1 == values.len();
                let is_length = matches!(value, Value::Int(Term::Var(var)) if matches!(site.cfg.variables.meaning(*var), Variable::Length(_)))
                    && position > 0
                    && matches!(values[position - 1], Value::Array(_));
                let is_fixed = is_length
                    || matches!(value, Value::Array(_))
                    || !is_last && matches!(value, Value::Int(Term::Const(_)));
                let others =
                    if is_fixed { Vec::new() } else { near(if is_last { offsets } else { &[0] }) };
                let choices: Vec<Value> =
                    [value.clone()].into_iter().chain(others.into_iter().map(Value::Int)).collect();
                let choices = choices.iter().filter(|it| site.place.can_say(it.part(), &[]));
                let extended = |choice: &Value| {
                    let open = lists.iter().filter(|list| !list.contains(choice));
                    open.map(|list| [&list[..], std::slice::from_ref(choice)].concat())
                        .collect::<Vec<_>>()
                };
                lists = choices.flat_map(extended).take(MOST_VARIATIONS).collect();
            }
            let is_symmetric = matches!(function, Function::Gcd | Function::Min | Function::Max);
            lists.retain(|list| {
                !is_symmetric || offsets == [0] && (list[0] < list[1] || list[..] == values[..])
            });
            all.extend(lists.into_iter().map(|list| Term::Apply(*function, list.into())));
        }
    }
    all.items
}

fn is_same_function(one: &Term, other: &Term) -> bool {
    match (one, other) {
        (Term::Apply(f, _), Term::Apply(g, _)) => f == g,
        _ => matches!((one, other), (Term::Sum(_), Term::Sum(_))),
    }
}

fn is_stable(site: &Site, term: &Term) -> bool {
    let mut is_stable = true;
    term.part().for_each_var(&mut |var| {
        is_stable &= site.hints.changes.get(&var).is_none_or(|count| *count < 2)
    });
    is_stable
}

fn is_constant(values: &[Int]) -> bool {
    values.iter().all(|value| *value == values[0])
}

fn has_offset(term: &Term) -> bool {
    matches!(term, Term::Apply(_, values) if matches!(values.last(), Some(Value::Int(Term::Binary(..)))))
}

fn mentions(formula: &Formula, term: &Term) -> bool {
    let mut found = false;
    formula.part().walk(&mut |part| {
        found |= matches!(part, Part::Int(other) if other == term);
        !found
    });
    found
}
