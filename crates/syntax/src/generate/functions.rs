//! Random functions, definitions, contracts and early exits.

use super::{Writer, bracket, indent};

const FUNCTIONS: [&str; 3] = ["f", "g", "h"];
const DEFINITIONS: [&str; 2] = ["phi", "psi"];
const EXCEPTIONS: [&str; 2] = ["oops", "stop"];

/// A function's first parameter is `n`, which recursion lowers. The others may hide globals.
#[derive(Clone)]
pub(super) struct Signature {
    name: &'static str,
    integers: Vec<&'static str>,
    arrays: &'static [&'static str],
    is_definition: bool,
}

impl Writer<'_> {
    /// Every `def` and `fun`, each with its line break.
    pub(super) fn declarations(&mut self) -> String {
        let mut text = String::new();
        if self.shape.specifications {
            for name in &DEFINITIONS[..self.pick(&[0, 1, 1, 2])] {
                text += &self.definition(name);
            }
        }
        if self.shape.functions {
            let count = self.pick(&[1, 1, 2, 2, 3]);
            let all: Vec<_> = FUNCTIONS[..count].iter().map(|name| self.signature(name)).collect();
            for signature in &all {
                text += &self.function(signature, &all);
                self.functions.push(signature.clone());
            }
        }
        text
    }

    fn definition(&mut self, name: &'static str) -> String {
        let integers = vec!["n", "m"];
        let outside = std::mem::take(&mut self.place);
        (self.place.names, self.place.is_pure) = (vec!["n".into(), "m".into()], true);
        self.place.is_closed = true;
        let mut body = self.number(2);
        if self.chance(60) {
            let (next, op, term) = (self.operand(), self.pick(&["+", "-"]), self.factor(1));
            body = format!("(if n <= 0 then {body} else {name}(n - 1, {next}) {op} {term})");
        }
        self.place = outside;
        self.functions.push(Signature { name, integers, arrays: &[], is_definition: true });
        format!("def {name}(n, m) = {body};\n")
    }

    fn signature(&mut self, name: &'static str) -> Signature {
        let mut integers = vec!["n"];
        integers.extend(self.chance(50).then(|| self.variable()));
        let count = if self.shape.arrays.is_some() { self.pick(&[0, 1, 2]) } else { 0 };
        Signature { name, integers, arrays: &["s", "t"][..count], is_definition: false }
    }

    fn function(&mut self, signature: &Signature, all: &[Signature]) -> String {
        let (outside, left) = (self.place.clone(), self.left);
        self.left = self.rng.u32(1..=2 + self.shape.statements as u32 / 5);
        self.place.names = signature.integers.iter().map(|name| name.to_string()).collect();
        self.place.arrays.extend(signature.arrays.iter().chain(signature.arrays));
        self.place.is_in_function = true;
        let contract = if self.shape.contracts { self.contract() } else { String::new() };
        let mut parts = vec![self.sequence(0)];
        if self.chance(45) {
            parts.insert(0, format!("if n <= 0 then return {}", self.number(1)));
            let callee = if self.chance(70) {
                signature
            } else {
                &all[self.rng.u32(..all.len() as u32) as usize]
            };
            let descent = self.application(callee, "n - 1".into());
            parts.push(match self.rng.u32(..4) {
                0 => format!("call {descent}"),
                1 => format!("{} := {descent}", self.variable()),
                _ => format!("return {descent} + {}", self.operand()),
            });
        } else if self.chance(85) {
            parts.push(format!("return {}", self.number(2)));
        }
        (self.place, self.left) = (outside, left);
        let arrays = signature.arrays.iter().map(|name| format!("{name}[]"));
        let parameters: Vec<_> =
            signature.integers.iter().map(|it| it.to_string()).chain(arrays).collect();
        let (name, body) = (signature.name, indent(&parts.join(";\n")));
        format!("fun {name}({}){contract} is\n{body}\nend\n", parameters.join(", "))
    }

    fn contract(&mut self) -> String {
        let (outside, mut text) = (self.place.clone(), String::new());
        self.place.is_pure = true;
        if self.chance(30) {
            text += &format!(" requires {}", self.likely_condition());
        }
        for _ in 0..self.pick(&[0, 0, 0, 1, 1, 2]) {
            let earlier = format!("old({})", self.number(0));
            let op = self.pick(&[">=", "!=", "<=", "="]);
            text += &match self.rng.u32(..4) {
                0 => format!(" ensures {} {op} {earlier}", self.variable()),
                1 if self.shape.arrays.is_some() => {
                    let cell = self.cell();
                    format!(" ensures {cell} {op} old({cell})")
                }
                _ => {
                    self.place.names.extend(["result".into(), "result".into(), earlier]);
                    let clause = format!(" ensures {}", self.likely_condition());
                    self.place.names.clone_from(&outside.names);
                    clause
                }
            };
        }
        self.place = outside;
        text
    }

    /// A call of something declared before, if this place may make one.
    pub(super) fn function_call(&mut self, depth: u32) -> Option<String> {
        let may_call = |it: &&Signature| it.is_definition || !self.place.is_pure;
        let callable: Vec<_> = self.functions.iter().filter(may_call).cloned().collect();
        let callee = callable.get(self.rng.u32(..callable.len().max(1) as u32) as usize)?;
        let first =
            if self.chance(50) { self.rng.u32(..5).to_string() } else { self.number(depth) };
        Some(self.application(callee, first))
    }

    fn application(&mut self, callee: &Signature, first: String) -> String {
        let mut arguments = vec![first];
        arguments.extend(callee.integers[1..].iter().map(|_| self.number(0)));
        arguments.extend(callee.arrays.iter().map(|_| self.array().to_string()));
        format!("{}({})", callee.name, arguments.join(", "))
    }

    /// A `try`, or a jump under a condition.
    pub(super) fn exit(&mut self, depth: usize) -> String {
        let jump = match (self.rng.u32(..100), self.place.progress.clone()) {
            (0..30, _) if depth < self.shape.depth && self.left > 0 => return self.attempt(depth),
            (0..55, Some(_)) => "break".into(),
            (55..80, Some(progress)) => format!("{progress}continue"),
            (0..70, _) if self.place.is_in_function => format!("return {}", self.number(1)),
            (0..40, _) if !self.place.is_in_try => "return".into(),
            _ => format!("throw {}", self.pick(&EXCEPTIONS)),
        };
        format!("if {} then {}", self.condition(1), bracket(&jump))
    }

    fn attempt(&mut self, depth: usize) -> String {
        let outside = std::mem::replace(&mut self.place.is_in_try, true);
        let mut parts = [self.sequence(depth), self.exit(self.shape.depth)];
        if self.chance(50) {
            parts.reverse();
        }
        self.place.is_in_try = outside;
        let mut text = format!("try\n{}\n", indent(&parts.join(";\n")));
        for exception in self.pick(&[&EXCEPTIONS[..1], &EXCEPTIONS[1..], &EXCEPTIONS]) {
            text += &format!("catch {exception} do\n{}\n", indent(&self.sequence(depth)));
        }
        text + "end"
    }
}
