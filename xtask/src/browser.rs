//! `cargo xtask browser`: the HTML report of a class of 500, used as a teacher would use it.

use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};
use serde_json::{Value, json};

use crate::binary::{self, succeed};
use crate::chromium::Chromium;

const FILES: usize = 500;
const MARKUP: &str = "<img src=x onerror=document.title=1>";

const SHOWN: &str = "[...document.querySelectorAll('#files tbody a')]\
    .filter(link => link.checkVisibility()).map(link => link.textContent)";
const OPEN: &str = "[...document.querySelectorAll('.file')].find(file => file.checkVisibility())";
const PAPER: &str = "getComputedStyle(document.body).backgroundColor";

pub fn run() -> Result<()> {
    let folder = tempfile::tempdir()?;
    write_class(folder.path())?;
    let check = ["check", "--format", "html", "--output", "report.html", "--fail-on", "never"];
    succeed(Command::new(binary::implint()?).args(check).current_dir(&folder))?;
    let mut page = Chromium::start(&folder.path().join("profile"))?;
    page.open(&format!("file://{}/report.html", folder.path().display()))?;
    filters_and_sorts(&mut page)?;
    opens_a_file(&mut page)?;
    has_two_themes(&mut page)?;
    expect(&mut page, "[document.title, document.images.length]", json!(["implint report", 0]))?;
    let events = |method: &'static str| page.events.iter().filter(move |e| e["method"] == method);
    let complaints: Vec<_> =
        events("Runtime.exceptionThrown").chain(events("Log.entryAdded")).collect();
    ensure!(complaints.is_empty(), "the page has errors: {complaints:?}");
    ensure!(events("Network.requestWillBeSent").count() == 1, "the page loads more than itself");
    println!("the report of {FILES} files filters, sorts, opens files and loads nothing else");
    Ok(())
}

/// Every tenth program divides by zero, and the last has markup in its name and its text.
fn write_class(folder: &Path) -> Result<()> {
    for student in 1..FILES {
        let divisor = if student % 10 == 0 { "i - 3" } else { "i + 1" };
        let text =
            format!("i := 0;\nwhile i < n do\n  i := i + 1;\nq := {student} / ({divisor})\n");
        std::fs::write(folder.join(format!("s{student:03}.imp")), text)?;
    }
    let text = format!("// </td></script>{MARKUP}\nprint \"{MARKUP}\"\n");
    Ok(std::fs::write(folder.join(format!("z{MARKUP}.imp")), text)?)
}

fn filters_and_sorts(page: &mut Chromium) -> Result<()> {
    expect(page, &format!("{SHOWN}.length"), json!(FILES))?;
    expect(page, &format!("{SHOWN}.at(-1)"), json!(format!("z{MARKUP}.imp")))?;
    let errors = "document.querySelectorAll('#files thead button')[4]";
    page.evaluate(&format!("{errors}.click()"))?;
    expect(page, &format!("{SHOWN}.slice(0, 2)"), json!(["s010.imp", "s020.imp"]))?;
    page.evaluate(&format!("{errors}.click()"))?;
    expect(page, &format!("{SHOWN}[0]"), json!("s001.imp"))?;
    for key in ["/", "s", "1", "2"] {
        page.press(key)?;
    }
    expect(page, &format!("{SHOWN}.length"), json!(10))?;
    page.press("Backspace")?;
    // Typing a letter picks the first option that starts with it.
    page.evaluate("document.querySelector('#rule').focus()")?;
    page.press("d")?;
    expect(page, &format!("{SHOWN}.slice(0, 2)"), json!(["s100.imp", "s110.imp"]))?;
    expect(page, "document.querySelector('#count').value", json!("10 of 500 shown"))
}

fn opens_a_file(page: &mut Chromium) -> Result<()> {
    let text = |selector: &str| format!("{OPEN}.querySelector('{selector}').textContent");
    page.evaluate("document.querySelector('#name').focus()")?;
    for key in ["Enter", "j", "Enter"] {
        page.press(key)?;
    }
    expect(page, &text("h2"), json!("s110.imp"))?;
    expect(page, &format!("{SHOWN}.length"), json!(0))?;
    expect(page, &text("mark"), json!("110 / (i - 3)"))?;
    expect(page, &text(".finding code"), json!("implint run s110.imp --init n=3"))?;
    expect(page, &format!("{}.includes('i >= 0')", text("tr:nth-child(2) .known")), json!(true))?;
    expect(page, &format!("{}.includes('i < n')", text("svg")), json!(true))?;
    page.evaluate(&format!("{OPEN}.querySelector('.path summary').click()"))?;
    expect(page, &format!("{OPEN}.querySelectorAll('.visited').length"), json!(4))?;
    page.press("j")?;
    expect(page, &text("h2"), json!("s120.imp"))?;
    page.press("Escape")?;
    expect(page, "document.activeElement.textContent", json!("s120.imp"))?;
    expect(page, &format!("{SHOWN}.length"), json!(10))
}

fn has_two_themes(page: &mut Chromium) -> Result<()> {
    let (light, dark) = (json!("rgb(255, 255, 255)"), json!("rgb(13, 17, 23)"));
    for (scheme, paper) in [("light", &light), ("dark", &dark)] {
        let features = json!([{"name": "prefers-color-scheme", "value": scheme}]);
        page.call("Emulation.setEmulatedMedia", json!({"features": features}))?;
        expect(page, PAPER, paper.clone())?;
    }
    page.evaluate("document.querySelector('#theme').click()")?;
    expect(page, PAPER, light)
}

fn expect(page: &mut Chromium, expression: &str, expected: Value) -> Result<()> {
    let found = page.evaluate(expression)?;
    ensure!(found == expected, "{expression}\n  is {found}\n  not {expected}");
    Ok(())
}
