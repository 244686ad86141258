//! From the bytes of a file to its text, and back.

use encoding_rs::{UTF_16BE, UTF_16LE, WINDOWS_1252};

use super::{Diagnostic, MAX_FILE_BYTES, Span};

const UTF8_MARK: &[u8] = b"\xEF\xBB\xBF";

/// A file's text, without its byte order mark.
#[derive(Clone, Debug)]
pub struct Decoded {
    pub text: String,
    pub encoding: Encoding,
}

/// How a file was saved. `marked` tells whether it starts with a byte order mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Encoding {
    Utf8 { marked: bool },
    Utf16 { big_endian: bool, marked: bool },
    Windows1252,
}

/// Decodes UTF-8 or UTF-16, and takes any other bytes for Windows-1252.
pub fn decode(mut bytes: Vec<u8>) -> Result<Decoded, Diagnostic> {
    if bytes.len() > MAX_FILE_BYTES {
        return Err(too_large());
    }
    let utf16 = match bytes[..] {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(refusal("the file is in UTF-32; save it as UTF-8"));
        }
        [0xFF, 0xFE, ..] => Some((false, true)),
        [0xFE, 0xFF, ..] => Some((true, true)),
        [1..=0x7F, 0, ..] if bytes.len().is_multiple_of(2) => Some((false, false)),
        [0, 1..=0x7F, ..] if bytes.len().is_multiple_of(2) => Some((true, false)),
        _ => None,
    };
    if let Some((big_endian, marked)) = utf16 {
        let decoder = if big_endian { UTF_16BE } else { UTF_16LE };
        let text = decoder
            .decode_without_bom_handling_and_without_replacement(
                &bytes[if marked { 2 } else { 0 }..],
            )
            .ok_or_else(|| {
                refusal("the file starts as UTF-16 but is cut short or damaged; save it as UTF-8")
            })?;
        return Ok(Decoded {
            text: text.into_owned(),
            encoding: Encoding::Utf16 { big_endian, marked },
        });
    }
    let marked = bytes.starts_with(UTF8_MARK);
    if marked {
        bytes.drain(..UTF8_MARK.len());
    }
    match String::from_utf8(bytes) {
        Ok(text) => Ok(Decoded { text, encoding: Encoding::Utf8 { marked } }),
        Err(error) if marked => {
            let at = error.utf8_error().valid_up_to() + UTF8_MARK.len();
            Err(refusal(&format!(
                "the file is marked as UTF-8, but the byte at offset {at} is not UTF-8"
            )))
        }
        Err(error) => Ok(decode_legacy(error.as_bytes())),
    }
}

/// Decodes Windows-1252, or UTF-8 with a few bytes of it pasted in, whichever explains more characters.
fn decode_legacy(bytes: &[u8]) -> Decoded {
    let legacy = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    let (mut valid, mut stray) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        valid += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        stray += chunk.invalid().len();
    }
    if valid <= stray {
        return Decoded { text: legacy(bytes).into_owned(), encoding: Encoding::Windows1252 };
    }
    let text = bytes
        .utf8_chunks()
        .flat_map(|chunk| [chunk.valid().into(), legacy(chunk.invalid())])
        .collect();
    Decoded { text, encoding: Encoding::Utf8 { marked: false } }
}

impl Encoding {
    /// The inverse of [`decode`], for text whose characters are ASCII or came from the decoded file.
    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            Encoding::Utf8 { marked } => {
                [if marked { UTF8_MARK } else { &[] }, text.as_bytes()].concat()
            }
            Encoding::Utf16 { big_endian, marked } => (marked.then_some(0xFEFF).into_iter())
                .chain(text.encode_utf16())
                .flat_map(if big_endian { u16::to_be_bytes } else { u16::to_le_bytes })
                .collect(),
            Encoding::Windows1252 => WINDOWS_1252.encode(text).0.into_owned(),
        }
    }
}

pub(super) fn too_large() -> Diagnostic {
    refusal(&format!("the file is larger than the limit of {} MiB", MAX_FILE_BYTES >> 20))
}

fn refusal(message: &str) -> Diagnostic {
    Diagnostic::new(Span::default(), message)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_encoding_is_recognised_and_written_back() {
        let text = "größe := 1 – 2\r\n";
        let mut encodings = vec![Encoding::Windows1252];
        for marked in [false, true] {
            encodings.push(Encoding::Utf8 { marked });
            encodings
                .extend([false, true].map(|big_endian| Encoding::Utf16 { big_endian, marked }));
        }
        for encoding in encodings {
            let decoded = decode(encoding.encode(text)).unwrap();
            assert_eq!((decoded.text.as_str(), decoded.encoding), (text, encoding));
        }
    }

    #[test]
    fn a_stray_byte_leaves_the_rest_in_utf8() {
        let bytes = ["größe := 1 // caf".as_bytes(), b"\xE9"].concat();
        assert_eq!(decode(bytes).unwrap().text, "größe := 1 // café");
    }

    #[test]
    fn damaged_files_are_refused() {
        for bytes in [&b"\xFF\xFEx\0y"[..], b"\xFF\xFE\0\0x\0\0\0", b"\xEF\xBB\xBFx\xFF"] {
            assert!(decode(bytes.to_vec()).is_err(), "{bytes:?}");
        }
    }
}
