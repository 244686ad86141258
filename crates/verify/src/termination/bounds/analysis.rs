//! How often a run takes some cases, and how large a value is after them. Each needs the other
//! (Brockschmidt et al., TOPLAS 2016; Sinn, Zuleger and Veith, JAR 2017).
//!
//! `counts` answers the first question and `sizes` the second, in terms of the state at the start.

mod counts;
mod local_sizes;
mod sizes;

use std::ops::Range;

use implint_ir::Cfg;
use implint_ir::paths::Transition;
use implint_lattices::Budget;
use implint_lattices::term::{Cond, Linear, Var};
use rustc_hash::FxHashMap;

use super::amount::Amount;
use super::flow::{Cases, Flow};
use super::potential::{Potential, Question};

/// The most questions that may wait for each other.
const DEEPEST: usize = 40;

/// What is known of the code beside its cases.
pub struct Setting<'a> {
    pub cfg: &'a Cfg,
    /// The nodes of each loop, the inner ones first, and conditions from its ranking functions.
    pub loops: Vec<(Range<usize>, Vec<Cond>)>,
    /// Whether a bound may mention a variable's value at the start.
    pub is_input: &'a dyn Fn(Var) -> bool,
    /// The input that a fresh variable of a path stands for, or else that variable.
    pub chosen: &'a dyn Fn(&Transition, Var) -> Var,
    /// The variable that holds a parameter's value throughout a call, or else the same variable.
    pub lasting: &'a dyn Fn(Var) -> Var,
}

pub struct Analysis<'a> {
    setting: &'a Setting<'a>,
    pub flow: Flow,
    pub budget: Budget,
    proved: FxHashMap<(Potential, Question, usize), bool>,
    /// Counts, and with a form its sizes.
    answers: FxHashMap<(Cases, Option<Linear>), Option<Amount>>,
    depth: usize,
}

impl<'a> Analysis<'a> {
    pub fn new(setting: &'a Setting<'a>, flow: Flow) -> Analysis<'a> {
        let (proved, answers) = Default::default();
        Analysis { setting, flow, budget: Budget::new(0), proved, answers, depth: 0 }
    }

    /// How often a run takes any of `cases`.
    pub fn count(&mut self, cases: &[usize]) -> Option<Amount> {
        self.ask((cases.to_vec(), None))
    }

    /// How large `amount` is after any of `cases`.
    pub fn size(&mut self, cases: &[usize], amount: &Amount) -> Option<Amount> {
        amount.substitute(&mut |form| self.ask((cases.to_vec(), Some(form.clone()))))
    }

    /// The sum of `amount` over all the times that one of `cases` has been taken.
    pub fn total(&mut self, cases: &[usize], amount: &Amount) -> Option<Amount> {
        let each = self.size(cases, amount)?;
        if each == Amount::default() {
            return Some(each);
        }
        let plain = self.count(cases).and_then(|count| count.times(&each).if_readable());
        Amount::best(plain.into_iter().chain(self.series(cases, amount)))
    }

    /// A question that comes up in its own answer has none there. A failure may be due to that, so
    /// it is remembered only while the outermost question is open.
    fn ask(&mut self, question: (Cases, Option<Linear>)) -> Option<Amount> {
        if let Some(answer) = self.answers.get(&question) {
            return answer.clone();
        }
        if self.depth > DEEPEST || !self.budget.spend(100 + self.flow.cases.len() as u64) {
            return None;
        }
        self.answers.insert(question.clone(), None);
        self.depth += 1;
        let answer = match &question {
            (cases, None) => self.find_count(cases),
            (cases, Some(form)) => self.find_size(cases, form),
        };
        let answer = answer.and_then(Amount::if_readable);
        self.answers.insert(question, answer.clone());
        self.depth -= 1;
        if self.depth == 0 {
            self.answers.retain(|_, answer| answer.is_some());
        }
        answer
    }
}
