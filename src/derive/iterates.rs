//! Recording the iterates Fⁿ(⊥) of the denotational semantics.

use implint_semantics::{Event, Phrase, Store};

use super::model::{Body, Fixpoint};
use super::{Page, Recorder};

#[derive(Default)]
pub struct Iterates {
    fixpoints: Vec<Fixpoint>,
    /// The loops that have begun and not ended, outermost first.
    open: Vec<Open>,
}

struct Open {
    phrase: Phrase,
    /// Its place in `fixpoints`, if it is kept.
    index: Option<usize>,
    unfoldings: u64,
}

impl Recorder for Iterates {
    fn record(&mut self, event: Event, store: &Store, page: &mut Page) {
        match event {
            Event::Open(phrase) => self.open.push(Open { phrase, index: None, unfoldings: 0 }),
            Event::Unfold => {
                let Some(open) = self.open.last_mut() else { return };
                let is_kept = page.takes_line();
                open.unfoldings += 1;
                if let (true, None, Phrase::Loop(id)) = (is_kept, open.index, open.phrase) {
                    open.index = Some(self.fixpoints.len());
                    self.fixpoints.push(Fixpoint {
                        statement: page.phrases.text(open.phrase),
                        place: page.place(page.request.ast[id].span.start),
                        states: Vec::new(),
                        is_cut: false,
                        limit: None,
                    });
                }
                if let Some(fixpoint) = open.index.map(|index| &mut self.fixpoints[index]) {
                    fixpoint.states.extend(is_kept.then(|| page.states.of(store)));
                    fixpoint.is_cut = !is_kept;
                }
            }
            Event::Close(..) => {
                if let Some(Open { index: Some(index), unfoldings, .. }) = self.open.pop() {
                    self.fixpoints[index].limit = Some((unfoldings, page.states.of(store)));
                }
            }
            Event::Step(..) | Event::Enter(_) | Event::Leave(_) => {}
        }
    }

    fn finish(self: Box<Self>) -> Body {
        Body::Iterates(self.fixpoints)
    }
}
