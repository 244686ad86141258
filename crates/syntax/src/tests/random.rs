//! Random programs, printed in random dialects and read back.

use fastrand::Rng;

use super::*;
use crate::format::{OtherDialects, format};
use crate::generate::{self, Shape};

/// The ways to delimit bodies: an opener, the closers of a `then` branch, an `if` and a loop.
const BODIES: [[&str; 4]; 7] = [
    ["(", ")", ")", ")"],
    ["{", "}", "}", "}"],
    ["", "", "end", "end"],
    ["", "", "fi", "od"],
    ["", "", "endif", "end"],
    ["", "", "end", "done"],
    ["", "", "", ""],
];

const SPELLINGS: &[(&str, &[&str])] = &[
    (":=", &[":=", "=", "≔"]),
    ("=", &["=", "=="]),
    ("!=", &["!=", "<>", "≠"]),
    ("<=", &["<=", "≤"]),
    ("not", &["not", "!", "~", "¬"]),
    ("and", &["and", "&&", "&", "∧"]),
    ("or", &["or", "||", "|", "∨"]),
    ("*", &["*", "×", "∗"]),
    ("-", &["-", "−", "–"]),
    ("print", &["print", "write", "output"]),
    ("input", &["input", "read"]),
    ("then", &["then", "then", ""]),
    ("do", &["do", "do", ""]),
];

const COMMENTS: [&str; 6] = ["", "// it's (", "# if {", "/* a /* b */ */", "(* do *)", "{- end -}"];

struct Speller<'a> {
    ast: &'a Ast,
    bodies: [&'static str; 4],
    separator: &'static str,
    lines: Vec<(usize, String)>,
}

impl Speller<'_> {
    fn sequence(&mut self, id: StmtId, depth: usize) {
        let Stmt::Seq(parts) = &self.ast[id].kind else { return self.statement(id, depth) };
        for &part in parts {
            self.statement(part, depth);
            self.lines.last_mut().unwrap().1 += self.separator;
        }
    }

    fn statement(&mut self, id: StmtId, depth: usize) {
        let ast = self.ast;
        let [open, close_then, close_if, close_loop] = self.bodies;
        let mut body = |head: String, inside: StmtId| {
            self.lines.push((depth, head));
            self.sequence(inside, depth + 1);
        };
        let last = match &ast[id].kind {
            Stmt::Seq(_) => {
                body("(".to_owned(), id);
                ")".to_owned()
            }
            // The layout alone cannot give an `else` to an outer `if`, or start a body with a bracket.
            Stmt::If { .. } | Stmt::While { .. }
                if close_if.is_empty() && needs_brackets(ast, id) =>
            {
                let outer = std::mem::replace(&mut self.bodies, BODIES[0]);
                self.statement(id, depth);
                self.bodies = outer;
                return;
            }
            Stmt::If { cond, then, otherwise } => {
                body(format!("if {} then {open}", print::bexpr(ast, *cond)), *then);
                otherwise
                    .iter()
                    .for_each(|&otherwise| body(format!("{close_then} else {open}"), otherwise));
                close_if.to_owned()
            }
            Stmt::While { cond, body: inside } => {
                body(format!("while {} do {open}", print::bexpr(ast, *cond)), *inside);
                close_loop.to_owned()
            }
            Stmt::Block(block) => {
                let var = |var: &VarDecl| {
                    format!(
                        "var {} := {} ; ",
                        &ast.names[var.name.name],
                        print::aexpr(ast, var.value)
                    )
                };
                self.lines.push((
                    depth,
                    format!("begin {}", block.vars.iter().map(var).collect::<String>()),
                ));
                for proc in &block.procs {
                    self.lines
                        .push((depth + 1, format!("proc {} is (", &ast.names[proc.name.name])));
                    self.sequence(proc.body, depth + 2);
                    self.lines.push((depth + 1, ") ;".to_owned()));
                }
                self.sequence(block.body, depth + 1);
                "end".to_owned()
            }
            _ => print::stmt(ast, id),
        };
        self.lines.push((depth, last));
    }
}

fn needs_brackets(ast: &Ast, id: StmtId) -> bool {
    let opens_bracket = |&body: &StmtId| {
        print::stmt(ast, body).starts_with('(') || print::stmt(ast, body).starts_with("begin")
    };
    match ast[id].kind {
        Stmt::If { then, otherwise, .. } => {
            otherwise.iter().chain([&then]).any(opens_bracket)
                || (otherwise.is_some() && print::stmt(ast, then).contains("if "))
        }
        Stmt::While { body, .. } => opens_bracket(&body),
        _ => false,
    }
}

fn in_random_dialect(ast: &Ast, rng: &mut Rng) -> String {
    let mut pick = |options: &[&'static str]| options[rng.usize(..options.len())];
    let spellings: Vec<_> =
        SPELLINGS.iter().map(|(canonical, others)| (*canonical, pick(others))).collect();
    let (separator, comment) = (pick(&[" ;", ""]), pick(&COMMENTS));
    let (margin, ending) = (pick(&["  ", "\t", "\u{A0}"]), pick(&["\n", "\r\n", "\r"]));
    let is_upper = rng.bool();
    let mut speller =
        Speller { ast, bodies: BODIES[rng.usize(..BODIES.len())], separator, lines: Vec::new() };
    speller.sequence(ast.root, 0);
    let spell = |word: &str| {
        let word = spellings
            .iter()
            .find(|(canonical, _)| *canonical == word)
            .map_or(word, |(_, other)| other);
        if is_upper && token::Kind::of_word(word).is_some() {
            word.to_uppercase()
        } else {
            word.to_owned()
        }
    };
    let mut text = String::new();
    for (depth, line) in speller.lines {
        let words: Vec<_> = line.split_whitespace().map(spell).collect();
        text.extend([
            margin.repeat(depth).as_str(),
            &words.join(" "),
            " ",
            if rng.u8(..4) == 0 { comment } else { "" },
            ending,
        ]);
    }
    text
}

#[test]
fn a_program_is_the_same_in_every_dialect() {
    let options = ParseOptions::default();
    for seed in 0..400 {
        let ast = parse(&generate::program(seed, &Shape::default()), &options).ast;
        let canonical = print::stmt(&ast, ast.root);
        assert_eq!(read_with(&canonical, &options), canonical);
        let text = in_random_dialect(&ast, &mut Rng::with_seed(seed));
        assert_eq!(read_with(&text, &options), canonical, "{text}");
    }
}

#[test]
fn formatting_keeps_the_tree_and_the_comments_and_is_stable() {
    let options = ParseOptions::default();
    for seed in 0..200 {
        // A `%` at the start of a line may be refused as unclear.
        let program = generate::program(seed, &Shape::default()).replace('%', "mod");
        let mut rng = Rng::with_seed(seed);
        let mut text = String::new();
        for (index, word) in program.split_whitespace().enumerate() {
            let comment =
                [" // c#\n", "\n// c#\n", "\n\n// c#\n", " // c# implint: allow dead-store\n"]
                    .get(rng.usize(..40));
            let is_before_body = matches!(word, "then" | "else" | "do" | "is");

            text.extend([
                word,
                &comment
                    .filter(|_| !is_before_body)
                    .unwrap_or(&" ")
                    .replace('#', &index.to_string()),
            ]);
        }
        let once = format(&text, &options, OtherDialects::Leave)
            .unwrap_or_else(|refusal| panic!("{text}\n{refusal:?}"));
        assert_eq!(read_with(&once, &options), read_with(&program, &options));
        let comments = |text: &str| -> Vec<String> {
            text.split("//")
                .skip(1)
                .map(|rest| rest.lines().next().unwrap().trim().to_owned())
                .collect()
        };
        assert_eq!(comments(&once), comments(&text));
        assert_eq!(format(&once, &options, OtherDialects::Leave).unwrap(), once, "{text}");
    }
}
