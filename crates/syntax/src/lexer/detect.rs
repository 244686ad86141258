//! The decisions that hold for a whole file: what braces are, and which statements have closers.

use std::cell::OnceCell;

use rustc_hash::FxHashSet;

use super::Lexer;
use super::characters::{continues_name, nested_length};
use super::prose::{
    has_adjacent_words, is_clause, is_code, is_formula, misspelled_keyword, resembles_formula,
};
use crate::Diagnostic;
use crate::dialect::Form;
use crate::token::{Kind, Token};

impl Lexer<'_> {
    pub fn has(&self, kind: Kind) -> bool {
        self.tokens.iter().any(|token| token.kind == kind)
    }

    /// What the file's braces enclose, if it has any. Assertions may stand beside blocks.
    /// Groups that only miss being assertions are added to `malformed`.
    pub(super) fn braces(&self, malformed: &mut Vec<u32>) -> Option<Form> {
        let has_own_meaning =
            |before: &Token| before.kind.annotates() || before.kind == Kind::Caret;
        let opens = |&at: &usize| {
            self.tokens[at].kind == Kind::OpenBrace
                && !self.tokens[..at].last().is_some_and(has_own_meaning)
        };
        let groups: Vec<usize> = (0..self.tokens.len()).filter(opens).collect();
        groups.first()?;
        let equals_assigns = !self.has(Kind::Assign);
        let branches = self.has(Kind::If) || self.has(Kind::While);
        let marks_bodies = !branches || self.has(Kind::Then) || self.has(Kind::Do);
        let has_prose =
            marks_bodies && groups.iter().any(|&at| opens_prose(&self.tokens[at + 1..]));
        let is_block = |&at: &usize| {
            opens_block(&self.tokens[at + 1..], equals_assigns)
                && !(has_prose && self.may_be_remark(at, equals_assigns))
        };
        if groups.iter().any(is_block) {
            return Some(Form::BraceBlocks);
        }
        // Without `then` and `do`, braces after a condition can only be its body.
        let follows_condition = |&at: &usize| {
            self.tokens[..at].last().is_some_and(|last| last.kind == Kind::CloseParen)
        };
        if !marks_bodies && groups.iter().any(follows_condition) {
            return Some(Form::BraceBlocks);
        }
        let defined =
            (0..self.tokens.len()).filter(|&at| ["def", "fun"].contains(&self.spelling(at)));
        let definitions: FxHashSet<&str> = defined.map(|at| self.spelling(at + 1)).collect();
        let applies_definition = |inside: &str| {
            let callee = inside
                .split_once('(')
                .and_then(|(before, _)| before.rsplit(|c| !continues_name(c)).next());
            callee.is_some_and(|name| definitions.contains(name)) && !has_adjacent_words(inside)
        };
        let names = OnceCell::new();
        let (mut form, mut end) = (Form::Annotations, 0);
        for start in groups.iter().map(|&at| self.tokens[at].span.start as usize) {
            if start >= end && self.text[start..].starts_with('{') {
                let Some(length) = nested_length(&self.text[start..], "{", "}") else {
                    return Some(if form == Form::BraceComments {
                        form
                    } else {
                        Form::BraceBlocks
                    });
                };
                end = start + length;
                let inside = &self.text[start + 1..end - 1];
                if is_code(inside, equals_assigns) {
                    return Some(Form::BraceBlocks);
                } else if !is_formula(inside) && !applies_definition(inside) {
                    if resembles_formula(inside, names.get_or_init(|| self.names_outside_braces()))
                    {
                        malformed.push(start as u32);
                    } else {
                        form = Form::BraceComments;
                    }
                }
            }
        }
        Some(form)
    }

    /// Whether the group that opens at `at` is like `{ print x }` after a statement: it assigns
    /// nothing and is no body, so in a file with prose in braces it is a comment too.
    fn may_be_remark(&self, at: usize, equals_assigns: bool) -> bool {
        use Kind::*;
        let is_body = self.tokens[..at].last().is_some_and(|last| {
            matches!(last.kind, Then | Do | Else | Repeat | Times | Is | CloseParen)
        });
        let decides = |kind: &Kind| {
            matches!(kind, OpenBrace | CloseBrace | Semicolon)
                || kind.assigns()
                || kind.steps()
                || (equals_assigns && *kind == Eq)
        };
        let mut inside = self.tokens[at + 1..].iter().map(|token| token.kind);
        !is_body && inside.find(decides) == Some(CloseBrace)
    }

    fn names_outside_braces(&self) -> FxHashSet<&str> {
        let mut depth = 0_u32;
        let outside = self.tokens.iter().filter(|token| {
            depth = (depth + u32::from(matches!(token.kind, Kind::OpenBrace | Kind::OpenList)))
                .saturating_sub(u32::from(token.kind == Kind::CloseBrace));
            depth == 0 && token.kind == Kind::Name
        });
        outside.map(|token| &self.text[token.span.range()]).collect()
    }

    /// The comments that seem to be meant as assertions.
    pub fn malformed_assertions(&self) -> Vec<Diagnostic> {
        let braced = self.comments.iter().filter_map(|&span| {
            if is_clause(&self.text[span.range()]) {
                return Some(Diagnostic::new(span, "this annotation is read as a comment; write it outside the comment"));
            }
            if let Some(keyword) = misspelled_keyword(&self.text[span.range()]) {
                return Some(Diagnostic::new(span, format!("this is read as a comment; did you mean `#{keyword}`?")));
            }
            let inside = self.text[span.range()].strip_prefix('{').filter(|inside| !inside.ends_with("-}"))?;
            let message = if self.malformed.binary_search(&span.start).is_ok() {
                "this looks like an assertion, but is not a condition, so it is read as a comment; correct it, or write `//`"
            } else if is_formula(inside) {
                "this is read as a comment and not as an assertion, since other braces in the file hold prose; \
                 write `assert` or `//` to say which"
            } else {
                return None;
            };
            Some(Diagnostic::new(span, message))
        });
        braced.collect()
    }

    /// Makes one closer of `end if`, `end while` or `end for`, where nothing follows on its line.
    pub(super) fn join_closers(&mut self) {
        let closer = |three: &[Token]| {
            let [end, word, next] = three.first_chunk()?;
            let stands_alone = next.starts_line || next.kind == Kind::Semicolon;
            match word.kind {
                _ if end.kind != Kind::End || word.starts_line || !stands_alone => None,
                Kind::If => Some(Kind::EndIf),
                Kind::While | Kind::For => Some(Kind::EndLoop),
                _ => None,
            }
        };
        let Some(first) = self.tokens.windows(3).position(|three| closer(three).is_some()) else {
            return;
        };
        let rest = self.tokens.split_off(first);
        let mut at = 0;
        while let Some(mut token) = rest.get(at).copied() {
            if let Some(kind) = closer(&rest[at..]) {
                at += 1;
                (token.kind, token.span) = (kind, token.span.to(rest[at].span));
            }
            self.tokens.push(token);
            at += 1;
        }
    }

    /// Decides what `end` closes, by counting. A wrong count leads to a syntax error, never to a misreading.
    pub(super) fn settle_closers(&mut self) {
        let mut counts = [0_i64; Kind::Invariant as usize + 1];
        for token in &self.tokens {
            counts[token.kind as usize] += 1;
        }
        let count = |kind: Kind| counts[kind as usize];
        let loops = count(Kind::While) + count(Kind::For);
        let open_loops = if count(Kind::EndLoop) == 0 { loops } else { 0 };
        let open_ifs = if count(Kind::EndIf) == 0 { count(Kind::If) } else { 0 };
        let needed = open_loops + open_ifs;
        let mut spare = count(Kind::End) - count(Kind::Begin) - count(Kind::In);
        if count(Kind::EndLoop) <= loops {
            spare -= count(Kind::Times);
        }

        let (functions, mut procedures) =
            if count(Kind::Fun) > 0 { self.function_ends() } else { (0, 0) };
        spare -= functions;
        let tries = count(Kind::Try);
        let is_canonical_catch =
            |three: &[Token]| three[0].kind == Kind::Catch && three[2].kind == Kind::Do;
        if tries > 0
            && count(Kind::EndTry) == 0
            && (spare == needed + tries || self.tokens.windows(3).any(is_canonical_catch))
        {
            self.closes_tries = true;
            spare -= tries;
        }
        self.closes_tries |= count(Kind::EndTry) > 0;
        procedures += if count(Kind::Proc) > 0 { self.long_procedures() } else { 0 };
        if procedures > 0 && spare >= procedures {
            self.dialect.add(Form::ClosedProcedures);
            spare -= procedures;
        }
        let has_header = self.text[self.tokens[0].span.range()].eq_ignore_ascii_case("program")
            && !self.tokens.get(1).is_some_and(|next| next.kind.assigns() || next.kind == Kind::Eq);
        let closes_header =
            spare == needed + 1 || (spare == 1 && (count(Kind::Begin) == 0 || needed != 1));
        if has_header && closes_header {
            self.dialect.add(Form::HeaderEnd);
            spare -= 1;
        }

        let untils = count(Kind::Until);
        let is_bracketed = self.dialect.has(Form::BraceBlocks)
            && (spare != needed || count(Kind::Then) + count(Kind::Do) == 0);
        if untils > 0 && (spare == needed + untils || (is_bracketed && spare == untils)) {
            self.dialect.add(Form::ClosedUntil);
            spare -= untils;
        }

        // Where the count fits neither reading, the nearer one gives the better error.
        let end_closes = spare > 0 && 2 * spare >= needed;
        self.dialect
            .add_if(count(Kind::EndLoop) > 0 || (end_closes && loops > 0), Form::ClosedLoops);
        self.dialect
            .add_if(count(Kind::EndIf) > 0 || (end_closes && open_ifs > 0), Form::ClosedIfs);
        self.dialect
            .add_if(untils > 0 && count(Kind::EndLoop) == loops + untils, Form::ClosedUntil);

        let steps_back =
            |pair: &[Token]| pair[0].kind == Kind::Name && pair[1].kind == Kind::Decrement;
        let decrements = count(Kind::Decrement) > 0
            && (count(Kind::Assign) == 0 || self.tokens.windows(2).any(steps_back));
        self.dialect.add_if(count(Kind::Increment) > 0 || decrements, Form::Steps);
    }

    /// How many times `procedure p is` occurs, which unlike `proc p is` may have an `end`.
    fn long_procedures(&self) -> i64 {
        let is_long = |three: &&[Token]| {
            three[0].kind == Kind::Proc
                && three[0].span.range().len() > "proc".len()
                && three[2].kind == Kind::Is
        };
        self.tokens.windows(3).filter(is_long).count() as i64
    }
}

/// Whether the tokens after a `{` start as no statement and no formula does: with two names in a
/// row, as in `{ read a number }`.
fn opens_prose(tokens: &[Token]) -> bool {
    let Some([first, second, third, fourth]) = tokens.first_chunk() else { return false };
    let are_words = |a: &Token, b: &Token, next: &Token| {
        [a.kind, b.kind] == [Kind::Name; 2]
            && !b.starts_line
            && !next.kind.assigns()
            && next.kind != Kind::Eq
    };
    are_words(first, second, third)
        || (first.kind.is_keyword() && first.kind != Kind::For && are_words(second, third, fourth))
}

/// Whether the tokens after a `{` look like statements.
fn opens_block(tokens: &[Token], equals_assigns: bool) -> bool {
    let kinds = tokens.iter().map(|token| token.kind);
    let mut kinds = kinds
        .skip_while(|kind| matches!(kind, Kind::OpenParen | Kind::OpenBracket | Kind::Semicolon));
    let next = [(); 4].map(|()| kinds.next().unwrap_or(Kind::Eof));
    match next {
        [Kind::CloseBrace, ..] | [Kind::Increment, Kind::Name, ..] => true,
        [Kind::Decrement, Kind::Name, Kind::Semicolon | Kind::CloseBrace, _] => true,
        [_, Kind::Eq, ..] => equals_assigns,
        [_, second, ..] if second.assigns() || second.steps() => true,
        // `{ print the result }` is prose.
        [_, Kind::Name, Kind::Name | Kind::Type, Kind::Name | Kind::CloseBrace] => false,
        [first, ..] => first.starts_statement(),
    }
}
