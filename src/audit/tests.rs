use std::fmt;

use implint_lattices::state::NonRelational;
use implint_lattices::term::{Op, Rel};
use implint_lattices::value::{Facts, Interval, Value};
use implint_lattices::{Domain, Int, Lattice, State, Thresholds};
use implint_syntax::stack::with_room;
use implint_syntax::{Diagnostic, LineIndex, Scoping, parse};
use implint_verify::analysis::run_in;

use super::*;
use crate::annotate::Annotation;
use crate::model::{FileReport, Finding, Termination, Verdict};

/// Intervals with a fault that real analyzers have had: `%` is taken never to be negative.
#[derive(Clone, Debug, PartialEq)]
struct Careless(Interval);

impl Lattice for Careless {
    fn bottom() -> Self {
        Careless(Interval::bottom())
    }
    fn is_bottom(&self) -> bool {
        self.0.is_bottom()
    }
    fn leq(&self, other: &Self) -> bool {
        self.0.leq(&other.0)
    }
    fn join_with(&mut self, other: &Self) {
        self.0.join_with(&other.0);
    }
}

impl Domain for Careless {
    fn top() -> Self {
        Careless(Interval::top())
    }
    fn meet_with(&mut self, other: &Self) {
        self.0.meet_with(&other.0);
    }
    fn widen_with(&mut self, next: &Self, thresholds: &Thresholds) {
        self.0.widen_with(&next.0, thresholds);
    }
}

impl Value for Careless {
    fn constant(n: &Int) -> Self {
        Careless(Interval::constant(n))
    }
    fn from_facts(facts: &Facts) -> Self {
        Careless(Interval::from_facts(facts))
    }
    fn to_facts(&self) -> Facts {
        self.0.to_facts()
    }
    fn apply(op: Op, left: &Self, right: &Self) -> Self {
        Careless(Interval::apply(if op == Op::Rem { Op::Mod } else { op }, &left.0, &right.0))
    }
    fn refine_comparison(rel: Rel, left: &mut Self, right: &mut Self) {
        Interval::refine_comparison(rel, &mut left.0, &mut right.0);
    }
}

impl fmt::Display for Careless {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(&self.0, f)
    }
}

fn scrutiny(domains: &[DomainName], runs: u32) -> Scrutiny {
    Scrutiny { domains: domains.to_vec(), runs, fuel: 150, seed: 0 }
}

/// The violations of the invariants that `S` gives, and of the output after `tamper`.
fn violations<S: State + 'static>(
    text: &str,
    tamper: impl FnOnce(&mut FileReport, &mut Annotation),
) -> Vec<String> {
    let options = Options { domain: DomainName::Interval, witnesses: false, ..Options::default() };
    let ast = parse(text, &options.syntax).ast;
    let cfg = implint_ir::build(&ast, options.scoping, &options.init);
    let mut states = States::nowhere(&cfg);
    run_in::<S>(&cfg, &Job::new(options.domain), &mut states).unwrap();
    let mut report = check("", text, &options);
    let mut annotation = annotate_graph(text, &ast, &cfg, &options, Detail::Full);
    tamper(&mut report, &mut annotation);
    let analysis = Analysis {
        domain: options.domain,
        invariants: Invariants::new(&ast, &cfg, states),
        running_time: RunningTime {
            ast: &ast,
            scoping: options.scoping,
            bounds: annotation.bounds.clone(),
        },
        printed: Printed::new(text, &ast, annotation, &report),
        claims: Claims::new(text, &ast, &cfg, &report),
    };
    let audit = confront(&ast, &options, &scrutiny(&[], 40), vec![analysis]);
    audit.violations.into_iter().map(|it| it.contradiction.message).collect()
}

type Sound = NonRelational<Interval>;

#[test]
fn an_unsound_domain_is_caught_behind_an_equation() {
    let text = "assume a = 3 * x + 4711; r := x % 4; skip";
    assert_eq!(violations::<Sound>(text, |_, _| {}), [""; 0]);
    let found = violations::<NonRelational<Careless>>(text, |_, _| {});
    assert!(found.len() == 1 && found[0].starts_with("a run has r = -"), "{found:?}");
}

#[test]
fn each_false_claim_of_a_report_is_caught() {
    let text = "assert 2 * x != 1234";
    let caught =
        |tamper: &dyn Fn(&mut FileReport, &mut Annotation)| violations::<Sound>(text, tamper);
    assert_eq!(caught(&|_, _| {}), [""; 0]);
    assert_eq!(
        caught(&|it, _| it.checks[0].verdict = Verdict::Proved),
        ["a run fails a proved check"]
    );
    assert_eq!(
        caught(&|it, _| it.termination = Termination::Never),
        ["a run stops, but the verdict is `never`"]
    );
    assert_eq!(
        caught(&|_, it| it.points[0].invariant = "x >= 0".into()),
        ["the invariant `x >= 0` is false in a run"]
    );
    assert_eq!(
        caught(&|_, it| it.exit.invariant = "y = y".into()),
        ["the invariant `y = y` is no condition on the program's variables"]
    );
    let place =
        Diagnostic { span: Span { start: 0, end: 6 }, message: String::new(), related: None };
    let finding = Finding::syntax_error(&place, &LineIndex::new(text));
    let dead = Finding { rule: "unreachable-code".into(), ..finding };
    assert_eq!(
        caught(&|it, _| it.findings = vec![dead.clone()]),
        ["a run reaches code that is reported as unreachable"]
    );
}

#[test]
fn a_bound_that_is_too_low_is_caught() {
    let ast = parse("i := 0; while i < 3 do i := i + 1", &Default::default()).ast;
    let cfg = implint_ir::build(&ast, Scoping::default(), &Default::default());
    let bounds = implint_verify::termination::bounds::of(&cfg);
    let caught = |text| violations::<Sound>(text, |_, it| it.bounds = bounds.clone());
    assert_eq!(caught("i := 0; while i < 3 do i := i + 1"), [""; 0]);
    assert_eq!(
        caught("i := 0; while i < 4 do i := i + 1"),
        ["a run makes 4 rounds, but is said to make at most 3, O(1)"]
    );
}

fn audit_random(seeds: std::ops::Range<u64>, domains: &[DomainName]) {
    let mut states = 0;
    for seed in seeds.clone() {
        // Each scoping gets its share of the programs of each shape.
        let scoping = [Scoping::ALL[(seed / 8 % 4) as usize]];
        let audited = || random::cases(seed, &Options::default(), &scoping, &scrutiny(domains, 8));
        for case in with_room(audited) {
            assert!(case.audit.violations.is_empty(), "seed {seed}\n{}{:?}", case.text, case.audit);
            states += case.audit.states;
        }
    }
    assert!(states > 20 * (seeds.end - seeds.start), "{states}");
}

#[test]
fn random_programs_pass_in_each_domain() {
    audit_random(0..128, &DomainName::SINGLE);
}

#[test]
fn random_programs_pass_with_every_technique() {
    audit_random(240..288, &[DomainName::Auto]);
}
