//! The choices that a file's own tokens cannot settle.

/// How to read a file, where that overrides the parser's guess.
#[derive(Clone, Debug, Default)]
pub struct ParseOptions {
    pub bodies: Option<Bodies>,
    pub division: Option<Division>,
    pub for_bound: Option<ForBound>,
    pub arrays: Option<crate::Arrays>,
    /// A condition to assume before the program.
    pub pre: Option<String>,
    /// A condition to assert after the program, in which `old(x)` is the first value of `x`.
    pub post: Option<String>,
    /// For a file that is not trusted: `def`s, perhaps none. `pre` and `post` then call only these and
    /// the built-ins, and nothing in the file changes how they are read. Its annotations may call these too.
    pub trusted_definitions: Option<String>,
    /// For a law: a name that is a whole statement, as `S` in `while b do S`, is read as a call.
    pub placeholders: bool,
}

/// How far the body of a `while` or `if` reaches when it has no brackets.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Bodies {
    /// As far as its indentation, if it starts on its own, deeper line.
    #[default]
    Layout,
    /// One statement, as in the textbook.
    Single,
    /// To the end of the enclosing brackets or of the file.
    Rest,
}

/// What `/` and `%` mean.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Division {
    /// The quotient is rounded toward zero.
    #[default]
    #[value(alias = "trunc")]
    #[serde(alias = "trunc")]
    Truncate,
    /// The same as `div` and `mod`: the remainder is never negative.
    Euclid,
}

/// Whether `for i := a to b` runs its body with `i = b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ForBound {
    /// The last round has `i = b`.
    Inclusive,
    /// The loop stops before `i = b`.
    Exclusive,
}
