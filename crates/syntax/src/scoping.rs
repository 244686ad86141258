//! The scoping rules, which complete the meaning of a tree.

/// What a name in a procedure's body means.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, clap::ValueEnum, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Scope {
    /// What it meant where the procedure was declared.
    #[default]
    Static,
    /// What it means at the call.
    Dynamic,
}

/// The rule for each kind of name.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Scoping {
    pub variables: Scope,
    pub procedures: Scope,
}

impl Scoping {
    pub const ALL: [Scoping; 4] = [
        Scoping { variables: Scope::Static, procedures: Scope::Static },
        Scoping { variables: Scope::Dynamic, procedures: Scope::Static },
        Scoping { variables: Scope::Static, procedures: Scope::Dynamic },
        Scoping { variables: Scope::Dynamic, procedures: Scope::Dynamic },
    ];
}
