//! Which tokens start a function's header, and how many `end`s the functions take.

use rustc_hash::FxHashSet;

use super::Lexer;
use crate::dialect::Form;
use crate::token::{Kind, Token};

pub const FUNCTION_WORDS: &[&str] = &["fun", "def", "func", "function", "fn", "method"];

impl Lexer<'_> {
    /// Reads `var f = fun(x)` as `fun f(x)`.
    pub(super) fn name_function_values(&mut self) {
        let declares = |&at: &usize| {
            (self.tokens[at].kind == Kind::Var || self.spelling(at) == "const")
                && matches!(self.peek(at + 2).kind, Kind::Eq | Kind::Assign)
                && self.peek(at + 4).kind == Kind::OpenParen
                && self.is_word(at + 3, &["fun", "func", "function", "fn"])
        };
        let starts: Vec<usize> = (0..self.tokens.len()).filter(declares).collect();
        if starts.is_empty() {
            return;
        }
        self.dialect.add(Form::FunctionValues);
        for &at in &starts {
            self.tokens[at].kind = Kind::Fun;
            self.tokens[at + 2].kind = Kind::Eof;
            self.tokens[at + 3].kind = Kind::Eof;
        }
        let end = self.tokens.pop();
        self.tokens.retain(|token| token.kind != Kind::Eof);
        self.tokens.extend(end);
    }

    /// Marks the headers that start with a type or with `proc`. One that only wraps the program is none.
    pub(super) fn promote_headers(&mut self) {
        use Kind::*;
        self.mark_bare_headers();
        let headers: Vec<usize> = (0..self.tokens.len())
            .filter(|&at| {
                let open = self.peek(at + 2);
                match self.tokens[at].kind {
                    Fun | Proc => true,
                    Type => {
                        self.peek(at + 1).kind == Name
                            && open.kind == OpenParen
                            && !open.starts_line
                    }
                    _ => false,
                }
            })
            .collect();
        if let [only] = headers[..]
            && self.only_wraps(only)
        {
            if self.tokens[only].kind == Fun {
                self.tokens[only].kind = Name;
            }
            return;
        }
        let has_parameters = |&at: &usize| {
            let open = self.peek(at + 2);
            open.kind == OpenParen && !open.starts_line && self.peek(at + 3).kind != CloseParen
        };
        // Functions see no procedure, so in a dialect's file all routines are functions or none is.
        let all = headers.iter().any(|at| {
            self.spelling(*at) != "fun"
                && self.spelling(*at) != "def"
                && (has_parameters(at) || self.tokens[*at].kind != Proc)
        });
        let mut keywords = FxHashSet::default();
        for at in headers {
            if self.tokens[at].kind != Proc || all {
                self.tokens[at].kind = Fun;
                let name = self.peek(at + 1);
                let spelling = &self.text[name.span.range()];
                keywords.extend(Kind::of_word(spelling).map(|_| spelling));
            }
        }
        // A program's own `read` or `div` wins.
        for at in (1..self.tokens.len() - 1).filter(|_| !keywords.is_empty()) {
            let (token, next) = (self.tokens[at], self.tokens[at + 1]);
            let is_called =
                next.kind == OpenParen && (token.touches(next) || !token.kind.is_arithmetic());
            if is_called && keywords.contains(self.spelling(at)) {
                self.tokens[at].kind = Name;
            }
        }
    }

    /// Puts a [`Kind::Fun`] before each outermost `f(a, b) {`, if `f` is `main` or is called.
    fn mark_bare_headers(&mut self) {
        use Kind::*;
        if !self.dialect.has(Form::BraceBlocks) || self.has(Proc) || self.has(Fun) {
            return;
        }
        let (mut depth, mut headers, mut called) = (0, Vec::new(), FxHashSet::default());
        for (at, token) in self.tokens.iter().enumerate() {
            depth += i32::from(matches!(token.kind, OpenBrace | OpenList))
                - i32::from(token.kind == CloseBrace);
            if token.kind != Name || self.peek(at + 1).kind != OpenParen {
                continue;
            }
            let close = (at + 2..)
                .find(|&next| !matches!(self.peek(next).kind, Name | Comma))
                .unwrap_or(at);
            let is_free = depth == 0
                && (at == 0 || matches!(self.tokens[at - 1].kind, CloseBrace | Semicolon));
            if is_free && [close, close + 1].map(|at| self.peek(at).kind) == [CloseParen, OpenBrace]
            {
                headers.push(at);
            } else {
                called.insert(self.spelling(at));
            }
        }
        headers.retain(|&at| called.contains(self.spelling(at)) || self.spelling(at) == "main");
        if headers.iter().all(|&at| !called.contains(self.spelling(at))) {
            return;
        }
        let marked = self.tokens.iter().enumerate().flat_map(|(at, &token)| {
            headers
                .binary_search(&at)
                .ok()
                .map(|_| Token { kind: Fun, ..token })
                .into_iter()
                .chain([token])
        });
        self.tokens = marked.collect();
    }

    /// The keywords that some header has as its name or as a parameter.
    pub(super) fn keywords_in_headers(&self) -> impl Iterator<Item = usize> {
        use Kind::*;
        let is_header = |&at: &usize| {
            let (name, open) = (self.peek(at + 1), self.peek(at + 2));
            let is_name = name.kind == Name
                || (matches!(name.kind, Input | Print | Nondet | Times | EndLoop)
                    && name.touches(open));
            open.kind == OpenParen
                && is_name
                && !name.starts_line
                && (matches!(self.tokens[at].kind, Proc | Type) || self.is_word(at, FUNCTION_WORDS))
        };
        (0..self.tokens.len()).filter(is_header).flat_map(move |at| {
            let list = (at + 3..)
                .take_while(|&next| !matches!(self.peek(next).kind, OpenParen | CloseParen | Eof));
            let parameters = list.filter(|&at| {
                matches!(self.peek(at + 1).kind, Comma | CloseParen | OpenBracket | Colon)
            });
            let title = (self.tokens[at].kind == Name).then_some(at + 1);
            title
                .into_iter()
                .chain(parameters)
                .filter(|&at| self.tokens[at].kind > Nondet && self.tokens[at].kind != Type)
        })
    }

    /// Whether the file starts with `main()` or with `proc p(...) is`, which nothing calls.
    fn only_wraps(&self, at: usize) -> bool {
        use Kind::*;
        let is_first =
            at == 0 || self.tokens[0].kind.annotates() || self.tokens[0].kind == OpenBrace;
        let after = self.peek(self.past_parameters(at)).kind;
        let has_contract = after == Is || after.annotates();
        let wraps = if self.is_word(at + 1, &["main"]) {
            let names_result = || (at..self.tokens.len()).any(|it| self.spelling(it) == "result");
            !(has_contract && (self.spelling(at) == "fun" || names_result()))
        } else {
            self.tokens[at].kind == Proc && has_contract
        };
        let calls = |other: usize| {
            self.tokens[other].kind == Call
                || (self.spelling(other) == self.spelling(at + 1)
                    && self.peek(other + 1).kind == OpenParen)
        };
        is_first
            && !self.dialect.has(Form::FunctionValues)
            && self.peek(at + 2).kind == OpenParen
            && wraps
            && !(at + 2..self.tokens.len()).any(calls)
    }

    /// The index after the name and parameters of the header at `at`.
    pub(super) fn past_parameters(&self, at: usize) -> usize {
        if self.peek(at + 2).kind != Kind::OpenParen {
            return at + 2;
        }
        let ends = |&close: &usize| {
            matches!(self.peek(close).kind, Kind::CloseParen | Kind::Fun | Kind::Eof)
        };
        (at + 2..).find(ends).map_or(at, |close| close + 1)
    }

    /// How many functions must have an `end` of their own, and how many others may.
    pub(super) fn function_ends(&self) -> (i64, i64) {
        use Kind::*;
        let (mut certain, mut possible) = (0, 0);
        for at in (0..self.tokens.len()).filter(|&at| self.tokens[at].kind == Fun) {
            let mut next = self.past_parameters(at);
            if self.is_word(next, &["returns"]) {
                next = if self.peek(next + 1).kind == OpenParen {
                    self.past_parameters(next - 1)
                } else {
                    next + 1
                };
            }
            for kinds in [&[Colon, Implies][..], &[Type], &[Semicolon]] {
                next += usize::from(kinds.contains(&self.peek(next).kind));
            }
            if self.peek(next).kind.annotates() {
                let opens_body = |&at: &usize| match self.peek(at).kind {
                    OpenBrace => !self.tokens[at - 1].kind.annotates(),
                    kind => matches!(kind, Is | Begin | Do | Fun | Eof),
                };
                next = (next..).find(opens_body).unwrap_or(next);
            }
            match self.peek(next).kind {
                Is if self.is_word(at, &["fun"]) => certain += 1,
                Eq | Assign | Begin => {}
                _ if self.peek(next - 1).kind == Semicolon => {}
                OpenBrace if self.dialect.has(Form::BraceBlocks) => {}
                _ => possible += 1,
            }
        }
        (certain, possible)
    }
}
