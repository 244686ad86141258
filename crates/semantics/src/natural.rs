//! The natural semantics: ⟨S, s⟩ → s', by big steps.
//!
//! A call of [`execute`] is a judgement, and the calls that it makes are the premises. Where the
//! last premise has the form of the conclusion, a Rust loop takes the place of the call.

use implint_syntax::{Block, Stmt, StmtId};

use super::expressions::{negated_truth, print, truth, value};
use super::machine::{Machine, Partial};
use super::{Answer, Event, Outcome, Phrase, Rule};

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
            execute(m, body)?;
            open(m, Phrase::Loop(id));
            let rule = while_loop(m, id, |m| negated_truth(m, until), body)?;
            close(m, rule);
            Rule::named("repeat")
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
        _ => todo!(),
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
#[inline(never)]
fn while_loop(
    m: &mut Machine,
    id: StmtId,
    test: impl Fn(&mut Machine) -> Partial<bool>,
    body: StmtId,
) -> Partial<Rule> {
    let mut rounds = 0u64;
    while m.begin_test(id).and_then(|()| test(m))? {
        execute(m, body)?;
        open(m, Phrase::Loop(id));
        rounds += 1;
    }
    (0..rounds).for_each(|from_last| close(m, Rule::when("while", from_last > 0)));
    Ok(Rule::when("while", rounds > 0))
}

/// The declarations extend the environments, the body runs in them, and then they vanish.
#[inline(never)]
fn block(m: &mut Machine, id: StmtId, block: &Block) -> Partial<Rule> {
    let outside = m.store.frame();
    for (index, decl) in block.vars.iter().enumerate() {
        open(m, Phrase::Var(id, index));
        let first = value(m, decl.value)?;
        m.store.declare_variable(decl.name.name, first);
        close(m, Rule::named("decl"));
    }
    m.store.declare_procedures(&block.procs);
    execute(m, block.body)?;
    m.store.restore(outside);
    Ok(Rule::named("block"))
}

fn open(m: &mut Machine, phrase: Phrase) {
    m.trace(Event::Open(phrase));
}

fn close(m: &mut Machine, rule: Rule) {
    m.trace(Event::Close(rule, Answer::State));
}
