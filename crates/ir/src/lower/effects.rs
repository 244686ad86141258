//! The variables of its callers that a procedure reads and writes.

use std::collections::BTreeSet;

use implint_lattices::term::Var;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::graph::{ProcId, Procedure};
use crate::variables::Variables;

/// With more written integers than this, a summary does not relate them to their first values.
const MOST_REMEMBERED: usize = 6;

/// Collects effects while the procedures' bodies are built, one after another.
#[derive(Default)]
pub struct Effects {
    /// One for each procedure so far. The last is being built.
    direct: Vec<Direct>,
    /// Each declaration that was opened, with the one that was innermost before it.
    opened: Vec<(Var, Option<usize>)>,
    innermost: Option<usize>,
    /// How many open declarations there are of each variable. A caller cannot see their values.
    depth: FxHashMap<Var, u32>,
}

#[derive(Default)]
struct Direct {
    touches: FxHashSet<Var>,
    writes: FxHashSet<Var>,
    /// Each callee, with the innermost open declaration at the call.
    calls: BTreeSet<(ProcId, Option<usize>)>,
}

impl Effects {
    pub fn start_procedure(&mut self) {
        self.direct.push(Direct::default());
    }

    pub fn read(&mut self, var: Var) {
        if let Some(direct) = self.visible(var) {
            direct.touches.insert(var);
        }
    }

    pub fn write(&mut self, var: Var) {
        if let Some(direct) = self.visible(var) {
            direct.touches.insert(var);
            direct.writes.insert(var);
        }
    }

    pub fn call(&mut self, callee: ProcId) {
        if let Some(direct) = self.direct.last_mut() {
            direct.calls.insert((callee, self.innermost));
        }
    }

    pub fn open(&mut self, var: Var) {
        *self.depth.entry(var).or_default() += 1;
        self.opened.push((var, self.innermost));
        self.innermost = Some(self.opened.len() - 1);
    }

    /// Closes the innermost declaration.
    pub fn close(&mut self) {
        if let Some((var, outer)) = self.innermost.map(|index| self.opened[index]) {
            *self.depth.entry(var).or_default() -= 1;
            self.innermost = outer;
        }
    }

    /// Passes effects from callees to callers until nothing changes, and records them.
    pub fn finish(mut self, procedures: &mut [Procedure], variables: &Variables) {
        let mut callers = vec![Vec::new(); self.direct.len()];
        for (caller, direct) in self.direct.iter().enumerate() {
            direct
                .calls
                .iter()
                .for_each(|(callee, open)| callers[callee.index()].push((caller, *open)));
        }
        let mut news: Vec<(usize, Var, bool)> = Vec::new();
        for (index, direct) in self.direct.iter().enumerate() {
            news.extend(
                direct.touches.iter().map(|var| (index, *var, direct.writes.contains(var))),
            );
        }
        while let Some((callee, var, written)) = news.pop() {
            for &(caller, innermost) in &callers[callee] {
                let mut open = std::iter::successors(innermost, |index| self.opened[*index].1);
                if !open.any(|index| self.opened[index].0 == var) {
                    let direct = &mut self.direct[caller];
                    if direct.touches.insert(var) | (written && direct.writes.insert(var)) {
                        news.push((caller, var, written));
                    }
                }
            }
        }
        for (procedure, direct) in procedures.iter_mut().zip(self.direct) {
            procedure.touches = direct.touches.into_iter().collect();
            procedure.touches.sort_unstable();
            procedure.writes = direct.writes.into_iter().collect();
            procedure.writes.sort_unstable();
            let data = procedure.writes.iter().filter(|var| !variables.is_register(**var));
            let (arrays, integers): (_, Vec<_>) = data.partition(|var| variables.is_array(**var));
            procedure.remembered_arrays = arrays;
            if integers.len() <= MOST_REMEMBERED {
                procedure.remembered.extend(integers);
                procedure.remembered.sort_unstable();
            }
        }
    }

    fn visible(&mut self, var: Var) -> Option<&mut Direct> {
        let direct = self.direct.last_mut()?;
        self.depth.get(&var).is_none_or(|depth| *depth == 0).then_some(direct)
    }
}
