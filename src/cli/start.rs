//! The flags that say where a run starts, for `run` and `derive`.

use std::path::Path;
use std::str::FromStr;

use implint_lattices::Int;
use implint_semantics::{Choice, Input};
use implint_syntax::Name;

use super::CliError;
use super::flags::{LanguageFlags, SpecificationFlags};
use super::source::{self, Source};
use crate::options::Init;

#[derive(Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct StartFlags {
    /// First values, as in x=5,y=-3; the other variables start at 0
    #[arg(long, value_name = "STATE", allow_hyphen_values = true, value_parser = one_state)]
    init: Option<Init>,
    /// The values of the `?`s and inputs, in order, as in 1,0,-4; as a condition, 0 is false
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    choices: Vec<Choices>,
    /// Past the end of --choices, choose at random from this seed [default: choose 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    #[command(flatten)]
    specification: SpecificationFlags,
    #[command(flatten)]
    language: LanguageFlags,
}

/// A program with all that one run of it needs.
pub struct Start {
    pub source: Source,
    pub input: Input,
    /// The global variables and those that `--init` sets, by their spelling.
    pub shown: Vec<Name>,
}

impl StartFlags {
    pub fn load(&self, path: &Path) -> Result<Start, CliError> {
        let mut options = self.specification.added_to(self.language.options_for(path)?);
        options.init = self.init.clone().unwrap_or_default();
        let source = source::load(path, options)?;
        let ast = &source.parsed.ast;
        let init: Vec<(Name, Int)> = (source.options.init.named.iter())
            .filter_map(|(name, allowed)| Some((ast.names.find(name)?, allowed.single()?.clone())))
            .collect();
        let mut shown = implint_semantics::globals(ast);
        shown.extend(init.iter().map(|(name, _)| *name));
        shown.sort_unstable_by_key(|name| &ast.names[*name]);
        shown.dedup();
        let choices = self.choices.iter().flat_map(|list| list.0.clone()).collect();
        Ok(Start { input: Input { init, choices, ..Input::default() }, shown, source })
    }

    /// Decides the choices past the end of the list.
    pub fn chooser(&self) -> impl FnMut(Choice) -> Int + use<> {
        let mut rng = self.seed.map(fastrand::Rng::with_seed);
        move |choice| match (&mut rng, choice) {
            (None, _) => Int::ZERO,
            (Some(rng), Choice::Truth(_)) => rng.i64(0..=1).into(),
            (Some(rng), Choice::Number(_)) => {
                let reach = if rng.u32(..4) == 0 { 100 } else { 10 };
                rng.i64(-reach..=reach).into()
            }
        }
    }
}

fn one_state(text: &str) -> Result<Init, String> {
    let init: Init = text.parse()?;
    match init.named.iter().find(|(_, allowed)| allowed.single().is_none()) {
        Some((name, _)) => {
            Err(format!("a run needs one value for `{name}`, not a range or a sign"))
        }
        None => Ok(init),
    }
}

#[derive(Clone, Debug)]
struct Choices(Vec<Int>);

impl FromStr for Choices {
    type Err = String;

    fn from_str(text: &str) -> Result<Choices, String> {
        if text.trim().is_empty() {
            return Ok(Choices(Vec::new()));
        }
        let choice = |(index, item): (usize, &str)| {
            let expected = |_| format!("choice {} is `{item}`, which is not an integer", index + 1);
            item.trim().parse().map_err(expected)
        };
        text.split(',').enumerate().map(choice).collect::<Result<_, _>>().map(Choices)
    }
}
