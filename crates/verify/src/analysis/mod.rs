//! Abstract interpretation of the graph in one domain.
//!
//! [`Reach::of`] tells which nodes and edges a run may reach, and [`States::of`] keeps the states
//! at chosen nodes. Both stand on [`run`], which shows each state to an [`Observer`] and keeps none.
//! [`DomainName::Auto`] here means the strongest single analysis: polyhedra with congruences.

mod engine;
mod havoc;
mod job;
mod liveness;
mod meter;
mod results;
mod summary;
mod view;

use implint_lattices::fixpoint::Unsolved;
use implint_lattices::relational::{Octagons, Polyhedra, Product};
use implint_lattices::state::NonRelational;
use implint_lattices::value::{Congruence, Constant, Interval, Sign};

pub use engine::run_in;
pub use job::{Job, Slice, weaken};
pub(crate) use liveness::tested;
pub use results::{Reach, States};
pub use view::{Observer, Phase, View};

use crate::DomainName;
use implint_ir::Cfg;

/// The domain that [`DomainName::Auto`] names.
pub type PolyhedraWithCongruences = Product<Polyhedra, NonRelational<Congruence>>;

/// Analyzes what `job` asks for. After an error, whatever `observer` has seen means nothing.
pub fn run(cfg: &Cfg, job: &Job, observer: &mut dyn Observer) -> Result<(), Unsolved> {
    match job.domain {
        DomainName::Sign => run_in::<NonRelational<Sign>>(cfg, job, observer),
        DomainName::Constant => run_in::<NonRelational<Constant>>(cfg, job, observer),
        DomainName::Interval => run_in::<NonRelational<Interval>>(cfg, job, observer),
        DomainName::Congruence => run_in::<NonRelational<Congruence>>(cfg, job, observer),
        DomainName::Octagon => run_in::<Octagons>(cfg, job, observer),
        DomainName::Polyhedra => run_in::<Polyhedra>(cfg, job, observer),
        DomainName::Auto => run_in::<PolyhedraWithCongruences>(cfg, job, observer),
    }
}
