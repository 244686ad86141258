//! The words that are keywords only where no name could stand, such as `fun`, `try` and `forall`.

use super::Lexer;
use crate::dialect::Form;
use crate::token::{Kind, Token};

const FUNCTION_WORDS: &[&str] = &["fun", "def", "func", "function", "fn", "method"];
const TYPE_WORDS: &[&str] = &["bool", "boolean", "void", "long"];

impl Lexer<'_> {
    pub(super) fn spelling(&self, at: usize) -> &str {
        &self.text[self.peek(at).span.range()]
    }

    /// The token at this index, or the last.
    pub(super) fn peek(&self, at: usize) -> Token {
        self.tokens[at.min(self.tokens.len() - 1)]
    }

    pub(super) fn is_word(&self, at: usize, words: &[&str]) -> bool {
        words.iter().any(|word| self.spelling(at).eq_ignore_ascii_case(word))
    }

    pub(super) fn promote_words(&mut self) {
        use Kind::*;
        self.name_function_values();
        let mut is_operand = false;
        // The `then`s, `else`s and `:`s that belong to expressions which are still open.
        let (mut thens, mut elses, mut colons) = (0_u32, 0_u32, 0_u32);
        let take = |count: &mut u32| count.checked_sub(1).map(|less| *count = less).is_some();
        for at in 0..self.tokens.len() - 1 {
            let token = self.tokens[at];
            let previous = at.checked_sub(1).map_or(Eof, |before| self.tokens[before].kind);
            is_operand &= !(previous == Return && token.starts_line);
            let kind = match token.kind {
                Name => self.promoted(at, previous, is_operand).unwrap_or(Name),
                If if is_operand && self.chooses_value(at) => IfValue,
                In if colons > 0 || (at > 1 && self.tokens[at - 2].kind == For) => Within,
                kind => kind,
            };
            if token.kind == Name && kind != Name {
                let is_canonical = matches!(
                    self.spelling(at),
                    "fun"
                        | "def"
                        | "break"
                        | "continue"
                        | "throw"
                        | "try"
                        | "catch"
                        | "forall"
                        | "exists"
                        | "sum"
                );
                self.dialect.add_if(!is_canonical, Form::Keywords);
            }
            self.tokens[at].kind = kind;
            is_operand = match kind {
                IfValue => {
                    (thens, elses) = (thens + 1, elses + 1);
                    true
                }
                Forall | Exists | Sum => {
                    colons += 1;
                    true
                }
                Then => take(&mut thens),
                Else => take(&mut elses),
                Colon | Dot => take(&mut colons) || is_operand,
                OpenParen | OpenBracket => {
                    is_operand || (previous == Name && self.tokens[at - 1].touches(token))
                }
                OpenBrace => !self.dialect.has(Form::BraceBlocks) || previous.annotates(),
                Increment | Decrement => is_operand,
                Star => !is_operand || previous == Star,
                // The `!` of a factorial.
                Not => is_operand || !self.peek(at.saturating_sub(1)).touches(token),
                PrintLine => !self.peek(at + 1).starts_line,
                Name => {
                    self.spelling(at) == "variant" && !is_operand && !self.peek(at + 1).starts_line
                }
                _ => kind.needs_operand() || kind.annotates(),
            };
        }
        self.promote_headers();
    }

    /// Whether the first branch of this `if` is a value. A statement may follow a forgotten operand.
    fn chooses_value(&self, at: usize) -> bool {
        use Kind::*;
        /// Looking further would make the time quadratic.
        const LONGEST_TEST: usize = 1_000;
        let ends_test =
            |&next: &usize| matches!(self.peek(next).kind, Then | Semicolon | Assign | Eof);
        let Some(then) = (at..at + LONGEST_TEST).find(ends_test) else { return true };
        let first = (then + 1..then + LONGEST_TEST)
            .find(|&next| self.peek(next).kind != OpenParen)
            .unwrap_or(then);
        let (kind, next) = (self.peek(first).kind, self.peek(first + 1).kind);
        let jumps = self.is_word(first, &["break", "continue", "throw"]) && !next.is_arithmetic();
        let is_statement = jumps
            || next.assigns()
            || kind == OpenBrace
            || (kind.starts_statement() && !matches!(kind, If | Input));
        self.peek(then).kind == Then && !is_statement
    }

    /// Reads `var f = fun(x)` as `fun f(x)`.
    fn name_function_values(&mut self) {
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

    fn promoted(&self, at: usize, previous: Kind, is_operand: bool) -> Option<Kind> {
        use Kind::*;
        let (next, after) = (self.peek(at + 1), self.peek(at + 2));
        if !(2..=8).contains(&self.spelling(at).len()) || next.kind.assigns() {
            return None;
        }
        if next.kind == Name && !next.starts_line {
            let binds =
                matches!(after.kind, In | Colon | Dot | Comma) || self.spelling(at + 2) == "∈";
            match self.spelling(at) {
                "forall" if binds => return Some(Forall),
                "exists" if binds => return Some(Exists),
                "sum" if binds && is_operand => return Some(Sum),
                _ => {}
            }
        }
        let is_declared = next.kind == Name && !next.starts_line && !after.kind.steps();
        let lists = next.kind == OpenBracket && after.kind == CloseBracket;
        let is_typed = previous == Colon
            || (previous == Implies && self.spelling(at - 1) == "->" && next.kind == OpenBrace);
        let in_list = matches!(previous, OpenParen | Comma) || !is_operand;
        if (is_typed || (in_list && (is_declared || lists))) && self.is_word(at, TYPE_WORDS) {
            return Some(Type);
        }
        let is_used = next.kind.assigns()
            || next.kind.steps()
            || next.kind.compares()
            || next.kind.connects()
            || next.kind.is_arithmetic()
            || matches!(next.kind, Comma | Do | Then)
            || (next.kind == OpenBracket && self.tokens[at].touches(next))
            || (next.kind == OpenParen && after.kind == CloseParen);
        let is_named = matches!(previous, Var | Type | Input | Proc | Call | Fun | For | Catch)
            && !self.tokens[at].starts_line;
        let is_bound =
            at > 0 && previous == Name && self.is_word(at - 1, &["to", "upto", "downto", "from"]);
        let is_thrown = previous == Throw
            && !self.tokens[at].starts_line
            && !self.is_word(at, &["catch", "endc"]);
        if is_thrown || is_operand || is_used || is_named || is_bound {
            return None;
        }
        let words: [(&[&str], Kind); 6] = [
            (&["break"], Break),
            (&["continue"], Continue),
            (&["throw", "raise"], Throw),
            (&["try"], Try),
            (&["catch", "except"], Catch),
            (&["endc", "endtry"], EndTry),
        ];
        let declares = next.kind >= Name && after.kind == OpenParen;
        (declares && self.is_word(at, FUNCTION_WORDS)).then_some(Fun).or_else(|| {
            words.iter().find(|(words, _)| self.is_word(at, words)).map(|&(_, kind)| kind)
        })
    }

    /// Marks the headers that start with a type or with `proc`. One that only wraps the program is none.
    fn promote_headers(&mut self) {
        use Kind::*;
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
        for at in headers {
            if self.tokens[at].kind != Proc || all {
                self.tokens[at].kind = Fun;
                if self.peek(at + 1).kind.is_keyword() {
                    self.tokens[at + 1].kind = Name;
                }
            }
        }
    }

    /// Whether the file starts with `main()` or with `proc p(...) is`, which nothing calls.
    fn only_wraps(&self, at: usize) -> bool {
        use Kind::*;
        let is_first =
            at == 0 || self.tokens[0].kind.annotates() || self.tokens[0].kind == OpenBrace;
        let after = self.peek(self.past_parameters(at)).kind;
        let has_contract = after == Is || after.annotates();
        let wraps = if self.is_word(at + 1, &["main"]) {
            !(has_contract && self.spelling(at) == "fun")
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
