//! `misspelled-name`.

use std::collections::{BTreeMap, BTreeSet};

use implint_ir::Variables;
use implint_syntax::{AExpr, Ast, Name, Part, Span, Stmt};

use super::{Context, Rule, Severity, Sink};

pub static RULE: Rule = Rule {
    name: "misspelled-name",
    severity: Severity::Warning,
    on_by_default: true,
    summary: "A name that only assertions have, one slip from a real one",
    check,
    page: "\
## What it finds

A variable that occurs only in assertions and contracts, and whose name differs from one of the
program's by one slip of the keyboard, or by case.

## Why it matters

Such a name is a new input that can have any value, so the assertion says nothing of the variable
that you meant.

## Example

```imp
{ n >= 0 }
sum := n
{ smu = n }
```

## Corrected example

```imp
{ n >= 0 }
sum := n
{ sum = n }
```

## Limits

A logical variable is no finding: one that a precondition has, such as `X` in `{ x = X }`, or a name
with a digit or prime added, such as `x0`. Nor is a name of one letter, unless only its case differs.
",
};

/// The most pairs of names that are compared.
const MOST_COMPARED: usize = 100_000;

fn check(context: &Context, sink: &mut Sink) {
    let (ast, variables) = (context.ast(), &context.cfg.variables);
    if context.cfg.checks.is_empty() {
        return;
    }
    let mut uses = Uses::of(ast);
    uses.real.retain(|name| !ast.names.is_internal(*name));
    // A logical variable stands both in an assumption and in a claim.
    let claimed = uses.claimed.iter().filter(|(name, _)| !uses.assumed.contains_key(name));
    let assumed = uses.assumed.iter().filter(|(name, _)| {
        !uses.claimed.contains_key(name) && !ast.names[**name].starts_with(char::is_uppercase)
    });
    let is_stray =
        |(name, _): &(&Name, &Span)| !uses.real.contains(name) && !ast.names.is_internal(**name);
    let is_array = |name: Name| variables.is_array(Variables::named(name));
    for (&name, &span) in
        claimed.chain(assumed).filter(is_stray).take(MOST_COMPARED / uses.real.len().max(1))
    {
        let found = &ast.names[name];
        let alike = uses.real.iter().filter(|real| !is_array(**real) || is_array(name));
        let mut spellings = alike.map(|real| &ast.names[*real]);
        if let Some(meant) = spellings.find(|real| is_slip(found, real)) {
            let message = format!("`{found}` occurs nowhere else; did you mean `{meant}`?");
            sink.report(&RULE, span, message);
        }
    }
}

fn is_slip(found: &str, real: &str) -> bool {
    let stem = |name: &str| name.trim_end_matches(|c: char| !c.is_alphabetic()).len();
    let is_variant = found[..stem(found)] == real[..stem(real)];
    let is_word = found.chars().count().max(real.chars().count()) > 2;
    found.eq_ignore_ascii_case(real)
        || is_word && !is_variant && strsim::osa_distance(found, real) == 1
}

/// Where the program's names occur.
#[derive(Default)]
struct Uses {
    /// In code, or in a declaration.
    real: BTreeSet<Name>,
    /// In an assumption or a `requires`, each with its first place.
    assumed: BTreeMap<Name, Span>,
    /// In an assertion or an `ensures`, each with its first place.
    claimed: BTreeMap<Name, Span>,
}

impl Uses {
    fn of(ast: &Ast) -> Uses {
        let mut uses = Uses::default();
        uses.real.extend(ast.declared.iter().map(|declared| declared.name));
        for function in &ast.functions {
            uses.real.extend(function.parameters.iter().map(|parameter| parameter.name.name));
            function.requires.iter().for_each(|it| uses.assume(ast, Part::Cond(it.cond)));
            function.ensures.iter().for_each(|it| uses.claim(ast, Part::Cond(it.cond)));
            uses.code(ast, Part::Stmt(function.body));
        }
        uses.code(ast, Part::Stmt(ast.root));
        uses
    }

    fn code(&mut self, ast: &Ast, whole: Part) {
        ast.walk(whole, &mut |part| {
            self.real.extend(named(ast, part).map(|(name, _)| name));
            let Part::Stmt(id) = part else { return true };
            let stmt = &ast[id].kind;
            if let Stmt::Block(block) = stmt {
                self.real.extend(block.vars.iter().map(|var| var.name.name));
            } else if let Stmt::Assume(_) = stmt {
                self.assume(ast, part);
            } else if let Stmt::Assert(_) = stmt {
                self.claim(ast, part);
            }
            !matches!(stmt, Stmt::Assume(_) | Stmt::Assert(_))
        });
    }

    fn assume(&mut self, ast: &Ast, whole: Part) {
        ast.walk(whole, &mut |part| {
            named(ast, part).inspect(|(name, span)| _ = self.assumed.entry(*name).or_insert(*span));
            true
        });
    }

    fn claim(&mut self, ast: &Ast, whole: Part) {
        ast.walk(whole, &mut |part| {
            named(ast, part).inspect(|(name, span)| _ = self.claimed.entry(*name).or_insert(*span));
            true
        });
    }
}

/// The variable that `part` is, with its place.
fn named(ast: &Ast, part: Part) -> Option<(Name, Span)> {
    match part {
        Part::Value(id) => {
            if let AExpr::Var(name) = ast[id].kind {
                Some((name, ast[id].span))
            } else {
                None
            }
        }
        Part::Write(ident) => Some((ident.name, ident.span)),
        Part::ReadArray(array) | Part::WriteArray(array) => {
            Some((array.name.name, array.name.span))
        }
        Part::Stmt(_) | Part::Cond(_) | Part::Read(_) => None,
    }
}
