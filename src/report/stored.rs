//! The files that are stored as JSON.

use serde::Deserialize;
use serde::de::DeserializeOwned;

/// The version of reports and of baselines. Adding a field does not change it.
pub const VERSION: u64 = 1;

/// Reads a stored `kind` of file, in whatever encoding a shell's `>` gave it.
pub fn read<T: DeserializeOwned>(bytes: &[u8], kind: &str) -> Result<T, String> {
    #[derive(Deserialize)]
    struct Versioned {
        version: u64,
    }
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(bytes);
    let malformed = |cause: &dyn std::fmt::Display| format!("not {kind}: {cause}");
    if is_damaged {
        return Err(malformed(&"it is neither UTF-8 nor UTF-16"));
    }
    match serde_json::from_str(&text).map_err(|cause| malformed(&cause))? {
        Versioned { version: VERSION } => serde_json::from_str(&text).map_err(|e| malformed(&e)),
        Versioned { version } => {
            Err(format!("its format has version {version}, and this implint reads only {VERSION}"))
        }
    }
}
