//! Linear ranking functions from a linear program, by Farkas' lemma (Podelski and Rybalchenko,
//! VMCAI 2004; Alias et al., SAS 2010; Leike and Heizmann, TACAS 2014).

use std::collections::BTreeMap;
use std::rc::Rc;

use implint_lattices::term::{Expr, Linear, Var};
use implint_lattices::{Budget, Int};
use implint_smt::{LinearProgram, Solution};

use super::linearize::Polyhedron;

/// A function of the state for each place.
pub type Function = Vec<Expr>;

pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub polyhedron: Rc<Polyhedron>,
}

/// A graph, and the variables that its functions may use.
pub struct Problem<'a> {
    pub edges: Vec<Edge>,
    pub places: usize,
    pub vars: &'a [Var],
}

/// A function that no edge raises.
pub enum Descent {
    /// An edge lowers it, and it is at least 0 there.
    Bounded(Function),
    /// Some edges lower it, or all do, but without a bound.
    Unbounded { function: Function, on_all: bool },
}

/// For each place, the unknown coefficient of each variable, and then the unknown constant.
struct Template(Vec<Vec<Var>>);

/// A sum whose coefficients are linear in the unknowns. `None` is the key of the constant.
#[derive(Default)]
struct Sum(BTreeMap<Option<Var>, Vec<(Var, Int)>>);

impl Sum {
    /// Adds `sign * unknown * form`.
    fn add(&mut self, sign: &Int, unknown: Var, form: &Linear) {
        let terms = form.terms().iter().map(|(var, a)| (Some(*var), a));
        for (key, a) in terms.chain([(None, form.constant())]).filter(|(_, a)| !a.is_zero()) {
            self.0.entry(key).or_default().push((unknown, a * sign));
        }
    }

    /// Requires that the sum is at least `least` throughout `polyhedron`.
    fn require(mut self, least: Linear, polyhedron: &Polyhedron, program: &mut LinearProgram) {
        for form in &polyhedron.inequalities {
            self.add(&Int::MINUS_ONE, program.nonnegative_unknown(), form);
        }
        for form in &polyhedron.equalities {
            self.add(&Int::MINUS_ONE, program.unknown(), form);
        }
        let constant = Linear::new(self.0.remove(&None).unwrap_or_default(), Int::ZERO);
        program.require_nonnegative(constant.plus(&Int::MINUS_ONE, &least));
        self.0.into_values().for_each(|terms| program.require_zero(Linear::new(terms, Int::ZERO)));
    }
}

impl Problem<'_> {
    /// A function that as many edges as possible lower, with a bound if there is one.
    pub fn descent(&self, budget: &mut Budget) -> Option<Descent> {
        let mut program = LinearProgram::default();
        let template = self.template(&mut program);
        let mut drops = Vec::new();
        for edge in &self.edges {
            let drop = program.nonnegative_unknown();
            program.require_nonnegative(Linear::new([(drop, Int::MINUS_ONE)], Int::ONE));
            self.change(&template, edge, budget).require(
                drop.into(),
                &edge.polyhedron,
                &mut program,
            );
            drops.push(drop);
        }
        let fewest = Linear::new(drops.iter().map(|drop| (*drop, Int::MINUS_ONE)), Int::ZERO);
        let steepest = program.minimize(&fewest, budget)?;
        let lowering =
            self.edges.iter().zip(drops).filter(|(_, drop)| !steepest.scaled(*drop).is_zero());
        let lowering: Vec<_> = lowering.collect();
        for (edge, drop) in &lowering {
            budget.spend(10 * (self.edges.len() * self.vars.len()) as u64);
            let mut bounded = program.clone();
            bounded.require_nonnegative(Linear::from(*drop).with_constant(Int::MINUS_ONE));
            let value = self.before(Sum::default(), &template, edge);
            value.require(Int::ZERO.into(), &edge.polyhedron, &mut bounded);
            if let Some(solution) = bounded.minimize(&fewest, budget) {
                return Some(Descent::Bounded(self.function(&template, &solution)));
            }
        }
        let (function, on_all) =
            (self.function(&template, &steepest), lowering.len() == self.edges.len());
        (!lowering.is_empty()).then_some(Descent::Unbounded { function, on_all })
    }

    /// So many functions that every edge lowers the first, lowers each other one while the one
    /// before it is negative, and starts where the last is at least 0.
    pub fn phases(&self, count: usize, budget: &mut Budget) -> Option<Vec<Function>> {
        let mut program = LinearProgram::default();
        let templates: Vec<_> = (0..count).map(|_| self.template(&mut program)).collect();
        for edge in &self.edges {
            let mut earlier = None;
            for template in &templates {
                let mut sum = self.change(template, edge, budget);
                if let Some(earlier) = earlier.replace(template) {
                    sum = self.before(sum, earlier, edge);
                }
                sum.require(Int::ONE.into(), &edge.polyhedron, &mut program);
            }
            let last = self.before(Sum::default(), earlier?, edge);
            last.require(Int::ZERO.into(), &edge.polyhedron, &mut program);
        }
        let solution = program.solve(budget)?;
        Some(templates.iter().map(|template| self.function(template, &solution)).collect())
    }

    fn template(&self, program: &mut LinearProgram) -> Template {
        let mut at_place = |_| (0..=self.vars.len()).map(|_| program.unknown()).collect();
        Template((0..self.places).map(&mut at_place).collect())
    }

    /// `sum` plus the function's value before `edge`.
    fn before(&self, mut sum: Sum, template: &Template, edge: &Edge) -> Sum {
        let values = self.vars.iter().map(|var| Linear::from(*var)).chain([Int::ONE.into()]);
        for (unknown, value) in template.0[edge.from].iter().zip(values) {
            sum.add(&Int::ONE, *unknown, &value);
        }
        sum
    }

    /// By how much `edge` lowers the function.
    fn change(&self, template: &Template, edge: &Edge, budget: &mut Budget) -> Sum {
        budget.spend(30 * (self.vars.len() + edge.polyhedron.inequalities.len()) as u64);
        let (mut sum, one) = (self.before(Sum::default(), template, edge), Int::ONE.into());
        for (unknown, value) in
            template.0[edge.to].iter().zip(edge.polyhedron.after.iter().chain([&one]))
        {
            sum.add(&Int::MINUS_ONE, *unknown, value);
        }
        sum
    }

    /// The template's function in lowest terms.
    fn function(&self, template: &Template, solution: &Solution) -> Function {
        let forms = template.0.iter().map(|unknowns| {
            let terms = self.vars.iter().zip(unknowns).map(|(var, a)| (*var, solution.scaled(*a)));
            Linear::new(terms, solution.scaled(unknowns[self.vars.len()]))
        });
        let forms: Vec<Linear> = forms.collect();
        if let [only] = &forms[..] {
            return vec![only.clone().tightened().to_expr()];
        }
        let common = forms.iter().fold(Int::ZERO, |gcd, f| gcd.gcd(&f.content()).gcd(f.constant()));
        let reduced = |n: &Int| n.div_floor(&common).unwrap_or_default();
        let lowest = |form: &Linear| {
            let terms = form.terms().iter().map(|(var, a)| (*var, reduced(a)));
            Linear::new(terms, reduced(form.constant())).to_expr()
        };
        forms.iter().map(lowest).collect()
    }
}
