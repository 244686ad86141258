//! The way of writing IMP that a file uses.

use std::fmt;

/// What a file's tokens say about how to read it, and the forms that were met.
#[derive(Clone, Copy, Debug, Default)]
pub struct Dialect {
    forms: u64,
}

macro_rules! forms {
    ($($form:ident $description:literal,)*) => {
        /// A departure from the canonical spelling.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Form {
            $(#[doc = $description] $form,)*
        }

        const FORMS: &[(Form, &str)] = &[$((Form::$form, $description),)*];
    };
}

forms! {
    Header "a header around the program",
    HeaderEnd "`end` closes the header",
    EqualsAssigns "`=` assigns",
    Updates "`+=` and its kin",
    Steps "`++` and `--` change a variable",
    Operators "other operator spellings",
    Unicode "Unicode operators",
    Keywords "other keyword spellings",
    BraceBlocks "`{ }` are blocks",
    BraceComments "`{ }` are comments",
    Annotations "keywords for annotations",
    ClosedLoops "loops have closers",
    ClosedIfs "`if`s have closers",
    ClosedUntil "`until` has a closer",
    ClosedProcedures "`end` closes procedures",
    PercentComments "`%` starts a comment",
    Comments "other comment styles",
    Declarations "declarations",
    CountingLoops "counting loops",
    Labels "labels",
    Choices "other forms of choice",
    Postfix "postfix arithmetic",
    NumberConditions "integers as conditions",
    Arguments "arguments in brackets",
    Functions "other function headers",
    FunctionValues "functions declared as variables",
    Paper "mathematical notation",
    Exceptions "other forms of exception",
    Truths "truth values as numbers",
    NoSemicolon "`;` left out",
    NoThen "`then` left out",
    NoElse "`else` left out",
    NoDo "`do` left out",
}

impl Dialect {
    pub fn is_canonical(self) -> bool {
        self.forms == 0
    }

    pub(super) fn has(self, form: Form) -> bool {
        self.forms & 1 << form as u32 != 0
    }

    pub(super) fn add(&mut self, form: Form) {
        self.add_if(true, form);
    }

    pub(super) fn add_if(&mut self, met: bool, form: Form) {
        self.forms |= u64::from(met) << form as u32;
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let met: Vec<&str> =
            FORMS.iter().filter(|(form, _)| self.has(*form)).map(|(_, text)| *text).collect();
        if met.is_empty() { f.write_str("canonical") } else { f.write_str(&met.join(", ")) }
    }
}
