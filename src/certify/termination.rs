//! The certificate of a termination verdict.

use crate::cfg::Cfg;
use crate::options::Options;
use crate::syntax::Ast;

/// The script, or why there is none.
pub fn termination(
    _text: &str,
    _ast: &Ast,
    _cfg: &Cfg,
    _options: &Options,
) -> Result<String, String> {
    Err("its termination is unknown".to_owned())
}
