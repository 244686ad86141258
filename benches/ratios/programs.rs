//! Correct programs of any size.

/// The lines of one `counting_loop`, which has four variables of its own.
const LOOP_LINES: usize = 12;

/// A counting loop with a branch, a division and two assertions that intervals prove. Its result
/// flows to the next loop, and to one much later.
fn counting_loop(k: usize) -> String {
    let (previous, earlier) = (k - 1, k / 2);
    format!(
        "n{k} := r{previous} + 10;
i{k} := 0;
s{k} := 1;
while i{k} < n{k} do (
  if i{k} > 5 then s{k} := 2
  else s{k} := i{k} + 3;
  i{k} := i{k} + 1
);
assert s{k} >= 1;
r{k} := (i{k} + r{earlier}) / s{k} % 10;
assert r{k} >= 0 and r{k} <= 9;
print r{k};
"
    )
}

const START: &str = "assume r0 >= 0 and r0 <= 9;\n";

/// About this many lines of counting loops.
pub fn loops(lines: usize) -> String {
    std::iter::once(START.to_owned()).chain((1..=lines / LOOP_LINES).map(counting_loop)).collect()
}

/// The same as [`loops`], in C.
pub fn loops_in_c(lines: usize) -> String {
    let counting_loop = |k: usize| {
        let (previous, earlier) = (k - 1, k / 2);
        format!(
            "long long n{k} = r{previous} + 10;
long long i{k} = 0;
long long s{k} = 1;
while (i{k} < n{k}) {{
  if (i{k} > 5) s{k} = 2;
  else s{k} = i{k} + 3;
  i{k} = i{k} + 1;
}}
//@ assert s{k} >= 1;
long long r{k} = (i{k} + r{earlier}) / s{k} % 10;
//@ assert r{k} >= 0 && r{k} <= 9;
"
        )
    };
    let body: String = (1..=lines / LOOP_LINES).map(counting_loop).collect();
    format!("int main(long long r0) {{\nif (r0 < 0 || r0 > 9) return 0;\n{body}return 0;\n}}\n")
}

/// [`loops`], and in their middle an assertion that needs a relation between three variables.
pub fn loops_around_a_relation(lines: usize) -> String {
    let middle = lines / LOOP_LINES / 2;
    let relation = format!(
        "a := r{middle}; b := 0; c := 0;
while ? do (a := a + 2; if ? then b := b + 1 else c := c + 1);
assert a = r{middle} + 2 * b + 2 * c;
"
    );
    let next = counting_loop(middle + 1);
    loops(lines).replacen(&next, &(relation + &next), 1)
}

/// One loop of about this many lines, each part of which feeds the next.
pub fn long_body(lines: usize) -> String {
    let part = |k: usize| {
        let previous = k - 1;
        format!(
            "  t{k} := x{previous} + i;
  if t{k} > 50 then x{k} := t{k} % 7
  else x{k} := t{k} + 1;
  assert x{k} >= 0;
"
        )
    };
    let body: String = (1..=lines / 4).map(part).collect();
    format!("assume x0 >= 0;\ni := 0;\nwhile i < 100 do (\n{body}  i := i + 1\n)\n")
}

/// This many counting loops, each inside the last.
pub fn nest(depth: usize) -> String {
    let open = |k| format!("i{k} := 0;\nwhile i{k} < 10 do (\nassert i{k} >= 0;\n");
    let close = |k| format!("i{k} := i{k} + 1\n);\n");
    let opened: String = (0..depth).map(open).collect();
    let closed: String = (0..depth).rev().map(close).collect();
    format!("s := 0;\n{opened}s := s + 1;\n{closed}assert s >= 0\n")
}

/// This many procedures. Each is called twice, and every tenth calls itself.
pub fn procedures(count: usize) -> String {
    let declare = |k: usize| {
        let again = if k.is_multiple_of(10) { format!("call p{k}") } else { "print n".to_owned() };
        format!("proc p{k} is if n > 0 then (n := n - 1; s := s + {k}; {again});\n")
    };
    let call = |k| format!("input n; call p{k}; assert s >= 0; call p{k};\n");
    let declared: String = (1..=count).map(declare).collect();
    let calls: String = (1..=count).map(call).collect();
    format!("begin\n{declared}s := 0;\n{calls}end\n")
}

/// This many functions, each of which calls the next twice.
pub fn chain(count: usize) -> String {
    let link = |k| format!("fun f{k}(x) is return f{0}(x) + f{0}(x + 1) end\n", k + 1);
    let links: String = (1..count).map(link).collect();
    format!("{links}fun f{count}(x) is return x end\nassume n >= 0;\nassert f1(n) >= 0\n")
}

/// That the Collatz sequence from `start` does not return to it, which is an open problem.
pub fn open_problem(start: &str) -> String {
    format!(
        "x{start} := {start};
while x{start} > 4 do (
  if x{start} % 2 = 0 then x{start} := x{start} / 2 else x{start} := 3 * x{start} + 1;
  assert x{start} != {start}
);
"
    )
}

/// [`loops`], with this many open problems spread over them.
pub fn loops_with_open_problems(lines: usize, count: usize) -> String {
    let spacing = lines / LOOP_LINES / count;
    (1..=count).fold(loops(lines), |text, k| {
        let next = counting_loop(k * spacing);
        text.replacen(&next, &(open_problem(&format!("start{k}")) + &next), 1)
    })
}
