//! Recording the derivation sequence of the structural operational semantics.

use implint_semantics::{Answer, Event, Pending, Phrase, Rule, Store};
use implint_syntax::{Ast, BExpr};

use super::model::{Body, Configuration};
use super::phrases::Evaluated;
use super::{Page, Recorder};

#[derive(Default)]
pub struct Sequence {
    configurations: Vec<Configuration>,
    /// The statement of the last whole step.
    pending: Vec<Pending>,
    /// The expressions that are being evaluated, outermost first. Each that ends is a small step.
    open: Vec<Phrase>,
    evaluated: Evaluated,
}

impl Recorder for Sequence {
    fn record(&mut self, event: Event, store: &Store, page: &mut Page) {
        match event {
            Event::Step(rule, pending) if rule.is_none() || page.takes_line() => {
                (self.pending, self.evaluated) = (pending.to_vec(), Evaluated::default());
                self.write(rule, store, page);
            }
            Event::Open(phrase) if page.request.expressions => self.open.push(phrase),
            Event::Close(rule, answer) => {
                let Some(phrase) = self.open.pop() else { return };
                if is_value(page.request.ast, phrase) || !page.takes_line() {
                    return;
                }
                match (phrase, answer) {
                    (Phrase::AExpr(a), Answer::Number(n)) => {
                        self.evaluated.numbers.insert(a, n.clone());
                    }
                    (Phrase::BExpr(b), Answer::Truth(t)) => _ = self.evaluated.truths.insert(b, t),
                    (_, Answer::Truth(t)) => self.evaluated.negation = Some(t),
                    _ => {}
                }
                self.write(Some(rule), store, page);
            }
            _ => {}
        }
    }

    fn finish(self: Box<Self>) -> Body {
        Body::Sequence(self.configurations)
    }
}

impl Sequence {
    fn write(&mut self, rule: Option<Rule>, store: &Store, page: &mut Page) {
        let statement = page.phrases.configuration(&self.pending, &self.evaluated);
        self.configurations.push(Configuration { rule, statement, state: page.states.of(store) });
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
