//! The text of phrases and configurations.
//!
//! The statements that the rules make are added to a copy of the tree, for the printer to write.

use implint_semantics::{Pending, Phrase};
use implint_syntax::{Ast, BExpr, BExprId, Block, Ident, Origin, Span, Stmt, StmtId, print};
use rustc_hash::FxHashMap;

use super::model::abridged;
use super::rewrite::{Evaluated, Rewriter};

/// The longest text, and as many parts of a sequence as surely fill it.
const LONGEST: usize = 2_000;
const MOST_PARTS: usize = LONGEST / 4;

/// The longest statement that is not worth a name.
const SHORT: usize = 20;

/// A named statement is printed as a call of a procedure whose name begins with this.
const MARK: char = '\u{ffff}';

pub struct Phrases {
    ast: Ast,
    /// How many statements the program has, if long ones get names.
    abbreviated: Option<usize>,
    placeholders: FxHashMap<StmtId, StmtId>,
    named: Vec<StmtId>,
}

impl Phrases {
    pub fn new(ast: &Ast, abbreviates: bool) -> Phrases {
        let abbreviated = abbreviates.then(|| ast.stmts().len());
        Phrases {
            ast: ast.clone(),
            abbreviated,
            placeholders: FxHashMap::default(),
            named: Vec::new(),
        }
    }

    /// Each name that was given, with its statement.
    pub fn abbreviations(&mut self) -> Vec<(String, String)> {
        let mut all = Vec::new();
        while let Some(&id) = self.named.get(all.len()) {
            all.push((format!("S{}", all.len() + 1), self.text(Phrase::Stmt(id))));
        }
        all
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
                    format!("var {} := {value}", self.ast.names.shown(decl.name.name))
                }
                _ => String::new(),
            },
            _ => {
                let id = self.statement(phrase);
                let id = if self.abbreviated.is_some() { self.with_named_parts(id) } else { id };
                print::stmt(&self.ast, id).replace(&format!("call {MARK}"), "")
            }
        };
        abridged(&text, LONGEST)
    }

    /// The statement of a configuration, unless it is final.
    pub fn configuration(&mut self, pending: &[Pending], evaluated: &Evaluated) -> Option<String> {
        let (Pending::Phrase(first), around) = pending.split_last()? else { return None };
        let substitution = FxHashMap::default();
        let mut rewriter = Rewriter { ast: &mut self.ast, evaluated, substitution };
        let mut first = *first;
        match &mut first {
            Phrase::AExpr(a) => rewriter.value(a),
            Phrase::BExpr(b) => rewriter.cond(b),
            _ => first = Phrase::Stmt(self.in_context(first, around, evaluated)),
        }
        Some(self.text(first))
    }

    fn in_context(&mut self, first: Phrase, around: &[Pending], evaluated: &Evaluated) -> StmtId {
        let mut whole = self.partly_evaluated(first, evaluated);
        // A block that is still declaring has its own `end`.
        let has_end = usize::from(matches!(first, Phrase::Rest(..)));
        for item in around.iter().rev().skip(has_end).take(MOST_PARTS) {
            whole = match *item {
                Pending::Phrase(phrase) => {
                    let next = self.following(phrase);
                    self.sequence(&[vec![whole], next].concat())
                }
                Pending::End(_) => {
                    let block = Block { vars: Vec::new(), procs: Vec::new(), body: whole };
                    self.add(Stmt::Block(Box::new(block)))
                }
                Pending::Catch(id) => {
                    let Stmt::Try(mut attempt) = self.ast[id].kind.clone() else { continue };
                    attempt.body = whole;
                    self.add(Stmt::Try(attempt))
                }
                Pending::Return(_) => whole,
            };
        }
        whole
    }

    fn following(&mut self, phrase: Phrase) -> Vec<StmtId> {
        if let Phrase::Rest(id, done) = phrase
            && let Stmt::Seq(parts) = &self.ast[id].kind
        {
            return parts[done..].iter().take(MOST_PARTS).copied().collect();
        }
        vec![self.statement(phrase)]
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
                let then = self.sequence(&[body, again]);
                let otherwise = Some(self.add(Stmt::Skip));
                self.add(Stmt::If { cond, then, otherwise })
            }
            _ => self.add(Stmt::Skip),
        }
    }

    fn sequence(&mut self, parts: &[StmtId]) -> StmtId {
        if let [only] = parts { *only } else { self.add(Stmt::Seq(parts.into())) }
    }

    fn partly_evaluated(&mut self, phrase: Phrase, evaluated: &Evaluated) -> StmtId {
        let id = self.statement(phrase);
        let mut stmt = self.ast[id].kind.clone();
        if let (Stmt::If { cond, .. }, Some(truth)) = (&mut stmt, evaluated.negation) {
            *cond = self.condition(BExpr::Literal(truth));
        }
        Rewriter { ast: &mut self.ast, evaluated, substitution: FxHashMap::default() }
            .first_step(&mut stmt);
        self.add(stmt)
    }

    /// A copy of the statement in which the long ones of the program are names.
    fn with_named_parts(&mut self, id: StmtId) -> StmtId {
        let mut stmt = self.ast[id].kind.clone();
        let parts: Vec<&mut StmtId> = match &mut stmt {
            Stmt::Seq(parts) => parts.iter_mut().take(MOST_PARTS).collect(),
            Stmt::If { then, otherwise, .. } => [then].into_iter().chain(otherwise).collect(),
            Stmt::While { body, .. } | Stmt::Repeat { body, .. } => vec![body],
            Stmt::Block(block) => {
                block.procs.iter_mut().map(|it| &mut it.body).chain([&mut block.body]).collect()
            }
            Stmt::Try(it) => [&mut it.body]
                .into_iter()
                .chain(it.handlers.iter_mut().map(|it| &mut it.body))
                .collect(),
            _ => return id,
        };
        for part in parts {
            let is_written = self.abbreviated.is_some_and(|count| part.index() < count);
            *part = if is_written { self.placeholder(*part) } else { self.with_named_parts(*part) };
        }
        self.add(stmt)
    }

    fn placeholder(&mut self, id: StmtId) -> StmtId {
        if let Some(known) = self.placeholders.get(&id) {
            return *known;
        }
        let mut placeholder = id;
        if print::stmt(&self.ast, id).len() > SHORT {
            self.named.push(id);
            let name = self.ast.names.intern(&format!("{MARK}S{}", self.named.len()));
            placeholder = self.add(Stmt::Call(Ident { name, span: Span::default() }));
        }
        self.placeholders.insert(id, placeholder);
        placeholder
    }

    fn condition(&mut self, kind: BExpr) -> BExprId {
        self.ast.add_bexpr(kind, Span::default(), Origin::Sugar)
    }

    fn add(&mut self, stmt: Stmt) -> StmtId {
        self.ast.add_stmt(stmt, Span::default(), Origin::Sugar)
    }
}
