//! From the syntax tree to the graph. Beside the oracle, only this gives the tree a meaning.

mod arrays;
mod builder;
mod calls;
mod effects;
mod expressions;
mod jumps;
mod plan;
mod program;
mod ranges;
mod statements;

use implint_syntax::{Ast, FunId, Scoping};

use crate::graph::Cfg;
use crate::init::Init;

/// The graph of a program that parsed without errors. It takes a recursive `def` for a `fun`.
pub fn build(ast: &Ast, scoping: Scoping, init: &Init) -> Cfg {
    Lowering::new(scoping, init).build(ast)
}

/// How to make a graph.
#[derive(Clone, Copy)]
pub struct Lowering<'a> {
    pub scoping: Scoping,
    pub init: &'a Init,
    pub root: Root<'a>,
    /// The recursive `def`s that are known to end, and so are pure functions. Sorted.
    pub well_founded: &'a [FunId],
    /// Whether a function may be inlined. If not, all its calls share a copy where they can.
    pub inlines_functions: bool,
}

/// What the main program of a graph does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Root<'a> {
    Program,
    /// From any state, it calls any of these with any arguments that its `requires` allows, and
    /// catches what that throws.
    Calls(&'a [FunId]),
    /// The same, but no check stops a run: a failed operation gives any value.
    UncheckedCalls(&'a [FunId]),
}

impl<'a> Lowering<'a> {
    pub fn new(scoping: Scoping, init: &'a Init) -> Lowering<'a> {
        Lowering { scoping, init, root: Root::Program, well_founded: &[], inlines_functions: true }
    }

    pub fn build(self, ast: &Ast) -> Cfg {
        let mut builder = builder::Builder::new(ast, self);
        builder.program();
        if builder.has_given_up {
            builder = builder::Builder::new(ast, self);
            builder.anything();
        }
        builder.cfg
    }
}
