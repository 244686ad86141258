//! Recording the derivation sequence of the structural operational semantics.

use implint_lattices::Int;
use implint_semantics::{Answer, Array, Event, Pending, Phrase, Rule, Store};
use implint_syntax::{AExpr, Ast, BExpr, Stmt};
use rustc_hash::FxHashMap;

use super::justify::justification;
use super::model::{Body, Configuration};
use super::rewrite::Evaluated;
use super::{Page, Recorder};

/// The rules whose step leaves `skip` in the variant that ends in it.
const FINISHING: [&str; 9] =
    ["ass", "assume", "assert", "input", "print", "store", "array", "eval", "break"];

#[derive(Default)]
pub struct Sequence {
    configurations: Vec<Configuration>,
    current: Level,
    /// The sequences that wait for a function, outermost first.
    callers: Vec<Level>,
    /// How many choices have been made.
    choices: u64,
}

/// The sequence of the program, or of one call.
#[derive(Default)]
struct Level {
    /// The call, until its first configuration is written.
    call: Option<String>,
    /// The statement of the last whole step.
    pending: Vec<Pending>,
    /// The index of the last configuration.
    last: Option<usize>,
    /// The expressions that are being evaluated, outermost first. Each that ends is a small step.
    open: Vec<Phrase>,
    evaluated: Evaluated,
    seen: FxHashMap<Snapshot, usize>,
}

/// All that the rest of a run depends on, shown or not.
type Snapshot = (Vec<Pending>, Vec<Int>, Vec<Array>, u64);

impl Recorder for Sequence {
    fn record(&mut self, event: Event, store: &Store, page: &mut Page) {
        if page.repeats.get().is_some() {
            return;
        }
        if let (Some(subject), true) = (page.request.subject, self.configurations.is_empty()) {
            self.step(None, &[Pending::Phrase(subject)], store, page);
        }
        match event {
            Event::Step(rule, pending) => self.step(rule, pending, store, page),
            Event::Open(phrase) => self.current.open.push(phrase),
            Event::Close(rule, answer) => self.evaluate(rule, answer, store, page),
            Event::Enter(function) => {
                let call = page.has_room().then(|| page.application(function, store));
                let callee = Level { call, ..Level::default() };
                self.callers.push(std::mem::replace(&mut self.current, callee));
            }
            Event::Leave(answer) => self.leave(answer, store, page),
            Event::Unfold => {}
        }
    }

    fn stepped(&mut self, rule: Rule, pending: &[Pending], store: &Store, page: &mut Page) {
        self.choices += u64::from(rule.name == "input");
        let leaves_skip = FINISHING.contains(&rule.name) && !pending.is_empty();
        if page.request.style.to_skip && leaves_skip && page.takes_line() {
            self.current.pending = [pending, &[Pending::Phrase(Phrase::Skip)]].concat();
            self.current.evaluated = Evaluated::default();
            self.write(Some(rule), store, page);
        }
    }

    fn finish(self: Box<Self>) -> Body {
        Body::Sequence(self.configurations)
    }
}

impl Sequence {
    fn step(
        &mut self,
        mut rule: Option<Rule>,
        pending: &[Pending],
        store: &Store,
        page: &mut Page,
    ) {
        let style = page.request.style;
        if style.to_skip && self.is_at_skip(page.request.ast) {
            if self.current.pending.len() == 1 {
                return;
            }
            rule = Some(Rule::named("skip"));
        }
        if !self.configurations.is_empty() && !page.takes_line() {
            return;
        }
        let before = std::mem::replace(&mut self.current.pending, pending.to_vec());
        let evaluated = std::mem::take(&mut self.current.evaluated);
        let from = self.current.last.map(|index| self.configurations[index].state);
        self.write(rule, store, page);
        let index = self.configurations.len() - 1;
        if let (true, Some(rule), Some(from)) = (style.justify, rule, from) {
            let written = &mut self.configurations[index];
            let (before, after) = ((&before[..], from), (pending, written.state));
            written.justification = justification(rule, before, after, &evaluated, page);
        }
        let globals = page.request.ast.names.iter().map(|name| store.global(name));
        let values = globals.chain(store.locals().map(|(_, value)| value)).cloned().collect();
        let snapshot = (pending.to_vec(), values, store.arrays.all().to_vec(), self.choices);
        page.repeats.set(self.current.seen.insert(snapshot, index));
    }

    fn is_at_skip(&self, ast: &Ast) -> bool {
        match self.current.pending.last() {
            Some(Pending::Phrase(Phrase::Stmt(id))) => matches!(ast[*id].kind, Stmt::Skip),
            top => top == Some(&Pending::Phrase(Phrase::Skip)),
        }
    }

    /// The small step that replaces an expression by its value.
    fn evaluate(&mut self, rule: Rule, answer: Answer, store: &Store, page: &mut Page) {
        self.choices += u64::from(rule.name == "choice");
        let (ast, level) = (page.request.ast, &mut self.current);
        let Some(phrase) = level.open.pop() else { return };
        let is_step = page.request.style.expressions
            && !matches!(answer, Answer::Jump(_))
            && !level.pending.is_empty()
            && !is_value(ast, phrase)
            && !level.open.iter().any(|outer| is_ranged(ast, *outer));
        if !is_step || !page.takes_line() {
            return;
        }
        match (phrase, answer) {
            (Phrase::AExpr(a), Answer::Number(n)) => {
                _ = level.evaluated.numbers.insert(a, n.clone())
            }
            (Phrase::BExpr(b), Answer::Truth(t)) => _ = level.evaluated.truths.insert(b, t),
            (_, Answer::Truth(t)) => level.evaluated.negation = Some(t),
            _ => {}
        }
        self.write(Some(rule), store, page);
    }

    /// Notes what a call gives at the end of its sequence.
    fn leave(&mut self, answer: Answer, store: &Store, page: &mut Page) {
        if let Answer::Jump(jump) = answer
            && page.takes_line()
        {
            self.current.pending.clear();
            self.write(Some(Rule::named(jump.keyword())), store, page);
        }
        if let (Some(index), true) = (self.current.last, self.current.pending.is_empty()) {
            self.configurations[index].result = Some(page.conclusion(answer));
        }
        self.current = self.callers.pop().unwrap_or_default();
    }

    fn write(&mut self, rule: Option<Rule>, store: &Store, page: &mut Page) {
        let level = &mut self.current;
        let statement = page.phrases.configuration(&level.pending, &level.evaluated);
        let ends_in_skip = page.request.style.to_skip
            && rule.is_none_or(|it| {
                self.callers.is_empty() || FINISHING.contains(&it.name) || it.name == "skip"
            });
        level.last = Some(self.configurations.len());
        self.configurations.push(Configuration {
            rule,
            statement: statement.or_else(|| ends_in_skip.then(|| "skip".into())),
            state: page.states.of(store),
            depth: self.callers.len(),
            call: level.call.take(),
            result: None,
            justification: Vec::new(),
        });
    }
}

/// Whether an expression is a literal, which takes no step.
fn is_value(ast: &Ast, phrase: Phrase) -> bool {
    match phrase {
        Phrase::AExpr(a) => ast.literal(a).is_some(),
        Phrase::BExpr(b) => matches!(ast[b].kind, BExpr::Literal(_)),
        _ => false,
    }
}

/// Whether it is a quantifier or a sum, which takes one step.
pub fn is_ranged(ast: &Ast, phrase: Phrase) -> bool {
    match phrase {
        Phrase::AExpr(a) => matches!(ast[a].kind, AExpr::Sum(_)),
        Phrase::BExpr(b) => matches!(ast[b].kind, BExpr::Quantified(..)),
        _ => false,
    }
}
