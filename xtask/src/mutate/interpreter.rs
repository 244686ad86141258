//! Random runs, in 128-bit integers. A run that leaves them is dropped.

use fastrand::Rng;

use super::program::{Expr, Op, Program, Stmt};

/// The loop rounds of most runs, and of the first few.
const SHORT: u32 = 2_000;
const LONG: u32 = 200_000;
const LONG_RUNS: u32 = 3;

enum Stop {
    /// A check failed.
    Failed,
    /// An assumption failed, or the run was too long or too large.
    Dropped,
}

/// Describes the start of a run that fails a check, if one of `runs` does.
pub fn failing_run(program: &Program, runs: u32, rng: Rng) -> Option<String> {
    let mut run = Run { rng, state: Vec::new(), reach: 0, eagerness: 0, rounds: 0, choices: 0 };
    (0..runs).find_map(|number| {
        run.reach = [2, 5, 10, 30, 100, 1_000, 20_000][run.rng.u32(..7) as usize];
        run.eagerness = [50, 50, 80, 95, 99][run.rng.u32(..5) as usize];
        (run.rounds, run.choices) = (if number < LONG_RUNS { LONG } else { SHORT }, 0);
        let first: Vec<i128> = program.variables.iter().map(|_| run.number()).collect();
        run.state.clone_from(&first);
        matches!(run.execute(&program.body), Err(Stop::Failed)).then(|| {
            let cells = program.variables.iter().zip(first).map(|(x, n)| format!("{x}={n}"));
            format!(
                "it fails from {} after {} choices",
                cells.collect::<Vec<_>>().join(","),
                run.choices
            )
        })
    })
}

struct Run {
    rng: Rng,
    state: Vec<i128>,
    /// The size of this run's numbers, and the percentage of its `?`s that are true.
    reach: i64,
    eagerness: u32,
    /// The loop rounds that are left.
    rounds: u32,
    choices: u32,
}

impl Run {
    fn number(&mut self) -> i128 {
        let least = if self.rng.bool() { 0 } else { -self.reach };
        self.rng.i64(least..=self.reach).into()
    }

    fn execute(&mut self, stmt: &Stmt) -> Result<(), Stop> {
        match stmt {
            Stmt::Assign(target, value) => self.state[*target] = self.value(value)?,
            Stmt::Seq(parts) => parts.iter().try_for_each(|part| self.execute(part))?,
            Stmt::If(cond, branches) => {
                let branch = usize::from(!self.holds(cond)?);
                self.execute(&branches[branch])?;
            }
            Stmt::While(cond, body) => {
                while self.holds(cond)? {
                    self.rounds = self.rounds.checked_sub(1).ok_or(Stop::Dropped)?;
                    self.execute(body)?;
                }
            }
            Stmt::Assume(cond) => self.holds(cond)?.then_some(()).ok_or(Stop::Dropped)?,
            Stmt::Assert(cond) => self.holds(cond)?.then_some(()).ok_or(Stop::Failed)?,
        }
        Ok(())
    }

    fn holds(&mut self, cond: &Expr) -> Result<bool, Stop> {
        if let Expr::Choice = cond {
            self.choices += 1;
            return Ok(self.rng.u32(..100) < self.eagerness);
        }
        Ok(self.value(cond)? != 0)
    }

    fn value(&mut self, expr: &Expr) -> Result<i128, Stop> {
        let (op, [a, b]) = match expr {
            Expr::Number(n) => return Ok(*n),
            Expr::Variable(index) => return Ok(self.state[*index]),
            Expr::Choice => {
                self.choices += 1;
                return Ok(self.number());
            }
            Expr::Not(cond) => return Ok((!self.holds(cond)?).into()),
            Expr::Binary(op, operands) => (*op, &**operands),
        };
        let apply = match op {
            Op::Or => return Ok((self.holds(a)? || self.holds(b)?).into()),
            Op::And => return Ok((self.holds(a)? && self.holds(b)?).into()),
            Op::Compare(holds) => {
                let ordering = self.value(a)?.cmp(&self.value(b)?);
                return Ok(holds[(ordering as i8 + 1) as usize].into());
            }
            Op::Add => i128::checked_add,
            Op::Sub => i128::checked_sub,
            Op::Mul => i128::checked_mul,
            Op::Quot => i128::checked_div,
            Op::Rem => i128::checked_rem,
            Op::Div => i128::checked_div_euclid,
            Op::Mod => i128::checked_rem_euclid,
        };
        let (a, b) = (self.value(a)?, self.value(b)?);
        apply(a, b).ok_or(if b == 0 { Stop::Failed } else { Stop::Dropped })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_programs_that_can_fail_do() {
        let fails =
            |text| failing_run(&Program::parse(text).unwrap(), 1_000, Rng::with_seed(0)).is_some();
        assert!(fails("i := 0; while ? do i := i + 1; assert i < 5"));
        assert!(fails("if x >= 0 then skip else y := 1 / (x + 1)"));
        assert!(!fails("assume x != 0; assert not x = 0 and -7 % 2 = -1 and 1 + 2 * 3 - 1 <= 6"));
        assert!(!fails("x := 2; while true do (x := x * x; assert x > 0)"));
    }
}
