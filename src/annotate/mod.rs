//! What is known at each point of a program, in the words of its own language.
//!
//! `points` runs the analysis and collects each statement's states, and `lemmas` adds the prover's.
//! `merge` makes one condition of them over the variables in scope, `simplify` puts it as a person
//! would, and `phrase` spells it.
//! [`listing`] sets the result between the user's lines.

mod lemmas;
pub mod listing;
mod merge;
pub mod phrase;
mod points;
mod simplify;
pub mod steps;
pub mod textbook;

use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};
use implint_lattices::value::{Congruence, Constant, Facts, Interval, Sign, Value};
use implint_lattices::{Budget, Lattice};
use rustc_hash::FxHashSet;

pub use self::points::sites;
use self::points::{Gathered, Site};
use self::simplify::Simplifier;
use crate::options::{DomainName, Options};
use implint_ir::{Cfg, ScopeId};
use implint_syntax::{Ast, Name, Origin, Parsed, Span, StmtId};
use implint_verify::termination::{self, Status, Wanted};

/// The nodes above which a brief annotation under `auto` uses intervals alone.
const BRIEF_NODES: usize = 5_000;

/// The invariants of one program.
#[derive(Debug)]
pub struct Annotation {
    /// In source order. Sequences have none, and a construct that is sugar has one.
    pub points: Vec<Point>,
    pub exit: Exit,
}

/// The state before a statement: for a `while`, before each test, and for a `repeat`, each round.
#[derive(Debug)]
pub struct Point {
    pub stmt: StmtId,
    pub span: Span,
    pub is_loop: bool,
    /// Each variable in scope or, where there are many, each that the statement uses.
    pub values: Values,
    /// A canonical condition that holds there. It is `false` if no run gets there.
    pub invariant: String,
    /// What goes down in each round of a loop that is proved to end.
    pub ranking: Option<String>,
}

/// The state in which the program ends normally.
#[derive(Debug)]
pub struct Exit {
    pub values: Values,
    pub invariant: String,
}

/// Variables in order of first appearance, each with its value as the domain writes it.
pub type Values = Vec<(Name, String)>;

/// How much work an annotation may take.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// One analysis and a small budget: cheap enough for each edit, or each of many files.
    Brief,
    /// Under `auto`, also the prover's invariants and the ranking functions.
    Full,
}

impl Detail {
    /// The most variables in scope for which a point speaks of all of them.
    fn most_variables(self) -> usize {
        match self {
            Detail::Brief => 16,
            Detail::Full => 64,
        }
    }

    /// The steps for finding redundant constraints, in the whole program.
    fn budget(self) -> Budget {
        Budget::new(match self {
            Detail::Brief => 500_000,
            Detail::Full => 50_000_000,
        })
    }
}

/// The [`Detail::Brief`] annotation of a program that parsed without errors.
pub fn annotate(text: &str, parsed: &Parsed, options: &Options) -> Annotation {
    let cfg = implint_ir::build(&parsed.ast, options.scoping, &options.init);
    annotate_graph(text, &parsed.ast, &cfg, options, Detail::Brief)
}

/// The annotation of `ast`, whose graph is `cfg`.
pub fn annotate_graph(
    text: &str,
    ast: &Ast,
    cfg: &Cfg,
    options: &Options,
    detail: Detail,
) -> Annotation {
    let is_long = detail == Detail::Brief && cfg.graph.node_count() > BRIEF_NODES;
    let domain = match options.domain {
        DomainName::Auto if is_long => DomainName::Interval,
        named => named,
    };
    let sites = sites(text, ast);
    let mut gathered = points::gather(cfg, domain, &sites, detail.most_variables());
    if detail == Detail::Full && domain == DomainName::Auto {
        lemmas::add(ast, cfg, options, &sites, &mut gathered);
    }
    let mut writer = Writer::new(ast, cfg, domain, detail.budget());
    let cycles = (detail == Detail::Full)
        .then(|| termination::decide(ast, cfg, &options.proving(), Wanted::Everything));
    let (values, invariant) = writer.write(gathered.pop().unwrap_or_default());
    let exit = Exit { values, invariant };
    let point = |(site, gathered): (&Site, Gathered)| {
        let Site { stmt, span, is_loop } = *site;
        let ranking = match cycles.as_ref().and_then(|cycles| cycles.of_loop(stmt)) {
            Some(Status::Ends(ranking)) => {
                Some(ranking.describe(|function| writer.function(function, &gathered)))
            }
            _ => None,
        };
        let (values, invariant) = writer.write(gathered);
        Point { stmt, span, is_loop, values, invariant, ranking }
    };
    Annotation { points: sites.iter().zip(gathered).map(point).collect(), exit }
}

/// What `known` says of the variables that `scope` can name, as a condition that a person would
/// write. It is `true` if that is nothing.
pub fn describe(ast: &Ast, cfg: &Cfg, scope: ScopeId, known: &Cond) -> String {
    let (domain, simplifier) = (DomainName::Auto, Simplifier::new(Budget::new(50_000)));
    let unwritten = Unwritten::among(ast, cfg, cfg.scopes.enclosing(scope));
    let mut writer = Writer { ast, cfg, domain, unwritten, simplifier };
    writer.invariant(scope, vec![known.clone()])
}

/// Turns states into text.
struct Writer<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    domain: DomainName,
    unwritten: Unwritten,
    simplifier: Simplifier,
}

impl<'a> Writer<'a> {
    fn new(ast: &'a Ast, cfg: &'a Cfg, domain: DomainName, budget: Budget) -> Writer<'a> {
        Writer {
            ast,
            cfg,
            domain,
            unwritten: Unwritten::of(ast, cfg),
            simplifier: Simplifier::new(budget),
        }
    }

    fn write(&mut self, gathered: Gathered) -> (Values, String) {
        let invariant = self.invariant(gathered.scope, gathered.cases);
        let value = |facts: &Facts| match &*invariant {
            "false" => value(self.domain, &Facts::bottom()),
            _ => value(self.domain, facts),
        };
        let shown = gathered.values.iter().filter(|(name, ..)| !self.unwritten.contains(*name));
        let values = shown.map(|(name, _, facts)| (*name, value(facts)));
        (values.collect(), invariant)
    }

    /// A ranking function of the loop at `point`. A variable of sugar, such as the bound of a `for`,
    /// gives way to what the invariant equates it with.
    fn function(&self, function: &Expr, point: &Gathered) -> String {
        let is_unwritten =
            |var| self.cfg.name_of(var).is_none_or(|name| self.unwritten.contains(name));
        let solved = |cond: &Cond, var: Var| {
            let Cond::Compare(Rel::Eq, left, right) = cond else { return None };
            let form = Linear::difference(left, right)?;
            let value = Linear::from(var).plus(&-form.coefficient(var), &form);
            value.terms().iter().all(|(other, _)| !is_unwritten(*other)).then(|| value.to_expr())
        };
        let known = if let [only] = &point.cases[..] { only.conjuncts() } else { &[] };
        let plain = function.substitute(&mut |var| {
            let mut conds = known.iter().filter(|_| is_unwritten(var));
            conds.find_map(|cond| solved(cond, var)).unwrap_or(var.into())
        });
        let plain = Linear::of(&plain).map_or(plain, |form| form.to_expr());
        phrase::expr(&plain, &|var| self.cfg.name_of(var).map_or("?", |name| &self.ast.names[name]))
    }

    /// A condition that follows from each of `cases`.
    fn invariant(&mut self, scope: ScopeId, cases: Vec<Cond>) -> String {
        let name =
            |var| self.cfg.name_in(scope, var).filter(|&name| !self.unwritten.contains(name));
        let merged = merge::visible(self.domain, cases, &|var| name(var).is_some());
        let spelling = |var| name(var).map_or("?", |name| &self.ast.names[name]);
        phrase::cond(&self.simplifier.simplify(&merged), &spelling)
    }
}

/// The names of the variables that sugar declares, which the user cannot write.
pub struct Unwritten(FxHashSet<Name>);

impl Unwritten {
    pub fn of(ast: &Ast, cfg: &Cfg) -> Unwritten {
        Unwritten::among(ast, cfg, 0..cfg.scopes.variables.len())
    }

    fn among(ast: &Ast, cfg: &Cfg, declarations: impl Iterator<Item = usize>) -> Unwritten {
        let name = |index: usize| {
            let declared = &cfg.scopes.variables[index];
            (declared.origin == Origin::Sugar || ast.names.is_internal(declared.name))
                .then_some(declared.name)
        };
        Unwritten(declarations.filter_map(name).collect())
    }

    pub fn contains(&self, name: Name) -> bool {
        self.0.contains(&name)
    }
}

/// How `domain` writes a value.
fn value(domain: DomainName, facts: &Facts) -> String {
    match domain {
        DomainName::Sign => Sign::from_facts(facts).to_string(),
        DomainName::Constant => Constant::from_facts(facts).to_string(),
        DomainName::Congruence => Congruence::from_facts(facts).to_string(),
        DomainName::Interval | DomainName::Octagon | DomainName::Polyhedra => {
            Interval::from_facts(facts).to_string()
        }
        _ => facts.to_string(),
    }
}
