//! From the file to an assignment that is known to make sense.

use std::collections::{BTreeMap, BTreeSet};

use implint_syntax::{Arrays, Ast, Part, decode, parse};
use implint_verify::equiv::{chooses_freely, globals};
use implint_verify::prove::{self, Decision};
use toml::Spanned;

use super::assignment::{Assignment, Demand, Goal, Reference};
use super::condition::Condition;
use super::examiner::Examiner;
use super::feedback::input;
use super::file::{File, GoalTable, Mistake};
use super::forbidden;
use super::harness::{Harness, Test};
use super::invocation::Invocation;
use super::model::{Ruling, Verdict};
use super::program::Program;
use crate::options::{Options, Settings};

/// The bytes of a reference by its name in the file, or why there are none.
type Library<'a> = &'a dyn Fn(&str) -> Result<Vec<u8>, String>;

pub fn prepare(file: &File, library: Library) -> Result<Assignment, Mistake> {
    if *file.version.get_ref() != 1 {
        return Err(Mistake::at(&file.version, "this implint reads assignments of version 1"));
    }
    if file.goal.is_empty() {
        return Err(Mistake::at(&file.version, "the assignment has no `[[goal]]`"));
    }
    let mut assignment = without_goals(file)?;
    for table in &file.goal {
        let goal = goal(table, file, &mut assignment)?;
        assignment.goals.push(goal);
    }
    let compared = file.goal.iter().filter_map(|table| Some((table, table.same_as.as_ref()?)));
    let compared: Vec<_> = compared.collect();
    let read =
        |name| library(Spanned::<String>::get_ref(name)).map_err(|cause| Mistake::at(name, cause));
    let solutions = compared.iter().map(|(_, name)| read(name)).collect::<Result<Vec<_>, _>>()?;
    let mut is_bounded =
        assignment.posts.iter().chain([&assignment.pre]).any(|it| is_bounded(&it.ast));
    let mut has_arrays = false;
    for ((table, name), bytes) in compared.iter().zip(&solutions) {
        let text = decode(bytes.clone()).map(|decoded| decoded.text).unwrap_or_default();
        let ast = parse(&text, &assignment.options.syntax).ast;
        is_bounded |= self::is_bounded(&ast);
        has_arrays |= globals(&ast).into_values().any(|is_array| is_array);
        extend_interface(&mut assignment, table, name, &ast)?;
    }
    // Where the assignment has no arrays, those of a submission are its own affair.
    if is_bounded || has_arrays || assignment.interface.values().any(|is_array| *is_array) {
        let kind = if is_bounded { Arrays::Bounded } else { Arrays::Total };
        assignment.options.syntax.arrays.get_or_insert(kind);
    }
    if let Some(pre) = &file.pre {
        check_precondition(&assignment).map_err(|cause| Mistake::at(pre, cause))?;
    }
    let is_alone = solutions.iter().all(|other| *other == solutions[0]);
    for ((table, name), bytes) in compared.into_iter().zip(solutions) {
        let reference = reference(&assignment, table, bytes, is_alone)
            .map_err(|cause| Mistake::at(name, format!("{} {cause}", name.get_ref())))?;
        assignment.references.push(reference);
    }
    Ok(assignment)
}

fn is_bounded(ast: &Ast) -> bool {
    ast.arrays == Arrays::Bounded
}

fn without_goals(file: &File) -> Result<Assignment, Mistake> {
    let File { arrays, bodies, division, for_bound, var_scope, proc_scope, effort, .. } = *file;
    let language = Settings {
        arrays,
        bodies,
        division,
        for_bound,
        var_scope,
        proc_scope,
        effort,
        ..Settings::default()
    };
    let mut options = language.options();
    let definitions = file.definitions.as_ref().map(|text| text.get_ref().clone());
    options.syntax.trusted_definitions = Some(definitions.unwrap_or_default());
    let always = check_definitions(&options).map_err(|cause| Mistake {
        offset: file.definitions.as_ref().map_or(0, |it| it.span().start),
        message: cause,
    })?;
    let read = |text: &Spanned<String>| {
        Condition::read(text.get_ref(), None, &options.syntax)
            .map_err(|cause| Mistake::at(text, cause))
    };
    let pre = file.pre.as_ref().map_or(Ok(always), read)?;
    let mut forbidden = BTreeMap::new();
    for word in &file.forbid {
        for meant in forbidden::meaning(word.get_ref()).map_err(|cause| Mistake::at(word, cause))? {
            if meant == word.get_ref() || !forbidden.contains_key(meant) {
                forbidden.insert(meant, word.get_ref().clone());
            }
        }
    }
    let invocation = |text: &Spanned<String>| {
        let wrong = || Mistake::at(text, "expected a call on variables, as in `r := f(n, v)`");
        Invocation::read(text.get_ref()).ok_or_else(wrong)
    };
    let call = file.call.as_ref().map(invocation).transpose()?;
    let mut interface =
        BTreeMap::from_iter(call.iter().flat_map(|it| &it.result).map(|it| (it.clone(), false)));
    interface.extend(globals(&pre.ast).into_iter().map(|(name, it)| (name.to_owned(), it)));
    let (goals, posts, references, doubts) = Default::default();
    Ok(Assignment {
        goals,
        pre,
        posts,
        references,
        forbidden,
        call,
        file: file.file.clone(),
        interface,
        options,
        doubts,
    })
}

/// The condition `true`, if the definitions can be read and all end.
fn check_definitions(options: &Options) -> Result<Condition, String> {
    let always = Condition::read("true", None, &options.syntax)?;
    let (ast, cfg) = (&always.ast, implint_verify::lower(&always.ast, &options.proving()));
    match ast.functions.iter().zip(&cfg.definitions).find(|(_, equation)| equation.is_none()) {
        Some((it, _)) => Err(format!("`{}` is not proved to end", ast.names.shown(it.name.name))),
        None => Ok(always),
    }
}

fn check_precondition(assignment: &Assignment) -> Result<(), String> {
    let (mut ast, options) =
        (Harness::of_precondition(&assignment.pre).ast, assignment.options.proving());
    ast.arrays = assignment.options.syntax.arrays.unwrap_or_default();
    let decisions = prove::decide(&ast, &implint_verify::lower(&ast, &options), &options);
    // The last check is the `assert false` after it.
    let Some((end, inner)) = decisions.checks.split_last() else { return Ok(()) };
    for decision in inner {
        if let Decision::Violated { witness, .. } = decision {
            let input = input(witness);
            return Err(format!("`pre` has no value on {input}; guard its indices and divisors"));
        }
    }
    if matches!(end, Decision::Proved) {
        Err("no input satisfies `pre`".to_owned())
    } else {
        Ok(())
    }
}

fn goal(table: &GoalTable, file: &File, assignment: &mut Assignment) -> Result<Goal, Mistake> {
    let wrong = |message: &str| Mistake::at(&table.name, message);
    if assignment.goals.iter().any(|other| other.name == *table.name.get_ref()) {
        return Err(wrong("another goal has this name"));
    } else if table.post.is_none() && (table.proof || table.partial) {
        return Err(wrong("`proof` and `partial` need a `post`"));
    } else if table.same_as.is_none() && table.outputs.is_some() {
        return Err(wrong("`outputs` needs a `same-as`"));
    }
    let mut demands = Vec::new();
    if let Some(text) = &table.post {
        let (post, is_partial) = (postcondition(text, assignment)?, table.partial);
        demands.push(match table.proof {
            true => Demand::Proof { post, is_partial },
            false => Demand::Post { post, is_partial },
        });
    }
    let earlier = assignment.goals.iter().flat_map(|goal| &goal.demands);
    let references = earlier.filter(|demand| matches!(demand, Demand::SameAs(_))).count();
    demands.extend(table.same_as.as_ref().map(|_| Demand::SameAs(references)));
    demands.extend(table.terminates.then_some(Demand::Terminates));
    demands.extend(table.clean.then_some(Demand::Clean));
    if let Some(text) = &table.steps {
        demands.push(Demand::Steps(
            text.get_ref().parse().map_err(|cause: String| Mistake::at(text, cause))?,
        ));
    }
    if demands.is_empty() {
        return Err(wrong(
            "this goal asks for nothing; give `post`, `same-as`, `terminates`, `steps` or `clean`",
        ));
    }
    let (name, requires_proof) =
        (table.name.get_ref().clone(), table.require_proof.unwrap_or(file.require_proof));
    Ok(Goal { name, points: table.points, is_hidden: table.hidden, requires_proof, demands })
}

fn postcondition(text: &Spanned<String>, assignment: &mut Assignment) -> Result<usize, Mistake> {
    if let Some(known) = assignment.posts.iter().position(|it| it.text == text.get_ref().trim()) {
        return Ok(known);
    }
    let post =
        Condition::read(text.get_ref(), Some(&assignment.pre.text), &assignment.options.syntax);
    let post = post.map_err(|cause| Mistake::at(text, cause))?;
    declare(assignment, globals(&post.ast), text)?;
    if chooses_freely(&post.ast) {
        return Err(Mistake::at(text, "a postcondition cannot use `?`"));
    }
    let changeable = post.changeable_input(&assignment.pre, assignment.call.as_ref());
    assignment.doubts.extend(changeable.map(|it| {
        let advice = format!(
            "`{it}` is its last value, which a submission can set; `old({it})` is the input"
        );
        Mistake::at(text, advice)
    }));
    assignment.posts.push(post);
    Ok(assignment.posts.len() - 1)
}

fn declare<'n>(
    assignment: &mut Assignment,
    names: impl IntoIterator<Item = (&'n str, bool)>,
    place: &Spanned<String>,
) -> Result<(), Mistake> {
    for (name, is_array) in names {
        if *assignment.interface.entry(name.to_owned()).or_insert(is_array) != is_array {
            return Err(Mistake::at(place, format!("`{name}` is both an integer and an array")));
        }
    }
    Ok(())
}

/// Adds what a reference takes and gives.
fn extend_interface(
    assignment: &mut Assignment,
    table: &GoalTable,
    place: &Spanned<String>,
    ast: &Ast,
) -> Result<(), Mistake> {
    if let Some(call) = &assignment.call {
        let mut own = ast.functions.iter().rev();
        let function = own.find(|it| ast.names[it.name.name] == *call.function);
        let kinds = function.into_iter().flat_map(|it| &it.parameters).map(|it| it.is_array);
        let arguments = call.arguments.clone();
        return declare(assignment, arguments.iter().map(String::as_str).zip(kinds), place);
    }
    let (mut written, mut inputs) = (BTreeSet::new(), BTreeSet::new());
    ast.walk(Part::Stmt(ast.root), &mut |part| {
        if let Part::WriteArray(array) = part {
            written.insert(array.name.name);
        } else if let Part::ReadArray(array) = part {
            inputs
                .extend((!written.contains(&array.name.name)).then(|| &ast.names[array.name.name]));
        }
        true
    });
    let is_output = |name: &str| {
        table.outputs.as_ref().is_none_or(|all| all.get_ref().iter().any(|it| it == name))
    };
    let shared =
        globals(ast).into_iter().filter(|(name, _)| inputs.contains(name) || is_output(name));
    // What a reference that is read alone takes for an integer may be an array of the conditions.
    let new: Vec<_> =
        shared.filter(|(name, _)| !assignment.interface.contains_key(*name)).collect();
    declare(assignment, new, place)
}

/// The reference, if it meets the goals that any solution must. Of several, each may solve a part.
fn reference(
    assignment: &Assignment,
    table: &GoalTable,
    bytes: Vec<u8>,
    is_alone: bool,
) -> Result<Reference, String> {
    let read = || {
        Program::read(bytes.clone(), assignment).map_err(|cause| format!("cannot be used: {cause}"))
    };
    let program = read()?;
    let own: Vec<String> = match &assignment.call {
        Some(call) => {
            let arrays =
                call.arguments.iter().filter(|it| assignment.interface.get(*it) == Some(&true));
            call.result.iter().chain(arrays).cloned().collect()
        }
        None => {
            let text = parse(&program.text, &assignment.options.syntax).ast;
            globals(&text).into_keys().map(str::to_owned).collect()
        }
    };
    let outputs = table.outputs.as_ref().map_or_else(|| own.clone(), |it| it.get_ref().clone());
    if let Some(name) = outputs.iter().find(|name| !own.contains(name)) {
        return Err(format!("has no output `{name}`"));
    } else if outputs.is_empty() {
        return Err("has no outputs to compare".to_owned());
    }
    let examiner = Examiner::new(assignment, &program);
    let is_proved = |&post: &usize| {
        examiner.rule_on(&[Demand::Post { post, is_partial: false }]).verdict == Verdict::Proved
    };
    let proved_posts = (0..assignment.posts.len()).filter(is_proved).collect();
    let reference = Reference { solution: read()?.code, outputs, proved_posts };
    let check = |name: &str, ruling: Ruling| match ruling.verdict {
        Verdict::Failed => Err(format!("fails the goal `{name}`: {}", ruling.message)),
        Verdict::Proved | Verdict::Tested => Ok(()),
    };
    let chooses = chooses_freely(&Harness::new(assignment, &program.code, Test::Nothing).ast);
    let test = if chooses { Test::SameAs(&reference) } else { Test::Nothing };
    let hint = " Its result must not depend on `?`, nor on an `input` that is not at its start.";
    check(table.name.get_ref(), examiner.correctness(test, false))
        .map_err(|cause| if chooses { cause + hint } else { cause })?;
    for goal in assignment.goals.iter().filter(|_| is_alone) {
        for demand in &goal.demands {
            if let Demand::Post { post, is_partial } | Demand::Proof { post, is_partial } = *demand
            {
                check(&goal.name, examiner.rule_on(&[Demand::Post { post, is_partial }]))?;
            }
        }
    }
    Ok(reference)
}
