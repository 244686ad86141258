//! The requests about a document, and the answer to each.

use implint_syntax::format::Refusal;
use lsp_server::ErrorCode;
use lsp_types::{TextDocumentSyncKind, TextEdit};
use serde_json::{Value, json};

use super::document::Document;
use super::positions::Positions;
use super::protocol::{Answer, field};
use super::symbols::Symbol;
use super::{actions, hints, rename};
use crate::model::Finding;
use crate::picture::{Chart, svg};

/// Stands for no error, but a null answer and a message for the user.
pub const NOTICE: ErrorCode = ErrorCode::UnknownErrorCode;

type Handler = fn(&Document, &[Finding], &Value) -> Answer<Value>;

pub fn introduction() -> Value {
    json!({
        "serverInfo": {"name": "implint", "version": env!("CARGO_PKG_VERSION")},
        "capabilities": {
            "positionEncoding": "utf-16",
            "textDocumentSync": {"openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true},
            "hoverProvider": true,
            "inlayHintProvider": true,
            "documentFormattingProvider": true,
            "codeActionProvider": {"codeActionKinds": ["quickfix"]},
            "definitionProvider": true,
            "referencesProvider": true,
            "renameProvider": {"prepareProvider": true},
        },
    })
}

pub fn needs_findings(method: &str) -> bool {
    method == "textDocument/codeAction"
}

pub fn handler(method: &str) -> Option<Handler> {
    Some(match method {
        "textDocument/hover" => {
            |document, _, params| Ok(json!(hints::hover(document, field(params, "/position")?)))
        }
        "textDocument/inlayHint" => {
            |document, _, params| Ok(json!(hints::inlay_hints(document, field(params, "/range")?)))
        }
        "textDocument/codeAction" => code_actions,
        "textDocument/formatting" => formatting,
        "textDocument/definition" => definition,
        "textDocument/references" => references,
        "textDocument/prepareRename" => prepare_rename,
        "textDocument/rename" => rename,
        "implint/cfg" => graph,
        _ => return None,
    })
}

fn code_actions(document: &Document, findings: &[Finding], params: &Value) -> Answer<Value> {
    let (range, only): (_, Option<Vec<String>>) =
        (field(params, "/range")?, field(params, "/context/only")?);
    let is_wanted = only.is_none_or(|kinds| kinds.iter().any(|kind| kind == "quickfix"));
    let allowing = || actions::quick_fixes(document, findings, range);
    let all = || [allowing(), Vec::from_iter(actions::invariant(document, range))].concat();
    Ok(json!(is_wanted.then(all)))
}

fn formatting(document: &Document, _: &[Finding], _: &Value) -> Answer<Value> {
    match actions::formatting(document) {
        Ok(edits) => Ok(json!(edits)),
        // The diagnostics say so already.
        Err(Refusal::Syntax(_)) => Ok(Value::Null),
        Err(refusal) => Err((NOTICE, format!("not formatted: {}", refusal.reason()))),
    }
}

fn symbol<'a>(document: &'a Document, params: &Value) -> Answer<(Option<Symbol>, Positions<'a>)> {
    let positions = Positions::new(&document.text);
    Ok((Symbol::at(document, positions.offset(field(params, "/position")?)), positions))
}

fn definition(document: &Document, _: &[Finding], params: &Value) -> Answer<Value> {
    let (symbol, positions) = symbol(document, params)?;
    let range = symbol.and_then(|symbol| symbol.definition).map(|span| positions.range(span));
    Ok(json!(range.map(|range| json!({"uri": document.uri, "range": range}))))
}

fn references(document: &Document, _: &[Finding], params: &Value) -> Answer<Value> {
    let (Some(symbol), positions) = symbol(document, params)? else { return Ok(Value::Null) };
    let has_all = field::<Option<bool>>(params, "/context/includeDeclaration")? != Some(false);
    let spans =
        symbol.occurrences.iter().filter(|span| has_all || symbol.definition != Some(**span));
    Ok(spans.map(|span| json!({"uri": document.uri, "range": positions.range(*span)})).collect())
}

fn prepare_rename(document: &Document, _: &[Finding], params: &Value) -> Answer<Value> {
    let (symbol, positions) = symbol(document, params)?;
    Ok(json!(symbol.map(|symbol| positions.range(symbol.here))))
}

fn rename(document: &Document, _: &[Finding], params: &Value) -> Answer<Value> {
    let name: String = field(params, "/newName")?;
    let (symbol, positions) = symbol(document, params)?;
    let failure = |message| (ErrorCode::RequestFailed, message);
    let symbol = symbol
        .ok_or_else(|| failure("no name is here, or the program has syntax errors".to_owned()))?;
    rename::check(document, &symbol, &name).map_err(failure)?;
    let edits =
        symbol.occurrences.iter().map(|span| TextEdit::new(positions.range(*span), name.clone()));
    Ok(json!({"changes": {&document.uri: Vec::from_iter(edits)}}))
}

fn graph(document: &Document, _: &[Finding], _: &Value) -> Answer<Value> {
    let (parsed, options) = (document.parsed(), &document.options);
    if let Some(error) = parsed.errors.first() {
        return Err((
            ErrorCode::RequestFailed,
            format!("the program has a syntax error: {}", error.message),
        ));
    }
    let cfg = implint_ir::build(&parsed.ast, options.scoping, &options.init);
    Ok(json!({"svg": svg::document(&Chart::new(&parsed.ast, &cfg, None))}))
}
