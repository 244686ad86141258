//! Which keywords are names after all. No word is reserved, so `done := 1` and `x := in` both work.

use super::Lexer;
use super::characters::starts_name;
use crate::dialect::Form;
use crate::token::{Kind, Spelling, Token};

/// A token that is spelled like a keyword, with its neighbours.
struct Word<'a> {
    text: &'a str,
    token: Token,
    previous: Kind,
    next: Token,
    /// Whether it stands where only an operand can.
    is_operand: bool,
}

impl<'a> Lexer<'a> {
    /// Turns keywords that are used as names into [`Kind::Name`]. In formulas, all that start no operand are.
    pub(super) fn settle_words(&mut self, in_formulas: bool) {
        let mut variables = std::mem::take(&mut self.variables);
        for at in self.keywords_in_headers().collect::<Vec<_>>() {
            self.tokens[at].kind = Kind::Name;
            variables.insert(&self.text[self.tokens[at].span.range()]);
        }
        let mut is_canonical = true;
        // A variable may be read before the place that shows it to be one. Then a second pass is needed.
        for _ in 0..2 {
            is_canonical = true;
            self.visit_words(|word| {
                if word.shows_variable() {
                    variables.insert(word.text);
                }
                let is_operator = word.token.kind <= Kind::Sum
                    || matches!(word.token.kind, Kind::If | Kind::Input);
                let is_name = word.is_name(variables.contains(word.text))
                    || (in_formulas && word.is_operand && !is_operator);
                is_canonical &= is_name
                    || word.is_canonical()
                    || matches!(word.text, "return" | "requires" | "ensures" | "in");
                is_name
            });
            if variables.is_empty() {
                break;
            }
        }
        self.variables = variables;
        self.dialect.add_if(!is_canonical, Form::Keywords);
    }

    fn visit_words(&mut self, mut is_name: impl FnMut(&Word<'a>) -> bool) {
        let (mut previous, mut is_operand) = (Kind::Eof, false);
        for index in 1..self.tokens.len() {
            let (token, next) = (self.tokens[index - 1], self.tokens[index]);
            let mut kind = token.kind;
            if kind.is_keyword() {
                let text = &self.text[token.span.range()];
                if text.starts_with(starts_name)
                    && is_name(&Word { text, token, previous, next, is_operand })
                {
                    kind = Kind::Name;
                    self.tokens[index - 1].kind = kind;
                }
            }
            is_operand = match kind {
                Kind::OpenParen | Kind::OpenBracket
                    if previous == Kind::Name && self.tokens[index - 2].touches(token) =>
                {
                    true
                }
                Kind::OpenParen | Kind::OpenBracket | Kind::Increment | Kind::Decrement => {
                    is_operand
                }
                // As an operand, `input` is complete, and so is the `*` of `if *`.
                Kind::Input | Kind::Star => !is_operand,
                // The `!` of a factorial.
                Kind::Not => {
                    is_operand
                        || index == 1
                        || !self.tokens[index - 2].touches(token)
                        || !matches!(
                            previous,
                            Kind::Name | Kind::Number | Kind::CloseParen | Kind::CloseBracket
                        )
                }
                Kind::PrintLine => next.kind == Kind::OpenParen,
                Kind::Type => previous != Kind::Colon,
                Kind::Var | Kind::Proc | Kind::Call => true,
                _ => kind.needs_operand(),
            };
            previous = kind;
        }
    }
}

impl Word<'_> {
    fn is_canonical(&self) -> bool {
        matches!(Kind::of_word(self.text), Some((_, Spelling::Canonical)))
    }

    fn is_assigned(&self) -> bool {
        let next = self.next.kind;
        let stepped = next.steps() && self.token.touches(self.next);
        let is_type = self.token.kind == Kind::Type && self.previous == Kind::Colon;
        let is_indexed = next == Kind::OpenBracket && self.token.touches(self.next);
        let can_be_array =
            matches!(self.token.kind, Kind::In | Kind::EndLoop | Kind::Times | Kind::Halt);
        (is_indexed && can_be_array)
            || (next.assigns() || next == Kind::Eq || stepped)
                && !is_type
                && (!self.is_operand || next == Kind::Assign)
    }

    /// Whether it follows `var`, `input`, `call` or the like.
    fn is_introduced(&self) -> bool {
        let is_type =
            self.token.kind == Kind::Type && self.next.kind >= Kind::Name && !self.next.starts_line;
        self.is_operand
            && matches!(
                self.previous,
                Kind::Var | Kind::Type | Kind::Input | Kind::Proc | Kind::Call
            )
            && !(is_type
                || self.gives_structure()
                || (self.token.starts_line && self.token.kind.starts_statement()))
    }

    /// Keywords that are much more likely to follow a forgotten operand than to be one.
    fn gives_structure(&self) -> bool {
        use Kind::*;
        let listed = matches!(self.next.kind, Comma | Semicolon)
            && matches!(self.previous, Var | Type | Input);
        matches!(self.token.kind, If | Then | Else | While | Do | Begin | Skip)
            || (self.token.kind == End && !listed)
    }

    /// Whether this use shows that the spelling is a variable throughout the file.
    fn shows_variable(&self) -> bool {
        let computes = |kind: Kind| kind.is_arithmetic() || kind.compares();
        let in_sum = self.is_operand && (computes(self.previous) || computes(self.next.kind));
        let is_value = match self.token.kind {
            Kind::Input | Kind::Nondet => in_sum && self.next.kind != Kind::OpenParen,
            Kind::True | Kind::False => {
                self.text.len() == 2
                    && (in_sum || matches!(self.previous, Kind::Assign | Kind::Print | Kind::Comma))
            }
            _ => false,
        };
        self.is_assigned() || self.is_introduced() || (is_value && !self.is_canonical())
    }

    fn is_name(&self, is_variable: bool) -> bool {
        use Kind::*;
        let (kind, next) = (self.token.kind, self.next.kind);
        if self.is_assigned() || self.is_introduced() {
            return true;
        }
        if !self.is_operand {
            // What precedes is `{`, `pre` or `to`, which the pass does not know to need an operand.
            let ends_operand = next.compares()
                || matches!(next, Plus | Star | Slash | Percent | Do | Then | DotDot);
            return ends_operand
                && (is_variable || !self.is_canonical())
                && self.can_start_formula(is_variable);
        }
        match kind {
            _ if is_variable => true,
            Not | True | False | Input | Nondet | Sum => false,
            Type | Var if next == Name && !self.next.starts_line => false,
            Type if next == OpenBracket || matches!(next, OpenBrace | Is) => false,
            Type if matches!(next, And | Star) && matches!(self.previous, OpenParen | Comma) => {
                false
            }
            Type | Var if next.is_keyword() && matches!(self.previous, OpenParen | Comma) => false,
            _ if self.previous == Return && (self.token.starts_line || kind.ends_sequence()) => {
                false
            }
            _ if self.gives_structure() => false,
            _ if self.is_canonical() => {
                matches!(kind, Div | Mod | Repeat | Until | Var | Is) && !self.token.starts_line
            }
            _ => true,
        }
    }

    fn can_start_formula(&self, is_variable: bool) -> bool {
        let is_known =
            self.token.kind.needs_operand() || matches!(self.token.kind, Kind::True | Kind::False);
        is_variable || (!is_known && self.previous == Kind::OpenBrace)
    }
}
