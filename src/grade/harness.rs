//! One program that runs a submission between the precondition and a test of its result.
//!
//! All that the submission assumes is asserted in it, and the submission keeps its spans.

use std::ops::Range;

use implint_ir::Init;
use implint_lattices::Int;
use implint_semantics::{Array, Input, Run};
use implint_syntax::{
    AExpr, Annotation, Argument, ArrayPlace, Ast, BExpr, BExprId, Call, CompareOp, Name, Part,
    Span, Stmt, StmtId,
};
use implint_verify::equiv::copy::{Builder, Failures, Style};
use implint_verify::equiv::globals;

use super::assignment::{Assignment, Code, Globals, Reference};
use super::condition::Condition;
use super::preamble::{constants, logical_variables};

/// What the names of the reference start with.
pub const REFERENCE: &str = "reference.";
/// What those of a function that is graded start with, so that it cannot see the assignment's.
pub const OWN: &str = "global.";
/// Set once the submission starts.
const STARTED: &str = "#started";
/// The number of the first false conjunct, from 1, and the value that it wants.
pub const CONJUNCT: &str = "#conjunct";
pub const EXPECTED: &str = "#expected";

#[derive(Clone, Copy)]
pub enum Test<'a> {
    Nothing,
    Post(&'a Condition),
    /// Like `Post`, but a run that fails it says where.
    Conjuncts(&'a Condition),
    SameAs(&'a Reference),
}

pub struct Harness {
    pub ast: Ast,
    /// Where the spans of the submission end.
    boundary: u32,
    reference: Range<u32>,
}

impl Harness {
    pub fn new(assignment: &Assignment, code: &Code, test: Test) -> Harness {
        let mut builder = Builder::default();
        builder.ast.arrays = assignment.options.syntax.arrays.unwrap_or_default();
        let body = place(&mut builder, assignment, code, "", Failures::Loud);
        let (boundary, mut reference) = (builder.clock, 0..0);
        let (mut parts, mut after) = (vec![assume(&mut builder, &assignment.pre)], Vec::new());
        match test {
            Test::Nothing => {}
            Test::Post(post) => {
                let cond = copy(&mut builder, post);
                let claim = builder.stmt(Stmt::Assert(cond));
                builder.ast.outline.annotations.insert(claim, Annotation::Claim);
                after.push(claim);
            }
            Test::Conjuncts(post) => after = conjuncts(&mut builder, post),
            Test::SameAs(Reference { solution, outputs, .. }) => {
                let shared = shared(assignment, solution, code);
                for (name, is_array) in &shared {
                    parts.push(builder.duplicate(&format!("{REFERENCE}{name}"), name, *is_array));
                }
                reference.start = builder.clock;
                parts.extend(set_up(&mut builder, assignment, solution, REFERENCE));
                parts.push(place(&mut builder, assignment, solution, REFERENCE, Failures::Quiet));
                reference.end = builder.clock;
                for name in outputs {
                    let is_array = shared.get(name) == Some(&true);
                    after
                        .push(builder.assert_same([name, &format!("{REFERENCE}{name}")], is_array));
                }
            }
        }
        parts.extend(set_up(&mut builder, assignment, code, ""));
        let one = builder.number(Int::ONE);
        parts.extend([builder.assign(STARTED, one), body].into_iter().chain(after));
        Harness { ast: builder.finish(parts), boundary, reference }
    }

    /// The precondition, and then `assert false`.
    pub fn of_precondition(pre: &Condition) -> Harness {
        let mut builder = Builder::default();
        let parts = vec![assume(&mut builder, pre), builder.assert_false()];
        Harness { ast: builder.finish(parts), boundary: 0, reference: 0..0 }
    }

    pub fn is_submitted(&self, span: Span) -> bool {
        span.start < self.boundary
    }

    /// A `def` of the reference is its own, or else has the span of an earlier copy.
    pub fn is_reference(&self, span: Span) -> bool {
        self.reference.contains(&span.start)
    }

    /// Whether the run met the precondition, and came to the submission.
    pub fn has_started(&self, run: &Run) -> bool {
        !self.value(run, STARTED).is_zero()
    }

    pub fn value(&self, run: &Run, name: &str) -> Int {
        self.ast.names.find(name).map(|name| run.value(name).clone()).unwrap_or_default()
    }

    /// The state of `init` that is nearest to all zeros.
    pub fn input(&self, init: &Init, choices: Vec<Int>) -> Input {
        let (ast, mut input) = (&self.ast, Input { choices, ..Input::default() });
        for name in implint_semantics::globals(ast) {
            input.init.push((name, init.allowed(&ast.names[name]).nearest(Int::ZERO)));
        }
        for name in implint_semantics::global_arrays(ast) {
            let cells = init.cells(&ast.names[name]).unwrap_or_default();
            input.arrays.push((name, Array::new(cells.length, cells.values)));
        }
        input
    }
}

/// A program that takes any two states which meet `post`, and asserts that their outputs agree. The
/// spans of those assertions start at the number that comes with it.
pub fn two_results(
    assignment: &Assignment,
    post: &Condition,
    code: &Code,
    reference: &Reference,
) -> (Ast, u32) {
    const PREFIXES: [&str; 2] = [OWN, REFERENCE];
    let mut builder = Builder::default();
    builder.ast.arrays = assignment.options.syntax.arrays.unwrap_or_default();
    let mut parts = vec![assume(&mut builder, &assignment.pre)];
    for (prefix, code) in PREFIXES.into_iter().zip([code, &reference.solution]) {
        for (name, is_array) in &assignment.interface {
            if keeps(assignment, code, name, *is_array) {
                parts.push(builder.duplicate(&format!("{prefix}{name}"), name, *is_array));
            }
        }
        let mut copier = builder.copier(&post.ast, Style { prefix, ..Style::default() });
        copier.save_first_values();
        let cond = copier.bexpr(post.cond);
        parts.push(builder.stmt(Stmt::Assume(cond)));
    }
    let start = builder.clock;
    for name in &reference.outputs {
        let names = PREFIXES.map(|prefix| format!("{prefix}{name}"));
        let is_array = assignment.interface.get(name) == Some(&true);
        parts.push(builder.assert_same([&names[0], &names[1]], is_array));
    }
    (builder.finish(parts), start)
}

/// Whether `code` has nothing that could change the assignment's `name`.
fn keeps(assignment: &Assignment, code: &Code, name: &str, is_array: bool) -> bool {
    let ast = &code.parsed.ast;
    if let Some(call) = assignment.call.as_ref().filter(|_| !is_array) {
        return call.result.as_deref() != Some(name);
    }
    let changes = &mut |part| match part {
        Part::Write(target) => ast.names[target.name] == *name,
        Part::WriteArray(array) => {
            is_array && (array.place != ArrayPlace::Global || ast.names[array.name.name] == *name)
        }
        Part::Stmt(_) | Part::Cond(_) | Part::Value(_) | Part::Read(_) | Part::ReadArray(_) => {
            false
        }
    };
    let mut roots = ast.functions.iter().flat_map(|it| it.parts()).chain([Part::Stmt(ast.root)]);
    !roots.any(|root| ast.any_part(root, changes))
}

/// The names whose first values the reference gets. Its scratch may be of any kind.
fn shared(assignment: &Assignment, solution: &Code, code: &Code) -> Globals {
    let mut shared = assignment.interface.clone();
    if assignment.call.is_none() {
        let taken = globals(&code.parsed.ast);
        let own = globals(&solution.parsed.ast).into_iter();
        let free = own.filter(|(name, is_array)| taken.get(name) != Some(&!is_array));
        shared.extend(free.map(|(name, is_array)| (name.to_owned(), is_array)));
    }
    shared
}

/// Gives the program's logical variables their values, or a graded function the file's constants.
fn set_up(
    builder: &mut Builder,
    assignment: &Assignment,
    code: &Code,
    prefix: &str,
) -> Vec<StmtId> {
    let ast = &code.parsed.ast;
    if assignment.call.is_some() {
        let assign = |(name, value): (Name, Int)| {
            let value = builder.number(value);
            builder.assign(&format!("{prefix}{OWN}{}", &ast.names[name]), value)
        };
        return constants(ast).into_iter().map(assign).collect();
    }
    let copy = |pair: [Name; 2]| {
        let [logical, input] = pair.map(|name| format!("{prefix}{}", &ast.names[name]));
        builder.duplicate(&logical, &input, false)
    };
    logical_variables(ast, &assignment.interface).into_iter().map(copy).collect()
}

fn place(
    builder: &mut Builder,
    assignment: &Assignment,
    code: &Code,
    prefix: &str,
    failures: Failures,
) -> StmtId {
    let ast = &code.parsed.ast;
    let style = Style { prefix, failures, names_effects: false, skipped: &code.skipped };
    let Some((call, id)) = assignment.call.as_ref().zip(code.called) else {
        return builder.copy(ast, style).0;
    };
    let inner = format!("{prefix}{OWN}");
    let mut copier = builder.copier(ast, Style { prefix: &inner, ..style });
    copier.outline();
    let function = copier.functions[id.index()];
    let arguments = ast[id].parameters.iter().zip(&call.arguments).map(|(parameter, name)| {
        let name = format!("{prefix}{name}");
        match parameter.is_array {
            true => Argument::Array(builder.array(&name)),
            false => Argument::Value(builder.variable(&name)),
        }
    });
    let arguments = arguments.collect();
    let name = builder.span();
    let value = builder.aexpr(AExpr::Call(Box::new(Call { function, name, arguments })));
    match &call.result {
        Some(result) => builder.assign(&format!("{prefix}{result}"), value),
        None => builder.stmt(Stmt::Evaluate(value)),
    }
}

fn copy(builder: &mut Builder, condition: &Condition) -> BExprId {
    let mut copier = builder.copier(&condition.ast, Style::default());
    copier.save_first_values();
    copier.bexpr(condition.cond)
}

fn assume(builder: &mut Builder, pre: &Condition) -> StmtId {
    let cond = copy(builder, pre);
    let stmt = builder.stmt(Stmt::Assume(cond));
    builder.ast.outline.annotations.insert(stmt, Annotation::Precondition);
    stmt
}

/// The variable and the value of a conjunct `x = a`, where `x` is no first value.
pub fn equation(post: &Condition, conjunct: BExprId) -> Option<(&str, implint_syntax::AExprId)> {
    let BExpr::Compare(CompareOp::Eq, a, b) = post.ast[conjunct].kind else { return None };
    [(a, b), (b, a)].into_iter().find_map(|(variable, value)| {
        let AExpr::Var(name) = post.ast[variable].kind else { return None };
        (!post.ast.names.is_internal(name)).then(|| (&post.ast.names[name], value))
    })
}

fn conjuncts(builder: &mut Builder, post: &Condition) -> Vec<StmtId> {
    let mut copier = builder.copier(&post.ast, Style::default());
    copier.save_first_values();
    let copy = |id| (copier.bexpr(id), equation(post, id).map(|(_, value)| copier.aexpr(value)));
    let copies: Vec<_> = post.conjuncts().into_iter().map(copy).collect();
    let mut parts = Vec::new();
    for (number, (cond, expected)) in (1i64..).zip(copies) {
        let number = builder.number(number.into());
        parts.push(builder.assign(CONJUNCT, number));
        parts.extend(expected.map(|value| builder.assign(EXPECTED, value)));
        parts.push(builder.stmt(Stmt::Assert(cond)));
    }
    parts
}
