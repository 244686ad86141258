//! The text of phrases and configurations.
//!
//! The statements that the rules make are added to a copy of the tree, for the printer to write.

use implint_lattices::Int;
use implint_semantics::{Pending, Phrase};
use implint_syntax::{
    AExpr, AExprId, Ast, BExpr, BExprId, Block, Origin, PrintItem, Span, Stmt, StmtId, print,
};
use rustc_hash::FxHashMap;

use super::model::abridged;

/// The longest text, and as many parts of a sequence as surely fill it.
const LONGEST: usize = 2_000;
const MOST_PARTS: usize = LONGEST / 4;

pub struct Phrases {
    ast: Ast,
}

/// The expressions of the first statement that small steps have replaced by their values.
#[derive(Default)]
pub struct Evaluated {
    pub numbers: FxHashMap<AExprId, Int>,
    pub truths: FxHashMap<BExprId, bool>,
    /// The value of the `not b` that a `repeat` tests.
    pub negation: Option<bool>,
}

impl Phrases {
    pub fn new(ast: &Ast) -> Phrases {
        Phrases { ast: ast.clone() }
    }

    pub fn text(&mut self, phrase: Phrase) -> String {
        let text = match phrase {
            Phrase::AExpr(a) => print::aexpr(&self.ast, a),
            Phrase::BExpr(b) => print::bexpr(&self.ast, b),
            Phrase::Negation(b) => {
                let negation = self.condition(BExpr::Not(b));
                print::bexpr(&self.ast, negation)
            }
            Phrase::Var(id, index) => match &self.ast[id].kind {
                Stmt::Block(block) => {
                    let decl = &block.vars[index];
                    let value = print::aexpr(&self.ast, decl.value);
                    format!("var {} := {value}", &self.ast.names[decl.name.name])
                }
                _ => String::new(),
            },
            _ => {
                let id = self.statement(phrase);
                print::stmt(&self.ast, id)
            }
        };
        abridged(&text, LONGEST)
    }

    /// The statement of a configuration, unless it is final.
    pub fn configuration(&mut self, pending: &[Pending], evaluated: &Evaluated) -> Option<String> {
        let mut parts = Vec::new();
        // A block that is still declaring has its own `end`.
        let mut has_end = false;
        for item in pending.iter().rev() {
            match *item {
                Pending::Phrase(phrase) if parts.is_empty() => {
                    let first = self.statement(phrase);
                    has_end = matches!(phrase, Phrase::Rest(..));
                    parts.push(self.partly_evaluated(first, phrase, evaluated));
                }
                Pending::Phrase(_) if parts.len() > MOST_PARTS => break,
                Pending::Phrase(phrase) => {
                    let next = self.statement(phrase);
                    parts.extend(self.parts(next));
                }
                Pending::End(_) if has_end => has_end = false,
                Pending::End(_) => {
                    let body = self.sequence(&parts);
                    let block = Block { vars: Vec::new(), procs: Vec::new(), body };
                    parts = vec![self.add(Stmt::Block(Box::new(block)))];
                }
                Pending::Return(_) | Pending::Catch(_) => {}
            }
        }
        let whole = (!parts.is_empty()).then(|| self.sequence(&parts))?;
        Some(self.text(Phrase::Stmt(whole)))
    }

    fn statement(&mut self, phrase: Phrase) -> StmtId {
        match phrase {
            Phrase::Stmt(id) => id,
            Phrase::Rest(id, done) => match &self.ast[id].kind {
                Stmt::Block(block) => {
                    let vars = block.vars[done..].iter().take(MOST_PARTS).cloned().collect();
                    let rest = Block { vars, procs: block.procs.clone(), body: block.body };
                    self.add(Stmt::Block(Box::new(rest)))
                }
                Stmt::Seq(parts) => {
                    let rest: Vec<_> = parts[done..].iter().take(MOST_PARTS).copied().collect();
                    self.sequence(&rest)
                }
                _ => id,
            },
            Phrase::Loop(id) => match self.ast[id].kind {
                Stmt::Repeat { body, until } => {
                    let cond = self.condition(BExpr::Not(until));
                    self.add(Stmt::While { cond, body })
                }
                _ => id,
            },
            Phrase::Unfolded(id) => {
                let again = self.statement(Phrase::Loop(id));
                let Stmt::While { cond, body } = self.ast[again].kind else { return id };
                let then = self.sequence(&[self.parts(body), vec![again]].concat());
                let otherwise = Some(self.add(Stmt::Skip));
                self.add(Stmt::If { cond, then, otherwise })
            }
            _ => self.add(Stmt::Skip),
        }
    }

    fn parts(&self, id: StmtId) -> Vec<StmtId> {
        match &self.ast[id].kind {
            Stmt::Seq(parts) => parts.iter().take(MOST_PARTS).copied().collect(),
            _ => vec![id],
        }
    }

    fn sequence(&mut self, parts: &[StmtId]) -> StmtId {
        if let [only] = parts { *only } else { self.add(Stmt::Seq(parts.into())) }
    }

    fn partly_evaluated(&mut self, id: StmtId, phrase: Phrase, evaluated: &Evaluated) -> StmtId {
        let mut stmt = self.ast[id].kind.clone();
        match (&mut stmt, evaluated.negation) {
            (Stmt::If { cond, .. }, Some(truth)) if matches!(phrase, Phrase::Unfolded(_)) => {
                *cond = self.condition(BExpr::Literal(truth));
            }
            (Stmt::If { cond, .. } | Stmt::Assume(cond) | Stmt::Assert(cond), _) => {
                *cond = self.bexpr(*cond, evaluated);
            }
            (Stmt::Assign { value, .. }, _) => *value = self.aexpr(*value, evaluated),
            (Stmt::Print(items), _) => {
                for item in items {
                    if let PrintItem::Value(value) = item {
                        *value = self.aexpr(*value, evaluated);
                    }
                }
            }
            (Stmt::Block(block), _) => {
                if let Some(decl) = block.vars.first_mut() {
                    decl.value = self.aexpr(decl.value, evaluated);
                }
            }
            _ => {}
        }
        self.add(stmt)
    }

    fn bexpr(&mut self, id: BExprId, done: &Evaluated) -> BExprId {
        let kind = match (done.truths.get(&id), self.ast[id].kind.clone()) {
            (Some(truth), _) => BExpr::Literal(*truth),
            (None, BExpr::Compare(op, a, b)) => {
                BExpr::Compare(op, self.aexpr(a, done), self.aexpr(b, done))
            }
            (None, BExpr::Not(a)) => BExpr::Not(self.bexpr(a, done)),
            (None, BExpr::And(a, b)) => BExpr::And(self.bexpr(a, done), self.bexpr(b, done)),
            (None, BExpr::Or(a, b)) => BExpr::Or(self.bexpr(a, done), self.bexpr(b, done)),
            (None, _) => return id,
        };
        self.condition(kind)
    }

    fn aexpr(&mut self, id: AExprId, done: &Evaluated) -> AExprId {
        let kind = match (done.numbers.get(&id), self.ast[id].kind.clone()) {
            (Some(number), _) => AExpr::Literal(number.clone()),
            (None, AExpr::Neg(a)) => AExpr::Neg(self.aexpr(a, done)),
            (None, AExpr::Binary(op, a, b)) => {
                AExpr::Binary(op, self.aexpr(a, done), self.aexpr(b, done))
            }
            (None, _) => return id,
        };
        self.ast.add_aexpr(kind, Span::default(), Origin::Sugar)
    }

    fn condition(&mut self, kind: BExpr) -> BExprId {
        self.ast.add_bexpr(kind, Span::default(), Origin::Sugar)
    }

    fn add(&mut self, stmt: Stmt) -> StmtId {
        self.ast.add_stmt(stmt, Span::default(), Origin::Sugar)
    }
}
