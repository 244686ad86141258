//! The words that are keywords only where no name could stand, such as `fun`, `try` and `forall`.

use super::Lexer;
use super::headers::FUNCTION_WORDS;
use crate::dialect::Form;
use crate::token::{Kind, Token};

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

    fn promoted(&self, at: usize, previous: Kind, is_operand: bool) -> Option<Kind> {
        use Kind::*;
        let (next, after) = (self.peek(at + 1), self.peek(at + 2));
        if !(2..=8).contains(&self.spelling(at).len()) || (next.kind.assigns() && previous != Colon)
        {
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
        let follows_name = at > 1 && matches!(self.tokens[at - 2].kind, Name | CloseParen);
        let is_compared = next.kind.is_arithmetic() || (next.kind.compares() && next.kind != Eq);
        let is_typed = (previous == Colon && follows_name && !is_compared)
            || (previous == Implies && self.spelling(at - 1) == "->" && next.kind == OpenBrace);
        let in_list = matches!(previous, OpenParen | Comma) || !is_operand;
        if (is_typed || (in_list && (is_declared || lists))) && self.is_word(at, TYPE_WORDS) {
            return Some(Type);
        }
        let declares = next.kind >= Name
            && after.kind == OpenParen
            && (next.touches(after) || !next.kind.needs_operand());
        if declares && !is_operand && self.is_word(at, FUNCTION_WORDS) {
            return Some(Fun);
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
        words.iter().find(|(words, _)| self.is_word(at, words)).map(|&(_, kind)| kind)
    }
}
