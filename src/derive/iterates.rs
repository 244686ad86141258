//! Recording the iterates Fⁿ(⊥) of the denotational semantics.

use implint_semantics::{Answer, Event, Phrase, Store};
use implint_syntax::StmtId;
use rustc_hash::FxHashSet;

use super::model::{Application, Body, Conclusion, Fixpoint};
use super::{Page, Recorder, cases};

#[derive(Default)]
pub struct Iterates {
    fixpoints: Vec<Fixpoint>,
    /// The loops that have begun and not ended, outermost first.
    open: Vec<Open>,
    /// The loops whose cases have been given.
    explained: FxHashSet<StmtId>,
    applications: Vec<Application>,
    /// For each running call, its place in `applications` and how deep the calls in it went.
    running: Vec<(Option<usize>, u64)>,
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
                    let count = page.request.style.cases.filter(|_| self.explained.insert(id));
                    self.fixpoints.push(Fixpoint {
                        statement: page.phrases.text(open.phrase),
                        place: page.place(page.request.ast[id].span.start),
                        states: Vec::new(),
                        is_cut: false,
                        limit: None,
                        jump: None,
                        cases: count.map(|count| cases::iterates(page.request.ast, id, count)),
                    });
                }
                if let Some(fixpoint) = open.index.map(|index| &mut self.fixpoints[index]) {
                    fixpoint.states.extend(is_kept.then(|| page.states.of(store)));
                    fixpoint.is_cut = !is_kept;
                }
            }
            Event::Close(_, answer) => {
                if let Some(Open { index: Some(index), unfoldings, .. }) = self.open.pop() {
                    self.fixpoints[index].limit = Some((unfoldings, page.states.of(store)));
                    if let Conclusion::Jump(jump) = page.conclusion(answer) {
                        self.fixpoints[index].jump = Some(jump);
                    }
                }
            }
            Event::Enter(function) => {
                let index = page.takes_line().then_some(self.applications.len());
                self.applications.extend(index.map(|_| Application {
                    call: page.application(function, store),
                    depth: self.running.len(),
                    before: page.states.of(store),
                    limit: None,
                }));
                self.running.push((index, 0));
            }
            Event::Leave(answer) => self.leave(answer, store, page),
            Event::Step(..) => {}
        }
    }

    fn finish(self: Box<Self>) -> Body {
        Body::Iterates(self.fixpoints, self.applications)
    }
}

impl Iterates {
    fn leave(&mut self, answer: Answer, store: &Store, page: &mut Page) {
        let Some((index, inner)) = self.running.pop() else { return };
        if let Some(index) = index {
            self.applications[index].limit =
                Some((inner + 1, page.conclusion(answer), page.states.of(store)));
        }
        if let Some((_, outer)) = self.running.last_mut() {
            *outer = (inner + 1).max(*outer);
        }
    }
}
