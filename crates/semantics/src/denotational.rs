//! The denotational semantics: each phrase means a function, made from the meanings of its parts.
//!
//! The functions are Rust closures, built once. A state transformer changes the machine in place,
//! and is undefined where it halts.

use implint_lattices::Int;
use implint_syntax::stack::with_room;
use implint_syntax::{
    AExpr, AExprId, ArithOp, Ast, BExpr, BExprId, Block, CompareOp, PrintItem, Scoping, Span, Stmt,
    StmtId,
};
use rustc_hash::FxHashMap;

use super::expressions::compare;
use super::fuel::Costs;
use super::machine::{Machine, Partial};
use super::words::{Word, for_each_operator};
use super::{Answer, Choice, Event, Fuel, Hooks, Input, Outcome, Phrase, Rule, Run};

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
        let program = with_room(|| statement(ast, ast.root, &mut bodies));
        Denotation { ast, scoping, costs: Costs::of(ast), program, bodies }
    }

    pub fn run_with(&self, input: &Input, fuel: Fuel, hooks: Hooks) -> Run {
        let machine = Machine::new(self.ast, &self.costs, self.scoping, input, fuel, hooks);
        with_room(|| machine.run(|m| (self.program)(m, &self.bodies)))
    }
}

/// A partial function from states to states, given the meanings of the procedures.
type Transformer<'a> = Box<dyn Fn(&mut Machine, &Bodies) -> Partial + Sync + 'a>;

/// A partial function from states to values.
type Function<T> = Box<dyn Fn(&mut Machine) -> Partial<T> + Sync>;

/// The meaning of each procedure's body. They are given themselves as an argument, which makes
/// them the least solution of their recursive equations.
#[derive(Default)]
struct Bodies<'a>(FxHashMap<StmtId, Transformer<'a>>);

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
            basic(id, move |m, _| {
                match word.at(&m.store) {
                    Some(v) => m.store[x] = v.into(),
                    None => m.store[x] = a(m)?,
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
            basic(id, move |m, bodies| if b(m)? { s1(m, bodies) } else { s2(m, bodies) })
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
                (f.body)(m, bodies)?;
                f.fix(m, bodies)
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
            m.within_call(id, p.name, |m, body| bodies.0[&body](m, bodies))
        }),
        Stmt::Block(ref declarations) => block(ast, id, declarations, bodies),
        _ => todo!(),
    }
}

/// F g = cond(test, g ∘ body, id)
struct Functional<'a> {
    id: StmtId,
    test: Function<bool>,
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
        if (self.test)(m)? {
            (self.body)(m, bodies).map(|()| Unfolding::AsksG)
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
        all.0.insert(decl.body, meaning);
    }
    let body = statement(ast, block.body, all);
    basic(id, move |m, bodies| {
        let outside = m.store.frame();
        for (x, a) in &vars {
            let first = a(m)?;
            m.store.declare_variable(*x, first);
        }
        m.store.declare_procedures(&block.procs);
        body(m, bodies)?;
        m.store.restore(outside);
        Ok(())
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

fn guard<'a>(id: StmtId, b: Function<bool>, failure: fn(Span) -> Outcome) -> Transformer<'a> {
    basic(id, move |m, _| b(m).and_then(|holds| m.require(holds, failure)))
}

fn print<'a>(ast: &'a Ast, item: &'a PrintItem) -> Transformer<'a> {
    match item {
        PrintItem::Value(value) => {
            let a = arithmetic(ast, *value);
            Box::new(move |m, _| a(m).and_then(|n| m.print_number(&n)))
        }
        PrintItem::Text(text) => Box::new(move |m, _| m.print(text.to_string())),
    }
}

/// A⟦·⟧
fn arithmetic(ast: &Ast, id: AExprId) -> Function<Int> {
    let span = ast[id].span;
    match ast[id].kind {
        AExpr::Literal(ref n) => {
            let n = n.clone();
            Box::new(move |_| Ok(n.clone()))
        }
        AExpr::Var(x) => Box::new(move |m| Ok(m.store[x].clone())),
        AExpr::Choice => Box::new(move |m| Ok(m.choose(Choice::Number(span)))),
        AExpr::Neg(a) => {
            let a = arithmetic(ast, a);
            Box::new(move |m| a(m).and_then(|v| m.arithmetic(ArithOp::Sub, &Int::ZERO, &v, id)))
        }
        AExpr::Binary(op, a1, a2) => {
            let (a1, a2) = (arithmetic(ast, a1), arithmetic(ast, a2));
            Box::new(move |m| {
                let (v1, v2) = (a1(m)?, a2(m)?);
                m.arithmetic(op, &v1, &v2, id)
            })
        }
        _ => todo!(),
    }
}

/// B⟦·⟧
fn boolean(ast: &Ast, id: BExprId) -> Function<bool> {
    let span = ast[id].span;
    match ast[id].kind {
        BExpr::Literal(t) => Box::new(move |_| Ok(t)),
        BExpr::Choice => Box::new(move |m| Ok(!m.choose(Choice::Truth(span)).is_zero())),
        BExpr::Compare(op, a1, a2) => {
            let (w1, w2) = (Word::of(ast, a1), Word::of(ast, a2));
            let (a1, a2) = (arithmetic(ast, a1), arithmetic(ast, a2));
            for_each_operator!(op: CompareOp in [Eq, Ne, Lt, Le, Gt, Ge] =>
                move |m: &mut Machine| {
                    if let (Some(v1), Some(v2)) = (w1.at(&m.store), w2.at(&m.store)) {
                        return Ok(compare(OP, &v1, &v2));
                    }
                    let (v1, v2) = (a1(m)?, a2(m)?);
                    m.comparison(OP, &v1, &v2)
                }
            )
        }
        BExpr::Not(b) => not(boolean(ast, b)),
        BExpr::And(b1, b2) => {
            let (b1, b2) = (boolean(ast, b1), boolean(ast, b2));
            Box::new(move |m| Ok(b1(m)? && b2(m)?))
        }
        BExpr::Or(b1, b2) => {
            let (b1, b2) = (boolean(ast, b1), boolean(ast, b2));
            Box::new(move |m| Ok(b1(m)? || b2(m)?))
        }
        _ => todo!(),
    }
}

fn not(b: Function<bool>) -> Function<bool> {
    Box::new(move |m| b(m).map(|t| !t))
}
