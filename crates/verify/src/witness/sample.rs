//! Seeded random inputs, drawn from small numbers and from the program's constants.

use std::collections::BTreeMap;
use std::ops::Range;

use fastrand::Rng;
use implint_lattices::Int;
use implint_semantics::Choice;
use rustc_hash::FxHashMap;

use super::space::{LONGEST_LIST, Space, Start};

/// The most cells that are drawn for one array.
const MOST_CELLS: i64 = 1_500;

/// The source of one run's random values.
#[derive(Clone)]
pub struct Sampler<'a> {
    space: &'a Space<'a>,
    rng: Rng,
    /// The kind of most numbers in this run.
    style: Style,
    /// The most rounds for which a choice insists on not being 0.
    patience: u64,
    /// Whether every `?` that is a test starts out true, or every one false.
    bias: Option<bool>,
    /// The number drawn last, which a later one may repeat.
    previous: Int,
    habits: FxHashMap<Choice, Habit>,
    /// An upper bound on the bytes that the choices take as a list.
    listed: usize,
}

#[derive(Clone, Copy)]
enum Style {
    Tiny,
    Small,
    Positive,
    Medium,
    Constant,
    Repeated,
}

const STYLES: [Style; 6] =
    [Style::Tiny, Style::Small, Style::Positive, Style::Medium, Style::Constant, Style::Repeated];

/// How one `?` behaves throughout a run. Failures often need a branch taken nearly always.
#[derive(Clone)]
enum Habit {
    /// It is 0 with this chance in 256, and otherwise any number.
    Random(u8),
    /// It has one value so many more times, then is 0 once, and starts again.
    Streak { value: Int, length: u64, left: u64 },
}

impl<'a> Sampler<'a> {
    pub fn new(space: &'a Space<'a>, seed: u64, patience: u64) -> Sampler<'a> {
        let mut rng = Rng::with_seed(seed);
        let style = STYLES[below(&mut rng, STYLES.len())];
        let habits = FxHashMap::default();
        let bias = (seed % 8 == 7).then_some(seed % 16 == 7);
        Sampler { space, rng, style, patience, bias, previous: Int::ONE, habits, listed: 0 }
    }

    /// A random allowed state, with no choices yet.
    pub fn start(&mut self) -> Start {
        let values = self.space.variables.iter().map(|x| {
            let drawn = self.number();
            match (&x.allowed.low, &x.allowed.high) {
                (Some(low), _) if drawn < *low => x.allowed.nearest(low + drawn.abs()),
                (_, Some(high)) if drawn > *high => x.allowed.nearest(high - drawn.abs()),
                _ => x.allowed.nearest(drawn),
            }
        });
        let mut start = Start { values: values.collect(), cells: Vec::new(), choices: Vec::new() };
        let mut count = 0;
        for array in &self.space.arrays {
            // Arrays that are used together tend to have one length.
            if count == 0 || self.rng.u32(..3) == 0 {
                count = self.length(&start.values);
            }
            if let (Some(length), None) = (array.length, &array.given) {
                start.values[length] = count.into();
            }
            // A total array is read a little beyond where its program means to.
            let indices = if array.length.is_some() { 0..count } else { -1..count.max(12) + 1 };
            start.cells.push(array.given.clone().unwrap_or_else(|| self.cells(indices)));
        }
        start
    }

    /// Mostly a short length, and sometimes one that a variable or a literal suggests.
    fn length(&mut self, values: &[Int]) -> i64 {
        let suggested = match self.rng.u32(..8) {
            0 => self.constant().to_i64(),
            1..4 if !values.is_empty() => values[below(&mut self.rng, values.len())].to_i64(),
            4 => Some(self.rng.i64(0..=12)),
            _ => None,
        };
        let short = self.rng.i64(1..=4);
        suggested.filter(|length| (0..=MOST_CELLS).contains(length)).unwrap_or(short)
    }

    /// Preconditions often ask for cells that are sorted, distinct, equal or not negative.
    fn cells(&mut self, indices: Range<i64>) -> BTreeMap<Int, Int> {
        let mut cells: Vec<Int> = indices.clone().map(|_| self.number()).collect();
        if self.rng.u32(..3) == 0 {
            cells = cells.iter().map(Int::abs).collect();
        }
        match self.rng.u32(..10) {
            0..2 => cells.sort_unstable(),
            2 => {
                cells.sort_unstable();
                (0..).zip(&mut cells).for_each(|(rank, cell)| *cell += Int::from(rank));
            }
            3 => cells.sort_unstable_by(|a, b| b.cmp(a)),
            4 => cells.fill(self.previous.clone()),
            5 => {
                cells = indices.clone().map(Int::from).collect();
                (1..cells.len()).for_each(|at| cells.swap(at, below(&mut self.rng, at + 1)));
            }
            _ => {}
        }
        indices.map(Int::from).zip(cells).collect()
    }

    /// The next choice, which is added to `made`. Once that list is full, every choice is 0.
    pub fn choose(&mut self, choice: Choice, made: &mut Vec<Int>) -> Int {
        if self.listed == 0 {
            self.listed = made.iter().map(listed_size).sum();
        }
        if self.listed >= LONGEST_LIST {
            return Int::ZERO;
        }
        let mut habit = self.habits.remove(&choice).unwrap_or_else(|| self.habit(choice));
        let value = match &mut habit {
            Habit::Random(zeros) if self.rng.u8(..) < *zeros => Int::ZERO,
            Habit::Random(_) => self.value_for(choice),
            Habit::Streak { length, left: left @ 0, .. } => {
                *left = *length;
                Int::ZERO
            }
            Habit::Streak { value, left, .. } => {
                *left -= 1;
                value.clone()
            }
        };
        self.habits.insert(choice, habit);
        self.listed += listed_size(&value);
        made.push(value.clone());
        value
    }

    fn habit(&mut self, choice: Choice) -> Habit {
        let is_number = matches!(choice, Choice::Number(_));
        let kind = match self.bias.filter(|_| !is_number) {
            Some(true) => 3,
            Some(false) => return Habit::Random(u8::MAX),
            None => self.rng.u32(..16),
        };
        match kind {
            0..3 => {
                let constant = self.constant().abs().to_i64().map_or(u64::MAX, i64::unsigned_abs);
                let length = constant.saturating_add(self.rng.u64(..3)).min(self.patience);
                Habit::Streak { value: self.value_for(choice), length, left: length }
            }
            3..5 => {
                let length = self.rng.u64(1..=self.patience.max(1));
                Habit::Streak { value: self.value_for(choice), length, left: length }
            }
            _ if is_number && self.rng.u32(..3) > 0 => Habit::Random(0),
            5..11 => Habit::Random(128),
            11..15 => Habit::Random(28),
            _ => Habit::Random(235),
        }
    }

    fn value_for(&mut self, choice: Choice) -> Int {
        match choice {
            Choice::Truth(_) => Int::ONE,
            Choice::Number(_) => self.number(),
        }
    }

    fn number(&mut self) -> Int {
        let other = STYLES[below(&mut self.rng, STYLES.len())];
        self.previous = match if self.rng.u32(..3) == 0 { other } else { self.style } {
            Style::Tiny => self.rng.i64(-1..=2).into(),
            Style::Small => self.rng.i64(-8..=8).into(),
            Style::Positive => self.rng.i64(1..=12).into(),
            Style::Medium => {
                let reach = 16 << self.rng.u32(..7);
                self.rng.i64(-reach / 3..=reach).into()
            }
            Style::Constant => self.constant(),
            Style::Repeated if self.rng.u32(..3) == 0 => self.rng.i64(0..=20).into(),
            Style::Repeated => self.previous.clone(),
        };
        self.previous.clone()
    }

    /// A number at or near a literal. The largest is the likeliest.
    fn constant(&mut self) -> Int {
        let constants = &self.space.constants;
        let index = below(&mut self.rng, constants.len() + constants.len().div_ceil(2));
        let literal = &constants[index.min(constants.len() - 1)];
        let factor = [1, 1, 1, 1, 1, 1, -1, 2][below(&mut self.rng, 8)];
        literal * Int::from(factor) + Int::from([0, 0, 1, 1, -1, 2][below(&mut self.rng, 6)])
    }
}

/// A random index. Drawing a `usize` would depend on the machine's word size.
pub fn below(rng: &mut Rng, count: usize) -> usize {
    rng.u64(..count as u64) as usize
}

/// An upper bound on the bytes that a number takes in a list.
pub fn listed_size(n: &Int) -> usize {
    n.bits() / 3 + 2 + usize::from(n.is_negative())
}
