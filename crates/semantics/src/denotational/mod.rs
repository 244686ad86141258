//! The denotational semantics: each phrase means a function, made from the meanings of its parts.
//!
//! The functions are Rust closures, built once. A state transformer changes the machine in place,
//! and is undefined where it halts.
//!
//! With early exits, a meaning takes continuations: one for going on, and one for each `return`,
//! `break`, `continue` and exception. All that it does with them is to pass a state to one. So a
//! closure gives back which, as a [`Jump`], and the phrase that bound that continuation applies it.

mod expressions;
mod words;

use implint_lattices::Int;
use implint_syntax::stack::with_room;
use implint_syntax::{Ast, Block, Clause, FunId, PrintItem, Scoping, Span, Stmt, StmtId};
use rustc_hash::FxHashMap;

use super::costs::Costs;
use super::machine::{Callee, Machine, Partial};
use super::{Answer, Event, Fuel, Hooks, Input, Jump, Outcome, Phrase, Rule, Run};
use expressions::{arithmetic, boolean, not, or_zero, whole_array};
use words::Word;

/// The meaning of a program, ready for any number of runs.
pub struct Denotation<'a> {
    ast: &'a Ast,
    scoping: Scoping,
    costs: Costs,
    program: Transformer<'a>,
    bodies: Bodies<'a>,
}

impl<'a> Denotation<'a> {
    pub fn new(ast: &'a Ast, scoping: Scoping) -> Denotation<'a> {
        let mut bodies = Bodies::default();
        let program = with_room(|| {
            ast.function_ids().for_each(|function| bodies.define(ast, function));
            statement(ast, ast.root, &mut bodies)
        });
        Denotation { ast, scoping, costs: Costs::of(ast), program, bodies }
    }

    pub fn run_with(&self, input: &Input, fuel: Fuel, hooks: Hooks) -> Run {
        let machine = Machine::new(self.ast, &self.costs, self.scoping, input, fuel, hooks);
        with_room(|| {
            machine.run(|m| match &input.call {
                Some((f, arguments)) => m.call_alone(*f, arguments, &self.bodies.function(*f)),
                None => (self.program)(m, &self.bodies),
            })
        })
    }
}

/// A partial function from states to values, given the meanings of procedures and functions.
type Function<'a, T> = Box<dyn Fn(&mut Machine, &Bodies) -> Partial<T> + Sync + 'a>;

/// The same, from states to states.
type Transformer<'a> = Function<'a, ()>;

/// The meaning of each procedure and function. They are given themselves as an argument, which
/// makes them the least solution of their recursive equations.
#[derive(Default)]
struct Bodies<'a> {
    procedures: FxHashMap<StmtId, Transformer<'a>>,
    functions: Vec<Definition<'a>>,
}

/// The meanings of a function's parts.
struct Definition<'a> {
    saved: Vec<Function<'a, Int>>,
    requires: Vec<Function<'a, bool>>,
    body: Transformer<'a>,
    ensures: Vec<Function<'a, bool>>,
}

impl<'a> Bodies<'a> {
    fn define(&mut self, ast: &'a Ast, function: FunId) {
        let function = &ast[function];
        let all = |clauses: &[Clause]| clauses.iter().map(|it| boolean(ast, it.cond)).collect();
        let definition = Definition {
            saved: function.saved.iter().map(|decl| arithmetic(ast, decl.value)).collect(),
            requires: all(&function.requires),
            body: statement(ast, function.body, self),
            ensures: all(&function.ensures),
        };
        self.functions.push(definition);
    }

    fn function(&self, function: FunId) -> (&Definition<'a>, &Bodies<'a>) {
        (&self.functions[function.index()], self)
    }
}

impl Callee for (&Definition<'_>, &Bodies<'_>) {
    fn saved(&self, m: &mut Machine, index: usize) -> Partial<Int> {
        self.0.saved[index](m, self.1)
    }

    fn requires(&self, m: &mut Machine, index: usize) -> Partial<bool> {
        self.0.requires[index](m, self.1)
    }

    fn body(&self, m: &mut Machine) -> Partial {
        (self.0.body)(m, self.1)
    }

    fn ensures(&self, m: &mut Machine, index: usize) -> Partial<bool> {
        self.0.ensures[index](m, self.1)
    }
}

/// S⟦·⟧
fn statement<'a>(ast: &'a Ast, id: StmtId, bodies: &mut Bodies<'a>) -> Transformer<'a> {
    match ast[id].kind {
        // S⟦skip⟧ = id
        Stmt::Skip => basic(id, |_, _| Ok(())),
        // S⟦abort⟧ = ⊥
        Stmt::Abort => basic(id, |m, _| Err(m.halt(Outcome::Aborted))),
        // S⟦x := a⟧s = s[x ↦ A⟦a⟧s]
        Stmt::Assign { target, value } => {
            let (x, word, a) = (target.name, Word::of(ast, value), arithmetic(ast, value));
            basic(id, move |m, bodies| {
                match word.at(&m.store) {
                    Some(v) => m.store[x] = v.into(),
                    None => m.store[x] = a(m, bodies)?,
                }
                Ok(())
            })
        }
        // S⟦S1; S2⟧ = S⟦S2⟧ ∘ S⟦S1⟧
        Stmt::Seq(ref parts) => {
            let parts: Box<[_]> = parts.iter().map(|part| statement(ast, *part, bodies)).collect();
            Box::new(move |m, bodies| parts.iter().try_for_each(|part| part(m, bodies)))
        }
        // S⟦if b then S1 else S2⟧ = cond(B⟦b⟧, S⟦S1⟧, S⟦S2⟧)
        Stmt::If { cond, then, otherwise } => {
            let (b, s1) = (boolean(ast, cond), statement(ast, then, bodies));
            let s2 = otherwise.map_or_else(identity, |part| statement(ast, part, bodies));
            basic(id, move |m, bodies| if b(m, bodies)? { s1(m, bodies) } else { s2(m, bodies) })
        }
        // S⟦while b do S⟧ = FIX F, where F g = cond(B⟦b⟧, g ∘ S⟦S⟧, id)
        Stmt::While { cond, body } => {
            let f = Functional { id, test: boolean(ast, cond), body: statement(ast, body, bodies) };
            Box::new(move |m, bodies| m.begin_loop(id).and_then(|()| f.fix(m, bodies)))
        }
        // S⟦repeat S until b⟧ = S⟦while not b do S⟧ ∘ S⟦S⟧
        Stmt::Repeat { body, until } => {
            let test = not(boolean(ast, until));
            let f = Functional { id, test, body: statement(ast, body, bodies) };
            Box::new(move |m, bodies| {
                m.begin_loop(id)?;
                if m.round(|m| (f.body)(m, bodies))? { f.fix(m, bodies) } else { Ok(()) }
            })
        }
        // S⟦assume b⟧ = S⟦assert b⟧ = cond(B⟦b⟧, id, ⊥)
        Stmt::Assume(cond) => guard(id, boolean(ast, cond), Outcome::AssumptionFailed),
        Stmt::Assert(cond) => guard(id, boolean(ast, cond), Outcome::AssertionFailed),
        Stmt::Input(ref targets) => basic(id, move |m, _| {
            m.input(targets);
            Ok(())
        }),
        Stmt::Print(ref items) => {
            let items: Box<[_]> = items.iter().map(|item| print(ast, item)).collect();
            basic(id, move |m, bodies| items.iter().try_for_each(|item| item(m, bodies)))
        }
        // S⟦call p⟧ is what the procedure environment gives for p.
        Stmt::Call(p) => basic(id, move |m, bodies| {
            m.within_call(id, p.name, |m, body| bodies.procedures[&body](m, bodies))
        }),
        Stmt::Block(ref declarations) => block(ast, id, declarations, bodies),
        Stmt::Store { array, index, value } => {
            let words = [index, value].map(|a| Word::of(ast, a));
            let (index, a) = (arithmetic(ast, index), arithmetic(ast, value));
            basic(id, move |m, bodies| {
                let (i, v) = match (words[0].at(&m.store), words[1].at(&m.store)) {
                    (Some(i), Some(v)) => (i.into(), v.into()),
                    _ => (index(m, bodies)?, a(m, bodies)?),
                };
                m.set_cell(array, &i, v)
            })
        }
        Stmt::AssignArray { array, ref value } => {
            let right = whole_array(ast, value);
            basic(id, move |m, bodies| right(m, bodies).and_then(|v| m.set_array(array, v)))
        }
        Stmt::Evaluate(value) => {
            let a = arithmetic(ast, value);
            basic(id, move |m, bodies| a(m, bodies).map(drop))
        }
        // S⟦return a⟧ env c s = env(return) (A⟦a⟧s) s
        Stmt::Return(value) => {
            let a = or_zero(ast, value);
            basic(id, move |m, bodies| a(m, bodies).and_then(|v| Err(m.jump(Jump::Return(v)))))
        }
        // S⟦throw e⟧ env c = env(e), and likewise for the other two.
        Stmt::Break => basic(id, |m, _| Err(m.jump(Jump::Break))),
        Stmt::Continue => basic(id, |m, _| Err(m.jump(Jump::Continue))),
        Stmt::Throw(e) => basic(id, move |m, _| Err(m.throw(e))),
        // S⟦try S1 catch e do S2 end⟧ env c = S⟦S1⟧ env[e ↦ S⟦S2⟧ env c] c
        Stmt::Try(ref parts) => {
            let body = statement(ast, parts.body, bodies);
            let handlers: Box<[_]> =
                parts.handlers.iter().map(|handler| statement(ast, handler.body, bodies)).collect();
            basic(id, move |m, bodies| {
                let caught = m.attempt(&parts.handlers, |m| body(m, bodies))?;
                caught.map_or(Ok(()), |index| handlers[index](m, bodies))
            })
        }
    }
}

/// F g = cond(test, g ∘ body, id), where `continue` in the body means g, and `break` means id.
struct Functional<'a> {
    id: StmtId,
    test: Function<'a, bool>,
    body: Transformer<'a>,
}

/// What (F g) s comes to, whatever g is.
enum Unfolding {
    /// The state that the machine holds.
    Defined,
    /// g applied to the state that the machine holds.
    AsksG,
}

impl Functional<'_> {
    #[inline(always)]
    fn apply(&self, m: &mut Machine, bodies: &Bodies) -> Partial<Unfolding> {
        m.trace(Event::Unfold);
        m.begin_test(self.id)?;
        if (self.test)(m, bodies)? && m.round(|m| (self.body)(m, bodies))? {
            Ok(Unfolding::AsksG)
        } else {
            Ok(Unfolding::Defined)
        }
    }

    /// FIX F = ⊔ Fⁿ(⊥). Where Fⁿ(⊥) would ask ⊥, Fⁿ⁺¹(⊥) applies F once more, so each iterate
    /// goes on from the last. The first that is defined on the state agrees with the limit.
    fn fix(&self, m: &mut Machine, bodies: &Bodies) -> Partial {
        m.trace(Event::Open(Phrase::Loop(self.id)));
        while let Unfolding::AsksG = self.apply(m, bodies)? {}
        m.trace(Event::Close(Rule::named("fix"), Answer::State));
        Ok(())
    }
}

/// S⟦begin D S end⟧ is S⟦S⟧ in the environments that D extends.
fn block<'a>(ast: &'a Ast, id: StmtId, block: &'a Block, all: &mut Bodies<'a>) -> Transformer<'a> {
    let vars: Box<[_]> =
        block.vars.iter().map(|decl| (decl.name.name, arithmetic(ast, decl.value))).collect();
    for decl in &block.procs {
        let meaning = statement(ast, decl.body, all);
        all.procedures.insert(decl.body, meaning);
    }
    let body = statement(ast, block.body, all);
    basic(id, move |m, bodies| {
        m.scoped(|m| {
            for (x, a) in &vars {
                let first = a(m, bodies)?;
                m.store.declare_variable(*x, first);
            }
            m.store.declare_procedures(&block.procs);
            body(m, bodies)
        })
    })
}

/// The meaning of a statement that is observed and paid for before it acts.
fn basic<'a>(
    id: StmtId,
    act: impl Fn(&mut Machine, &Bodies) -> Partial + Sync + 'a,
) -> Transformer<'a> {
    Box::new(move |m, bodies| m.begin(id).and_then(|()| act(m, bodies)))
}

fn identity<'a>() -> Transformer<'a> {
    Box::new(|_, _| Ok(()))
}

fn guard<'a>(id: StmtId, b: Function<'a, bool>, failure: fn(Span) -> Outcome) -> Transformer<'a> {
    basic(id, move |m, bodies| b(m, bodies).and_then(|holds| m.require(holds, failure)))
}

fn print<'a>(ast: &'a Ast, item: &'a PrintItem) -> Transformer<'a> {
    match item {
        PrintItem::Value(value) => {
            let a = arithmetic(ast, *value);
            Box::new(move |m, bodies| a(m, bodies).and_then(|n| m.print_number(&n)))
        }
        PrintItem::Text(text) => Box::new(move |m, _| m.print(text.to_string())),
    }
}
