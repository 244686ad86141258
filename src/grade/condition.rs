//! A condition of the assignment, read apart from every submission.

use implint_syntax::{Ast, BExpr, BExprId, ParseOptions, Stmt, parse};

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
