//! Keeping users' text mere text, wherever it is written.

use std::borrow::Cow;
use std::fmt::Write;
use std::path::Path;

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

/// `path` as text that no other path has: a byte that is not UTF-8 is written as in `\xE9`.
pub fn file_name(path: &Path) -> String {
    if !cfg!(unix) {
        return path.to_string_lossy().into_owned();
    }
    let mut name = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for (at, c) in chunk.valid().char_indices() {
            let looks_escaped = escaped_byte(&chunk.valid().as_bytes()[at..]).is_some();
            if looks_escaped { name += r"\x5C" } else { name.push(c) }
        }
        name.extend(chunk.invalid().iter().map(|byte| format!(r"\x{byte:02X}")));
    }
    name
}

/// The inverse of [`file_name`].
pub fn file_name_bytes(name: &str) -> Vec<u8> {
    let (mut rest, mut bytes) = (name.as_bytes(), Vec::new());
    while let Some(&first) = rest.first() {
        let escaped = escaped_byte(rest).filter(|_| cfg!(unix));
        bytes.push(escaped.unwrap_or(first));
        rest = &rest[if escaped.is_some() { 4 } else { 1 }..];
    }
    bytes
}

fn escaped_byte(text: &[u8]) -> Option<u8> {
    let digits = std::str::from_utf8(text.strip_prefix(br"\x")?.get(..2)?).ok()?;
    u8::from_str_radix(digits, 16).ok().filter(|byte| !byte.is_ascii() || *byte == b'\\')
}

/// A [`file_name`] as one argument for a shell.
pub fn shell_file_name(name: &str) -> String {
    let bytes = file_name_bytes(name);
    let parts = bytes.utf8_chunks().flat_map(|chunk| {
        let valid = Some(chunk.valid()).filter(|text| !text.is_empty());
        let invalid = chunk.invalid().iter().map(|byte| format!(r"$'\{byte:03o}'"));
        valid.map(|text| shell(text).into_owned()).into_iter().chain(invalid)
    });
    parts.collect()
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
    #[cfg(unix)]
    fn file_names_stay_apart_and_can_be_read_back() {
        use std::os::unix::ffi::OsStrExt;
        for (bytes, name) in [(&b"a\xE9"[..], r"a\xE9"), (br"a\xE9", r"a\x5CxE9"), (br"\x", r"\x")]
        {
            assert_eq!(file_name(std::ffi::OsStr::from_bytes(bytes).as_ref()), name);
            assert_eq!(file_name_bytes(name), bytes);
        }
        assert_eq!(shell_file_name(r"a b\xE9.imp"), r"'a b'$'\351'.imp");
    }

    #[test]
    fn shell_words_are_quoted_only_where_needed() {
        let quoted = ["x=-1,y=2", "x'=1", "$(a b)", "a\n'", ""].map(shell);
        assert_eq!(["v=[0,0]", "v={-1:5,2:1}"].map(shell), ["'v=[0,0]'", "'v={-1:5,2:1}'"]);
        assert_eq!(quoted, ["x=-1,y=2", r"'x'\''=1'", "'$(a b)'", r"$'a\012\047'", "''"]);
    }
}
