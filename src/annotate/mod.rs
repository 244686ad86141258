//! What is known at each point of a program, in the words of its own language.
//!
//! `points` runs the analysis and collects each statement's states, and `lemmas` adds the prover's.
//! `merge` makes one condition of them over the variables in scope, `simplify` puts it as a person
//! would, and `phrase` spells it.
//! [`listing`] sets the result between the user's lines.

mod lemmas;
pub mod listing;
mod merge;
pub mod needed;
pub mod phrase;
mod place;
mod points;
pub mod running_time;
pub mod signs;
mod simplify;
mod sites;
pub mod steps;
pub mod textbook;

use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};
use implint_lattices::value::{Congruence, Constant, Facts, Interval, Sign, Value};
use implint_lattices::{Budget, Lattice};
use implint_smt::term::Formula;

pub use self::place::Place;
use self::points::Gathered;
use self::running_time::Count;
use self::simplify::Simplifier;
use self::sites::Site;
pub use self::sites::sites;
use crate::options::{DomainName, Options};
use implint_ir::{Cfg, ScopeId, Variable};
use implint_syntax::{Ast, Name, Parsed, Span, StmtId};
use implint_verify::termination::bounds::Bounds;
use implint_verify::termination::{self, Status, Wanted};

/// The nodes above which a brief annotation under `auto` uses intervals alone.
const BRIEF_NODES: usize = 5_000;

/// The invariants of one program.
#[derive(Debug)]
pub struct Annotation {
    /// In source order. Sequences have none, and a construct that is sugar has one.
    pub points: Vec<Point>,
    pub exit: Exit,
    /// The steps of the whole program.
    pub running_time: Option<Count>,
    /// What those and each loop's `rounds` were written from.
    pub bounds: Bounds,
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
    /// Of a loop: all its rounds in one run.
    pub rounds: Option<Count>,
    /// Of a loop: the invariant that a proof of the checks needs, besides the author's.
    pub needed: Option<String>,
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
    /// Under `auto`, also the prover's invariants, the ranking functions and the running time.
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
    let cfg = implint_verify::lower(&parsed.ast, &options.proving());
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
    let mut gathered = points::gather(ast, cfg, (options, domain), &sites, detail.most_variables());
    if detail == Detail::Full && domain == DomainName::Auto {
        lemmas::add(ast, cfg, options, &sites, &mut gathered);
    }
    let mut writer = Writer::new(ast, cfg, domain, detail.budget());
    let cycles = (detail == Detail::Full)
        .then(|| termination::decide(ast, cfg, &options.proving(), Wanted::Everything));
    let (values, invariant) = writer.write(gathered.pop().unwrap_or_default());
    let exit = Exit { values, invariant };
    let is_hinted = detail == Detail::Full && domain == DomainName::Auto && !cfg.checks.is_empty();
    let hints = if is_hinted { needed::hints(ast, options) } else { Default::default() };
    let bounds = match detail {
        Detail::Full => running_time::bounds(ast, cfg, domain),
        Detail::Brief => Bounds::default(),
    };
    let point = |(site, gathered): (&Site, Gathered)| {
        let Site { stmt, span, is_loop, .. } = *site;
        let ranking =
            match cycles.as_ref().filter(|_| is_loop).and_then(|cycles| cycles.of_loop(stmt)) {
                Some(Status::Ends(ranking)) => {
                    Some(ranking.describe(|function| writer.function(function, &gathered)))
                }
                _ => None,
            };
        let (values, invariant) = writer.write(gathered);
        Point {
            stmt,
            span,
            is_loop,
            values,
            invariant,
            ranking,
            rounds: bounds.rounds.get(&stmt).map(|bound| Count::of(ast, bound)),
            needed: needed::at_loop(ast, &hints, stmt),
        }
    };
    let points = sites.iter().zip(gathered).map(point).collect();
    let running_time = bounds.steps.as_ref().map(|bound| Count::of(ast, bound));
    Annotation { points, exit, running_time, bounds }
}

/// What `known` says of the variables that `scope` can name, as a condition that a person would
/// write. It is `true` if that is nothing.
pub fn describe(ast: &Ast, cfg: &Cfg, scope: ScopeId, known: &Cond) -> String {
    let mut writer = Writer::new(ast, cfg, DomainName::Auto, Budget::new(50_000));
    writer.invariant(&Place::new(ast, cfg, scope), vec![known.clone()], Vec::new())
}

/// `cond` with each variable under its own name, wherever that is in scope.
pub fn plain(ast: &Ast, cfg: &Cfg, cond: &Cond) -> String {
    phrase::formula(&cond.into(), &|var| Some(plain_name(ast, cfg, var))).unwrap_or_default()
}

fn plain_name(ast: &Ast, cfg: &Cfg, var: Var) -> String {
    match cfg.variables.meaning(var) {
        Variable::Length(array) => format!("len({})", plain_name(ast, cfg, array)),
        _ => cfg.name_of(var).map_or("?".into(), |name| ast.names.shown(name).into_owned()),
    }
}

/// Turns states into text.
struct Writer<'a> {
    ast: &'a Ast,
    cfg: &'a Cfg,
    domain: DomainName,
    simplifier: Simplifier,
}

impl<'a> Writer<'a> {
    fn new(ast: &'a Ast, cfg: &'a Cfg, domain: DomainName, budget: Budget) -> Writer<'a> {
        Writer { ast, cfg, domain, simplifier: Simplifier::new(budget) }
    }

    fn write(&mut self, gathered: Gathered) -> (Values, String) {
        let place = Place::new(self.ast, self.cfg, gathered.scope).in_any_call();
        let invariant = self.invariant(&place, gathered.cases, gathered.lemmas);
        let value = |facts: &Facts| match &*invariant {
            "false" => value(self.domain, &Facts::bottom()),
            _ => value(self.domain, facts),
        };
        let shown = gathered.values.iter().filter(|(name, ..)| !self.ast.names.is_internal(*name));
        let values = shown.map(|(name, _, facts)| (*name, value(facts)));
        (values.collect(), invariant)
    }

    /// A ranking function of the loop at `point`. A variable of sugar, such as the bound of a `for`,
    /// gives way to what the invariant equates it with.
    fn function(&self, function: &Expr, point: &Gathered) -> String {
        let is_unwritten = |var| match self.cfg.variables.meaning(var) {
            Variable::Length(_) => false,
            _ => self.cfg.name_of(var).is_none_or(|name| self.ast.names.is_internal(name)),
        };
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
        let name = |var| Some(plain_name(self.ast, self.cfg, var));
        phrase::term(&(&plain).into(), &name).unwrap_or_default()
    }

    /// A condition that follows from each of `cases`, and the `lemmas`.
    fn invariant(&mut self, place: &Place, cases: Vec<Cond>, lemmas: Vec<Formula>) -> String {
        let merged = merge::visible(self.domain, cases, &|var| place.mentions(var));
        let simple = self.simplifier.simplify(&merged);
        // No length is negative, which goes without saying.
        let is_obvious = |part: &&Cond| {
            matches!(part, Cond::Compare(Rel::Ge, Expr::Var(var), zero) if *zero == Expr::from(0)
                && matches!(self.cfg.variables.meaning(*var), Variable::Length(_)))
        };
        let parts = simple.conjuncts().iter().filter(|part| !is_obvious(part)).map(Formula::from);
        phrase::formula(&Formula::all(parts.chain(lemmas)), place).unwrap_or_else(|| "true".into())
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
