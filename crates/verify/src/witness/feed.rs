//! A start, put to the graph of one program.

use std::collections::VecDeque;

use implint_ir::Variables;
use implint_lattices::Int;
use implint_lattices::term::Var;
use rustc_hash::FxHashMap;

use super::space::{Argument, Start};
use super::subject::Subject;
use crate::simulate::{Simulation, World};

/// Answers what a simulation asks of its inputs.
pub struct Feed<'a> {
    pub start: &'a Start,
    /// The space's index for each array that the run starts with.
    pub arrays: FxHashMap<Var, usize>,
    /// The graph of a call opens with choices of its own: which function, and which arguments.
    opening: VecDeque<Answer>,
    made: usize,
}

/// What a choice in the graph stands for.
pub enum Answer {
    /// The start's choice with this index.
    Choice(usize),
    /// The space's variable with this index.
    Variable(usize),
    Fixed(Int),
}

impl<'a> Feed<'a> {
    pub fn new(subject: &Subject, program: usize, start: &'a Start) -> Feed<'a> {
        let mut opening = VecDeque::new();
        if let Some((function, arguments)) = &subject.space.call {
            let passed_over = subject.functions.iter().take_while(|other| *other != function);
            opening.extend(passed_over.map(|_| Answer::Fixed(Int::ZERO)));
            opening.push_back(Answer::Fixed(Int::ONE));
            opening.extend(arguments.iter().filter_map(|argument| match *argument {
                Argument::Int(index) => Some(Answer::Variable(index)),
                Argument::Array(_) => None,
            }));
        }
        Feed { start, arrays: subject.arrays(program), opening, made: 0 }
    }

    /// The next choice, and its value.
    pub fn answer(&mut self) -> (Answer, Int) {
        let answer = self.opening.pop_front().unwrap_or_else(|| {
            self.made += 1;
            match self.made <= self.start.choices.len() {
                true => Answer::Choice(self.made - 1),
                false => Answer::Fixed(Int::ZERO),
            }
        });
        let number = match &answer {
            Answer::Choice(index) => &self.start.choices[*index],
            Answer::Variable(index) => &self.start.values[*index],
            Answer::Fixed(number) => number,
        };
        let number = number.clone();
        (answer, number)
    }

    /// The space's index for `array`, and its first value at `index`.
    pub fn cell(&self, array: Var, index: &Int) -> Option<(usize, Int)> {
        let array = *self.arrays.get(&array)?;
        Some((array, self.start.cells[array].get(index).cloned().unwrap_or_default()))
    }
}

/// A simulation of `program` in which the space's variables have the values `first`.
pub fn begin<'a, W: World>(
    subject: &'a Subject,
    program: usize,
    first: &[W::Value],
    world: W,
) -> Simulation<'a, W> {
    let (cfg, space) = (subject.cfg(program), &subject.space);
    let mut run = Simulation::new(cfg, world);
    for &(name, index) in &space.globals[program] {
        run.set(Variables::named(name), first[index].clone());
    }
    for (array, index) in subject.arrays(program) {
        if let Some((var, index)) = cfg.variables.length(array).zip(space.arrays[index].length) {
            run.set(var, first[index].clone());
        }
    }
    // The first edge only says that the start is allowed.
    run.node = cfg.outgoing(run.node).next().map_or(run.node, |(_, next)| next);
    run
}
