//! Looks for runs that fail the open checks: see [`witness`].

use std::collections::BTreeSet;

use implint_ir::{CheckId, NodeKind};
use implint_lattices::Budget;

use crate::prove::decisions::Decision;
use crate::prove::progress::Progress;
use crate::witness::{self, Diligence};

pub fn quick(progress: &mut Progress, budget: &mut Budget) {
    refute(progress, Diligence::Quick, budget);
}

pub fn deep(progress: &mut Progress, budget: &mut Budget) {
    refute(progress, Diligence::Deep, budget);
}

fn refute(progress: &mut Progress, diligence: Diligence, budget: &mut Budget) {
    let targets: BTreeSet<CheckId> =
        progress.open.iter().filter_map(|goal| progress.check_at(*goal)).collect();
    let Progress { ast, cfg, options, open, checks, .. } = progress;
    if !options.witnesses {
        return;
    }
    let sites = targets.iter().map(|check| cfg.checks[check.index()]);
    let sites: Vec<_> = sites.map(|site| (site.kind, site.span)).collect();
    let found = witness::search_on(ast, cfg, options, &sites, diligence, budget);
    for (check, found) in targets.iter().zip(found) {
        if let Some(witness::Found { witness, trace, .. }) = found {
            checks[check.index()] = Decision::Violated { witness, trace };
        }
    }
    let is_unrefuted = |check: CheckId| matches!(checks[check.index()], Decision::Proved);
    open.retain(|goal| matches!(cfg[*goal].kind, NodeKind::Fail(check) if is_unrefuted(check)));
}
