//! Tokens. All spellings of one thing have one kind.

use super::Span;

/// A token, in 12 bytes.
#[derive(Clone, Copy, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Whether no other token comes before it on its line.
    pub starts_line: bool,
    /// The indentation of its line.
    pub indent: u16,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[rustfmt::skip]
pub enum Kind {
    Eof, Unknown, UnclosedComment, UnclosedText, UnclearComment,
    Number, Infinity, Text, Superscript,
    Semicolon, Comma, Colon, Dot, DotDot, Caret, Question,
    /// The `{` of an array, and the bars of `|a|`.
    OpenList, OpenBar, CloseBar,
    OpenParen, CloseParen, OpenBrace, CloseBrace, OpenBracket, CloseBracket,
    Assign, PlusAssign, MinusAssign, StarAssign, SlashAssign, PercentAssign, Increment, Decrement,
    Plus, Minus, Star, Slash, Percent,
    /// `=`, which tests or assigns.
    Eq,
    EqEq, Ne, Lt, Le, Gt, Ge,
    Name,
    // Keywords come last. `Not` to `Implies` also stand for symbols.
    Not, And, Or, Implies, Iff, Div, Mod, True, False, Nondet,
    /// `Within` is the `in` of a range, and `IfValue` the `if` of an expression.
    Forall, Exists, Sum, Within, IfValue,
    Skip, Abort, Halt, Assume, Assert, Input, Print, PrintLine, Call, Break, Continue, Throw, Return,
    If, Then, Else, EndIf, While, Do, EndLoop, For, Repeat, Until, Times,
    Begin, End, Var, Type, In, Proc, Fun, Try, Catch, EndTry, Is, Pre, Post, Invariant,
}

/// Whether a spelling is the one that `fmt` writes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Canonical,
    Other,
}

impl Token {
    /// Whether `next` follows with nothing between them.
    pub fn touches(self, next: Token) -> bool {
        self.span.end == next.span.start
    }
}

impl Kind {
    /// The keyword that a word spells, in any case.
    pub fn of_word(word: &str) -> Option<(Kind, Spelling)> {
        let mut buffer = [0; "postcondition".len()];
        let lower = buffer.get_mut(..word.len()).filter(|lower| lower.len() > 1)?;
        lower.copy_from_slice(word.as_bytes());
        lower.make_ascii_lowercase();
        match canonical_keyword(lower) {
            Some(kind) if lower == word.as_bytes() => Some((kind, Spelling::Canonical)),
            kind => Some((kind.or_else(|| other_keyword(lower))?, Spelling::Other)),
        }
    }

    pub fn is_keyword(self) -> bool {
        self > Kind::Name
    }

    /// `:=`, `+=` and the like, but not `=`.
    pub fn assigns(self) -> bool {
        (Kind::Assign..=Kind::PercentAssign).contains(&self)
    }

    pub fn steps(self) -> bool {
        matches!(self, Kind::Increment | Kind::Decrement)
    }

    pub fn is_arithmetic(self) -> bool {
        (Kind::Plus..=Kind::Percent).contains(&self) || matches!(self, Kind::Div | Kind::Mod)
    }

    pub fn compares(self) -> bool {
        (Kind::Eq..=Kind::Ge).contains(&self)
    }

    pub fn connects(self) -> bool {
        matches!(self, Kind::And | Kind::Or | Kind::Implies | Kind::Iff)
    }

    /// Whether an operand has to follow.
    pub fn needs_operand(self) -> bool {
        use Kind::*;
        self.assigns()
            || self.is_arithmetic()
            || self.compares()
            || self.connects()
            || matches!(self, Not | Comma | If | While | Until | Assume | Assert | Print | Return)
            || matches!(self, DotDot | Caret | OpenList | OpenBar | Within | IfValue)
    }

    /// Whether this keyword starts a statement.
    pub fn starts_statement(self) -> bool {
        use Kind::*;
        (Skip..=Return).contains(&self)
            || matches!(self, If | While | For | Repeat | Begin | Var | Type | Proc | Fun | Try)
    }

    pub fn annotates(self) -> bool {
        matches!(self, Kind::Pre | Kind::Post | Kind::Invariant)
    }

    /// Whether a sequence of statements stops before it.
    pub fn ends_sequence(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Eof | CloseParen
                | CloseBrace
                | CloseBracket
                | End
                | EndIf
                | EndLoop
                | Else
                | Until
                | Catch
                | EndTry
                | Is
                | Dot
        )
    }
}

fn canonical_keyword(word: &[u8]) -> Option<Kind> {
    Some(match word {
        b"not" => Kind::Not,
        b"and" => Kind::And,
        b"or" => Kind::Or,
        b"div" => Kind::Div,
        b"mod" => Kind::Mod,
        b"true" => Kind::True,
        b"false" => Kind::False,
        b"skip" => Kind::Skip,
        b"abort" => Kind::Abort,
        b"assume" => Kind::Assume,
        b"assert" => Kind::Assert,
        b"input" => Kind::Input,
        b"print" => Kind::Print,
        b"call" => Kind::Call,
        b"if" => Kind::If,
        b"then" => Kind::Then,
        b"else" => Kind::Else,
        b"while" => Kind::While,
        b"do" => Kind::Do,
        b"repeat" => Kind::Repeat,
        b"until" => Kind::Until,
        b"begin" => Kind::Begin,
        b"end" => Kind::End,
        b"var" => Kind::Var,
        b"proc" => Kind::Proc,
        b"is" => Kind::Is,
        _ => return None,
    })
}

fn other_keyword(word: &[u8]) -> Option<Kind> {
    Some(match word {
        b"implies" => Kind::Implies,
        b"tt" => Kind::True,
        b"ff" => Kind::False,
        b"nondet" => Kind::Nondet,
        b"halt" => Kind::Halt,
        b"read" | b"readln" => Kind::Input,
        b"write" | b"output" => Kind::Print,
        b"writeln" | b"println" => Kind::PrintLine,
        b"return" => Kind::Return,
        b"fi" | b"endif" => Kind::EndIf,
        b"od" | b"done" | b"endw" | b"endwhile" | b"endfor" => Kind::EndLoop,
        b"for" => Kind::For,
        b"times" => Kind::Times,
        b"let" | b"vars" => Kind::Var,
        b"int" | b"integer" => Kind::Type,
        b"in" => Kind::In,
        b"procedure" => Kind::Proc,
        b"pre" | b"precondition" | b"requires" => Kind::Pre,
        b"post" | b"postcondition" | b"ensures" => Kind::Post,
        b"inv" | b"invariant" => Kind::Invariant,
        _ => return None,
    })
}
