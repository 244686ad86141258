//! How often a run takes some cases.
//!
//! If a potential is positive before each of them, and is lowered between any two, they are taken
//! no more often than its first value and all that is added to it. A potential lives in a scope of
//! cases, and each way into the scope adds its whole value.

use std::cmp::Reverse;

use implint_lattices::Int;
use implint_lattices::term::{Cond, Linear};

use super::Analysis;
use crate::termination::bounds::amount::{Amount, Curve, Factor};
use crate::termination::bounds::flow::{Cases, reach};
use crate::termination::bounds::potential::{Potential, Question};
use crate::termination::region::{distinct, value_after};

const MOST_POTENTIALS: usize = 60;

/// A potential in its scope, and the cases that it pays for.
struct Account {
    potential: Potential,
    scope: Vec<bool>,
    /// The cases that lead to another in the scope.
    inner: Cases,
    lowering: Cases,
    paid: Cases,
}

impl Analysis<'_> {
    pub(super) fn find_count(&mut self, cases: &[usize]) -> Option<Amount> {
        if self.flow.are_separated(cases, |_| false) {
            return Some(Int::from(i32::from(!cases.is_empty())).into());
        }
        // The start is taken once, though no case comes before it.
        if let [0, rest @ ..] = cases {
            return Some(Amount::one().plus(self.count(rest)?));
        }
        let mut accounts = self.accounts(cases);
        accounts.sort_by_key(|account| Reverse(account.paid.len()));
        let mut found = Vec::new();
        for alike in accounts.chunk_by(|a, b| a.paid.len() == b.paid.len()) {
            // An account that pays for fewer cases is only worth a look if it may do better.
            let known = found.iter().map(Amount::growth).min();
            let promises =
                |it: &&Account| known.is_none_or(|known| known > it.potential.amount().growth());
            for account in alike.iter().filter(promises) {
                let rest: Cases =
                    cases.iter().copied().filter(|it| !account.paid.contains(it)).collect();
                found.extend(self.income(account).and_then(|it| Some(it.plus(self.count(&rest)?))));
            }
        }
        Amount::best(found).or_else(|| {
            let before = self.flow.before(cases);
            let (looping, others): (Cases, Cases) =
                cases.iter().partition(|it| before.contains(it));
            match (&looping[..], &others[..]) {
                ([], _) => self.count(&before),
                ([_], []) => None,
                ([first, rest @ ..], []) => Some(self.count(&[*first])?.plus(self.count(rest)?)),
                _ => Some(self.count(&looping)?.plus(self.count(&others)?)),
            }
        })
    }

    /// The potentials that pay for some of `cases`.
    fn accounts(&mut self, cases: &[usize]) -> Vec<Account> {
        let mut accounts = Vec::new();
        for (scope, hints) in self.scopes(cases) {
            let members: Cases = (0..scope.len()).filter(|it| scope[*it]).collect();
            let mut inner = members.clone();
            inner.retain(|it| self.flow.next[*it].iter().any(|next| scope[*next]));
            let own: Cases = cases.iter().copied().filter(|it| scope[*it]).collect();
            for potential in self.potentials(&own, &inner, hints) {
                let lowering = self.those(&inner, &potential, Question::Lowered);
                if lowering.is_empty() {
                    continue;
                }
                let mut paid = self.those(&own, &potential, Question::Positive);
                let separates = |it: usize| !scope[it] || lowering.contains(&it);
                if !self.flow.are_separated(&paid, separates) {
                    paid.retain(|it| lowering.contains(it) || !inner.contains(it));
                }
                if !self.flow.are_separated(&paid, |_| false) {
                    let (scope, inner) = (scope.clone(), inner.clone());
                    accounts.push(Account { potential, scope, inner, lowering, paid });
                }
            }
        }
        accounts
    }

    /// For each loop around `cases`, its cases that lead to them, and also only those that lie
    /// between two of them.
    fn scopes(&self, cases: &[usize]) -> Vec<(Vec<bool>, Vec<Cond>)> {
        let (flow, mut scopes) = (&self.flow, Vec::new());
        for (nodes, hints) in &self.setting.loops {
            let is_inside = |it: usize| it > 0 && nodes.contains(&flow.cases[it].path.from.index());
            if !cases.iter().any(|it| is_inside(*it)) {
                continue;
            }
            let [earlier, later] =
                [&flow.previous, &flow.next].map(|it| reach(it, cases, is_inside));
            for is_tight in [false, true] {
                let leads = |it: usize| earlier[it] && (later[it] || !is_tight);
                let all = 0..flow.cases.len();
                let scope = all.map(|it| is_inside(it) && (leads(it) || cases.contains(&it)));
                scopes.push((scope.collect(), hints.clone()));
            }
        }
        scopes.dedup_by(|a, b| a.0 == b.0);
        scopes
    }

    /// Those that the tests of `own` suggest, then the `hints`, and then all else that is known.
    fn potentials(&mut self, own: &[usize], inner: &[usize], hints: Vec<Cond>) -> Vec<Potential> {
        let (cases, setting) = (&self.flow.cases, self.setting);
        let tests = own.iter().flat_map(|it| &cases[*it].path.guards);
        let known = own.iter().chain(inner).flat_map(|it| cases[*it].guards.iter().rev());
        let guards = distinct(tests.chain(&hints).chain(known), MOST_POTENTIALS);
        self.budget.spend((30 * guards.len() + 10 * inner.len()) as u64);
        let changes =
            |form: &Linear| inner.iter().any(|it| self.change(*it, form) != Some(Int::ZERO));
        let is_steady = |form: &Linear| inner.iter().all(|it| self.change(*it, form).is_some());
        let potentials = guards.into_iter().flat_map(|guard| {
            let mut is_about_state = true;
            let guard = guard.substitute(&mut |var| {
                is_about_state &= var < setting.cfg.variables.fresh(0);
                (setting.lasting)(var).into()
            });
            if is_about_state { Potential::of(&guard, &changes) } else { Vec::new() }
        });
        let potentials = potentials.filter(|potential| match potential {
            Potential::Shrinking(form, _) | Potential::Doubling { counter: form, .. } => {
                !is_steady(form)
            }
            Potential::Distance(_) | Potential::Squared { .. } => true,
        });
        distinct(potentials, MOST_POTENTIALS)
    }

    /// Those of `cases` for which the answer is proved to be yes.
    fn those(&mut self, cases: &[usize], potential: &Potential, question: Question) -> Cases {
        let holds = |index: &usize| {
            let (case, key) = (&mut self.flow.cases[*index], (potential.clone(), question, *index));
            self.budget.spend(10)
                && *self.proved.entry(key).or_insert_with(|| {
                    case.proves(&potential.claim(question, &case.path), &mut self.budget)
                })
        };
        cases.iter().copied().filter(holds).collect()
    }

    /// What `case` adds to `form`, if that is a constant.
    fn change(&self, case: usize, form: &Linear) -> Option<Int> {
        self.increase(case, form)?.as_constant().cloned()
    }

    fn increase(&self, case: usize, form: &Linear) -> Option<Linear> {
        let old = form.to_expr();
        Linear::difference(&value_after(&self.flow.cases[case].path, &old), &old)
    }

    /// All that a run ever adds to the potential.
    fn income(&mut self, account: &Account) -> Option<Amount> {
        let Account { potential, scope, inner, lowering, .. } = account;
        let members: Cases = (0..scope.len()).filter(|it| scope[*it]).collect();
        let mut entries = self.flow.before(&members);
        entries.retain(|it| !scope[*it]);
        let (mut value, mut income) = (potential.amount(), Amount::default());
        let keeping = self.those(inner, potential, Question::NotRaised);
        let mut resets: Cases = inner.iter().copied().filter(|it| !keeping.contains(it)).collect();
        if let Potential::Distance(form) = potential {
            let stride =
                |it: &usize| self.change(*it, form).map_or(Int::ONE, |it| (-it).max(Int::ONE));
            value = value.through(Curve::Share(lowering.iter().map(stride).min()?));
            let increases: Vec<_> =
                resets.iter().map(|it| (*it, self.increase(*it, form))).collect();
            // An increase in terms of the form's own variables is more likely a reset.
            let is_apart =
                |it: &&Linear| form.terms().iter().all(|(var, _)| it.coefficient(*var).is_zero());
            for increase in
                distinct(increases.iter().flat_map(|it| &it.1).filter(is_apart), usize::MAX)
            {
                let alike = increases.iter().filter(|it| it.1.as_ref() == Some(increase));
                let alike: Cases = alike.map(|it| it.0).collect();
                if let Some(each) = self.size_before(&alike, increase) {
                    income = income.plus(self.count(&alike)?.times(&each));
                    resets.retain(|it| !alike.contains(it));
                }
            }
        }
        let later = reach(&self.flow.next, &members, |_| true);
        let first = match entries.iter().any(|it| later[*it]) {
            true => self.total(&entries, &value)?,
            false => self.size(&entries, &value)?,
        };
        Some(income.plus(first).plus(self.total(&resets, &value)?))
    }

    /// The total of a form that never has the same value after `cases` twice: 1 + 2 + ... at most.
    pub(super) fn series(&mut self, cases: &[usize], amount: &Amount) -> Option<Amount> {
        let Factor::Positive(form) = amount.as_factor()? else { return None };
        let before = |it: &usize| Some(self.increase(*it, form)?.plus(&Int::ONE, form));
        let [Some(value)] = &distinct(cases.iter().map(before), 2)[..] else { return None };
        let [earlier, later] =
            [&self.flow.previous, &self.flow.next].map(|it| reach(it, cases, |_| true));
        let between =
            (0..later.len()).filter(|it| earlier[*it] && (later[*it] || cases.contains(it)));
        let changes = between.map(|it| self.change(it, value)).collect::<Option<Vec<_>>>()?;
        let is_monotone =
            !changes.iter().any(Int::is_positive) || !changes.iter().any(Int::is_negative);
        let is_state =
            value.terms().iter().all(|(var, _)| *var < self.setting.cfg.variables.fresh(0));
        let differs =
            self.flow.are_separated(cases, |it| self.change(it, value) != Some(Int::ZERO));
        (is_state && is_monotone && differs)
            .then(|| Some(self.size(cases, amount)?.through(Curve::Triangle)))?
    }
}
