//! Ghost variables for the cells and the applications that a region reads, so that a ranking
//! function can depend on them: `while v[k] > 0 do v[k] := v[k] - 1`.

use std::rc::Rc;

use implint_ir::paths::Transition;
use implint_ir::{Cfg, Variable};
use implint_lattices::term::{Cond, Expr, Linear, Rel, Var};
use implint_smt::term::{Array, Term};

use super::region::{Region, distinct, influencing};

const MOST_GHOSTS: usize = 6;

/// `region` with a ghost for each term that speaks only of the state, if it reads any.
pub fn added<'a>(region: &Region<'a>) -> Option<Region<'a>> {
    let (cfg, variables) = (region.cfg, &region.cfg.variables);
    let terms = region.paths.iter().flat_map(|path| &path.definitions).map(|(_, term)| term);
    let terms = distinct(
        terms.filter(|term| !mentions(term, |var| var >= variables.fresh(0))),
        MOST_GHOSTS,
    );
    // No procedure remembers a temporary, so their copies are free.
    let all = (0..variables.at_entry(Var(0)).0).map(Var);
    let free = all.filter(|var| variables.meaning(*var) == Variable::Temporary);
    let ghosts: Vec<(Var, &Term)> = free.map(|var| variables.at_entry(var)).zip(terms).collect();
    let paths: Vec<_> =
        region.paths.iter().map(|path| Rc::new(haunted(cfg, path, &ghosts))).collect();
    let vars = influencing(variables, &paths, paths.iter().flat_map(|path| &path.guards));
    (!ghosts.is_empty()).then_some(Region { paths, vars, ..*region })
}

/// `path`, after which each ghost has its term's value if it had it before.
fn haunted(cfg: &Cfg, path: &Transition, ghosts: &[(Var, &Term)]) -> Transition {
    let mut haunted = path.clone();
    for &(ghost, term) in ghosts {
        let same = path.definitions.iter().filter(|(_, other)| other == term);
        haunted.guards.extend(same.map(|(name, _)| Cond::compare(*name, Rel::Eq, ghost)));
        if !mentions(term, |var| path.change(var).is_some()) {
            continue;
        }
        let next = cfg.variables.fresh(haunted.fresh);
        haunted.fresh += 1;
        haunted.updates.insert(ghost, next.into());
        if let Term::Select(cell) = term
            && let (Array::Var(array), index) = &**cell
            && !mentions(index, |var| path.change(var).is_some())
            && let Some((after, index)) = path.arrays.get(array).zip(index.scalar())
            && Linear::of(&index).is_some()
        {
            haunted.guards.push(read(next, after, &index, (*array, ghost)));
        }
    }
    haunted
}

/// What is known of `value`, the cell of `array` at `index`, given a ghost for that of an older array.
fn read(value: Var, array: &Array, index: &Expr, older: (Var, Var)) -> Cond {
    let known = match array {
        Array::Var(var) => (*var == older.0).then(|| Cond::compare(value, Rel::Eq, older.1)),
        Array::Filled(cell) => cell.scalar().map(|cell| Cond::compare(value, Rel::Eq, cell)),
        Array::Store(store) => store.1.scalar().zip(store.2.scalar()).map(|(at, cell)| {
            let is_hit = Cond::compare(at, Rel::Eq, index.clone());
            let missed = Cond::all([!&is_hit, read(value, &store.0, index, older)]);
            Cond::any([Cond::all([is_hit, Cond::compare(value, Rel::Eq, cell)]), missed])
        }),
    };
    known.unwrap_or(Cond::TRUE)
}

fn mentions(term: &Term, is_sought: impl Fn(Var) -> bool) -> bool {
    let mut is_found = false;
    term.part().for_each_var(&mut |var| is_found |= is_sought(var));
    is_found
}
