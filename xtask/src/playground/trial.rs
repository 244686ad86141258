//! The playground in Chromium, used as a student would use it.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use crate::binary::{self, root, succeed};
use crate::chromium::Chromium;

const FILES: [&str; 5] = ["", "implint.wasm", "page.css", "page.js", "worker.js"];
const RESULT: &str = "result.innerText";
const VERDICT: &str = "result.querySelector('[data-verdict]')?.dataset.verdict";
const FINDINGS: &str = "[...result.querySelectorAll('li')]\
    .map(it => `${it.childNodes[0].textContent} ${it.childNodes[1].textContent}`)";
const LAST_STEP: &str = "(it => (it.value = it.max, it.oninput()))(result.querySelector('input'))";

struct Page(Chromium);

pub fn run(address: &str) -> Result<()> {
    let (folder, implint) = (tempfile::tempdir()?, binary::implint()?);
    let mut page = Page(Chromium::start(&folder.path().join("profile"))?);
    page.0.open(address)?;
    page.has_working_examples()?;
    page.obeys_keyboard_and_mouse()?;
    page.stops_and_recovers()?;
    page.derives_as_natively(&implint, folder.path())?;
    let compared = page.judges_as_natively(&implint, folder.path())?;

    let events = |method: &'static str| page.0.events.iter().filter(move |e| e["method"] == method);
    let complaints: Vec<_> =
        events("Runtime.exceptionThrown").chain(events("Log.entryAdded")).collect();
    ensure!(complaints.is_empty(), "the page has errors: {complaints:?}");
    let urls =
        events("Network.requestWillBeSent").flat_map(|e| e["params"]["request"]["url"].as_str());
    let mut urls: Vec<_> =
        urls.filter(|it| !it.starts_with("blob:") && !it.starts_with("data:")).collect();
    urls.sort_unstable();
    ensure!(urls == FILES.map(|file| format!("{address}{file}")), "the page requests {urls:?}");

    page.links_to_a_phone()?;
    println!("the playground works, and agrees with the native binary on {compared} programs");
    Ok(())
}

impl Page {
    /// Runs `action`, and waits for the result that follows.
    fn after(&mut self, action: &str) -> Result<()> {
        self.0.evaluate(&format!("void ({action})"))?;
        self.until("result.ariaBusy === 'false'")
    }

    fn until(&mut self, condition: &str) -> Result<()> {
        let poll = format!(
            "new Promise(function poll(go) {{ {condition} ? go() : setTimeout(poll, 10, go) }})"
        );
        self.0.evaluate(&poll).map(drop).context(format!("waiting for {condition}"))
    }

    fn follow(&mut self, link: Value) -> Result<()> {
        self.after(&following(link))
    }

    fn shows(&mut self, expression: &str, part: &str) -> Result<()> {
        let found = self.0.evaluate(expression)?;
        ensure!(found.as_str().is_some_and(|it| it.contains(part)), "no {part:?} in {found}");
        Ok(())
    }

    fn has_working_examples(&mut self) -> Result<()> {
        self.after("0")?;
        self.shows(RESULT, "the divisor is 0")?;
        self.after("result.querySelector('li').lastChild.click()")?;
        self.shows(VERDICT, "division-by-zero")?;
        let expected = [
            "Unsafe",
            "Safe",
            "index-out-of-bounds",
            "The proof is wrong",
            "a = 12",
            "⟨y := 1",
            "arrives",
            "Equivalent",
        ];
        for (index, part) in (1..).zip(expected) {
            self.after(&format!("examples.selectedIndex = {index}, examples.onchange()"))?;
            self.shows(RESULT, part)?;
        }
        self.follow(json!({"tab": "compare", "program": "y := x / 2", "other": "y := x div 2"}))?;
        self.shows(RESULT, "Different: start with x=-")?;
        let count = "i := 0; while i < 10 do i := i + 1; assert i = 10";
        self.follow(json!({"tab": "verify", "program": count, "infer": "on"}))?;
        self.shows(RESULT, "The proof is right")?;
        self.follow(json!({"tab": "solve", "program": count}))?;
        self.0.evaluate(LAST_STEP)?;
        self.shows("result.querySelector('svg').textContent", "{i = 10}")?;
        self.follow(json!({"tab": "solve", "program": "print \"<img src=x>\""}))?;
        self.shows("result.querySelector('svg').textContent", "<img src=x>")
    }

    fn obeys_keyboard_and_mouse(&mut self) -> Result<()> {
        self.follow(json!({"program": ""}))?;
        self.0.evaluate("document.querySelector('.cm-content').focus()")?;
        self.0.call("Input.insertText", json!({"text": "/* 😀 */ x := 7; assert x = 8"}))?;
        self.until("document.querySelector('.cm-lintRange-error')")?;
        self.shows("document.querySelector('.cm-lintRange-error').textContent", "assert")?;
        self.until("here.textContent.includes('x = 7')")?;
        let spot = self.0.evaluate(
            "document.querySelector('.cm-lintRange-error').getBoundingClientRect().toJSON()",
        )?;
        let inside = |axis: &str| spot[axis].as_f64().unwrap_or_default() + 8.0;
        let mouse = json!({"type": "mouseMoved", "x": inside("x"), "y": inside("y")});
        self.0.call("Input.dispatchMouseEvent", mouse)?;
        self.until("document.querySelector('.invariant-tip')?.textContent.includes('x = 7')")?;
        self.0.press("Tab")?;
        self.0.press("ArrowRight")?;
        self.after("0")?;
        self.shows("document.activeElement.id", "verify")?;
        self.shows(VERDICT, "invalid")
    }

    fn stops_and_recovers(&mut self) -> Result<()> {
        let endless = following(json!({"tab": "run", "program": "while true do x := x + 1"}));
        self.after(&format!(
            "{endless}, setTimeout(() => document.getElementById('stop').click())"
        ))?;
        self.shows(RESULT, "Stopped.")?;
        let deep = format!("x := {}1{}", "(".repeat(9_000), ")".repeat(9_000));
        self.follow(json!({"program": deep}))?;
        self.shows(RESULT, "nests too deeply for a browser")?;
        let recursion =
            "fun f(n) is if n = 0 then return 0 else (x := 1 + f(n - 1); return x) end y := f(k)";
        for (init, part) in [("k=240", "y = 240"), ("k=-1", "a browser has room for")] {
            self.follow(json!({"tab": "run", "program": recursion, "init": init}))?;
            self.shows(RESULT, part)?;
        }
        self.follow(json!({"program": recursion}))?;
        self.shows(RESULT, "Termination")
    }

    fn derives_as_natively(&mut self, implint: &Path, folder: &Path) -> Result<()> {
        let program = "y := 1; while x > 1 do (y := y * x; x := x - 1)";
        std::fs::write(folder.join("factorial.while"), program)?;
        for semantics in ["sos", "ns", "ds"] {
            self.follow(
                json!({"tab": "derive", "program": program, "init": "x=3", "semantics": semantics}),
            )?;
            self.0.evaluate(LAST_STEP)?;
            let call = ["derive", "factorial.while", "--init", "x=3", "--semantics", semantics];
            for line in succeed(Command::new(implint).args(call).current_dir(folder))?.lines() {
                self.shows(RESULT, line)?;
            }
        }
        Ok(())
    }

    /// Compares the verdict and the findings for each program of the corpus, and counts them.
    fn judges_as_natively(&mut self, implint: &Path, folder: &Path) -> Result<usize> {
        // Copies, which no implint.toml applies to.
        let (copies, mut texts) = (folder.join("corpus"), BTreeSet::new());
        let listed =
            succeed(Command::new("git").args(["ls-files", "corpus/*.imp"]).current_dir(root()))?;
        texts.extend(listed.lines().flat_map(|file| std::fs::read_to_string(root().join(file))));
        std::fs::create_dir(&copies)?;
        for (index, text) in texts.iter().enumerate() {
            std::fs::write(copies.join(format!("{index:04}.imp")), text)?;
        }
        let reports = binary::reports(implint, &[], &copies)?;
        ensure!(!texts.is_empty() && reports.len() == texts.len(), "programs are missing");
        for (text, report) in texts.iter().zip(&reports) {
            self.follow(json!({"program": text}))?;
            let findings = report["findings"].as_array().into_iter().flatten().map(|it| {
                format!("{}:{} {}: {}", it["line"], it["column"], it["severity"], it["rule"])
                    .replace('"', "")
            });
            let native = json!([report["safety"], findings.collect::<Value>()]);
            let hosted = self.0.evaluate(&format!("[{VERDICT}, {FINDINGS}]"))?;
            ensure!(hosted == native, "the page says {hosted} and the binary {native} of\n{text}");
        }
        Ok(texts.len())
    }

    fn links_to_a_phone(&mut self) -> Result<()> {
        self.follow(
            json!({"tab": "run", "program": "größe := x * 2 + 1 // & 100% #", "init": "x=4"}),
        )?;
        let link = self.0.evaluate("location.href")?;
        let phone = json!({"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": true});
        self.0.call("Emulation.setDeviceMetricsOverride", phone)?;
        self.0.open("about:blank")?;
        self.0.open(link.as_str().unwrap_or_default())?;
        self.after("0")?;
        self.shows(RESULT, "größe = 9")?;
        for tab in ["check", "verify", "run", "derive", "solve", "compare"] {
            self.after(&format!("document.getElementById('{tab}').click()"))?;
            let width = self.0.evaluate("document.documentElement.scrollWidth")?;
            ensure!(width == 360, "on a phone, {tab} is {width} pixels wide");
        }
        Ok(())
    }
}

/// The script that follows a link with these fields.
fn following(link: Value) -> String {
    format!("history.replaceState(null, '', '#' + new URLSearchParams({link})), onhashchange()")
}
