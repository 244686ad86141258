//! The claims of the rules about all runs, held against concrete runs of random programs.

use std::ops::ControlFlow;

use implint_lattices::Int;
use implint_semantics::{Fuel, Hooks, Input, Outcome, Point, Semantics};
use implint_syntax::generate::{self, Shape};
use implint_syntax::{Ast, LineIndex, ParseOptions, Scoping, Span, Stmt};

use super::{dead_store, unreachable_code};
use crate::check::check;
use crate::model::Finding;
use crate::options::{DomainName, Options};
use crate::rules::RuleSet;

struct Case {
    text: String,
    ast: Ast,
    scoping: Scoping,
    /// The places that the rule reports.
    spans: Vec<Span>,
    inputs: Vec<Input>,
}

fn cases(rule: &'static super::Rule) -> impl Iterator<Item = Case> {
    (0..300).map(move |seed| {
        let shape = if seed % 3 == 0 { Shape::everything(seed / 3) } else { Shape::default() };
        let text = generate::program(seed, &Shape { huge_numbers: false, ..shape });
        let scoping = Scoping::ALL[seed as usize % 4];
        let options = Options {
            scoping,
            domain: DomainName::Interval,
            rules: RuleSet::EMPTY.with(rule),
            witnesses: false,
            ..Options::default()
        };
        let lines = LineIndex::new(&text);
        let offset = |line, column| lines.line_span(line).start + column - 1;
        let span = |Finding { region, .. }| Span {
            start: offset(region.line, region.column),
            end: offset(region.end_line, region.end_column),
        };
        let spans = check("", &text, &options).findings.into_iter().map(span).collect();
        let ast = implint_syntax::parse(&text, &ParseOptions::default()).ast;
        let mut random = fastrand::Rng::with_seed(seed);
        let mut small = || Int::from(random.i64(-3..=3));
        let input = |_| Input {
            init: ast.names.iter().map(|name| (name, small())).collect(),
            choices: (0..20).map(|_| small()).collect(),
            ..Input::default()
        };
        let inputs = (0..6).map(input).collect();
        Case { text, ast, scoping, spans, inputs }
    })
}

#[test]
fn no_run_enters_code_that_is_called_unreachable() {
    let mut regions = 0;
    for Case { text, ast, scoping, spans, inputs } in cases(&unreachable_code::RULE) {
        regions += spans.len();
        for input in &inputs {
            let mut observe = |point: Point, _: &implint_semantics::Store| {
                let place = ast[point.stmt()].span;
                assert!(!spans.iter().any(|dead| dead.contains(place)), "{place:?} in\n{text}");
                ControlFlow::Continue(())
            };
            let hooks = Hooks::observing(&mut observe);
            Semantics::Natural.run(&ast, scoping, input, Fuel::trial(300), hooks);
        }
    }
    assert!(regions > 50, "only {regions}");
}

#[test]
fn the_value_of_a_dead_store_changes_no_run() {
    let mut stores = 0;
    for Case { text, ast, scoping, spans, inputs } in cases(&dead_store::RULE) {
        let sites = ast.stmts().flat_map(|id| match &ast[id].kind {
            Stmt::Assign { .. } => vec![ast[id].span],
            Stmt::Block(block) => block.vars.iter().map(|var| var.span).collect(),
            _ => Vec::new(),
        });
        for span in sites.filter(|span| spans.contains(span)) {
            stores += 1;
            let (before, after) = text.split_at(span.end as usize);
            let changed = format!("{before} + 1000{after}");
            let other = implint_syntax::parse(&changed, &ParseOptions::default());
            assert!(other.errors.is_empty(), "{changed}");
            for input in &inputs {
                let [a, b] = [&ast, &other.ast]
                    .map(|it| implint_semantics::run(it, scoping, input, Fuel::trial(300)));
                if a.outcome.is_final() && b.outcome.is_final() {
                    assert_eq!(
                        (a.outcome.name(), a.output),
                        (b.outcome.name(), b.output),
                        "{changed}"
                    );
                    assert!(a.outcome != Outcome::Terminated || a.state == b.state, "{changed}");
                }
            }
        }
    }
    assert!(stores > 50, "only {stores}");
}
