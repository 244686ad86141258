//! The ruling on each demand. What two goals have in common is decided once.

use std::cell::{OnceCell, RefCell};

use implint_ir::{Cfg, CheckKind};
use implint_semantics::Outcome;
use implint_syntax::{Annotation, LineIndex, Parsed, Span};
use implint_verify::hoare::Source;
use implint_verify::prove::{self, Decision};
use implint_verify::termination::{self, Kind, Status, Wanted};
use implint_verify::witness::failure;
use implint_verify::{Options, equiv, lower};
use rustc_hash::FxHashMap;

use super::assignment::{Assignment, Demand, Reference};
use super::feedback::Feedback;
use super::harness::{self, Harness, OWN, Test};
use super::model::{Ruling, Verdict};
use super::program::{Program, trusted_functions};
use super::running_time;
use super::trials::Trials;
use crate::hoare::{self, Checking, Validity};
use crate::model::{Severity, Termination};

pub struct Examiner<'a> {
    assignment: &'a Assignment,
    program: &'a Program,
    options: Options,
    /// The submission after the precondition, with no test.
    bare: OnceCell<(Harness, Cfg)>,
    /// Whether every run stops, if that is decided.
    stops: OnceCell<Option<Ruling>>,
    rulings: RefCell<FxHashMap<Demand, Ruling>>,
}

impl<'a> Examiner<'a> {
    pub fn new(assignment: &'a Assignment, program: &'a Program) -> Examiner<'a> {
        let (bare, stops, rulings) = Default::default();
        Examiner {
            assignment,
            program,
            options: assignment.options.proving(),
            bare,
            stops,
            rulings,
        }
    }

    pub fn rule_on(&self, demands: &[Demand]) -> Ruling {
        demands.iter().fold(Ruling::proved(""), |before, demand| before.and(|| self.rule(*demand)))
    }

    fn rule(&self, demand: Demand) -> Ruling {
        if let Some(known) = self.rulings.borrow().get(&demand) {
            return known.clone();
        }
        let ruling = match demand {
            Demand::Post { post, is_partial } => {
                self.correctness(Test::Post(&self.assignment.posts[post]), is_partial)
            }
            Demand::Proof { post, is_partial } => self.proof(post, is_partial),
            Demand::SameAs(index) => self.same_as(&self.assignment.references[index]),
            Demand::Terminates => self.honesty().and(|| self.termination()),
            Demand::Clean => self.honesty().and(|| self.cleanness()),
            Demand::Steps(wanted) => self.correctness(Test::Nothing, false).and(|| {
                let (harness, cfg) = self.bare();
                running_time::rule(self.feedback(Test::Nothing), harness, cfg, wanted)
            }),
        };
        self.rulings.borrow_mut().insert(demand, ruling.clone());
        ruling
    }

    /// Whether every run passes `test`, and has no error on the way.
    pub fn correctness(&self, test: Test, is_partial: bool) -> Ruling {
        let harness = Harness::new(self.assignment, &self.program.code, test);
        let safety = self.safety(&harness, test, &|_, span| !harness.is_reference(span));
        let stops = || self.stops().as_ref().map(|ruling| ruling.verdict == Verdict::Proved);
        let open = match safety {
            Some(failed) if failed.verdict == Verdict::Failed => return failed,
            Some(_) if is_partial => {
                return Ruling::proved("Every run that ends has the right result.");
            }
            _ if !is_partial && stops() == Some(false) => return self.termination(),
            Some(proved) if stops().is_some() => return proved,
            Some(_) => "every run ends",
            None => "every run has the right result",
        };
        let must_end = !is_partial || stops() == Some(true);
        Trials { harness: &harness, feedback: self.feedback(test), fails: &|_| true, must_end }
            .rule(open)
    }

    /// Whether the checks that count hold, if that is decided.
    fn safety(
        &self,
        harness: &Harness,
        test: Test,
        counts: &dyn Fn(CheckKind, Span) -> bool,
    ) -> Option<Ruling> {
        let cfg = lower(&harness.ast, &self.options);
        let decisions = prove::decide(&harness.ast, &cfg, &self.options);
        let all =
            cfg.checks.iter().zip(&decisions.checks).filter(|(it, _)| counts(it.kind, it.span));
        let (mut witnesses, mut is_open) = (Vec::new(), false);
        for (_, decision) in all {
            match decision {
                Decision::Proved => {}
                Decision::Violated { witness, .. } => witnesses.push(witness),
                Decision::Unknown { .. } => is_open = true,
            }
        }
        let size = |it: &&crate::Witness| {
            it.init.values().chain(&it.choices).map(String::len).sum::<usize>()
        };
        match witnesses.into_iter().min_by_key(size) {
            Some(witness) => Some(self.feedback(test).of_failure(witness)),
            None => (!is_open).then(|| Ruling::proved("Every run ends with the right result.")),
        }
    }

    /// Whether all that the submission assumes or requires follows from the precondition.
    fn honesty(&self) -> Ruling {
        let (assumed, ast): (Vec<Span>, _) =
            (self.program.assumptions().collect(), self.program.ast());
        if assumed.is_empty() && ast.functions.iter().all(|it| it.requires.is_empty()) {
            return Ruling::proved("");
        }
        let counts = |kind, span| {
            kind == CheckKind::Requires || (kind == CheckKind::Assert && assumed.contains(&span))
        };
        let (harness, feedback) = (&self.bare().0, self.feedback(Test::Nothing));
        self.safety(harness, Test::Nothing, &counts).unwrap_or_else(|| {
            let fails = &|outcome: Outcome| failure(outcome).is_some_and(|it| counts(it.0, it.1));
            let trials = Trials { harness, feedback, fails, must_end: false };
            trials.rule("what it assumes follows from the precondition")
        })
    }

    /// An error counts as stopping.
    fn termination(&self) -> Ruling {
        self.stops().clone().unwrap_or_else(|| {
            let (harness, feedback) = (&self.bare().0, self.feedback(Test::Nothing));
            Trials { harness, feedback, fails: &|_| false, must_end: true }.rule("every run ends")
        })
    }

    fn stops(&self) -> &Option<Ruling> {
        self.stops.get_or_init(|| {
            let (harness, cfg) = self.bare();
            let outcome = termination::decide(&harness.ast, cfg, &self.options, Wanted::Everything);
            if outcome.verdict == Termination::Always {
                return Some(Ruling::proved("Every run ends."));
            }
            outcome.cycles.iter().find_map(|cycle| {
                let Status::Endless(endless) = &cycle.status else { return None };
                let what = if cycle.kind == Kind::Loop { "loop" } else { "recursion" };
                let line = self.program.line(harness.ast[cycle.stmt].span);
                let how = if endless.is_forced { "never ends" } else { "may go on for ever" };
                let conduct = format!("the {what} at line {line} {how}");
                Some(self.feedback(Test::Nothing).on(&endless.witness, &conduct))
            })
        })
    }

    fn same_as(&self, reference: &Reference) -> Ruling {
        let harnesses = [&self.program.code, &reference.solution]
            .map(|code| Harness::new(self.assignment, code, Test::Nothing));
        let programs = harnesses.each_ref().map(|harness| &harness.ast);
        // That proof gives both the same choices.
        let keeps_step = |tries_hard| {
            !equiv::chooses_freely(programs[1])
                && equiv::keep_step(programs, &self.options, Some(&reference.outputs), tries_hard)
        };
        let proved = Ruling::proved("It agrees with the reference on every input.");
        if keeps_step(false) {
            return proved;
        }
        let ruling = self.correctness(Test::SameAs(reference), false);
        match ruling.verdict {
            Verdict::Proved => proved,
            Verdict::Tested if self.shares_a_post(reference) || keeps_step(true) => proved,
            Verdict::Tested | Verdict::Failed => ruling,
        }
    }

    /// Whether both programs are proved to meet a postcondition that leaves their outputs no choice.
    fn shares_a_post(&self, reference: &Reference) -> bool {
        reference.proved_posts.iter().any(|&post| {
            let ruling = self.rule(Demand::Post { post, is_partial: false });
            let is_decisive = || {
                let (post, code) = (&self.assignment.posts[post], &self.program.code);
                let (ast, start) = harness::two_results(self.assignment, post, code, reference);
                let options = Options { witnesses: false, ..self.options.clone() };
                let cfg = lower(&ast, &options);
                let mut checks = cfg.checks.iter().zip(prove::decide(&ast, &cfg, &options).checks);
                // A state in which the postcondition has no value is no result of either.
                checks.all(|(site, it)| site.span.start < start || matches!(it, Decision::Proved))
            };
            ruling.verdict == Verdict::Proved && is_decisive()
        })
    }

    fn proof(&self, post: usize, is_partial: bool) -> Ruling {
        let correctness = Demand::Post { post, is_partial };
        let known = self.rulings.borrow().get(&correctness).cloned();
        if let Some(failed) = known.filter(|ruling| ruling.verdict == Verdict::Failed) {
            return failed;
        }
        let (Program { text, code }, test) =
            (self.program, Test::Post(&self.assignment.posts[post]));
        let malformed_assertions = code.parsed.malformed_assertions.clone();
        let ast = Harness::new(self.assignment, code, test).ast;
        let (parsed, lines) =
            (Parsed { ast, malformed_assertions, ..Parsed::default() }, LineIndex::new(text));
        let conditions =
            hoare::conditions(&parsed, &lines, &self.assignment.options, Checking::default());
        let first = |verdict| conditions.iter().find(|condition| condition.verdict == verdict);
        if let Some(brace) = parsed.malformed_assertions.first() {
            let (line, cause) = (self.program.line(brace.span), &brace.message);
            let message = format!("The proof does not pass at line {line}: {cause}.");
            return self.rule(correctness).and(|| Ruling::failed(message, None));
        }
        let Some(wrong) = first(Validity::Invalid).or_else(|| first(Validity::Unknown)) else {
            let proved = Ruling::proved("Each step of the proof is valid.");
            // The outline need not have variants.
            let has_variants = || variants_suffice(&parsed.ast);
            return if is_partial || has_variants() {
                proved
            } else {
                self.termination().and(|| proved)
            };
        };
        self.rule(correctness).and(|| {
            let place = match (wrong.span.start as usize) < text.len() {
                true => format!("line {}", wrong.region.line),
                false => "the postcondition".to_owned(),
            };
            let cause = wrong.message.as_deref().unwrap_or_default().replace(OWN, "");
            let ast = &parsed.ast;
            let hint = match wrong.source {
                Some(Source::Loop(stmt))
                    if !ast
                        .outline
                        .annotations
                        .values()
                        .any(|it| *it == Annotation::Entry(stmt)) =>
                {
                    format!(
                        " The loop at line {} has no invariant.",
                        self.program.line(ast[stmt].span)
                    )
                }
                Some(_) | None => String::new(),
            };
            Ruling::failed(format!("The proof does not pass at {place}: {cause}.{hint}"), None)
        })
    }

    fn cleanness(&self) -> Ruling {
        let Assignment { pre, call, options, .. } = self.assignment;
        let text = self.program.text_to_lint();
        // The assignment's functions are not the file's to use, and the one that is graded is used.
        let has_spare_functions = call.is_some() || trusted_functions(self.assignment) > 0;
        let warning = |pre: Option<&str>| {
            let mut options = crate::Options { shows_termination: false, ..options.clone() };
            options.syntax.pre = pre.map(str::to_owned);
            crate::check("", &text, &options).findings.into_iter().find(|it| {
                it.severity >= Severity::Warning
                    && !(has_spare_functions && it.rule == "unused-function")
            })
        };
        // Code that guards against inputs outside the precondition is not at fault.
        let found = warning(call.is_none().then_some(&pre.text));
        match found.filter(|_| pre.text == "true" || warning(None).is_some()) {
            Some(it) => {
                let message = format!("Line {}: {} [{}].", it.region.line, it.message, it.rule);
                Ruling::failed(message, it.witness)
            }
            None => Ruling::proved("It has no warning."),
        }
    }

    fn bare(&self) -> &(Harness, Cfg) {
        self.bare.get_or_init(|| {
            let harness = Harness::new(self.assignment, &self.program.code, Test::Nothing);
            let cfg = lower(&harness.ast, &self.options);
            (harness, cfg)
        })
    }

    fn feedback<'t>(&'t self, test: Test<'t>) -> Feedback<'t> {
        Feedback { assignment: self.assignment, program: self.program, test }
    }
}

/// Whether valid variants show that every run ends: each loop has one, and nothing can recurse.
fn variants_suffice(ast: &implint_syntax::Ast) -> bool {
    use implint_syntax::Stmt;
    ast.functions.iter().all(|function| function.is_definition)
        && ast.stmts().all(|id| {
            let kind = &ast[id].kind;
            let has_variant = ast.outline.variants.contains_key(&id);
            !matches!(kind, Stmt::Call(_) | Stmt::Repeat { .. })
                && (has_variant || !matches!(kind, Stmt::While { .. }))
        })
}
