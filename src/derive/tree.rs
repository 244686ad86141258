//! Recording the derivation tree of the natural semantics.

use implint_semantics::{Answer, Event, Phrase, Store};

use super::model::{Body, Conclusion, Judgement};
use super::{Page, Recorder};

#[derive(Default)]
pub struct Tree {
    judgements: Vec<Judgement>,
    /// Those that are not yet concluded, outermost first.
    open: Vec<usize>,
    /// How many more are open inside them, which are not kept.
    hidden: u64,
}

impl Recorder for Tree {
    fn record(&mut self, event: Event, store: &Store, page: &mut Page) {
        match event {
            Event::Open(Phrase::AExpr(_) | Phrase::BExpr(_) | Phrase::Negation(_))
                if !page.request.expressions =>
            {
                self.hidden += 1;
            }
            Event::Open(phrase) => {
                let index = self.judgements.len();
                let parent = self.open.last().map(|parent| &mut self.judgements[*parent]);
                if !page.takes_line() {
                    parent.into_iter().for_each(|parent| parent.is_cut = true);
                    self.hidden += 1;
                    return;
                }
                parent.into_iter().for_each(|parent| parent.premises.push(index));
                self.open.push(index);
                self.judgements.push(Judgement {
                    phrase: page.phrases.text(phrase),
                    before: page.states.of(store),
                    conclusion: None,
                    premises: Vec::new(),
                    is_cut: false,
                });
            }
            Event::Close(..) if self.hidden > 0 => self.hidden -= 1,
            Event::Close(rule, answer) => {
                let conclusion = match answer {
                    Answer::State | Answer::Jump(_) => Conclusion::State(page.states.of(store)),
                    Answer::Number(number) => Conclusion::Number(number.clone()),
                    Answer::Truth(truth) => Conclusion::Truth(truth),
                };
                if let Some(index) = self.open.pop() {
                    self.judgements[index].conclusion = Some((rule, conclusion));
                }
            }
            Event::Step(..) | Event::Unfold | Event::Enter(_) | Event::Leave(_) => {}
        }
    }

    fn finish(self: Box<Self>) -> Body {
        Body::Tree(self.judgements)
    }
}
