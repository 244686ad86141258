//! Which words of a text name the same function, procedure or variable.
//!
//! The tree has lost some mentions, such as those inside `old`, so the words come from the text, and
//! the tree says what kind each is and which declaration reaches it.

use implint_syntax::{
    AExpr, Ast, BExpr, FunId, Ident, Origin, Parsed, PrintItem, Scope, Span, Stmt, continues_name,
};

use super::document::Document;

/// One name in one meaning.
pub struct Symbol {
    /// The word that was asked about.
    pub here: Span,
    /// In source order.
    pub occurrences: Vec<Span>,
    /// The declaration; for a global variable without one, its first mention.
    pub definition: Option<Span>,
    pub function: Option<FunId>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Kind {
    Variable,
    Procedure,
    Function(FunId),
    Exception,
}

struct Declaration {
    kind: Kind,
    name: Span,
    reach: Span,
}

/// What the tree says of the words with one spelling.
#[derive(Default)]
struct Mentions {
    /// The words that are no variables.
    kinds: Vec<(Span, Kind)>,
    declarations: Vec<Declaration>,
    /// Each `print` with a string, and the parts of it that are code.
    prints: Vec<(Span, Vec<Span>)>,
}

impl Symbol {
    /// The symbol at this offset, unless the text has syntax errors.
    pub fn at(document: &Document, offset: u32) -> Option<Symbol> {
        let (text, parsed) = (&*document.text, document.written());
        let here = word_at(text, offset).filter(|_| parsed.errors.is_empty())?;
        let (ast, spelling) = (&parsed.ast, &text[here.range()]);
        ast.names.iter().find(|name| written(&ast.names[*name]) == spelling)?;
        let mentions = Mentions::of(ast, spelling);
        let places = text.match_indices(spelling).map(|(at, _)| at as u32);
        let words = places.filter_map(|at| word_at(text, at).filter(|word| word.start == at));
        let words = words.filter(|word| word.range().len() == spelling.len());
        let scoping = document.options.scoping;
        let meaning = |word| {
            let kind = mentions.kind(word);
            // Under dynamic scope any declaration may be meant, so all are one symbol.
            let scope =
                if kind == Kind::Procedure { scoping.procedures } else { scoping.variables };
            (kind, mentions.declaration(word, kind).filter(|_| scope != Scope::Dynamic))
        };
        let wanted = meaning(here);
        let occurrences: Vec<_> = words
            .filter(|word| mentions.is_code(parsed, *word) && meaning(*word) == wanted)
            .collect();
        let declared =
            mentions.declaration(here, wanted.0).map(|at| mentions.declarations[at].name);
        let (function, definition) = match wanted.0 {
            Kind::Function(id) => (Some(id), Some(ast[id].name.span)),
            Kind::Procedure => (None, declared),
            Kind::Variable | Kind::Exception => (
                None,
                declared.filter(|name| occurrences.contains(name)).or(occurrences.first().copied()),
            ),
        };
        occurrences.contains(&here).then_some(Symbol { here, occurrences, definition, function })
    }
}

impl Mentions {
    fn of(ast: &Ast, spelling: &str) -> Mentions {
        let mut found = Mentions::default();
        let is_it = |ident: &Ident| written(&ast.names[ident.name]) == spelling;
        let mut declare = |kind, name: &Ident, reach| {
            found.declarations.extend(is_it(name).then_some(Declaration {
                kind,
                name: name.span,
                reach,
            }));
        };
        let mut mark =
            |kind, name: &Ident| found.kinds.extend(is_it(name).then_some((name.span, kind)));
        for id in ast.function_ids() {
            mark(Kind::Function(id), &ast[id].name);
            ast[id].parameters.iter().for_each(|p| declare(Kind::Variable, &p.name, ast[id].span));
        }
        for id in ast.stmts() {
            let span = ast[id].span;
            if let Stmt::Block(block) = &ast[id].kind {
                // Sugar at the top of a function stands for something in its header.
                let function = ast.functions.iter().find(|function| function.body == id);
                for variable in &block.vars {
                    let reach = match variable.origin {
                        Origin::Written => Span { start: variable.span.end, end: span.end },
                        Origin::Sugar => function.map_or(span, |function| function.span),
                    };
                    declare(Kind::Variable, &variable.name, reach);
                }
                for procedure in &block.procs {
                    mark(Kind::Procedure, &procedure.name);
                    declare(Kind::Procedure, &procedure.name, span);
                }
            } else if let Stmt::Call(name) = &ast[id].kind {
                mark(Kind::Procedure, name);
            } else if let Stmt::Throw(name) = &ast[id].kind {
                mark(Kind::Exception, name);
            } else if let Stmt::Try(attempt) = &ast[id].kind {
                attempt
                    .handlers
                    .iter()
                    .for_each(|handler| mark(Kind::Exception, &handler.exception));
            } else if let Stmt::Print(items) = &ast[id].kind {
                let code = items.iter().filter_map(|item| match item {
                    PrintItem::Value(value) => Some(ast[*value].span),
                    PrintItem::Text(_) => None,
                });
                let code: Vec<_> = code.collect();
                found.prints.extend((code.len() < items.len()).then_some((span, code)));
            }
        }
        for id in ast.bexprs() {
            if let BExpr::Quantified(_, all) = &ast[id].kind {
                declare(Kind::Variable, &all.variable, ast[all.body].span);
            }
        }
        for id in ast.aexprs() {
            if let AExpr::Sum(sum) = &ast[id].kind {
                declare(Kind::Variable, &sum.variable, ast[sum.body].span);
            } else if let AExpr::Call(call) = &ast[id].kind {
                mark(
                    Kind::Function(call.function),
                    &Ident { span: call.name, ..ast[call.function].name },
                );
            }
        }
        found
    }

    fn kind(&self, word: Span) -> Kind {
        self.kinds.iter().find(|(span, _)| *span == word).map_or(Kind::Variable, |(_, kind)| *kind)
    }

    /// The index of the declaration that `word` is, or else of the innermost that reaches it.
    fn declaration(&self, word: Span, kind: Kind) -> Option<usize> {
        let all = || self.declarations.iter().enumerate().filter(|(_, d)| d.kind == kind);
        let reaching =
            all().filter(|(_, d)| d.reach.contains(word)).max_by_key(|(_, d)| d.reach.start);
        let name = all().find(|(_, d)| d.name == word).or(reaching)?.1.name;
        // Sugar may repeat a declaration.
        all().find(|(_, d)| d.name == name).map(|(index, _)| index)
    }

    fn is_code(&self, parsed: &Parsed, word: Span) -> bool {
        let holds = |spans: &[Span]| spans.iter().any(|span| span.contains(word));
        let is_string =
            self.prints.iter().any(|(print, code)| print.contains(word) && !holds(code));
        !is_string && !holds(&parsed.comments)
    }
}

/// An internal name without its suffix.
fn written(name: &str) -> &str {
    name.split('#').next().unwrap_or(name)
}

/// The name or keyword that holds this offset or ends at it.
pub fn word_at(text: &str, offset: u32) -> Option<Span> {
    let (before, after) = text.split_at_checked(offset as usize)?;
    let start = before.trim_end_matches(continues_name).len() as u32;
    let end = (text.len() - after.trim_start_matches(continues_name).len()) as u32;
    (start < end).then_some(Span { start, end })
}
