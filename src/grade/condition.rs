//! A condition of the assignment, read apart from every submission.

use implint_syntax::{AExpr, ArrayPlace, Ast, BExpr, BExprId, ParseOptions, Part, Stmt, parse};
use implint_verify::equiv::globals;

use super::invocation::Invocation;

#[derive(Debug)]
pub struct Condition {
    pub text: String,
    /// A program that has only this, the precondition and the assignment's `def`s.
    pub ast: Ast,
    pub cond: BExprId,
}

impl Condition {
    /// `pre` tells which names are arrays.
    pub fn read(text: &str, pre: Option<&str>, syntax: &ParseOptions) -> Result<Condition, String> {
        let (pre, post) = (pre.map(str::to_owned), Some(text.to_owned()));
        let parsed = parse("skip", &ParseOptions { pre, post, ..syntax.clone() });
        if let Some(error) = parsed.errors.first() {
            let causes = ["in --post: ", "in --pre: ", "in the definitions: "];
            let cause = causes.iter().find_map(|lead| error.message.strip_prefix(lead));
            return Err(cause.unwrap_or(&error.message).to_owned());
        }
        let ast = parsed.ast;
        let last = ast.outline.annotations.keys().next_back().map(|id| &ast[*id].kind);
        let Some(&Stmt::Assert(cond)) = last else { return Err("expected a condition".to_owned()) };
        Ok(Condition { text: text.trim().to_owned(), ast, cond })
    }

    /// An input or a length that this postcondition reads only at the end, to say what some other
    /// name must be. A submission could set it to suit its result.
    pub fn changeable_input(&self, pre: &Condition, call: Option<&Invocation>) -> Option<String> {
        let (ast, mut inputs) = (&self.ast, globals(&pre.ast));
        inputs.extend(call.iter().flat_map(|it| &it.arguments).map(|it| (it.as_str(), false)));
        let (mut read, mut has_result) = (Vec::new(), !ast.saved_arrays.is_empty());
        ast.walk(Part::Cond(self.cond), &mut |part| {
            if let Part::Read(name) = part {
                let is_input = inputs.contains_key(&ast.names[name]);
                has_result |= !is_input && !ast.names.is_internal(name);
                read.extend((is_input && call.is_none()).then(|| ast.names[name].to_owned()));
            } else if let Part::Value(id) = part
                && let AExpr::Length(array) = ast[id].kind
                && array.place == ArrayPlace::Global
                && inputs.contains_key(&ast.names[array.name.name])
            {
                read.push(format!("len({})", &ast.names[array.name.name]));
            }
            true
        });
        let text: String = self.text.split_whitespace().collect();
        let is_tied = |it: &String| {
            text.contains(&format!("old({it})"))
                || it.starts_with("len(")
                    && (text.contains("len(old(") || text.contains("old(len("))
        };
        read.into_iter().find(|it| has_result && !is_tied(it))
    }

    pub fn conjuncts(&self) -> Vec<BExprId> {
        let (mut found, mut waiting) = (Vec::new(), vec![self.cond]);
        while let Some(id) = waiting.pop() {
            if let BExpr::And(first, second) = self.ast[id].kind {
                waiting.extend([second, first]);
            } else {
                found.push(id);
            }
        }
        found
    }
}
