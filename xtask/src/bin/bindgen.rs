//! `bindgen MODULE FOLDER`: wasm-bindgen's second half, at the version that Cargo.lock gives its first.

use anyhow::{Context, Result};

fn main() -> Result<()> {
    let argument = |n| std::env::args_os().nth(n).context("usage: bindgen MODULE FOLDER");
    wasm_bindgen_cli_support::Bindgen::new()
        .input_path(argument(1)?)
        .out_name("implint")
        .web(true)?
        .typescript(true)
        .remove_name_section(true)
        .generate(argument(2)?)
}
