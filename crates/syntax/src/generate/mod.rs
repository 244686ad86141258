//! Seeded random programs, as text, for property tests and for `audit --random`.

mod arrays;
mod expressions;
mod functions;

use fastrand::Rng;

use crate::Arrays;

/// What generated programs may contain. The default allows all of plain IMP, blocks and procedures.
#[derive(Clone, Debug)]
pub struct Shape {
    /// The number of variables, from 1 to 8, besides the counters of loops.
    pub variables: usize,
    /// Roughly the greatest number of statements.
    pub statements: usize,
    /// The deepest nesting of statements.
    pub depth: usize,
    pub loops: bool,
    /// `?` and `input`.
    pub choices: bool,
    /// `/`, `%`, `div` and `mod`.
    pub division: bool,
    /// Products of variables.
    pub products: bool,
    /// Literals around and beyond 64 bits.
    pub huge_numbers: bool,
    /// `assume`, `assert` and `abort`.
    pub checks: bool,
    /// `print`.
    pub output: bool,
    /// Blocks whose variables shadow others.
    pub blocks: bool,
    /// Procedures, with recursion and some calls of undeclared ones. They need `blocks`.
    pub procedures: bool,
    /// Functions, with recursion and effects, and conditional expressions.
    pub functions: bool,
    /// `requires` and `ensures`, with `old`. They need `functions`.
    pub contracts: bool,
    /// `throw`, `try`, `break`, `continue`, and `return` from anywhere.
    pub exits: bool,
    /// The arrays `u` and `v`, and quantifiers. With `functions`, also parameters that may alias.
    pub arrays: Option<Arrays>,
    /// Built-in functions, `sum`, `def` and quantifiers.
    pub specifications: bool,
}

impl Default for Shape {
    fn default() -> Shape {
        Shape {
            variables: 4,
            statements: 16,
            depth: 4,
            loops: true,
            choices: true,
            division: true,
            products: true,
            huge_numbers: true,
            checks: true,
            output: true,
            blocks: true,
            procedures: true,
            functions: false,
            contracts: false,
            exits: false,
            arrays: None,
            specifications: false,
        }
    }
}

impl Shape {
    /// The whole language. Arrays are total for one seed in three, and otherwise bounded.
    pub fn everything(seed: u64) -> Shape {
        Shape {
            functions: true,
            contracts: true,
            exits: true,
            arrays: Some(if seed % 3 == 2 { Arrays::Total } else { Arrays::Bounded }),
            specifications: true,
            ..Shape::default()
        }
    }
}

/// A program in the canonical spelling, with one statement on each line. The same seed and shape
/// give the same program on every machine.
pub fn program(seed: u64, shape: &Shape) -> String {
    let mut rng = Rng::with_seed(seed);
    let statements = shape.statements.max(1) as u32;
    let left = rng.u32(statements.div_ceil(3)..=statements);
    let arrays = if shape.arrays.is_some() { &arrays::ARRAYS[..] } else { &[] };
    let place = Place { arrays: arrays.to_vec(), ..Place::default() };
    let mut writer = Writer {
        rng,
        shape,
        left,
        callable: Vec::new(),
        counters: 0,
        functions: Vec::new(),
        place,
    };
    let declarations = writer.declarations();
    let mut parts = Vec::new();
    for name in writer.variables() {
        if writer.chance(35) {
            parts.push(format!("{name} := {}", writer.literal()));
        }
    }
    parts.extend(arrays.iter().map(|array| writer.introduction(array)));
    while writer.left > 0 {
        parts.push(writer.statement(0));
    }
    declarations + &parts.join(";\n") + "\n"
}

/// The seeds for a property test. `IMPLINT_SEEDS=0..5000` makes it a long one.
pub fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let Ok(given) = std::env::var("IMPLINT_SEEDS") else { return usual };
    let (first, end) = given.split_once("..").unwrap();
    first.parse().unwrap()..end.parse().unwrap()
}

const VARIABLES: [&str; 8] = ["x", "y", "z", "w", "a", "b", "c", "d"];
const PROCEDURES: [&str; 3] = ["p", "q", "r"];

struct Writer<'a> {
    rng: Rng,
    shape: &'a Shape,
    /// The statements that may still be written.
    left: u32,
    /// The procedures that enclosing blocks declare.
    callable: Vec<&'static str>,
    /// The counting loops around this place. Their counters are read, and assigned only by them.
    counters: u32,
    /// The functions and definitions that have been written.
    functions: Vec<functions::Signature>,
    place: Place,
}

/// What may be written at the current place.
#[derive(Clone, Default)]
struct Place {
    /// What may be read besides the variables, such as parameters.
    names: Vec<String>,
    arrays: Vec<&'static str>,
    /// The quantifiers and sums around it.
    bound: u32,
    /// In a loop: what to do before a `continue`.
    progress: Option<String>,
    is_in_function: bool,
    is_in_try: bool,
    /// No `?` and no call of a `fun`.
    is_pure: bool,
    /// No variable but `names`, and no division.
    is_closed: bool,
}

impl Writer<'_> {
    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Copy>(&mut self, options: &[T]) -> T {
        options[self.rng.u32(..options.len() as u32) as usize]
    }

    fn variables(&self) -> &'static [&'static str] {
        &VARIABLES[..self.shape.variables.clamp(1, VARIABLES.len())]
    }

    fn variable(&mut self) -> &'static str {
        self.pick(self.variables())
    }

    fn statement(&mut self, depth: usize) -> String {
        self.left = self.left.saturating_sub(1);
        let shape = self.shape;
        let nests = depth < shape.depth && self.left > 0;
        if !self.callable.is_empty() && self.chance(20) {
            return self.call();
        }
        if shape.exits && self.chance(13) {
            return self.exit(depth);
        }
        if shape.arrays.is_some() && self.chance(18) {
            return self.array_statement(depth);
        }
        if shape.functions
            && self.chance(12)
            && let Some(call) = self.function_call(1)
        {
            return format!("{} := {call}", self.variable());
        }
        match self.rng.u32(..100) {
            0..15 if nests => self.conditional(depth),
            15..31 if nests && shape.loops => self.repetition(depth),
            31..43 if nests && shape.blocks => self.block(depth),
            43..50 if shape.checks => format!("assert {}", self.likely_condition()),
            50..55 if shape.checks => format!("assume {}", self.likely_condition()),
            55..57 if shape.checks && depth > 0 => "abort".into(),
            57..60 if shape.choices => format!("input {}", self.variable()),
            60..62 if shape.output => format!("print {}", self.number(1)),
            62 => "skip".into(),
            63 if shape.blocks && shape.procedures && depth > 0 => self.call(),
            64..76 => {
                let (name, op) = (self.variable(), self.pick(&["+", "+", "-"]));
                format!("{name} := {name} {op} {}", self.operand())
            }
            _ => format!("{} := {}", self.variable(), self.number(2)),
        }
    }

    fn sequence(&mut self, depth: usize) -> String {
        let mut parts = vec![self.statement(depth + 1)];
        while self.left > 0 && self.chance(55) {
            parts.push(self.statement(depth + 1));
        }
        parts.join(";\n")
    }

    fn conditional(&mut self, depth: usize) -> String {
        let text = format!("if {} then {}", self.condition(2), bracket(&self.sequence(depth)));
        if self.chance(60) {
            return format!("{text} else {}", bracket(&self.sequence(depth)));
        }
        text
    }

    /// A loop, of a kind that often ends.
    fn repetition(&mut self, depth: usize) -> String {
        let name = self.variable();
        let (test, progress) = match self.rng.u32(..10) {
            0..3 => return self.counting_loop(depth),
            3..5 => (format!("{name} < {}", self.operand()), format!("+ {}", self.rng.u32(1..4))),
            5 => (format!("{name} > {}", self.operand()), format!("- {}", self.rng.u32(1..4))),
            6 => (format!("{name} != {}", self.operand()), self.pick(&["+ 1", "- 1"]).into()),
            7 if self.shape.choices => ("?".into(), format!("+ {}", self.operand())),
            _ => {
                return format!(
                    "while {} do {}",
                    self.condition(1),
                    bracket(&self.loop_body(depth, None))
                );
            }
        };
        let body = self.loop_body(depth, Some(format!("{name} := {name} {progress}")));
        format!("while {test} do {}", bracket(&body))
    }

    fn counting_loop(&mut self, depth: usize) -> String {
        let counter = format!("i{}", self.counters);
        let bound = if self.chance(70) { self.rng.u32(1..12).to_string() } else { self.operand() };
        self.counters += 1;
        let body = self.loop_body(depth, Some(format!("{counter} := {counter} + 1")));
        self.counters -= 1;
        format!("{counter} := 0;\nwhile {counter} < {bound} do {}", bracket(&body))
    }

    fn loop_body(&mut self, depth: usize, progress: Option<String>) -> String {
        let before_continue = progress.iter().map(|step| format!("{step};\n")).collect();
        let outside = self.place.progress.replace(before_continue);
        let parts: Vec<_> = [self.sequence(depth)].into_iter().chain(progress).collect();
        self.place.progress = outside;
        parts.join(";\n")
    }

    fn block(&mut self, depth: usize) -> String {
        let mut parts = Vec::new();
        for _ in 0..self.pick(&[0, 1, 1, 1, 2]) {
            parts.push(format!("var {} := {}", self.variable(), self.number(1)));
        }
        let outside = self.callable.len();
        let count = if self.shape.procedures { self.pick(&[0, 1, 1, 2]) } else { 0 };
        let names: Vec<_> = (0..count).map(|_| self.pick(&PROCEDURES)).collect();
        // Most bodies call only earlier procedures, or else few runs would end.
        if self.chance(25) {
            self.callable.extend(&names);
        }
        let progress = self.place.progress.take();
        for name in &names {
            parts.push(format!("proc {name} is {}", bracket(&self.procedure(name, depth))));
            self.callable.push(name);
        }
        self.place.progress = progress;
        parts.push(self.sequence(depth));
        if !self.callable.is_empty() && self.chance(80) {
            parts.push(self.shadowed_call());
        }
        self.callable.truncate(outside);
        format!("begin\n{}\nend", indent(&parts.join(";\n")))
    }

    fn procedure(&mut self, name: &str, depth: usize) -> String {
        if self.chance(55) {
            return self.sequence(depth);
        }
        let counter = self.variable();
        let mut parts = [self.sequence(depth), format!("call {name}")];
        if self.chance(50) {
            parts.reverse();
        }
        let descent = format!("{counter} := {counter} - 1;\n{}", parts.join(";\n"));
        format!("if {counter} > 0 then {}", bracket(&descent))
    }

    /// A call, often from a block that makes the scoping matter.
    fn shadowed_call(&mut self) -> String {
        let declaration = match self.rng.u32(..4) {
            0 => format!("var {} := {}", self.variable(), self.number(1)),
            1 => {
                let (name, target) = (self.pick(&PROCEDURES), self.variable());
                format!("proc {name} is {target} := {}", self.number(1))
            }
            _ => return self.call(),
        };
        format!("begin\n{}\nend", indent(&format!("{declaration};\n{}", self.call())))
    }

    fn call(&mut self) -> String {
        let declared = self.callable.clone();
        let anywhere = declared.is_empty() || self.chance(5);
        format!("call {}", self.pick(if anywhere { &PROCEDURES } else { &declared }))
    }
}

fn bracket(body: &str) -> String {
    format!("(\n{}\n)", indent(body))
}

fn indent(text: &str) -> String {
    format!("  {}", text.replace('\n', "\n  "))
}
