//! `implint grade`.

mod hand_ins;

use std::io::Write;
use std::path::{Path, PathBuf};

use hand_ins::{HandIn, Layout};
use implint_syntax::LineIndex;

use crate::cli::batch::{Jobs, contain};
use crate::cli::{CliError, Status, files, output};
use crate::escape::file_name;
use crate::grade::formats::Format;
use crate::grade::{self, Assignment, Submission};

const EXAMPLES: &str = "\
Examples:
  implint grade --new assignment.toml
  implint grade assignment.toml hand-ins/
  implint grade assignment.toml hand-ins/ --format csv > grades.csv";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The assignment file
    #[arg(required_unless_present = "new")]
    assignment: Option<PathBuf>,
    /// Submissions: files, or folders that hold a file or a folder for each student
    #[arg(value_name = "PATH", required_unless_present = "new", conflicts_with = "new")]
    paths: Vec<PathBuf>,
    /// Write a commented assignment to start from, to ASSIGNMENT or else to standard output
    #[arg(long)]
    new: bool,
    /// Take each folder that is named as one student's, and not as a class
    #[arg(long)]
    student_folders: bool,
    /// Give the reasons for hidden goals too
    #[arg(long)]
    reveal: bool,
    /// How to write the scores
    #[arg(long, default_value = "text")]
    format: Format,
    #[command(flatten)]
    jobs: Jobs,
}

pub fn run(args: Args) -> Result<Status, CliError> {
    let Some(path) = &args.assignment else {
        output::print(grade::TEMPLATE);
        return Ok(Status::Success);
    };
    if args.new {
        let written = (path.parent().map_or(Ok(()), std::fs::create_dir_all))
            .and_then(|()| std::fs::File::create_new(path))
            .and_then(|mut it| it.write_all(grade::TEMPLATE.as_bytes()));
        return written
            .map(|()| Status::Success)
            .map_err(|cause| CliError::io("create", path, &cause));
    }
    let (assignment, references) = load(path)?;
    let layout = Layout { file: assignment.file.as_deref(), references };
    let mut hand_ins = Vec::new();
    for path in &args.paths {
        hand_ins.extend(layout.find(path, args.student_folders)?);
    }
    if hand_ins.is_empty() {
        return Err(CliError::new("found no submission: no .imp or .while file, and no folder"));
    }
    let class = args.jobs.map(&hand_ins, |hand_in| score(&assignment, hand_in, args.reveal));
    output::print(&args.format.write(&class));
    Ok(Status::Success)
}

/// The assignment, and the real paths of its references.
fn load(path: &Path) -> Result<(Assignment, Vec<PathBuf>), CliError> {
    let (name, folder) = (file_name(path), path.parent().unwrap_or(Path::new("")));
    let decoded = implint_syntax::decode(files::read(path)?);
    let text = decoded.map_err(|error| CliError::new(format!("{name}: {}", error.message)))?.text;
    let file: grade::File = toml::from_str(&text).map_err(|error| {
        CliError::new(format!("{name}{}", crate::config::explain(&error, &text)))
    })?;
    let read = |reference: &str| files::read(&folder.join(reference)).map_err(|it| it.to_string());
    let placed = |grade::Mistake { offset, message }: &grade::Mistake| {
        let (line, column) = LineIndex::new(&text).position(*offset as u32);
        format!("{name}:{line}:{column}: {message}")
    };
    let assignment = grade::prepare(&file, &read).map_err(|it| CliError::new(placed(&it)))?;
    assignment.doubts.iter().for_each(|doubt| output::warning(&placed(doubt)));
    let references = file.goal.iter().filter_map(|goal| goal.same_as.as_ref());
    Ok((
        assignment,
        references.filter_map(|it| folder.join(it.get_ref()).canonicalize().ok()).collect(),
    ))
}

fn score(assignment: &Assignment, hand_in: &HandIn, reveal: bool) -> Submission {
    let path = file_name(&hand_in.path);
    let graded = hand_in.read().and_then(|bytes| {
        contain(|| grade::grade(assignment, bytes, reveal)).map_err(|crash| {
            output::warning(&format!("{path} must be graded by hand: {crash}"));
            "It could not be graded, because of an internal error.".to_owned()
        })
    });
    let scores = graded.unwrap_or_else(|problem| grade::refuse(assignment, problem));
    Submission { path, student: hand_in.student.clone(), ..scores }
}
