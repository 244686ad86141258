// Each example is the fields of a link. The first is what a new visitor sees.

export const examples: Record<string, Record<string, string>> = {
  "Find a bug": {
    program: `// The average of the numbers from 1 to n.
assume n >= 0;
sum := 0;
i := 0;
while i < n do (
  i := i + 1;
  sum := sum + i
);
assert i = n;
average := sum / i
`,
  },
  "Prove an assertion": {
    program: `// Division by repeated subtraction.
assume a >= 0 and b > 0;
q := 0;
r := a;
while r >= b do (
  r := r - b;
  q := q + 1
);
assert a = q * b + r and 0 <= r and r < b
`,
  },
  "An index too far": {
    program: `fun largest(v[]) requires len(v) > 0 is
  best := v[0];
  i := 1;
  while i <= len(v) do (
    if v[i] > best then best := v[i];
    i := i + 1
  );
  return best
end

v := {3, 9, 4};
print largest(v)
`,
  },
  "Mend a Hoare proof": {
    tab: "verify",
    program: `// The invariant is true, but too weak. What does it lack?
{ n >= 0 }
i := 0;
s := 0;
while i < n do { s = 2 * i } variant n - i (
  s := s + 2;
  i := i + 1
)
{ s = 2 * n }
`,
  },
  "Run Euclid": {
    tab: "run",
    init: "a=84,b=36",
    program: `while b != 0 do (
  print a;
  r := a mod b;
  a := b;
  b := r
)
`,
  },
  "Derive a factorial": {
    tab: "derive",
    init: "x=3",
    program: "y := 1;\nwhile not (x = 1) do (y := y * x; x := x - 1)\n",
  },
  "Watch widening": {
    tab: "solve",
    program: "i := 0;\nwhile i < 100 do\n  i := i + 3;\nprint i\n",
  },
  "Two ways to swap": {
    tab: "compare",
    program: "t := x;\nx := y;\ny := t;\nt := 0\n",
    other: "x := x + y;\ny := x - y;\nx := x - y;\nt := 0\n",
  },
};
