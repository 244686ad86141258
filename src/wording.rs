//! Phrases that many messages share.

/// As in "1 file" and "2 files".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// How a flag spells `value`.
pub fn spelling(value: &impl clap::ValueEnum) -> String {
    value.to_possible_value().map(|value| value.get_name().to_owned()).unwrap_or_default()
}

/// "did you mean ...?" for the word of `known` that is closest to `found`, or else all of them.
pub fn suggestion(found: &str, known: &[&str]) -> String {
    let found = found.to_lowercase();
    let scored = known.iter().map(|word| (strsim::jaro_winkler(&found, word), word));
    match scored.max_by(|a, b| a.0.total_cmp(&b.0)) {
        Some((likeness, word)) if likeness > 0.8 => format!("did you mean `{word}`?"),
        _ => format!("expected one of `{}`", known.join("`, `")),
    }
}
