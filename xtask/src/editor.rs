//! `cargo xtask editor`: the language server as a real editor sees it.

use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::binary;

#[derive(clap::Args)]
pub struct Args {}

/// `𝑧` takes 4 bytes and 2 UTF-16 units, so a position counted in any other way is off.
const PROGRAM: &str = "i:=0;\nwhile i<10 do i:=i+1;\n𝑧 := 1; assert i = 11\n";

/// Uses each feature through Neovim's own client, and writes down what the editor saw.
const SESSION: &str = r#"
local seen = {}
local function session()
  vim.cmd("edit a.imp")
  local start = vim.lsp.start or vim.lsp.start_client
  local client = start({ name = "implint", cmd = { vim.env.IMPLINT, "lsp" }, root_dir = vim.fn.getcwd() })
  vim.lsp.buf_attach_client(0, client)

  local function diagnostics(code)
    vim.wait(20000, function()
      local first = vim.diagnostic.get(0)[1]
      return (first and first.code) == code
    end)
    return vim.tbl_map(function(d) return { d.code, d.lnum, d.col } end, vim.diagnostic.get(0))
  end
  local function ask(method, params)
    params.textDocument = { uri = vim.uri_from_bufnr(0) }
    return vim.lsp.buf_request_sync(0, "textDocument/" .. method, params, 20000)[client].result
  end
  local all = { start = { line = 0, character = 0 }, ["end"] = { line = 9, character = 0 } }

  seen.opened = diagnostics("assertion-fails")
  seen.hover = ask("hover", { position = { line = 2, character = 16 } }).contents.value
  seen.hint = ask("inlayHint", { range = all })[1].label
  vim.api.nvim_buf_set_text(0, 2, 18, 2, 19, { "(i" })
  seen.half_written = diagnostics("syntax-error")
  vim.api.nvim_buf_set_text(0, 2, 18, 2, 19, { "" })
  diagnostics("assertion-fails")
  local edits = ask("formatting", { options = { tabSize = 2, insertSpaces = true } })
  vim.lsp.util.apply_text_edits(edits, vim.api.nvim_get_current_buf(), "utf-16")
  local fix = ask("codeAction", { range = all, context = { diagnostics = {} } })[1]
  vim.lsp.util.apply_workspace_edit(fix.edit, "utf-16")
  seen.left = #diagnostics(nil)
  seen.text = vim.api.nvim_buf_get_lines(0, 0, -1, true)
end
seen.error = select(2, pcall(session))
vim.fn.writefile({ vim.fn.json_encode(seen) }, "seen.json")
vim.cmd("qall!")
"#;

pub fn run(_args: Args) -> Result<()> {
    let folder = tempfile::tempdir()?;
    std::fs::write(folder.path().join("a.imp"), PROGRAM)?;
    std::fs::write(folder.path().join("session.lua"), SESSION)?;
    let mut neovim = Command::new("nvim");
    neovim
        .args(["--headless", "--clean", "-n", "-c", "luafile session.lua"])
        .current_dir(folder.path());
    neovim
        .env("IMPLINT", binary::implint()?)
        .env("XDG_CACHE_HOME", folder.path())
        .env("XDG_STATE_HOME", folder.path());
    let output = neovim.output().context("cannot start nvim")?;
    ensure!(output.status.success(), "nvim failed: {}", String::from_utf8_lossy(&output.stderr));

    let seen: Value = serde_json::from_slice(&std::fs::read(folder.path().join("seen.json"))?)?;
    // Neovim's columns count bytes.
    let expected = json!({
        "opened": [["assertion-fails", 2, 11]],
        "hover": "Before this statement:\n\n```\ni: [10, 10]\ninvariant: i = 10 and 𝑧 = 1\n```",
        "hint": "invariant: i >= 0 and i <= 10",
        "half_written": [["syntax-error", 2, 25]],
        "left": 0,
        "text": ["i := 0;", "while i < 10 do i := i + 1;", "𝑧 := 1;", "assert i = 11 // implint: allow assertion-fails"],
    });
    ensure!(seen == expected, "Neovim saw {seen:#}\nand should have seen {expected:#}");
    println!("Neovim got diagnostics, hover, an inlay hint, formatting and a quick fix");
    Ok(())
}
