//! The parameters and result in a function's header, in every dialect.

use super::Grammar;
use super::fault::{Fault, Parse, foreign_construct};
use super::input::Tokens;
use super::operand::closing;
use super::overview::{Formal, Mode};
use crate::Ident;
use crate::token::Kind;

/// What a header says after the function's name.
#[derive(Default)]
pub struct Heading {
    pub parameters: Vec<(Ident, Formal)>,
    /// The `r` of `returns (r: int)`.
    pub named_result: Option<Ident>,
    /// Whether it is `(a, b; r)`, with the results after the `;`.
    pub is_split: bool,
    pub is_canonical: bool,
}

const MODES: [(&[&str], Mode); 3] = [
    (&["val", "value", "in", "const"], Mode::Value),
    (&["res", "result", "out"], Mode::Result),
    (&["ref", "inout", "var"], Mode::Reference),
];

impl Grammar<'_> {
    pub(super) fn heading<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, Heading> {
        let mut heading =
            Heading { is_canonical: open.kind() == Kind::OpenParen, ..Heading::default() };
        let mut i = open;
        if open.kind() == Kind::OpenParen {
            (i, ()) = self.parameter_list(open, &mut heading)?;
        }
        let after_list = i;
        let has_type = i.next().kind() == Kind::Type || foreign_construct(i.next()).is_some();
        if i.is_word(&["returns"])
            && i.next().kind() == Kind::OpenParen
            && i.next().next().next().kind() != Kind::CloseParen
        {
            let mut results = Heading::default();
            let (rest, ()) = self.parameter_list(i.next(), &mut results)?;
            let [(name, Formal { is_array: false, .. })] = results.parameters[..] else {
                return Fault::unsupported(i.until(rest), "results other than one integer");
            };
            (i, heading.named_result) = (rest, Some(name));
        } else if i.is_word(&["returns"]) && !has_type {
            (i, heading.named_result) = self
                .ident(i.next().past(Kind::OpenParen))
                .map(|(i, name)| (i.past(Kind::CloseParen), Some(name)))?;
        } else if (has_type
            && (matches!(i.kind(), Kind::Colon | Kind::Implies) || i.is_word(&["returns"])))
            || (i.kind() == Kind::Type && !i.token().starts_line)
        {
            let (rest, is_array) = type_name(if i.kind() == Kind::Type { i } else { i.next() })?;
            if is_array {
                return Fault::unsupported(i.until(rest), "arrays as results");
            }
            i = rest;
        }
        heading.is_canonical &= !after_list.is_before(i);
        Ok((i, heading))
    }

    fn parameter_list<'t>(&mut self, open: Tokens<'t>, heading: &mut Heading) -> Parse<'t, ()> {
        let close = open.seek(|i| i.kind() == Kind::CloseParen);
        if open.next().text() == "void" && !open.next().next().is_before(close) {
            heading.is_canonical = false;
            return Ok((close.next(), ()));
        }
        let is_plain = |i: Tokens| {
            matches!(i.kind(), Kind::Comma | Kind::Semicolon)
                || (i.kind() == Kind::Name && i.next().kind() != Kind::Name)
        };
        let splits = !open.next().seek(|i| !is_plain(i)).is_before(close);
        // A mode or a type may be shared by a group of names, as in `var a, b: integer`.
        let (mut i, mut mode, mut group) = (open.next(), Mode::Value, 0);
        while i.is_before(close) {
            if i.kind() == Kind::Semicolon {
                heading.is_canonical = false;
                heading.is_split |= splits;
                (i, mode) = (i.next(), if splits { Mode::Result } else { Mode::Value });
                continue;
            }
            let start = i;
            if let Some(written) = mode_at(i) {
                let is_untyped_var = i.text() == "var"
                    && !i.seek(|i| i.kind() == Kind::Colon || !i.is_before(close)).is_before(close)
                    && i.next().kind() != Kind::Type;
                if is_untyped_var && close.next().kind() == Kind::OpenBrace {
                    return Fault::unsupported(i.span(), "`var` parameters without a type");
                }
                (i, mode) = (i.next(), written);
            }
            let (mut is_array, is_typed) = (
                false,
                i.kind() == Kind::Type
                    || (i.next().kind() == Kind::Name && foreign_construct(i).is_some()),
            );
            if is_typed {
                (i, is_array) = type_name(i)?;
                if i.text() == "&" {
                    (i, mode) = (i.next(), Mode::Reference);
                } else if i.kind() == Kind::Star {
                    return Fault::unsupported(i.span(), "pointers");
                }
            }
            let (after_name, name) = self.ident(i)?;
            heading.is_canonical &= !start.is_before(i);
            i = after_name;
            if i.kind() == Kind::OpenBracket {
                (i, is_array) =
                    (closing(i, i.next().past(Kind::Number), Kind::CloseBracket, "`]`")?.0, true);
            }
            heading.parameters.push((name, Formal { is_array, mode }));
            let has_type = i.kind() == Kind::Colon || i.kind() == Kind::Type;
            if has_type {
                (i, is_array) = type_name(i.past(Kind::Colon))?;
                heading.parameters[group..]
                    .iter_mut()
                    .for_each(|(_, formal)| formal.is_array |= is_array);
            }
            if has_type || is_typed {
                (heading.is_canonical, mode, group) =
                    (false, Mode::Value, heading.parameters.len());
            }
            if !(matches!(i.kind(), Kind::Comma | Kind::Semicolon) || mode_at(i).is_some()) {
                break;
            }
            i = i.past(Kind::Comma);
        }
        closing(open, i, Kind::CloseParen, "`)`")
    }
}

fn mode_at(i: Tokens) -> Option<Mode> {
    let is_spelled = |words: &[&str]| words.iter().any(|word| i.text().eq_ignore_ascii_case(word));
    MODES
        .iter()
        .find(|(words, _)| i.next().kind() >= Kind::Name && is_spelled(words))
        .map(|&(_, mode)| mode)
}

/// `int`, `int[]`, `array of int` or `array<int>`. Tells whether it is an array.
pub fn type_name(i: Tokens) -> Parse<bool> {
    if i.is_word(&["array"]) {
        let has_cell_type = i.next().is_word(&["of"]) || i.next().kind() == Kind::Lt;
        let cell = i.next().next();
        return match () {
            _ if !has_cell_type => Ok((i.next(), true)),
            _ if cell.kind() == Kind::Type || cell.is_word(&["int", "bool"]) => {
                Ok((cell.next().past(Kind::Gt), true))
            }
            _ => Fault::expected(cell, "`int`"),
        };
    }
    if i.kind() != Kind::Type && !i.is_word(&["int", "integer"]) {
        return Fault::expected(i, "`int`");
    }
    let is_array =
        i.next().kind() == Kind::OpenBracket && i.next().next().kind() == Kind::CloseBracket;
    Ok((if is_array { i.next().next().next() } else { i.next() }, is_array))
}
