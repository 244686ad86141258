//! `implint cfg`.

use crate::support::{assert_snapshot, implint};

const PROGRAM: &str = "\
i := 0;
while i < 10 and n / i > 0 do (
  if ? then i := i + 1 else i := i + 2
);
print \"<b> & \\\"c\\\"\", i";

#[test]
fn each_format_looks_as_it_should() {
    for format in ["dot", "mermaid", "svg"] {
        let output = implint(&["cfg", "--format", format], PROGRAM);
        assert_eq!((output.code, &*output.stderr), (0, ""));
        assert_snapshot("pictures", format, &output.stdout);
    }
}

#[test]
fn invariants_stand_on_the_nodes() {
    let program = "i := 0; while i < 10 do i := i + 1";
    let graph = implint(&["cfg", "--invariants", "--domain", "interval"], program).stdout;
    assert!(graph.contains(r"<= 10}\ni < 10") && graph.contains(r"{i = 10}\nexit"), "{graph}");
}

#[test]
fn a_recursive_procedure_is_drawn_apart() {
    let program = "begin proc p is if x > 0 then (x := x - 1; call p); call p end";
    assert_snapshot(
        "pictures",
        "recursion",
        &implint(&["cfg", "--format", "mermaid"], program).stdout,
    );
}

#[test]
fn large_and_deep_graphs_are_laid_out() {
    let long = "if x > 0 then x := 1 else x := 2;\n".repeat(3000);
    let deep = format!("{}skip", "while x > 0 do ".repeat(500));
    let picture = implint(&["cfg", "--format", "svg"], &(long + &deep)).stdout;
    assert_eq!(picture.matches("class=\"test\"").count(), 3500);
}

#[test]
fn a_syntax_error_is_shown_in_its_place() {
    let output = implint(&["cfg"], "skip;\nx := * 2");
    assert_eq!((output.code, &*output.stdout), (1, ""));
    assert!(output.stderr.contains("--> -:2:6") && output.stderr.contains("2 | x := * 2"));
}

#[test]
fn each_function_is_one_cluster_and_nothing_internal_shows() {
    let program = "fun f(n) ensures result >= old(g) is if n > g then return n; return g end\n\
                   fun unused(v[]) is return v[0] end\nprint f(1), f(2)";
    let dot = crate::support::implint(&["cfg", "--post", "g = old(g)"], program).stdout;
    assert_eq!(dot.matches("subgraph cluster").count(), 2, "{dot}");
    assert_eq!(dot.matches("return n").count(), 1, "{dot}");
    assert!(!dot.contains("var old") && !dot.contains('#'), "{dot}");
}
