//! Headers that only wrap the program.

use super::Grammar;
use super::fault::{Fault, Outcome, Parse, word};
use super::input::Tokens;
use crate::Ident;
use crate::dialect::Form;
use crate::token::Kind;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Header {
    None,
    /// `program p`, `def main with input x output y as` or `[x, y]`. The program is all that follows.
    Title,
    /// `fun main()` or `proc p(val a res b) is`. The program is the one block that follows.
    Routine,
}

impl Grammar<'_> {
    pub(super) fn header<'t>(&mut self, start: Tokens<'t>) -> Parse<'t, Header> {
        let (name, after_name) = (start.next(), start.next().next());
        let (rest, header) = match start.kind() {
            _ if start.starts_assignment() => return Ok((start, Header::None)),
            Kind::Name if start.is_word(&["program"]) => {
                let (i, ()) = self.parameters(past_title(name))?;
                (i.past(Kind::Colon), Header::Title)
            }
            Kind::Name if start.is_word(&["def"]) && after_name.is_word(&["with"]) => {
                let end = after_name.seek(|i| i.is_word(&["as"]));
                self.declare_all(after_name.next(), end)?;
                (word(&["as"], "`as`")(end)?.0, Header::Title)
            }
            Kind::OpenBracket
                if name.kind() == Kind::Name
                    && matches!(after_name.kind(), Kind::Comma | Kind::CloseBracket) =>
            {
                (self.parameters(start)?.0, Header::Title)
            }
            _ if is_only_routine(start) => {
                let (i, ()) =
                    self.parameters(if start.is_word(&["main"]) { name } else { after_name })?;
                let has_type = matches!(i.kind(), Kind::Colon | Kind::Implies);
                (if has_type { i.next().past(Kind::Type) } else { i }, Header::Routine)
            }
            _ => return Ok((start, Header::None)),
        };
        self.dialect.add(Form::Header);
        Ok((rest, header))
    }

    /// Reads a bracketed list of variables, if there is one.
    fn parameters<'t>(&mut self, open: Tokens<'t>) -> Parse<'t, ()> {
        if !matches!(open.kind(), Kind::OpenParen | Kind::OpenBracket)
            || open.starts_statement(true) && !lists_types(open)
        {
            return Ok((open, ()));
        }
        let close = open.seek(|i| matches!(i.kind(), Kind::CloseParen | Kind::CloseBracket));
        self.declare_all(open.next(), close)?;
        if close.kind() == Kind::Eof {
            return Fault::expected(close, "a closing bracket");
        }
        Ok((close.next(), ()))
    }

    /// Declares the names before `end`, without the words that describe them.
    fn declare_all(&mut self, mut i: Tokens, end: Tokens) -> Outcome<()> {
        self.in_contract = true;
        while i.is_before(end) {
            let describes = i.next().kind() >= Kind::Name
                && i.is_word(&["val", "res", "in", "out", "ref"])
                && !i.next().is_word(&["as"]);
            match i.kind() {
                Kind::Name
                    if describes
                        || self.is_array(i.text())
                        || i.next().kind() == Kind::OpenBracket
                        || i.is_word(&["void", "input", "output"]) => {}
                Kind::Name => {
                    let name = self.intern(i)?;
                    self.ast.declared.push(Ident { name, span: i.span() });
                }
                Kind::OpenBracket | Kind::CloseBracket => {}
                Kind::Comma | Kind::Semicolon | Kind::Colon => {}
                Kind::Type | Kind::Var | Kind::In | Kind::Input | Kind::Print => {}
                _ => return Fault::expected(i, "a name"),
            }
            i = i.next();
        }
        self.in_contract = false;
        Ok(())
    }
}

/// Moves past the name of a program, such as `gcd` or `test-2`.
fn past_title(i: Tokens) -> Tokens {
    let is_structure = matches!(
        i.kind(),
        Kind::Begin | Kind::Is | Kind::Var | Kind::Type | Kind::Pre | Kind::Post
    );
    let stands_alone = i.next().token().starts_line
        || matches!(i.next().kind(), Kind::Semicolon | Kind::Is | Kind::Begin);
    let is_title = match i.kind() {
        Kind::Name => {
            !(i.starts_assignment() || (i.token().starts_line && i.next().kind() == Kind::Type))
        }
        Kind::Text => true,
        kind => {
            kind.is_keyword()
                && kind != Kind::Skip
                && !is_structure
                && stands_alone
                && !i.token().starts_line
        }
    };
    if !is_title {
        return i;
    }
    i.next().seek(|i| {
        !(i.touches_previous()
            && matches!(i.kind(), Kind::Minus | Kind::Dot | Kind::Number | Kind::Name))
    })
}

/// Whether the bracket opens `(int a, int b)` or `(input, output)` rather than a statement.
fn lists_types(open: Tokens) -> bool {
    let end = open
        .seek(|i| matches!(i.kind(), Kind::CloseParen | Kind::Semicolon | Kind::Assign | Kind::Eq));
    let first = open.next();
    let describes =
        matches!(first.kind(), Kind::Type | Kind::Var) || first.next().kind() == Kind::Comma;
    end.kind() == Kind::CloseParen && describes
}

/// Whether the file starts with `main()` or with `proc p(...) is`, and calls or declares no procedure.
fn is_only_routine(start: Tokens) -> bool {
    let name = if start.is_word(&["main"]) { start } else { start.next() };
    if name.next().kind() != Kind::OpenParen {
        return false;
    }
    let introduces = matches!(start.kind(), Kind::Proc | Kind::Type)
        || start.is_word(&["main", "fun", "func", "function", "fn", "def", "void"]);
    let after = name.seek(|i| i.kind() == Kind::CloseParen).next();
    let wraps = name.is_word(&["main"])
        || (start.kind() == Kind::Proc && (after.kind() == Kind::Is || after.kind().annotates()));
    introduces
        && wraps
        && after
            .seek(|i| {
                matches!(i.kind(), Kind::Proc | Kind::Call)
                    || i.text() == name.text() && i.next().kind() == Kind::OpenParen
            })
            .kind()
            == Kind::Eof
}
