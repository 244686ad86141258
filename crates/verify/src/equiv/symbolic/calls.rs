//! Procedures that are not inlined, as functions of the variables that they touch.
//!
//! They are sorted into classes. If the bodies of a class do the same whenever the procedures of
//! each class are one function, then all the iterates towards their least fixpoint agree.

use implint_ir::{ProcId, Variable};
use implint_lattices::term::Var;

use super::Engine;
use super::program::Program;
use super::state::State;
use super::terms::{Function, positive, symbol};

/// A procedure: its program, and its place there.
pub type Member = (usize, ProcId);

/// The arguments of a procedure, in an order that does not depend on its program, each with what
/// it must have in common with those of its class.
fn parameters<'a>(program: &Program<'a>, id: ProcId) -> Vec<(Role<'a>, Var)> {
    let (ast, cfg) = (program.ast, &program.cfg);
    let touched = cfg[id].touches.iter().map(|var| {
        let is_written = cfg[id].writes.binary_search(var).is_ok();
        match cfg.variables.meaning(*var) {
            Variable::Named(name) => (Role::Named(&ast.names[name], is_written), *var),
            _ => (Role::Local(is_written), *var),
        }
    });
    let effects =
        program.effects_of_calls.iter().map(|var| (Role::Effect(*var == program.output), *var));
    let mut all: Vec<_> = touched.chain(effects).collect();
    all.sort_unstable();
    all
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role<'a> {
    /// With whether it is written.
    Named(&'a str, bool),
    Local(bool),
    /// With whether it is the output.
    Effect(bool),
}

fn arguments(program: &Program, id: ProcId) -> Vec<Var> {
    parameters(program, id).into_iter().map(|(_, var)| var).collect()
}

fn results(program: &Program, id: ProcId) -> Vec<Var> {
    let all = parameters(program, id).into_iter();
    let written =
        all.filter(|(role, _)| !matches!(role, Role::Named(_, false) | Role::Local(false)));
    written.map(|(_, var)| var).collect()
}

impl Engine<'_> {
    pub fn call(&mut self, side: usize, callee: ProcId, mut state: State) -> Option<State> {
        let (program, class) = (&self.programs[side], self.classes[side][callee.index()]);
        let arguments = state.values(&arguments(program, callee));
        let mut apply =
            |result| self.terms.apply(Function::Procedure { class, result }, arguments.clone());
        for (index, var) in results(program, callee).into_iter().enumerate() {
            state.store[var.index()] = apply(Some(index));
        }
        state.assuming(&positive(&apply(None)))
    }

    /// Sorts the procedures into classes of equal ones. All with the same roles start in one.
    pub fn classify(&mut self) {
        let programs = self.programs;
        let of_side = |side: usize| {
            (0..programs[side].cfg.procedures.len()).map(move |index| (side, ProcId(index as u32)))
        };
        let roles = |(side, id): &Member| -> Vec<Role> {
            parameters(&programs[*side], *id).into_iter().map(|(role, _)| role).collect()
        };
        let mut members: Vec<Member> = of_side(0).chain(of_side(1)).collect();
        members.sort_by_cached_key(roles);
        let mut classes: Vec<Vec<Member>> =
            members.chunk_by(|a, b| roles(a) == roles(b)).map(<[_]>::to_vec).collect();
        loop {
            for (class, members) in classes.iter().enumerate() {
                members.iter().for_each(|(side, id)| self.classes[*side][id.index()] = class);
            }
            let mut finer = Vec::new();
            for members in &classes {
                let first = members[0];
                let (same, others): (Vec<_>, Vec<_>) =
                    members.iter().partition(|it| **it == first || self.do_the_same([first, **it]));
                finer.extend([same, others].into_iter().filter(|part| !part.is_empty()));
            }
            if finer.len() == classes.len() || !self.terms.budget.spend(members.len() as u64) {
                return;
            }
            classes = finer;
        }
    }

    fn do_the_same(&mut self, members: [Member; 2]) -> bool {
        let count = arguments(&self.programs[members[0].0], members[0].1).len();
        let values: Vec<_> = (0..count).map(|_| symbol(self.terms.fresh(None))).collect();
        let starts = members.map(|(side, id)| {
            let program = &self.programs[side];
            let state = self.blank(side).with(&arguments(program, id), &values);
            (side, program.cfg[id].nodes.start..program.cfg[id].nodes.end - 1, state)
        });
        let programs = self.programs;
        self.end_alike(starts, |_, index, state| {
            let (side, id) = members[index];
            state.values(&results(&programs[side], id))
        })
    }
}
