//! Any bytes must decode, parse and format without a panic, and formatting must be stable.
#![no_main]

use implint_syntax::format::{OtherDialects, Refusal, format};
use implint_syntax::{Bodies, ParseOptions, stack};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| stack::with_room(|| read(bytes)));

fn read(bytes: &[u8]) {
    let Ok(decoded) = implint_syntax::decode(bytes.to_vec()) else { return };
    // Only UTF-8 with stray bytes is not written back as it was.
    let mended =
        std::str::from_utf8(bytes).is_err() && decoded.encoding.encode("é") == "é".as_bytes();
    assert!(mended || decoded.encoding.encode(&decoded.text) == bytes);
    let text = decoded.text;
    implint_syntax::check_specification(&text).ok();

    let bodies = [Bodies::Layout, Bodies::Single, Bodies::Rest][bytes.len() % 3];
    let options = ParseOptions { bodies: Some(bodies), ..ParseOptions::default() };
    match format(&text, &options, OtherDialects::Convert) {
        Ok(once) => assert_eq!(format(&once, &options, OtherDialects::Leave).ok(), Some(once)),
        Err(Refusal::Syntax(said) | Refusal::AmbiguousBodies(said)) => {
            assert!(said.iter().all(|diagnostic| text.get(diagnostic.span.range()).is_some()));
        }
        Err(refusal) => {
            // A step inside an expression may have no canonical spelling.
            let has_step = text.contains("++") || text.contains("--");
            assert!(has_step || has_keyword_as_name(&text, &options), "{}", refusal.reason());
        }
    }
}

/// A variable such as `end` may be readable in the file's own dialect only.
fn has_keyword_as_name(text: &str, options: &ParseOptions) -> bool {
    let names = implint_syntax::parse(text, options).ast.names;
    let is_keyword = |name: &str| {
        let alone = implint_syntax::parse(name, options);
        alone.ast.names.find(name).is_none()
    };
    names.iter().any(|name| !names[name].contains(['#', '(']) && is_keyword(&names[name]))
}
