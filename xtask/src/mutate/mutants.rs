//! Programs with one operator or constant changed.

use super::program::tokens;

pub struct Mutant {
    pub text: String,
    /// As in "3:7: `<` to `<=`".
    pub change: String,
}

/// Each operator may become another of its family.
const FAMILIES: [&[&str]; 5] = [
    &["<", "<=", ">", ">=", "=", "!="],
    &["+", "-", "*"],
    &["/", "%"],
    &["div", "mod"],
    &["and", "or"],
];

pub fn all(text: &str) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    let mut follows_operand = false;
    for (offset, token) in tokens(text) {
        let replacements: Vec<String> = match token.parse::<i64>() {
            Ok(n) => {
                let far = (n > 1).then(|| [0, n.saturating_mul(2)]).into_iter().flatten();
                let all = [n - 1, n.saturating_add(1)].into_iter().chain(far);
                all.map(|n| if n < 0 { format!("({n})") } else { n.to_string() }).collect()
            }
            // A sign has no other operator to become.
            Err(_) if !follows_operand => Vec::new(),
            Err(_) => {
                let family =
                    FAMILIES.into_iter().filter(|family| family.contains(&token)).flatten();
                family.filter(|other| **other != token).map(ToString::to_string).collect()
            }
        };
        follows_operand = ends_operand(token);
        let (before, after) = (&text[..offset], &text[offset + token.len()..]);
        let (line, column) = (
            before.matches('\n').count() + 1,
            offset - before.rfind('\n').map_or(0, |i| i + 1) + 1,
        );
        mutants.extend(replacements.iter().map(|replacement| Mutant {
            text: [before, replacement, after].concat(),
            change: format!("{line}:{column}: `{token}` to `{replacement}`"),
        }));
    }
    mutants
}

fn ends_operand(token: &str) -> bool {
    const PREFIXES: [&str; 9] =
        ["if", "while", "assume", "assert", "not", "and", "or", "div", "mod"];
    !PREFIXES.contains(&token)
        && token.ends_with(|c: char| c.is_alphanumeric() || "_')?".contains(c))
}

#[cfg(test)]
mod tests {
    #[test]
    fn each_mutant_changes_one_token_and_no_comment_or_sign() {
        let texts: Vec<_> =
            super::all("x := -y + 0 // 1 < 2").into_iter().map(|it| it.text).collect();
        let expected = ["-y - 0", "-y * 0", "-y + (-1)", "-y + 1"];
        assert_eq!(texts, expected.map(|value| format!("x := {value} // 1 < 2")));
    }
}
