//! The formatter: a program in the canonical spelling and layout, with its comments.
//!
//! `layout` walks the tree, and `writer` puts the comments back between its lines. The result is
//! parsed again and compared with the input, so a fault here cannot change a program.

mod layout;
mod shape;
mod writer;

use rustc_hash::FxHashSet;

use crate::stack::with_room;
use crate::{
    AExpr, Ast, BExpr, Bodies, Diagnostic, Dialect, Name, Names, ParseOptions, continues_name,
};

/// What to do with a file in another dialect.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OtherDialects {
    Leave,
    Convert,
}

/// Why a text was not formatted.
#[derive(Debug)]
pub enum Refusal {
    Syntax(Vec<Diagnostic>),
    AmbiguousBodies(Vec<Diagnostic>),
    OtherDialect(Dialect),
    /// The result would be read as another program, or be past a limit.
    Unfaithful,
}

/// Formats `text`, and keeps its kind of line ending.
pub fn format(
    text: &str,
    options: &ParseOptions,
    others: OtherDialects,
) -> Result<String, Refusal> {
    // The other options would put into the tree what the text does not say.
    let options = ParseOptions {
        bodies: options.bodies,
        for_bound: options.for_bound,
        ..ParseOptions::default()
    };
    let mut parsed = crate::parse(text, &options);
    if !parsed.errors.is_empty() {
        return Err(Refusal::Syntax(parsed.errors));
    }
    parsed.ambiguous_bodies.append(&mut parsed.malformed_assertions);
    if !parsed.ambiguous_bodies.is_empty() {
        return Err(Refusal::AmbiguousBodies(parsed.ambiguous_bodies));
    }
    if !parsed.dialect.is_canonical() {
        if others == OtherDialects::Leave {
            return Err(Refusal::OtherDialect(parsed.dialect));
        }
        parsed.ast.names = writable(&parsed.ast);
    }
    let attempt = |keeps_outline| {
        let style =
            layout::Style { brackets_all: options.bodies == Some(Bodies::Rest), keeps_outline };
        let formatted = layout::program(text, &parsed, style);
        let again = crate::parse(&formatted, &options);
        let is_clean = again.errors.is_empty()
            && again.ambiguous_bodies.is_empty()
            && again.dialect.is_canonical();
        (is_clean && shape::of(&again.ast) == shape::of(&parsed.ast)).then_some(formatted)
    };
    let may_expand = others == OtherDialects::Convert;
    with_room(|| attempt(true).or_else(|| may_expand.then(|| attempt(false))?))
        .ok_or(Refusal::Unfaithful)
}

impl Refusal {
    /// The reason in a few words.
    pub fn reason(&self) -> String {
        match self {
            Refusal::Syntax(_) => "it has syntax errors".to_owned(),
            Refusal::AmbiguousBodies(_) => "it has ambiguous bodies".to_owned(),
            Refusal::OtherDialect(dialect) => {
                format!("it is in another dialect ({dialect}); `implint fmt --convert` rewrites it")
            }
            Refusal::Unfaithful => {
                "its canonical form would not be read as the same program".to_owned()
            }
        }
    }
}

/// The same names in the same order, with a free spelling for each that sugar brought in.
fn writable(ast: &Ast) -> Names {
    let quantified = ast.bexprs().filter_map(|id| {
        if let BExpr::Quantified(_, all) = &ast[id].kind { Some(all.variable.name) } else { None }
    });
    let summed = ast.aexprs().filter_map(|id| {
        if let AExpr::Sum(sum) = &ast[id].kind { Some(sum.variable.name) } else { None }
    });
    let bound: FxHashSet<Name> = quantified.chain(summed).collect();
    let (names, mut renamed) = (&ast.names, Names::default());
    for name in names.iter() {
        // These are printed as what the parser makes them from.
        if bound.contains(&name) || names[name].contains('(') || names[name].contains("#0") {
            renamed.intern(&names[name]);
            continue;
        }
        let words: Vec<&str> =
            names[name].split(|c| !continues_name(c)).filter(|word| !word.is_empty()).collect();
        let mut spelling = words.join("_");
        while spelling != names[name] && names.find(&spelling).or(renamed.find(&spelling)).is_some()
        {
            spelling.push('\'');
        }
        renamed.intern(&spelling);
    }
    renamed
}
