//! The `junit` format: a test suite for each file, with a test for each finding.

use rustc_hash::FxHashMap;

use super::run::severity_name;
use super::{Checked, Finding, Region, Run, markup};

pub fn write(run: &Run) -> String {
    let errors = run.problems.len();
    let tests = run.files.iter().map(test_count).sum::<usize>() + errors;
    let failures: usize = run.files.iter().map(failure_count).sum();
    let mut out = format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuites name=\"implint\" tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\">\n"
    );
    // Dashboards keep one test of each name.
    let mut copies = FxHashMap::<String, usize>::default();
    let mut unique = |name: String| {
        let copy = copies.entry(name.clone()).or_default();
        *copy += 1;
        if *copy == 1 { name } else { format!("{name} ({copy})") }
    };
    for file in &run.files {
        let path = markup(&run.portable_path(file));
        let mut cases = String::new();
        for finding in &file.report.findings {
            let Region { line, column, .. } = finding.region;
            let name = unique(format!("{} at {path}:{line}:{column}", markup(&finding.rule)));
            cases += &case(&name, &path, file, finding);
        }
        if cases.is_empty() {
            let name = unique(path.clone());
            cases =
                format!("    <testcase name=\"{name}\" classname=\"{path}\" file=\"{path}\"/>\n");
        }
        out += &suite(&path, [test_count(file), failure_count(file), 0], &cases);
    }
    if errors > 0 {
        let cases: String = run.problems.iter().map(|problem| error_case(problem)).collect();
        out += &suite("implint", [errors, 0, errors], &cases);
    }
    out + "</testsuites>\n"
}

/// A clean file is one test that passes.
fn test_count(file: &Checked) -> usize {
    file.report.findings.len().max(1)
}

fn failure_count(file: &Checked) -> usize {
    file.report.findings.iter().filter(|finding| file.fails_on(finding)).count()
}

fn suite(name: &str, [tests, failures, errors]: [usize; 3], cases: &str) -> String {
    let counts = format!("tests=\"{tests}\" failures=\"{failures}\" errors=\"{errors}\"");
    format!("  <testsuite name=\"{name}\" {counts}>\n{cases}  </testsuite>\n")
}

fn case(name: &str, path: &str, file: &Checked, finding: &Finding) -> String {
    let Region { line, column, .. } = finding.region;
    let (rule, severity) = (markup(&finding.rule), severity_name(finding.severity));
    let explanation: Vec<_> = file.explanation(finding).lines().map(markup).collect();
    let body = format!("{path}:{line}:{column}: {severity}[{rule}]: {}", explanation.join("\n"));
    let result = if file.fails_on(finding) {
        format!(
            "<failure type=\"{rule}\" message=\"{}\">{body}</failure>",
            markup(&finding.message)
        )
    } else {
        format!("<system-out>{body}</system-out>")
    };
    let place = format!("classname=\"{path}\" file=\"{path}\" line=\"{line}\"");
    format!("    <testcase name=\"{name}\" {place}>\n      {result}\n    </testcase>\n")
}

fn error_case(problem: &str) -> String {
    let problem = markup(problem);
    let error = format!("<error message=\"{problem}\"/>");
    format!("    <testcase name=\"{problem}\" classname=\"implint\">{error}</testcase>\n")
}
