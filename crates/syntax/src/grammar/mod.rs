//! One nom grammar for every dialect, over tokens.
//!
//! The next few tokens always decide what is read, so no parser that adds nodes is ever undone. That keeps
//! the time linear, and leaves no node in the tree that the program lacks.

mod annotations;
mod brackets;
mod compound;
mod declarations;
mod effects;
mod expression;
mod fault;
mod header;
mod input;
mod layout;
mod loops;
mod operand;
mod program;
mod recovery;
mod sequence;
mod simple;
mod tree;

use std::collections::BTreeMap;

use rustc_hash::FxHashSet;

use self::input::Tokens;
use super::lexer::{Lexer, lex};
use super::token::{Kind, Token};
use super::{Ast, Diagnostic, Dialect, Name, ParseOptions, Parsed, Span, StmtId, VarDecl};

/// The state of reading one file.
struct Grammar<'a> {
    text: &'a str,
    options: &'a ParseOptions,
    dialect: Dialect,
    /// Whether the file has no `:=`, so that `{x = 1}` is a block.
    equals_assigns: bool,
    /// The file's own closers for `if` and for loops, such as `fi` and `od`.
    closers: [Option<&'a str>; 2],

    ast: Ast,
    errors: Vec<Diagnostic>,
    ambiguous_bodies: Vec<Diagnostic>,
    /// Whether a mistake has made the nesting of statements uncertain.
    lost_structure: bool,

    /// The finished parts of all open sequences, outermost first.
    items: Vec<sequence::Item>,
    /// A buffer that every sequence reuses.
    parts: Vec<StmtId>,
    control_depth: u32,
    bracket_depth: u32,
    expression_depth: u32,
    /// The `if` that would take an `else` here, if the one being read did not.
    open_if: Option<Token>,
    last_body: Option<layout::LastBody>,
    /// Present while an assignment or `print` is read.
    effects: Option<effects::Effects>,

    /// Whether the file has declarations, which need `mentioned`.
    tracks_mentions: bool,
    /// The names used so far, outside the header and contract.
    mentioned: FxHashSet<Name>,

    /// Whether anything that runs has been read. Annotations before that are the program's contract.
    has_started: bool,
    has_precondition: bool,
    in_contract: bool,
    /// The assertions from `post` lines before the program.
    postconditions: Vec<StmtId>,
    halt: Option<Span>,
    in_old: bool,
    /// The locals that `old(x)` reads, by `x`.
    first_values: BTreeMap<Name, VarDecl>,
    /// The span for nodes whose text is not in the file.
    stand_in: Option<Span>,
    postcondition: Option<Span>,
}

pub fn program(lexer: Lexer, options: &ParseOptions) -> Parsed {
    let mut grammar = Grammar::new(&lexer, options);
    let start = Tokens::new(&lexer);
    if let Err(failure) = grammar.program(start) {
        grammar.errors.push(recovery::explain(start, failure).into_diagnostic());
    }
    let Grammar { ast, errors, mut ambiguous_bodies, dialect, postcondition, .. } = grammar;
    ambiguous_bodies.extend(lexer.formulas_in_comments().map(|span| {
        let message = "this is read as a comment and not as an assertion, since other braces in the file hold prose; \
                       write `assert` or `//` to say which";
        Diagnostic::new(span, message)
    }));
    ambiguous_bodies.sort_by_key(|warning| warning.span);
    Parsed {
        malformed_assertions: Vec::new(),
        slips: Vec::new(),
        ast,
        errors,
        ambiguous_bodies,
        comments: lexer.comments,
        dialect,
        postcondition,
    }
}

/// Reads a condition on its own, for its errors.
pub fn specification(text: &str) -> Result<(), Box<Diagnostic>> {
    Grammar::new(&lex(""), &ParseOptions::default())
        .specification(text, Span::default())
        .map(|_| ())
}

impl<'a> Grammar<'a> {
    fn new(lexer: &Lexer<'a>, options: &'a ParseOptions) -> Grammar<'a> {
        let (mut equals_assigns, mut tracks_mentions, mut closers) = (true, false, [None; 2]);
        for token in &lexer.tokens {
            match token.kind {
                Kind::Assign => equals_assigns = false,
                Kind::Var | Kind::Type => tracks_mentions = true,
                Kind::EndIf => closers[0] = Some(&lexer.text[token.span.range()]),
                Kind::EndLoop => closers[1] = Some(&lexer.text[token.span.range()]),
                _ => {}
            }
        }
        Grammar {
            text: lexer.text,
            options,
            dialect: lexer.dialect,
            equals_assigns,
            closers,
            ast: Ast::with_capacity(lexer.tokens.len()),
            errors: Vec::new(),
            ambiguous_bodies: Vec::new(),
            lost_structure: false,
            items: Vec::with_capacity(32),
            parts: Vec::with_capacity(32),
            control_depth: 0,
            bracket_depth: 0,
            expression_depth: 0,
            open_if: None,
            last_body: None,
            effects: None,
            tracks_mentions,
            mentioned: FxHashSet::default(),
            has_started: false,
            has_precondition: false,
            in_contract: false,
            postconditions: Vec::new(),
            halt: None,
            in_old: false,
            first_values: BTreeMap::new(),
            stand_in: None,
            postcondition: None,
        }
    }
}
