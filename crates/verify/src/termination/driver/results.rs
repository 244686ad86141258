//! What the stages have found, as an outcome or as a proof.

use super::Driver;
use crate::Termination;
use crate::termination::evidence::Proof;
use crate::termination::outcome::{Cycle, Outcome, Shape, Status};
use crate::termination::region::is_range;

impl Driver<'_> {
    pub fn into_outcome(self) -> Outcome {
        let verdict = self.verdict();
        let cycles = self.extents.iter().zip(self.statuses);
        let cycles = cycles.filter(|(extent, status)| {
            !(is_range(self.cfg, extent.head) && matches!(status, Status::Ends(_)))
        });
        let mut cycles: Vec<Cycle> = cycles
            .map(|(extent, status)| Cycle { kind: extent.kind, stmt: extent.stmt, status })
            .collect();
        cycles.sort_by_key(|cycle| {
            let goodness = match &cycle.status {
                Status::Endless(endless) => u8::from(!endless.is_forced),
                Status::Unknown => 2,
                Status::Ends(ranking) => 3 + u8::from(ranking.functions.is_empty()),
            };
            (cycle.stmt, cycle.kind, goodness)
        });
        cycles.dedup_by_key(|cycle| (cycle.stmt, cycle.kind));
        Outcome { verdict, cycles }
    }

    pub fn into_proof(mut self) -> Option<Proof> {
        let verdict = self.verdict();
        let endless = self.statuses.iter().position(|status| matches!(status, Status::Endless(_)));
        let rests_on_run = match endless.map(|index| &self.statuses[index]) {
            _ if verdict == Termination::Never => false,
            Some(status) => matches!(status, Status::Endless(endless) if endless.repeats),
            None => (self.statuses.iter())
                .any(|it| matches!(it, Status::Ends(ranking) if ranking.shape == Shape::OnlyRun)),
        };
        let lines = match verdict {
            Termination::Always if rests_on_run => {
                self.invariants = None;
                Vec::new()
            }
            Termination::Never => self.never?,
            Termination::NotAlways => {
                self.invariants = None;
                self.proofs.swap_remove(endless?)
            }
            Termination::Always => self.proofs.into_iter().flatten().collect(),
            Termination::Unknown => return None,
        };
        let (analysis, lemmas) = self.invariants.map(|known| (known.job, known.lemmas)).unzip();
        Some(Proof { verdict, rests_on_run, analysis, lemmas: lemmas.unwrap_or_default(), lines })
    }
}
