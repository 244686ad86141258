//! One nom grammar for every dialect, over tokens.
//!
//! The next few tokens always decide what is read, so no parser that adds nodes is ever undone. That keeps
//! the time linear, and leaves no node in the tree that the program lacks.

mod annotations;
mod array_declarations;
mod arrays;
mod assignments;
mod brackets;
mod calls;
mod compound;
mod declarations;
mod effects;
mod exceptions;
mod expression;
mod fault;
mod functions;
mod header;
mod input;
mod jumps;
mod layout;
mod loops;
mod operand;
mod overview;
mod paper;
mod parameters;
mod program;
mod quantifiers;
mod recovery;
mod results;
mod scopes;
mod sequence;
mod simple;
mod slips;
mod tree;

use rustc_hash::{FxHashMap, FxHashSet};

use self::input::Tokens;
use super::lexer::{Lexer, lex};
use super::token::{Kind, Token};
use super::{Ast, Diagnostic, Dialect, Name, ParseOptions, Parsed, Span, StmtId};
use crate::{Arrays, FunId, Function};

/// The state of reading one file.
struct Grammar<'a> {
    text: &'a str,
    options: &'a ParseOptions,
    dialect: Dialect,
    /// Present in the second reading.
    overview: Option<&'a overview::Overview>,
    notes: overview::Notes,
    /// The keywords that the file uses as variables.
    variables: &'a FxHashSet<&'a str>,
    /// Whether the file has types, blocks in braces and `=` for assignment.
    is_like_c: bool,
    has_double_equals: bool,
    has_procedures: bool,
    has_functions: bool,
    has_throws: bool,
    closes_tries: bool,
    names_exceptions: Option<bool>,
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
    in_ensures: bool,
    in_annotation: bool,
    saved: scopes::Saved,
    scopes: scopes::Scopes,
    /// Whether each global was first used as an array, and where.
    first_uses: FxHashMap<Name, (bool, Span)>,
    binders: u32,
    /// The functions that have been read. One inside another is finished before it.
    functions: Vec<(FunId, Function)>,
    /// Where functions declare arrays.
    local_arrays: Vec<(FunId, Span)>,
    /// A call of a function that the first reading did not reach.
    missed_function: Option<Span>,
    try_depth: u32,
    /// Whether the innermost body is a `then` branch.
    is_in_branch: bool,
    /// The assumptions from preconditions that stand after a statement.
    late_preconditions: Vec<StmtId>,
    slips: slips::Slips,
    routine: Option<functions::Routine>,
    /// The loops around this place, outermost first.
    rounds: Vec<loops::Round>,
    /// The span for nodes whose text is not in the file.
    stand_in: Option<Span>,
    postcondition: Option<Span>,
}

pub fn program(lexer: Lexer, options: &ParseOptions) -> Parsed {
    let mut overview;
    let mut grammar = read(&lexer, options, None);
    if grammar.notes.need_second_reading() {
        overview = std::mem::take(&mut grammar.notes).overview(&grammar.ast.names);
        overview.is_incomplete = !grammar.errors.is_empty();
        grammar = read(&lexer, options, Some(&overview));
    }
    let usual = if grammar.notes.has_lengths { Arrays::Bounded } else { Arrays::Total };
    grammar.ast.arrays = options.arrays.unwrap_or(usual);
    let Grammar { ast, errors, mut ambiguous_bodies, dialect, postcondition, slips, .. } = grammar;
    ambiguous_bodies.sort_by_key(|warning| warning.span);
    Parsed {
        malformed_assertions: lexer.malformed_assertions(),
        slips: slips.into_diagnostics(),
        ast,
        errors,
        ambiguous_bodies,
        comments: lexer.comments,
        dialect,
        postcondition,
    }
}

fn read<'a>(
    lexer: &'a Lexer<'a>,
    options: &'a ParseOptions,
    overview: Option<&'a overview::Overview>,
) -> Grammar<'a> {
    let mut grammar = Grammar { overview, ..Grammar::new(lexer, options) };
    let start = Tokens::new(lexer);
    if let Err(failure) = grammar.program(start) {
        grammar.errors.push(recovery::explain(start, failure).into_diagnostic());
    }
    grammar
}

/// Reads a condition on its own, for its errors. Only a file can tell whether its functions exist.
pub fn specification(text: &str) -> Result<(), Box<Diagnostic>> {
    Grammar::new(&lex(""), &ParseOptions::default())
        .specification(text, Span::default())
        .map(|_| ())
}

impl<'a> Grammar<'a> {
    fn new(lexer: &'a Lexer<'a>, options: &'a ParseOptions) -> Grammar<'a> {
        let (mut equals_assigns, mut tracks_mentions, mut closers) = (true, false, [None; 2]);
        let (mut has_types, mut has_double_equals) = (false, false);
        for token in &lexer.tokens {
            match token.kind {
                Kind::Assign => equals_assigns = false,
                Kind::Var => tracks_mentions = true,
                Kind::Type => (tracks_mentions, has_types) = (true, true),
                Kind::EqEq => has_double_equals = true,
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
            in_ensures: false,
            in_annotation: false,
            saved: scopes::Saved::default(),
            scopes: scopes::Scopes::default(),
            first_uses: FxHashMap::default(),
            binders: 0,
            routine: None,
            rounds: Vec::new(),
            overview: None,
            notes: overview::Notes::default(),
            variables: &lexer.variables,
            is_like_c: has_types
                && equals_assigns
                && (has_double_equals || lexer.dialect.has(crate::dialect::Form::BraceBlocks)),
            has_double_equals,
            has_functions: lexer.has(Kind::Fun),
            has_throws: lexer.has(Kind::Throw),
            functions: Vec::new(),
            local_arrays: Vec::new(),
            missed_function: None,
            try_depth: 0,
            is_in_branch: false,
            late_preconditions: Vec::new(),
            slips: slips::Slips::default(),
            has_procedures: lexer.has(Kind::Proc),
            closes_tries: lexer.closes_tries,
            names_exceptions: None,
            stand_in: None,
            postcondition: None,
        }
    }
}
