//! The structural operational semantics: ⟨S, s⟩ ⇒ ⟨S', s'⟩ or ⟨S, s⟩ ⇒ s', by small steps.
//!
//! The statement S1; S2; ...; Sn of a configuration is kept as a stack with S1 on top. So the two
//! rules for `;` need no search: a step replaces the top, or removes it. The rest of the stack is the
//! continuation, of which an early exit drops all up to the loop or `try` that catches it. A call
//! of a function is a premise of its step: the derivation sequence of the function's body.

use implint_syntax::{Stmt, StmtId};

use super::expressions::{assign_array, assign_cell, negated_truth, print, returned, truth, value};
use super::hooks::Pending;
use super::machine::{Level, Machine, Partial};
use super::{Event, Jump, Outcome, Phrase, Rule};

/// Follows the derivation sequence of `program` to its final state or to a stuck configuration.
pub fn execute(m: &mut Machine, program: StmtId) -> Partial {
    let mut rest = Rest(Vec::new());
    rest.push(Phrase::Stmt(program));
    let (mut rule, level) = (None, m.level());
    loop {
        rest.expose_first(m);
        m.trace(Event::Step(rule, &rest.0));
        let Some(Pending::Phrase(first)) = rest.0.pop() else { return Ok(()) };
        let taken = match step(m, first, &mut rest) {
            Ok(rule) => rule,
            Err(halted) => rest.unwind(m, level).ok_or(halted)?,
        };
        m.stepped(taken, &rest.0);
        rule = Some(taken);
    }
}

/// One step of the first statement. What it steps to goes in front of the rest.
fn step(m: &mut Machine, first: Phrase, rest: &mut Rest) -> Partial<Rule> {
    match first {
        Phrase::Stmt(id) => step_written(m, id, rest),
        // ⟨while b do S, s⟩ ⇒ ⟨if b then (S; while b do S) else skip, s⟩
        Phrase::Loop(id) => {
            rest.push(Phrase::Unfolded(id));
            Ok(Rule::named("while"))
        }
        Phrase::Unfolded(id) => step_unfolded(m, id, rest),
        Phrase::Rest(block, declared) => step_declaration(m, block, declared, rest),
        // ⟨skip, s⟩ ⇒ s
        _ => Ok(Rule::named("skip")),
    }
}

fn step_written(m: &mut Machine, id: StmtId, rest: &mut Rest) -> Partial<Rule> {
    let stmt = &m.ast[id].kind;
    match stmt {
        Stmt::While { .. } | Stmt::Repeat { .. } => m.begin_loop(id)?,
        _ => m.begin(id)?,
    }
    Ok(match *stmt {
        // A sequence is never first: it has been taken apart.
        Stmt::Skip | Stmt::Seq(_) => Rule::named("skip"),
        // Stuck.
        Stmt::Abort => return Err(m.halt(Outcome::Aborted)),
        // ⟨x := a, s⟩ ⇒ s[x ↦ A⟦a⟧s]
        Stmt::Assign { target, value: a } => {
            m.store[target.name] = value(m, a)?;
            Rule::named("ass")
        }
        // ⟨if b then S1 else S2, s⟩ ⇒ ⟨S1, s⟩ if B⟦b⟧s = tt, and ⟨S2, s⟩ if it is ff.
        Stmt::If { cond, then, otherwise } => {
            let holds = truth(m, cond)?;
            let branch = if holds { Some(then) } else { otherwise };
            rest.push(branch.map_or(Phrase::Skip, Phrase::Stmt));
            Rule::when("if", holds)
        }
        Stmt::While { .. } => step(m, Phrase::Loop(id), rest)?,
        // ⟨repeat S until b, s⟩ ⇒ ⟨S; while not b do S, s⟩
        Stmt::Repeat { body, .. } => {
            rest.push(Phrase::Loop(id));
            rest.push(Phrase::Stmt(body));
            Rule::named("repeat")
        }
        // ⟨assume b, s⟩ ⇒ s and ⟨assert b, s⟩ ⇒ s if B⟦b⟧s = tt. Otherwise they are stuck.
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
        // ⟨call p, s⟩ ⇒ ⟨S, s⟩ if p is S, in the environments that the scoping picks.
        Stmt::Call(p) => {
            let (body, activation) = m.call(id, p.name)?;
            rest.0.push(Pending::Return(activation));
            rest.push(Phrase::Stmt(body));
            Rule::named("call")
        }
        Stmt::Block(_) => {
            rest.0.push(Pending::End(m.store.frame()));
            step_declaration(m, id, 0, rest)?
        }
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
        Stmt::Return(a) => {
            let result = returned(m, a)?;
            return Err(m.jump(Jump::Return(result)));
        }
        Stmt::Break => return Err(m.jump(Jump::Break)),
        Stmt::Continue => return Err(m.jump(Jump::Continue)),
        Stmt::Throw(e) => return Err(m.throw(e)),
        // ⟨S1, s⟩ ⇒ ⟨S1', s'⟩ gives ⟨try S1 catch ..., s⟩ ⇒ ⟨try S1' catch ..., s'⟩, and s' gives s'.
        Stmt::Try(ref parts) => {
            rest.0.push(Pending::Catch(id));
            rest.push(Phrase::Stmt(parts.body));
            rest.expose_first(m);
            let Some(Pending::Phrase(first)) = rest.0.pop() else { return Ok(Rule::named("try")) };
            step(m, first, rest)?
        }
    })
}

/// The rules for `if`, on `if b then (S; while b do S) else skip`.
fn step_unfolded(m: &mut Machine, id: StmtId, rest: &mut Rest) -> Partial<Rule> {
    m.begin_test(id)?;
    let body = match m.ast[id].kind {
        Stmt::While { cond, body } => truth(m, cond)?.then_some(body),
        Stmt::Repeat { body, until } => negated_truth(m, until)?.then_some(body),
        _ => None,
    };
    match body {
        Some(body) => [Phrase::Loop(id), Phrase::Stmt(body)].into_iter().for_each(|s| rest.push(s)),
        None => rest.push(Phrase::Skip),
    }
    Ok(Rule::when("if", body.is_some()))
}

/// A block declares one variable in each step, and its procedures with the last.
fn step_declaration(m: &mut Machine, id: StmtId, done: usize, rest: &mut Rest) -> Partial<Rule> {
    let mut rule = Rule::named("block");
    if let Stmt::Block(block) = &m.ast[id].kind {
        if let Some(decl) = block.vars.get(done) {
            let first = value(m, decl.value)?;
            m.store.declare_variable(decl.name.name, first);
            rule = Rule::named("decl");
        }
        if done + 1 < block.vars.len() {
            rest.push(Phrase::Rest(id, done + 1));
        } else {
            m.store.declare_procedures(&block.procs);
            rest.push(Phrase::Stmt(block.body));
        }
    }
    Ok(rule)
}

/// The statement of a configuration, last part first.
struct Rest(Vec<Pending>);

impl Rest {
    fn push(&mut self, phrase: Phrase) {
        self.0.push(Pending::Phrase(phrase));
    }

    /// Ends a step that jumps, and gives its rule if the jump is caught in this sequence.
    #[cold]
    fn unwind(&mut self, m: &mut Machine, level: Level) -> Option<Rule> {
        m.conclude(level);
        let rule = Rule::named(m.jumping()?.keyword());
        while let Some(top) = self.0.pop() {
            match top {
                // ⟨break; S; while b do S', s⟩ ⇒ s, and ⟨continue; S; W, s⟩ ⇒ ⟨W, s⟩ for that loop W.
                Pending::Phrase(Phrase::Loop(_)) => {
                    let Ok(goes_on) = m.land(level, Jump::goes_to_test) else { continue };
                    self.0.extend(goes_on.then_some(top));
                    return Some(rule);
                }
                // ⟨try throw e; S1 catch e do S2 end, s⟩ ⇒ ⟨S2, s⟩
                Pending::Catch(id) => {
                    let Stmt::Try(parts) = &m.ast[id].kind else { continue };
                    let Ok(index) = m.land(level, |it| it.handler(&parts.handlers)) else {
                        continue;
                    };
                    self.push(Phrase::Stmt(parts.handlers[index].body));
                    return Some(Rule::named("catch"));
                }
                Pending::Phrase(_) => {}
                Pending::End(outside) => m.store.restore(outside),
                Pending::Return(activation) => m.return_from(activation),
            }
        }
        if let Some(Jump::Return(_)) = m.jumping() {
            m.trace(Event::Step(Some(rule), &[]));
        }
        None
    }

    /// Takes no step: splits leading sequences, and leaves the blocks and calls that are finished.
    fn expose_first(&mut self, m: &mut Machine) {
        while let Some(&top) = self.0.last() {
            let (id, done) = match top {
                Pending::Phrase(Phrase::Stmt(id)) => (id, 0),
                Pending::Phrase(Phrase::Rest(id, done)) => (id, done),
                Pending::Phrase(_) => return,
                Pending::End(outside) => {
                    m.store.restore(outside);
                    self.0.pop();
                    continue;
                }
                Pending::Return(activation) => {
                    m.return_from(activation);
                    self.0.pop();
                    continue;
                }
                Pending::Catch(_) => {
                    self.0.pop();
                    continue;
                }
            };
            let Stmt::Seq(parts) = &m.ast[id].kind else { return };
            self.0.pop();
            if done + 1 < parts.len() {
                self.push(Phrase::Rest(id, done + 1));
            }
            self.push(parts.get(done).map_or(Phrase::Skip, |part| Phrase::Stmt(*part)));
        }
    }
}
