//! Recording the derivation tree of the natural semantics.

use implint_semantics::{Answer, Event, Jump, Phrase, Rule, Store};
use implint_syntax::{AExpr, Ast, Stmt};

use super::model::{Body, Condition, Judgement, StateId};
use super::{Page, Recorder};

#[derive(Default)]
pub struct Tree {
    judgements: Vec<Judgement>,
    /// Those that are not yet concluded, outermost first.
    open: Vec<Open>,
}

struct Open {
    phrase: Phrase,
    /// This judgement if it is kept, or else the nearest around it that is.
    nearest: Option<usize>,
    role: Role,
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Kept,
    /// The test that a kept rule depends on, in this state.
    SideCondition(StateId),
    Hidden,
}

impl Recorder for Tree {
    fn record(&mut self, event: Event, store: &Store, page: &mut Page) {
        match event {
            Event::Open(phrase) => self.open(phrase, store, page),
            Event::Close(rule, answer) => {
                let Some(Open { phrase, nearest: Some(index), role }) = self.open.pop() else {
                    return;
                };
                let judgement = &mut self.judgements[index];
                match (role, answer) {
                    (Role::Kept, _) => {
                        let rule = own_rule(page.request.ast, phrase, answer).unwrap_or(rule);
                        judgement.conclusion =
                            Some((rule, page.conclusion(answer), page.states.of(store)));
                    }
                    (Role::SideCondition(state), Answer::Truth(holds)) => {
                        let test = page.phrases.text(phrase);
                        judgement.condition = Some(Condition { test, state, holds });
                    }
                    _ => {}
                }
            }
            _ => {}
        }
    }

    fn finish(self: Box<Self>) -> Body {
        Body::Tree(self.judgements)
    }
}

impl Tree {
    fn open(&mut self, phrase: Phrase, store: &Store, page: &mut Page) {
        let outer = self.open.last();
        let mut open =
            Open { phrase, nearest: outer.and_then(|it| it.nearest), role: Role::Hidden };
        let is_test = matches!(phrase, Phrase::BExpr(_) | Phrase::Negation(_));
        let is_expression = is_test
            || matches!(phrase, Phrase::AExpr(a) if !matches!(page.request.ast[a].kind, AExpr::Call(_)));
        if is_expression && !page.request.style.expressions {
            let of_statement =
                |it: &Open| it.role == Role::Kept && !matches!(it.phrase, Phrase::AExpr(_));
            if is_test && outer.is_some_and(of_statement) {
                open.role = Role::SideCondition(page.states.of(store));
            }
        } else if page.takes_line() {
            let index = self.judgements.len();
            open.nearest
                .into_iter()
                .for_each(|parent| self.judgements[parent].premises.push(index));
            (open.nearest, open.role) = (Some(index), Role::Kept);
            let environment = page.environment(store);
            let judgement = Judgement::new(page.phrases.text(phrase), page.states.of(store));
            self.judgements.push(Judgement { environment, ..judgement });
        } else if let Some(parent) = open.nearest {
            self.judgements[parent].is_cut = true;
        }
        self.open.push(open);
    }
}

/// The rule of a statement that is itself the jump that leaves it.
fn own_rule(ast: &Ast, phrase: Phrase, answer: Answer) -> Option<Rule> {
    let (Phrase::Stmt(id), Answer::Jump(jump)) = (phrase, answer) else { return None };
    let is_own = matches!(
        (&ast[id].kind, jump),
        (Stmt::Return(_), Jump::Return(_)) | (Stmt::Break | Stmt::Continue | Stmt::Throw(_), _)
    );
    is_own.then(|| Rule::named(jump.keyword()))
}
