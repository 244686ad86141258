//! `cargo bench [-- NAME...]`: implint beside its peers and beside itself, as ratios within one run.

mod batches;
mod editor;
mod grading;
mod growth;
mod measure;
mod peers;
mod programs;
mod proofs;
mod table;
mod undecided;

use std::path::Path;

use anyhow::{Result, ensure};
use table::Row;

/// A benchmark, which keeps its files in the given folder.
type Benchmark = fn(&Path) -> Result<Vec<Row>>;

const BENCHMARKS: [(&str, Benchmark); 14] = [
    ("files", batches::small_files),
    ("cores", batches::two_cores),
    ("spacer", peers::spacer),
    ("arrays", peers::spacer_on_arrays),
    ("eva", peers::eva),
    ("run", peers::cpython),
    ("large", growth::large_file),
    ("shapes", growth::shapes),
    ("relational", growth::one_relational_assertion),
    ("chain", growth::chain_of_calls),
    ("unknown", undecided::giving_up),
    ("proofs", proofs::exercises),
    ("grade", grading::class),
    ("editor", editor::edits),
];

fn main() -> Result<()> {
    let wanted: Vec<String> = std::env::args().skip(1).filter(|a| !a.starts_with('-')).collect();
    let names = BENCHMARKS.map(|(name, _)| name);
    for name in &wanted {
        ensure!(names.contains(&name.as_str()), "`{name}` is none of {}", names.join(", "));
    }
    println!("{}", table::HEAD);
    let mut failed = 0;
    for (name, benchmark) in BENCHMARKS {
        if wanted.is_empty() || wanted.iter().any(|other| other == name) {
            match benchmark(tempfile::tempdir()?.path()) {
                Ok(rows) => rows.iter().for_each(|row| println!("{row}")),
                Err(error) => {
                    failed += 1;
                    eprintln!("{name} was not measured: {error:#}");
                }
            }
        }
    }
    ensure!(failed == 0, "{failed} benchmarks were not measured");
    Ok(())
}
