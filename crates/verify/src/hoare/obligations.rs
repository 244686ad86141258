//! What an outline asks to be proved: one implication for each route and goal.

use std::collections::BTreeMap;
use std::rc::Rc;

use implint_ir::{CheckKind, CheckSite, NodeId, NodeKind, Pure};
use implint_lattices::term::Rel;
use implint_smt::term::{Formula, Term};
use implint_syntax::{AExprId, Annotation, Span};

use super::outline::{Outline, Place};
use super::routes::{Next, Route};
use super::{Kind, Source, Subject};

/// A route from a place, and where it ends.
#[derive(Clone)]
pub struct Leg {
    pub from: usize,
    pub route: Rc<Route>,
    pub end: End,
}

#[derive(Clone, Copy)]
pub enum End {
    /// At a place, which it may reach from inside that place's loop.
    Place {
        index: usize,
        is_back: bool,
    },
    Failure(NodeId),
}

/// The facts at a place and of a route from it must imply the goal.
pub struct Obligation {
    pub subject: Subject,
    pub from: usize,
    pub route: Rc<Route>,
    /// In terms of the state at the place.
    pub goal: Formula,
    pub target: Target,
}

#[derive(Clone, Copy)]
pub enum Target {
    /// A place, and one of its claims.
    Claim(usize, usize),
    Failure(CheckSite),
    Variant(AExprId),
}

impl Outline<'_> {
    /// The routes from the place with this index to the next places and to failures.
    pub fn legs(&self, from: usize) -> Vec<Leg> {
        let mut legs = Vec::new();
        self.walk(self.places[from].node, &mut |node, is_back, route| {
            let end = match (self.place_at(node), self.cfg[node].kind) {
                (Some(index), _) => End::Place { index, is_back },
                (None, NodeKind::Fail(_)) => End::Failure(node),
                (None, _) => {
                    return self
                        .assertions
                        .get(&node)
                        .map_or(Next::Follow, |it| Next::Skip(it.next));
                }
            };
            legs.push(Leg { from, route: Rc::new(std::mem::take(route)), end });
            Next::Stop
        });
        legs
    }

    pub fn obligations(&self, leg: &Leg) -> Vec<Obligation> {
        let obligation = |subject, goal, target| Obligation {
            subject,
            from: leg.from,
            route: leg.route.clone(),
            goal,
            target,
        };
        match leg.end {
            End::Place { index, is_back } => {
                let place = &self.places[index];
                let claims = place.claims.iter().enumerate().map(|(position, claim)| {
                    let subject = claim_subject(place, claim.span, is_back);
                    obligation(
                        subject,
                        leg.route.after(&claim.holds()),
                        Target::Claim(index, position),
                    )
                });
                claims.collect()
            }
            End::Failure(node) => Vec::from_iter(self.failure(node).map(|(subject, site)| {
                let mut found = obligation(subject, Formula::FALSE, Target::Failure(site));
                let source = &self.places[leg.from];
                if subject.kind == Kind::Step && source.source != Source::Start {
                    let route = Rc::make_mut(&mut found.route);
                    route.facts.splice(..0, self.constant_parameters(source.node));
                }
                found
            })),
        }
    }

    /// The check that fails at `node`, unless it is part of a claim.
    pub fn failure(&self, node: NodeId) -> Option<(Subject, CheckSite)> {
        let NodeKind::Fail(id) = self.cfg[node].kind else { return None };
        let site = self.cfg.checks[id.index()];
        let kind = match (site.kind, self.ast.outline.annotations.get(&self.cfg[node].stmt)) {
            (CheckKind::Assert, Some(Annotation::Entry(_))) => Kind::Entry,
            (CheckKind::Assert, Some(Annotation::Preserved(_))) => Kind::Preserved,
            (CheckKind::Assert, Some(Annotation::Claim)) | (CheckKind::Ensures, _) => Kind::Step,
            _ => Kind::Safety,
        };
        let subject = Subject { span: site.span, kind, check: Some(site.kind) };
        (!self.is_in_assertion(node)).then_some((subject, site))
    }

    pub fn is_in_definition(&self, subject: Subject) -> bool {
        self.ast.functions.iter().any(|it| it.is_definition && it.span.contains(subject.span))
    }

    /// The variant of the loop at `place`, and its term unless it has effects.
    pub fn variant(&self, place: &Place) -> Option<(AExprId, Option<Term>)> {
        let Source::Loop(stmt) = place.source else { return None };
        let id = *self.ast.outline.variants.get(&stmt)?;
        let term = Pure::at(self.ast, self.cfg, place.node).term(id);
        Some((id, term.filter(|_| self.body(place).is_some())))
    }

    /// The routes from the head of a loop to the start of its body.
    pub fn tests(&self, place: &Place) -> Vec<Route> {
        let (body, mut routes) = (self.body(place), Vec::new());
        self.walk(place.node, &mut |node, _, route| {
            if Some(node) == body {
                routes.push(std::mem::take(route));
            } else if self.place_at(node).is_some() && place.cycle.contains(&node.index()) {
                routes.push(Route::lost());
            } else if place.cycle.contains(&node.index()) {
                return Next::Follow;
            }
            Next::Stop
        });
        routes
    }

    /// The routes once round a loop. What each place inside `says` is assumed, and an inner loop
    /// may change all that it assigns, except that it does not raise its term in `falling`.
    pub fn rounds(
        &self,
        place: &Place,
        says: &dyn Fn(usize) -> Formula,
        falling: &BTreeMap<usize, Term>,
    ) -> Vec<Route> {
        let mut routes = Vec::new();
        self.walk(place.node, &mut |node, is_back, route| {
            if node.index() == place.cycle.start {
                routes.push(std::mem::take(route));
                return Next::Stop;
            }
            if is_back || !place.cycle.contains(&node.index()) {
                return Next::Stop;
            }
            if let Some(index) = self.place_at(node) {
                let before = falling.get(&index).map(|term| (term, route.value_after(term)));
                for var in self.writes(self.places[index].cycle.clone()) {
                    route.havoc(self.cfg, var);
                }
                route.assume(&says(index));
                route.passed.push((index, route.values.clone()));
                let falls =
                    before.map(|(term, it)| Formula::Compare(Rel::Le, route.value_after(term), it));
                route.facts.extend(falls);
            }
            self.assertions.get(&node).map_or(Next::Follow, |it| Next::Skip(it.next))
        });
        routes
    }

    /// The indices of the places inside the loop at `place` that have loops, innermost first.
    pub fn inner_loops(&self, place: &Place) -> Vec<usize> {
        let first = self.places.partition_point(|it| it.node <= place.node);
        let end = self.places.partition_point(|it| it.node.index() < place.cycle.end);
        (first..end).rev().filter(|index| !self.places[*index].cycle.is_empty()).collect()
    }
}

pub fn claim_subject(place: &Place, span: Span, is_back: bool) -> Subject {
    let kind = match place.source {
        Source::Loop(_) if is_back => Kind::Preserved,
        Source::Loop(_) => Kind::Entry,
        Source::Start | Source::Claim(_) => Kind::Step,
    };
    Subject { span, kind, check: Some(CheckKind::Assert) }
}
