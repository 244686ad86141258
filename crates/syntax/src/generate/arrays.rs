//! Random uses of arrays, quantifiers and built-in functions.

use super::{Writer, bracket};
use crate::{Arrays, Builtin};

pub(super) const ARRAYS: [&str; 2] = ["u", "v"];

impl Writer<'_> {
    fn is_bounded(&self) -> bool {
        self.shape.arrays == Some(Arrays::Bounded)
    }

    pub(super) fn array(&mut self) -> &'static str {
        self.pick(&self.place.arrays.clone())
    }

    /// A first use of a global array, which also tells a reader whether arrays are bounded.
    pub(super) fn introduction(&mut self, array: &str) -> String {
        match self.rng.u32(..100) {
            _ if !self.is_bounded() => {
                format!("{array}[{}] := {}", self.index(array), self.operand())
            }
            0..25 => format!("assume len({array}) >= {}", self.pick(&[0, 0, 1, 3])),
            25..60 => format!("{array} := array({}, {})", self.rng.u32(3..8), self.operand()),
            _ => format!("{array} := {{{}}}", self.operands(3)),
        }
    }

    fn operands(&mut self, least: u32) -> String {
        let count = least + self.rng.u32(..3);
        (0..count).map(|_| self.operand()).collect::<Vec<_>>().join(", ")
    }

    /// An index that is mostly in bounds.
    fn index(&mut self, array: &str) -> String {
        match self.rng.u32(..100) {
            0..60 if self.place.bound > 0 => format!("k{}", self.rng.u32(..self.place.bound)),
            0..50 if self.counters > 0 => format!("i{}", self.rng.u32(..self.counters)),
            0..65 => self.rng.u32(..3).to_string(),
            65..75 if self.is_bounded() => format!("len({array}) - 1"),
            75..85 if self.shape.division => format!("{} mod 3", self.readable()),
            85..90 => format!("{}[{}]", self.array(), self.rng.u32(..3)),
            _ => self.readable(),
        }
    }

    pub(super) fn cell(&mut self) -> String {
        let array = self.array();
        format!("{array}[{}]", self.index(array))
    }

    pub(super) fn array_operand(&mut self) -> String {
        if self.is_bounded() && self.chance(25) {
            format!("len({})", self.array())
        } else {
            self.cell()
        }
    }

    pub(super) fn array_statement(&mut self, depth: usize) -> String {
        let array = self.array();
        match self.rng.u32(..100) {
            0..10 => format!("{array} := {}", self.array()),
            10..16 if self.is_bounded() => format!("{array} := array({})", self.operand()),
            16..22 if self.is_bounded() => {
                format!("{array} := array({}, {})", self.operand(), self.operand())
            }
            22..27 if self.is_bounded() => format!("{array} := {{{}}}", self.operands(1)),
            27..50 if self.shape.loops && depth < self.shape.depth => self.sweep(array),
            _ => format!("{} := {}", self.cell(), self.number(1)),
        }
    }

    /// A loop that writes a stretch of cells.
    fn sweep(&mut self, array: &str) -> String {
        let counter = format!("i{}", self.counters);
        let end = if self.is_bounded() { format!("len({array})") } else { self.operand() };
        let op = self.pick(&["<", "<", "<", "<", "<", "<="]);
        self.counters += 1;
        let body = format!("{array}[{counter}] := {};\n{counter} := {counter} + 1", self.number(1));
        self.counters -= 1;
        format!("{counter} := 0;\nwhile {counter} {op} {end} do {}", bracket(&body))
    }

    /// `(keyword k in low .. high : body)`
    pub(super) fn ranged(
        &mut self,
        keyword: &str,
        body: impl FnOnce(&mut Self) -> String,
    ) -> String {
        let low = if self.chance(75) { self.rng.u32(..2).to_string() } else { self.readable() };
        let high = match self.rng.u32(..100) {
            0..45 if self.is_bounded() && !self.place.is_closed => {
                format!("len({}) - 1", self.array())
            }
            0..70 => self.rng.u32(..4).to_string(),
            _ => self.readable(),
        };
        let variable = format!("k{}", self.place.bound);
        self.place.bound += 1;
        let body = body(self);
        self.place.bound -= 1;
        format!("({keyword} {variable} in {low} .. {high} : {body})")
    }

    pub(super) fn quantified(&mut self, depth: u32) -> String {
        let keyword = self.pick(&["forall", "forall", "exists"]);
        self.ranged(keyword, |writer| {
            if writer.place.arrays.is_empty() || writer.chance(25) {
                return writer.condition(depth);
            }
            let op = writer.pick(&["=", "!=", "<=", ">="]);
            format!("{} {op} {}", writer.cell(), writer.number(0))
        })
    }

    pub(super) fn builtin(&mut self, depth: u32) -> String {
        let function = self.pick(&Builtin::ALL);
        let count = if self.chance(50) { self.rng.i32(-1..7).to_string() } else { self.readable() };
        let arguments = match function {
            Builtin::Abs => self.number(depth),
            Builtin::Fact | Builtin::Fib => count,
            Builtin::Pow => format!("{}, {count}", self.number(0)),
            Builtin::Min | Builtin::Max | Builtin::Gcd => {
                format!("{}, {}", self.number(depth), self.number(0))
            }
        };
        format!("{}({arguments})", function.name())
    }
}
