//! The flags that say where a run starts, for `run` and `derive`.

mod call;

use std::path::Path;
use std::str::FromStr;

use implint_lattices::Int;
use implint_semantics::{Choice, Input, Phrase};
use implint_syntax::Name;

use super::CliError;
use super::flags::{LanguageFlags, SpecificationFlags};
use super::source::{self, Source};
use crate::derive::expression;
use crate::options::{Init, Options};

#[derive(Debug, clap::Args)]
#[command(about = None, long_about = None)]
pub struct StartFlags {
    /// First values, as in x=5,y=-3,v=[3,1,2]; the other variables start at 0
    #[arg(long, value_name = "STATE", allow_hyphen_values = true, value_parser = one_state)]
    init: Option<Init>,
    /// Run this call in place of the program, as in 'f(3, [1, 2])'
    #[arg(long, value_name = "CALL")]
    call: Option<String>,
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
    /// The global variables and arrays, and those that `--init` sets, by their spelling.
    pub shown: Vec<Name>,
    /// The expression to evaluate in place of a program.
    pub subject: Option<Phrase>,
    /// What a substitution made of it.
    pub substituted: Option<(String, String)>,
}

impl StartFlags {
    pub fn load(&self, path: &Path) -> Result<Start, CliError> {
        self.start(source::load(path, self.options(path)?)?)
    }

    /// Reads an expression in place of a program.
    pub fn expression(&self, text: &str, substitution: Option<&str>) -> Result<Start, CliError> {
        let options = self.options(Path::new("-"))?;
        let read = expression::read(text, substitution, &options.syntax)
            .map_err(|cause| CliError::new(format!("--eval: {cause}")))?;
        let source =
            Source { path: "--eval".into(), text: read.text, parsed: read.parsed, options };
        Ok(Start {
            subject: Some(read.phrase),
            substituted: read.substituted,
            ..self.start(source)?
        })
    }

    fn options(&self, path: &Path) -> Result<Options, CliError> {
        let mut options = self.specification.added_to(self.language.options_for(path)?);
        options.init = self.init.clone().unwrap_or_default();
        Ok(options)
    }

    fn start(&self, source: Source) -> Result<Start, CliError> {
        let (ast, given) = (&source.parsed.ast, &source.options.init);
        let (integers, arrays) =
            (implint_semantics::globals(ast), implint_semantics::global_arrays(ast));
        let wrong = |name: &str, cause: &str| CliError::new(format!("--init: `{name}`: {cause}"));
        let mut input = Input::default();
        for (spelling, allowed) in &given.named {
            let Some((name, value)) = ast.names.find(spelling).zip(allowed.single()) else {
                continue;
            };
            if arrays.contains(&name) {
                return Err(wrong(spelling, "it is an array, so give cells as in [3,1,2]"));
            }
            input.init.push((name, value.clone()));
        }
        for (spelling, cells) in &given.arrays {
            match ast.names.find(spelling) {
                Some(name) if arrays.contains(&name) => {
                    let array = call::array(cells, ast).map_err(|cause| wrong(spelling, &cause))?;
                    input.arrays.push((name, array));
                }
                Some(name) if integers.contains(&name) => {
                    return Err(wrong(spelling, "it is an integer, not an array"));
                }
                _ => super::output::note(&format!(
                    "{} has no array `{spelling}`, which --init names",
                    source.path
                )),
            }
        }
        let call = self.call.as_ref().map(|text| call::read(text, ast)).transpose();
        input.call = call.map_err(|cause| CliError::new(format!("--call: {cause}")))?;
        input.choices = self.choices.iter().flat_map(|list| list.0.clone()).collect();
        let mut shown = [integers, arrays].concat();
        shown.extend(input.init.iter().map(|(name, _)| *name));
        shown.sort_unstable_by_key(|name| &ast.names[*name]);
        shown.dedup();
        Ok(Start { input, shown, source, subject: None, substituted: None })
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
