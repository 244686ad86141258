//! Keeping users' text mere text, wherever it is written.

use std::borrow::Cow;
use std::fmt::Write;

/// Whether output may hold the escape sequences that style a terminal.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Colour {
    Off,
    On,
}

impl Colour {
    /// `style`, or no style.
    pub fn style(self, style: anstyle::Style) -> anstyle::Style {
        if self == Colour::On { style } else { anstyle::Style::new() }
    }
}

/// Whether a terminal would act on `c`, or reorder the text around it, rather than show it.
pub fn is_invisible(c: char) -> bool {
    c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `text` on one line, with control characters spelt out, as in `\n` and `\u{1b}`.
pub fn terminal_safe(text: &str) -> Cow<'_, str> {
    let needs_spelling = |c| c != '\t' && is_invisible(c);
    if !text.contains(needs_spelling) {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for c in text.chars() {
        if needs_spelling(c) { safe.extend(c.escape_default()) } else { safe.push(c) }
    }
    Cow::Owned(safe)
}

/// One line of `text` for XML or HTML, between tags or in an attribute.
pub fn markup(text: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for c in terminal_safe(text).chars() {
        match c {
            '&' => escaped += "&amp;",
            '<' => escaped += "&lt;",
            '>' => escaped += "&gt;",
            '"' => escaped += "&quot;",
            // XML has no way to write these two.
            '\u{fffe}' | '\u{ffff}' => escaped.push('\u{fffd}'),
            _ => escaped.push(c),
        }
    }
    escaped
}

/// `word` as one argument for a shell.
pub fn shell(word: &str) -> Cow<'_, str> {
    let plain = |c: char| c.is_alphanumeric() || "_-+=,./:@%".contains(c);
    if !word.is_empty() && word.chars().all(plain) {
        return Cow::Borrowed(word);
    }
    if !word.contains(is_invisible) {
        return Cow::Owned(format!("'{}'", word.replace('\'', r"'\''")));
    }
    let mut quoted = String::from("$'");
    for c in word.chars() {
        if is_invisible(c) || matches!(c, '\'' | '\\') {
            for byte in c.encode_utf8(&mut [0; 4]).bytes() {
                write!(quoted, "\\{byte:03o}").ok();
            }
        } else {
            quoted.push(c);
        }
    }
    Cow::Owned(quoted + "'")
}

/// `value` as indented JSON, with a final newline.
pub fn pretty_json(value: &impl serde::Serialize) -> String {
    serde_json::to_string_pretty(value).expect("reports have only strings for keys") + "\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn terminals_get_no_control_characters() {
        assert_eq!(terminal_safe("a\x1b[31m\n\u{9b}\u{202e}é"), r"a\u{1b}[31m\n\u{9b}\u{202e}é");
    }

    #[test]
    fn shell_words_are_quoted_only_where_needed() {
        let quoted = ["x=-1,y=2", "x'=1", "$(a b)", "a\n'", ""].map(shell);
        assert_eq!(["v=[0,0]", "v={-1:5,2:1}"].map(shell), ["'v=[0,0]'", "'v={-1:5,2:1}'"]);
        assert_eq!(quoted, ["x=-1,y=2", r"'x'\''=1'", "'$(a b)'", r"$'a\012\047'", "''"]);
    }
}
