//! The rules' documentation, as `explain` prints it and `docs/rules` stores it.

use super::{RULES, Rule};
use crate::wording::spelling;

/// The whole page of `rule`, in Markdown.
pub fn page(rule: &Rule) -> String {
    let Rule { name, summary, page, severity, .. } = rule;
    let switch = if rule.on_by_default { "" } else { ", off by default" };
    format!("# {name}\n\n{summary}. Severity: {}{switch}.\n\n{page}", spelling(severity))
}

/// One line for each rule.
pub fn list() -> String {
    let width = RULES.iter().map(|rule| rule.name.len()).max().unwrap_or(0);
    let line =
        |rule: &&Rule| format!("{:width$}  {:7}  {}\n", rule.name, level(rule), rule.summary);
    RULES.iter().map(line).collect()
}

fn level(rule: &Rule) -> String {
    if rule.on_by_default { spelling(&rule.severity) } else { "off".to_owned() }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;
    use std::fs;
    use std::path::Path;

    use super::*;

    fn index() -> String {
        let row = |rule: &&Rule| {
            format!("| [`{0}`]({0}.md) | {1} | {2} |\n", rule.name, level(rule), rule.summary)
        };
        format!(
            "# Rules\n\n`implint explain RULE` prints a rule's page. `--select` and `--ignore` \
             take these names, and so do\n[`allow` comments](unused-suppression.md).\n\n\
             | Rule | Severity | Finds |\n|---|---|---|\n{}\n\
             [How much of this is noise](../noise.md) is measured on public programs.\n\n\
             These pages are generated from `src/lints` by `UPDATE_DOCS=1 cargo test --lib manual`.\n",
            RULES.iter().map(row).collect::<String>()
        )
    }

    #[test]
    fn the_stored_pages_are_current() {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("docs/rules");
        let pages =
            RULES.iter().map(|rule| (folder.join(rule.name).with_extension("md"), page(rule)));
        let wanted: BTreeMap<_, _> = pages.chain([(folder.join("README.md"), index())]).collect();
        if std::env::var_os("UPDATE_DOCS").is_some() {
            wanted.iter().for_each(|(path, text)| fs::write(path, text).unwrap());
        }
        for (path, text) in &wanted {
            let stored = fs::read_to_string(path).unwrap_or_default().replace("\r\n", "\n");
            assert_eq!(&stored, text, "{path:?} is stale: run this test with UPDATE_DOCS=1");
        }
        assert_eq!(fs::read_dir(folder).unwrap().count(), wanted.len(), "a page has no rule");
    }

    #[test]
    fn every_page_has_the_same_headings() {
        for rule in RULES {
            let headings: Vec<_> =
                rule.page.lines().filter_map(|l| l.strip_prefix("## ")).collect();
            let wanted =
                ["What it finds", "Why it matters", "Example", "Corrected example", "Limits"];
            assert_eq!(headings, wanted, "{}", rule.name);
        }
    }
}
