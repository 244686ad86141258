//! Random expressions and conditions.

use super::Writer;

const HUGE: [&str; 6] = [
    "2147483648",
    "4611686018427387904",
    "9223372036854775807",
    "9223372036854775808",
    "18446744073709551617",
    "1000000000000000000000000000007",
];

impl Writer<'_> {
    pub(super) fn literal(&mut self) -> String {
        let digits = match self.rng.u32(..100) {
            0..4 if self.shape.huge_numbers => self.pick(&HUGE).into(),
            4..14 => self.rng.u32(6..120).to_string(),
            _ => self.rng.u32(..6).to_string(),
        };
        if digits != "0" && self.chance(25) { format!("-{digits}") } else { digits }
    }

    /// A variable or a literal.
    pub(super) fn operand(&mut self) -> String {
        if self.chance(45) { self.literal() } else { self.readable() }
    }

    pub(super) fn readable(&mut self) -> String {
        if self.place.bound > 0 && self.chance(40) {
            return format!("k{}", self.rng.u32(..self.place.bound));
        }
        if self.place.is_closed || !self.place.names.is_empty() && self.chance(55) {
            let index = self.rng.u32(..self.place.names.len() as u32);
            return self.place.names[index as usize].clone();
        }
        if self.counters > 0 && self.chance(25) {
            return format!("i{}", self.rng.u32(..self.counters));
        }
        self.variable().into()
    }

    fn may_choose(&self) -> bool {
        self.shape.choices && !self.place.is_pure
    }

    /// Now and then, a form that plain IMP lacks.
    fn extended_number(&mut self, depth: u32) -> Option<String> {
        if !self.place.arrays.is_empty() && self.chance(12) {
            return Some(self.array_operand());
        }
        let inner = depth.checked_sub(1)?;
        if !self.functions.is_empty() && self.chance(10) {
            return self.function_call(inner);
        }
        if self.shape.functions && self.chance(4) {
            let (test, then) = (self.condition(0), self.number(inner));
            return Some(format!("(if {test} then {then} else {})", self.number(inner)));
        }
        (self.shape.specifications && self.chance(12)).then(|| match self.chance(25) {
            true => self.ranged("sum", |writer| writer.number(inner)),
            false => self.builtin(inner),
        })
    }

    pub(super) fn number(&mut self, depth: u32) -> String {
        if let Some(text) = self.extended_number(depth) {
            return text;
        }
        match self.rng.u32(..100) {
            0..5 if self.may_choose() => "?".into(),
            _ if depth == 0 => self.operand(),
            5..45 => {
                let op = self.pick(&["+", "-"]);
                format!("{} {op} {}", self.factor(depth), self.factor(depth))
            }
            45..53 if self.shape.products => {
                format!("{} * {}", self.factor(depth), self.factor(depth))
            }
            53..61 => format!("{} * {}", self.literal(), self.factor(depth)),
            61..75 if self.shape.division && !self.place.is_closed => {
                let op = self.pick(&["/", "%", "div", "mod"]);
                let divisor = match self.chance(65) {
                    true => self.pick(&["2", "2", "3", "4", "7", "-1", "-2", "-3"]).into(),
                    false => self.factor(depth),
                };
                format!("{} {op} {divisor}", self.factor(depth))
            }
            75..79 => format!("-({})", self.number(depth - 1)),
            _ => self.operand(),
        }
    }

    /// An operand of an operator at `depth`, in brackets if it needs them.
    pub(super) fn factor(&mut self, depth: u32) -> String {
        let inner = if self.chance(50) { 0 } else { depth - 1 };
        let text = self.number(inner);
        if text.contains(' ') { format!("({text})") } else { text }
    }

    pub(super) fn condition(&mut self, depth: u32) -> String {
        if depth > 0 && (self.shape.arrays.is_some() || self.shape.specifications) {
            match self.rng.u32(..100) {
                0..12 => return self.quantified(depth - 1),
                12..15 => return format!("({}) ==> ({})", self.condition(0), self.condition(0)),
                _ => {}
            }
        }
        match self.rng.u32(..100) {
            0..8 if self.may_choose() => "?".into(),
            8..10 => self.pick(&["true", "false"]).into(),
            10..17 if depth > 0 => format!("not ({})", self.condition(depth - 1)),
            17..35 if depth > 0 => {
                let op = self.pick(&["and", "or"]);
                format!("({}) {op} ({})", self.condition(depth - 1), self.condition(depth - 1))
            }
            _ => {
                let left = if self.chance(70) { self.readable() } else { self.number(1) };
                let right = if self.chance(80) { self.operand() } else { self.number(1) };
                format!("{left} {} {right}", self.pick(&["=", "!=", "<", "<=", ">", ">="]))
            }
        }
    }

    /// A condition that holds more often than not, so that runs get past it.
    pub(super) fn likely_condition(&mut self) -> String {
        match self.rng.u32(..4) {
            0 => format!("({}) or ({})", self.condition(1), self.condition(0)),
            1 => format!("{} >= {}", self.readable(), self.rng.i32(-6..=0)),
            2 => format!("{} {} {}", self.readable(), self.pick(&["!=", "<="]), self.rng.u32(..20)),
            _ => self.condition(1),
        }
    }
}
