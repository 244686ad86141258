//! Result parameters, named results and undeclared locals, as sugar for plain functions.
//!
//! A function returns its first output, and leaves each other in an internal global. So `p(a; q, r)`
//! becomes `q := p(a); r := p#out1`.

use super::Grammar;
use super::calls::count_arguments;
use super::fault::{Fault, Parse};
use super::functions::RESULT;
use super::input::Tokens;
use super::operand::closing;
use super::overview::{FreeNames, Mode, Signature};
use super::parameters::Heading;
use super::scopes::Meaning;
use crate::token::Kind;
use crate::{
    AExpr, Argument, Call, FunId, Function, Ident, Name, Origin, Span, Stmt, StmtId, VarDecl,
};

impl Grammar<'_> {
    fn carrier(&mut self, function: &str, index: usize) -> Name {
        self.ast.names.intern(&if index == 0 {
            RESULT.to_owned()
        } else {
            format!("{function}#out{index}")
        })
    }

    pub(super) fn find_outputs(&mut self, name: Ident, heading: &Heading, signature: &Signature) {
        let assigned = signature
            .result
            .as_ref()
            .map(|result| Ident { name: self.ast.names.intern(result), ..name });
        let formals = heading.parameters.iter().zip(&signature.parameters);
        let passed = formals.filter(|(_, formal)| formal.is_output()).map(|(&(name, _), _)| name);
        let names = passed.chain(heading.named_result.or(assigned)).enumerate();
        let outputs =
            names.map(|(index, name)| (name, self.carrier(&signature.name, index))).collect();
        if let Some(routine) = &mut self.routine {
            routine.outputs = outputs;
        }
    }

    /// Declares the outputs that are not parameters, and the names that the dialect makes local.
    pub(super) fn implicit_locals(
        &mut self,
        signature: &Signature,
        Ident { span, .. }: Ident,
    ) -> Vec<VarDecl> {
        let mut names: Vec<Name> = self
            .routine
            .iter()
            .flat_map(|routine| &routine.outputs)
            .map(|(output, _)| output.name)
            .collect();
        names.extend(signature.locals.iter().map(|local| self.ast.names.intern(local)));
        let mut locals = Vec::new();
        for name in names {
            if self.scopes.meaning(name).is_some() {
                continue;
            } else if self.is_array(&self.ast.names[name])
                && signature.local_arrays.iter().any(|array| *array == self.ast.names[name])
            {
                self.declare_array(Ident { name, span });
                continue;
            }
            self.scopes.declare(name, Meaning::Local);
            let start = if signature.free_names == FreeNames::Local {
                AExpr::Literal(0.into())
            } else {
                AExpr::Choice
            };
            locals.push(VarDecl {
                name: Ident { name, span },
                value: self.sugar_aexpr(start, span),
                span,
                origin: Origin::Sugar,
            });
        }
        locals
    }

    /// The statements that hand the outputs to the caller, if there are any.
    pub(super) fn return_outputs(&mut self, span: Span, is_written: bool) -> Vec<StmtId> {
        let outputs =
            self.routine.as_ref().map(|routine| routine.outputs.clone()).unwrap_or_default();
        let mut parts = Vec::new();
        for (index, (output, name)) in outputs.into_iter().enumerate().rev() {
            let value = self.sugar_aexpr(AExpr::Var(output.name), span);
            let kind = if index == 0 {
                Stmt::Return(Some(value))
            } else {
                Stmt::Assign { target: Ident { name, span }, value }
            };
            parts.push(if index == 0 && is_written {
                self.stmt(kind, span)
            } else {
                self.sugar(kind, span)
            });
        }
        parts
    }

    /// `p(a; r)`, or `p(a, r)` where `r` is a result or a reference.
    pub(super) fn call_with_outputs<'t>(
        &mut self,
        name: Tokens<'t>,
        function: FunId,
        signature: &Signature,
    ) -> Parse<'t, StmtId> {
        let (mut i, mut arguments, mut targets) =
            (name.next().next().past(Kind::Semicolon), Vec::new(), Vec::<Ident>::new());
        let mut given = 0;
        while !matches!(i.kind(), Kind::CloseParen | Kind::Eof) {
            let rest = match signature.parameters.get(given).filter(|formal| formal.is_output()) {
                Some(formal) => {
                    if i.kind() != Kind::Name || !self.is_lone_name(i) {
                        return Fault::unsupported(
                            i.span(),
                            "results and references other than variables",
                        );
                    }
                    let (rest, target) = self.ident(i)?;
                    if formal.mode == Mode::Reference {
                        // Its value is copied back at the return, which an exception would skip.
                        if self.overview.is_some_and(|it| it.has_exceptions || it.catches_division)
                        {
                            return Fault::unsupported(
                                i.span(),
                                "references in a program with exceptions",
                            );
                        }
                        let is_shared = self.scopes.meaning(target.name).is_none()
                            && self
                                .overview
                                .is_some_and(|overview| overview.shared.contains(i.text()));
                        if is_shared || targets.iter().any(|other| other.name == target.name) {
                            return Fault::unsupported(
                                i.span(),
                                "references to a variable that the call can reach by another name",
                            );
                        }
                        arguments.push(Argument::Value(
                            self.aexpr(AExpr::Var(target.name), target.span),
                        ));
                    }
                    targets.push(self.written(target)?);
                    rest
                }
                None => {
                    let (rest, argument) = self.argument(name, Some(function), given, i, &mut 0)?;
                    arguments.push(argument);
                    rest
                }
            };
            given += 1;
            i = rest.past(Kind::Comma).past(Kind::Semicolon);
            if !rest.is_before(i) {
                break;
            }
        }
        let (rest, ()) = closing(name.next(), i, Kind::CloseParen, "`)`")?;
        let span = name.until(rest);
        count_arguments(name, signature.parameters.len(), given, span)?;
        let mut call = Some(AExpr::Call(Box::new(Call { function, name: name.span(), arguments })));
        let mut parts = Vec::new();
        for (index, target) in targets.into_iter().enumerate() {
            let value = match call.take() {
                Some(call) => self.aexpr(call, span),
                None => {
                    let carrier = self.carrier(&signature.name, index);
                    self.sugar_aexpr(AExpr::Var(carrier), target.span)
                }
            };
            parts.push(self.sugar(Stmt::Assign { target, value }, span));
        }
        Ok((rest, self.sugar_seq(parts, span)))
    }

    /// Calls a dialect's `main`, if nothing else does. Its parameters are the program's inputs, so
    /// its `requires` is assumed.
    pub(super) fn call_main(&mut self) -> Option<StmtId> {
        let overview = self.overview.filter(|overview| !overview.calls_main)?;
        let function = overview
            .function("main", false)
            .or(overview.function("Main", false))
            .filter(|id| !overview.signatures[id.index()].is_canonical)?;
        let position = self.functions.iter().position(|(id, _)| *id == function)?;
        let main = self.functions[position].1.clone();
        let span = main.name.span;
        let assumed = main.requires.iter().map(|it| self.sugar(Stmt::Assume(it.cond), it.span));
        let parts = assumed.chain([main.body]).collect();
        let body = self.sugar_seq(parts, main.span);
        self.functions[position].1 = Function { requires: Vec::new(), body, ..main.clone() };
        let inputs = main.parameters.iter().map(|parameter| match parameter.is_array {
            true => Argument::Array(crate::ArrayRef {
                name: parameter.name,
                place: crate::ArrayPlace::Global,
            }),
            false => Argument::Value(self.sugar_aexpr(AExpr::Var(parameter.name.name), span)),
        });
        let call =
            AExpr::Call(Box::new(Call { function, name: span, arguments: inputs.collect() }));
        let call = self.sugar_aexpr(call, span);
        Some(self.sugar(Stmt::Evaluate(call), span))
    }
}
