// The page. All its state is a set of fields, which the address holds after its `#`.

import { button, byId, element } from "./dom.ts";
import { Editor } from "./editor.ts";
import { Engine, Superseded } from "./engine.ts";
import { examples } from "./examples.ts";
import { type Context, findings, panels } from "./panels.ts";

const TYPING_PAUSE_MS = 150;
const SETTINGS = ["var-scope", "proc-scope", "division"];

const [form, result, status] = [byId<HTMLFormElement>("controls"), byId("result"), byId("status")];
const stop = byId<HTMLButtonElement>("stop");
const tabs = [...document.querySelectorAll<HTMLElement>("[role=tab]")];
const controls = [...form.querySelectorAll<HTMLInputElement | HTMLSelectElement>("[name]")];
const editor = new Editor(byId("program"), "The program", edited, byId("here"));
const other = new Editor(byId("other"), "The second program", edited);
// A slow tab must not hold up the findings.
const [linter, engine] = [new Engine(), new Engine()];
let tab = "check";
let timer: number | undefined;
let round = 0;

function fields(): Record<string, string> {
  return { tab, ...Object.fromEntries(new FormData(form)), program: editor.text, other: other.text };
}
const defaults = fields();

function link(): string {
  const changed = Object.entries(fields()).filter(([name, value]) => name === "program" || value !== defaults[name]);
  // A chat program would end the link at a star.
  return `#${new URLSearchParams(changed)}`.replaceAll("*", "%2A");
}

function open(given: Record<string, string>) {
  const all = { ...defaults, ...given };
  editor.text = all.program ?? "";
  other.text = all.other ?? "";
  for (const control of controls) {
    const value = all[control.name] ?? "";
    if (control instanceof HTMLSelectElement) {
      control.selectedIndex = Math.max(
        0,
        [...control.options].findIndex((it) => it.value === value),
      );
    } else if (control.type === "checkbox") control.checked = Boolean(value);
    else control.value = value;
  }
  if (all.tab !== tab) result.replaceChildren();
  tab = tabs.find((it) => it.id === all.tab)?.id ?? "check";
  for (const it of tabs) Object.assign(it, { ariaSelected: `${it.id === tab}`, tabIndex: it.id === tab ? 0 : -1 });
  for (const it of document.querySelectorAll<HTMLElement>("[data-tabs]")) it.hidden = !it.dataset.tabs?.includes(tab);
  byId("panel").setAttribute("aria-labelledby", tab);
  refresh();
}

function change(some: Record<string, string>) {
  const hadFocus = result.contains(document.activeElement);
  open({ ...fields(), ...some });
  if (hadFocus) byId(tab).focus();
}

function openLink() {
  const given = Object.fromEntries(new URLSearchParams(location.hash.slice(1)));
  open("program" in given ? given : (Object.values(examples)[0] ?? {}));
}

/** Whatever is being worked out is about a text that is gone. */
function supersede() {
  clearTimeout(timer);
  round += 1;
  for (const it of [linter, engine]) it.stop(new Superseded());
  result.ariaBusy = "true";
}

function edited() {
  supersede();
  timer = setTimeout(refresh, TYPING_PAUSE_MS);
}

async function refresh() {
  supersede();
  history.replaceState(null, "", link());
  const [mine, all] = [round, fields()];
  const settings = Object.fromEntries(Object.entries(all).filter(([name, value]) => SETTINGS.includes(name) && value));
  const program = { text: editor.text, settings };
  const context: Context = { engine, editor, program, change, field: (name) => all[name] ?? "" };
  const checked = linter.ask("check", program);
  const panel = panels.get(tab)?.(context) ?? checked.then((answer) => findings(context, answer));
  const shown = panel.catch(failure).then((nodes) => {
    if (mine !== round) return;
    result.replaceChildren(...nodes);
    result.ariaBusy = "false";
  });
  const annotated = checked.then(
    async ({ report }) => {
      editor.showFindings(report.findings);
      editor.showInvariants(await linter.ask("invariants", program));
    },
    () => mine === round && editor.showFindings([]),
  );
  setWorking(true);
  await Promise.allSettled([shown, annotated]);
  if (mine === round) setWorking(false);
}

function failure(error: Error): Node[] {
  return [element("p", { className: "bad", role: "alert" }, error.message), button("Try again", () => change({}))];
}

function setWorking(isWorking: boolean) {
  if (!isWorking && document.activeElement === stop) byId(tab).focus();
  stop.disabled = !isWorking;
  status.textContent = isWorking ? "Working…" : "";
}

stop.onclick = () => {
  for (const it of [linter, engine]) it.stop(new Error("Stopped."));
};
byId("share").onclick = async () => {
  history.replaceState(null, "", link());
  try {
    await navigator.clipboard.writeText(location.href);
    status.textContent = "Copied. The link holds the program.";
  } catch {
    status.textContent = "Copy the page's address: it holds the program.";
  }
};
const menu = byId<HTMLSelectElement>("examples");
menu.append(...Object.keys(examples).map((name) => new Option(name)));
menu.onchange = () => {
  const example = examples[menu.value];
  if (!example) return;
  // The browser's Back button then returns to the visitor's own program.
  history.pushState(null, "", link());
  open(example);
};
for (const [index, it] of tabs.entries()) {
  it.onclick = () => change({ tab: it.id });
  it.onkeydown = (event) => {
    const target = { ArrowLeft: index - 1, ArrowRight: (index + 1) % tabs.length, Home: 0, End: -1 }[event.key];
    if (target === undefined) return;
    event.preventDefault();
    tabs.at(target)?.focus();
    tabs.at(target)?.click();
  };
}
form.oninput = edited;
form.onsubmit = (event) => event.preventDefault();
window.onhashchange = openLink;
openLink();
