//! Making sure that a renaming changes names only: the two programs must be α-equivalent.

use std::mem::{Discriminant, discriminant};

use implint_syntax::{AExpr, ArrayPlace, Ast, BExpr, Name, Part, Stmt, continues_name};
use rustc_hash::FxHashMap;

use super::document::Document;
use super::symbols::{Symbol, word_at};

/// The parser takes some of these for variables, but no reader would.
const KEYWORDS: &str = "skip abort if then else while do assume assert input print call begin var \
    proc is end true false not and or div mod";

/// Says why `symbol` cannot be called `name`, if it cannot.
pub fn check(document: &Document, symbol: &Symbol, name: &str) -> Result<(), String> {
    let (text, old) = (&document.text, document.written());
    if !name.starts_with(|c: char| c.is_alphabetic() || c == '_')
        || !name.chars().all(continues_name)
    {
        return Err(format!("`{name}` is not a name"));
    }
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        return Err(format!("`{name}` is a keyword"));
    }
    let spelling = &text[symbol.here.range()];
    if name != spelling && old.ast.names.find(name).is_some() {
        return Err(format!("the program already has a `{name}`"));
    }
    let syntax = &document.options.syntax;
    let mentions = |condition: &String| {
        let mut words =
            condition.match_indices(spelling).filter_map(|(at, _)| word_at(condition, at as u32));
        words.any(|word| &condition[word.range()] == spelling)
    };
    if syntax.pre.iter().chain(&syntax.post).any(mentions) {
        return Err(format!("`{spelling}` is named by `pre` or `post` in implint.toml"));
    }
    let (mut renamed, mut done) = (String::new(), 0);
    for span in &symbol.occurrences {
        renamed.extend([&text[done..span.start as usize], name]);
        done = span.end as usize;
    }
    let new = document.parse_as_written(&(renamed + &text[done..]));
    if new.errors.is_empty() && nameless(&new.ast) == nameless(&old.ast) {
        Ok(())
    } else {
        Err(format!("with `{name}` for `{spelling}` the program would be read differently"))
    }
}

/// One node of a tree in which each variable is a number.
#[derive(PartialEq)]
enum Mark {
    Stmt(Discriminant<Stmt>),
    Cond(Discriminant<BExpr>),
    Value(Discriminant<AExpr>),
    /// By the place of its declaration among those in scope.
    Local(usize),
    /// By the order of first mention.
    Global(usize),
    Array(ArrayPlace),
}

#[derive(Default)]
struct Nameless {
    marks: Vec<Mark>,
    locals: Vec<Name>,
    globals: FxHashMap<Name, usize>,
}

fn nameless(ast: &Ast) -> Vec<Mark> {
    let mut tree = Nameless::default();
    tree.add(ast, Part::Stmt(ast.root));
    ast.outline.variants.values().for_each(|variant| tree.add(ast, Part::Value(*variant)));
    for function in &ast.functions {
        tree.locals = function.parameters.iter().map(|parameter| parameter.name.name).collect();
        tree.locals
            .extend(function.saved.iter().map(|saved| saved.name.name).chain([function.result]));
        function.parts().for_each(|part| tree.add(ast, part));
    }
    tree.marks
}

impl Nameless {
    fn add(&mut self, ast: &Ast, part: Part) {
        let mark = match part {
            Part::Stmt(id) => Mark::Stmt(discriminant(&ast[id].kind)),
            Part::Cond(id) => Mark::Cond(discriminant(&ast[id].kind)),
            Part::Value(id) => Mark::Value(discriminant(&ast[id].kind)),
            Part::Read(name) => self.variable(name),
            Part::Write(target) => self.variable(target.name),
            Part::ReadArray(array) | Part::WriteArray(array) => match array.place {
                ArrayPlace::Global => self.variable(array.name.name),
                ArrayPlace::Parameter(_) | ArrayPlace::Saved(_) => Mark::Array(array.place),
            },
        };
        self.marks.push(mark);
        if let Part::Stmt(id) = part
            && let Stmt::Block(block) = &ast[id].kind
        {
            let outer = self.locals.len();
            for variable in &block.vars {
                self.add(ast, Part::Value(variable.value));
                self.locals.push(variable.name.name);
            }
            let bodies = block.procs.iter().map(|procedure| procedure.body).chain([block.body]);
            bodies.for_each(|body| self.add(ast, Part::Stmt(body)));
            self.locals.truncate(outer);
        } else {
            ast.for_each_part(part, &mut |inner| self.add(ast, inner));
        }
    }

    fn variable(&mut self, name: Name) -> Mark {
        let (local, next) =
            (self.locals.iter().rposition(|local| *local == name), self.globals.len());
        local.map_or_else(|| Mark::Global(*self.globals.entry(name).or_insert(next)), Mark::Local)
    }
}
