//! The natural semantics: ⟨S, s⟩ → s', by big steps.
//!
//! A call of [`execute`] is a judgement, and the calls that it makes are the premises. Where the
//! last premise has the form of the conclusion, a Rust loop takes the place of the call.
//!
//! An early exit is a second kind of result, ⟨S, s⟩ → (j, s'). A premise that gives one ends its
//! rule with the same result, unless the rule is the loop, `try` or call that catches it.

use implint_syntax::{Block, Stmt, StmtId, Try};

use super::expressions::{assign_array, assign_cell, negated_truth, print, returned, truth, value};
use super::machine::{Machine, Partial};
use super::{Answer, Event, Jump, Outcome, Phrase, Rule};

/// Derives ⟨S, s⟩ → s', where the machine holds s before and s' after.
pub fn execute(m: &mut Machine, id: StmtId) -> Partial {
    open(m, Phrase::Stmt(id));
    let stmt = &m.ast[id].kind;
    match stmt {
        Stmt::Seq(_) => {}
        Stmt::While { .. } | Stmt::Repeat { .. } => m.begin_loop(id)?,
        _ => m.begin(id)?,
    }
    let rule = match *stmt {
        // ⟨skip, s⟩ → s
        Stmt::Skip => Rule::named("skip"),
        // No rule.
        Stmt::Abort => return Err(m.halt(Outcome::Aborted)),
        // ⟨x := a, s⟩ → s[x ↦ A⟦a⟧s]
        Stmt::Assign { target, value: a } => {
            m.store[target.name] = value(m, a)?;
            Rule::named("ass")
        }
        Stmt::Seq(ref parts) => composition(m, id, parts)?,
        // ⟨S1, s⟩ → s' gives ⟨if b then S1 else S2, s⟩ → s' if B⟦b⟧s = tt; likewise S2 for ff.
        Stmt::If { cond, then, otherwise } => {
            let holds = truth(m, cond)?;
            match if holds { Some(then) } else { otherwise } {
                Some(branch) => execute(m, branch)?,
                None => {
                    open(m, Phrase::Skip);
                    close(m, Rule::named("skip"));
                }
            }
            Rule::when("if", holds)
        }
        Stmt::While { cond, body } => while_loop(m, id, |m| truth(m, cond), body)?,
        // ⟨S, s⟩ → s' and ⟨while not b do S, s'⟩ → s'' give ⟨repeat S until b, s⟩ → s''.
        Stmt::Repeat { body, until } => {
            if m.round(|m| execute(m, body))? {
                open(m, Phrase::Loop(id));
                let rule = while_loop(m, id, |m| negated_truth(m, until), body)?;
                close(m, rule);
                Rule::named("repeat")
            } else {
                Rule::named("repeat-break")
            }
        }
        // ⟨assume b, s⟩ → s and ⟨assert b, s⟩ → s if B⟦b⟧s = tt. There is no rule for ff.
        Stmt::Assume(b) => {
            truth(m, b).and_then(|holds| m.require(holds, Outcome::AssumptionFailed))?;
            Rule::named("assume")
        }
        Stmt::Assert(b) => {
            truth(m, b).and_then(|holds| m.require(holds, Outcome::AssertionFailed))?;
            Rule::named("assert")
        }
        Stmt::Input(ref targets) => {
            m.input(targets);
            Rule::named("input")
        }
        Stmt::Print(ref items) => {
            print(m, items)?;
            Rule::named("print")
        }
        // ⟨S, s⟩ → s' gives ⟨call p, s⟩ → s' if p is S, in the environments that the scoping picks.
        Stmt::Call(p) => {
            m.within_call(id, p.name, execute)?;
            Rule::named("call")
        }
        Stmt::Block(ref declarations) => block(m, id, declarations)?,
        // ⟨v[a1] := a2, s⟩ → s[v[A⟦a1⟧s] ↦ A⟦a2⟧s] if v has that cell.
        Stmt::Store { array, index, value: a } => {
            assign_cell(m, array, index, a)?;
            Rule::named("store")
        }
        Stmt::AssignArray { array, value: ref right } => {
            assign_array(m, array, right)?;
            Rule::named("array")
        }
        Stmt::Evaluate(a) => {
            value(m, a)?;
            Rule::named("eval")
        }
        // ⟨return a, s⟩ → (return A⟦a⟧s, s), and likewise for the other three.
        Stmt::Return(a) => {
            let result = returned(m, a)?;
            return Err(m.jump(Jump::Return(result)));
        }
        Stmt::Break => return Err(m.jump(Jump::Break)),
        Stmt::Continue => return Err(m.jump(Jump::Continue)),
        Stmt::Throw(e) => return Err(m.throw(e)),
        Stmt::Try(ref parts) => attempt(m, parts)?,
    };
    close(m, rule);
    Ok(())
}

/// ⟨S1, s⟩ → s' and ⟨S2, s'⟩ → s'' give ⟨S1; S2, s⟩ → s''. A sequence groups to the right.
fn composition(m: &mut Machine, id: StmtId, parts: &[StmtId]) -> Partial<Rule> {
    let inner = 1..parts.len().saturating_sub(1);
    for (index, part) in parts.iter().enumerate() {
        if inner.contains(&index) {
            open(m, Phrase::Rest(id, index));
        }
        execute(m, *part)?;
    }
    inner.for_each(|_| close(m, Rule::named("comp")));
    Ok(Rule::named("comp"))
}

/// If B⟦b⟧s = tt, then ⟨S, s⟩ → s' and ⟨while b do S, s'⟩ → s'' give ⟨while b do S, s⟩ → s''.
/// If B⟦b⟧s = ff, then ⟨while b do S, s⟩ → s.
/// (continue, s') from S counts as s', and (break, s') gives ⟨while b do S, s⟩ → s'.
#[inline(never)]
fn while_loop(
    m: &mut Machine,
    id: StmtId,
    test: impl Fn(&mut Machine) -> Partial<bool>,
    body: StmtId,
) -> Partial<Rule> {
    let mut rounds = 0u64;
    let mut rule = loop {
        if !m.begin_test(id).and_then(|()| test(m))? {
            break Rule::when("while", false);
        }
        if !m.round(|m| execute(m, body))? {
            break Rule::named("while-break");
        }
        open(m, Phrase::Loop(id));
        rounds += 1;
    };
    if m.is_traced() {
        (0..rounds).for_each(|_| close(m, std::mem::replace(&mut rule, Rule::when("while", true))));
    }
    Ok(rule)
}

/// ⟨S1, s⟩ → (throw e, s') and ⟨S2, s'⟩ → r give ⟨try S1 catch e do S2 end, s⟩ → r.
/// Any other result of S1 is that of the whole.
#[inline(never)]
fn attempt(m: &mut Machine, parts: &Try) -> Partial<Rule> {
    match m.attempt(&parts.handlers, |m| execute(m, parts.body))? {
        Some(index) => execute(m, parts.handlers[index].body).map(|()| Rule::named("catch")),
        None => Ok(Rule::named("try")),
    }
}

/// The declarations extend the environments, the body runs in them, and then they vanish.
#[inline(never)]
fn block(m: &mut Machine, id: StmtId, block: &Block) -> Partial<Rule> {
    m.scoped(|m| {
        for (index, decl) in block.vars.iter().enumerate() {
            open(m, Phrase::Var(id, index));
            let first = value(m, decl.value)?;
            m.store.declare_variable(decl.name.name, first);
            close(m, Rule::named("decl"));
        }
        m.store.declare_procedures(&block.procs);
        execute(m, block.body)?;
        Ok(Rule::named("block"))
    })
}

fn open(m: &mut Machine, phrase: Phrase) {
    m.trace(Event::Open(phrase));
}

fn close(m: &mut Machine, rule: Rule) {
    m.trace(Event::Close(rule, Answer::State));
}
