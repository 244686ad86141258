// What each tab asks, and how it shows the answer.

import { button, element, stepper } from "./dom.ts";
import type { Editor } from "./editor.ts";
import type { Engine } from "./engine.ts";
import type { Answers, Program, Region, Start } from "./protocol.ts";
import { solver } from "./solver.ts";

export interface Context {
  engine: Engine;
  editor: Editor;
  program: Program;
  /** The value of a field of the link, or "". */
  field: (name: string) => string;
  /** Sets fields, as a link would. */
  change: (fields: Record<string, string>) => void;
}

const GOOD = ["safe", "valid", "equivalent", "terminated"];
const BAD = ["unsafe", "invalid", "different", "error"];
const tone = (word: string) => (GOOD.includes(word) ? "good" : BAD.includes(word) ? "bad" : "doubt");
const paragraph = (text?: string | null) => text && element("p", {}, text);
const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? "" : "s"}`;

function verdict(word: string, text: string): HTMLElement {
  const made = element("p", { className: `verdict ${tone(word)}`, role: "status" }, text);
  made.dataset.verdict = word;
  return made;
}

function place({ editor }: Context, region: Region): HTMLElement {
  return button(`${region.line}:${region.column}`, () => editor.select(region), "place");
}

function starting({ text, settings }: Program, { init, choices = "" }: Start) {
  return { text, settings: { ...settings, init: init?.trim() || "zero" }, choices };
}

export function findings(context: Context, { report, starts }: Answers["check"]): Node[] {
  const items = report.findings.map((finding, index) => {
    const start = starts[index];
    const replay = () => context.change({ tab: "run", init: "", choices: "", ...start });
    return element(
      "li",
      { className: tone(finding.severity) },
      place(context, finding),
      `${finding.severity}: ${finding.rule}`,
      paragraph(finding.message),
      ...(finding.related ?? []).map((it) => paragraph(`Line ${it.line}: ${it.message}`)),
      start && !start.call && button("Replay this run", replay),
    );
  });
  const proved = report.checks.filter((it) => it.verdict === "proved").length;
  const tally = `Proved ${proved} of ${counted(report.checks.length, "check")}.`;
  const headline = {
    safe: report.checks.length > 0 ? `Safe: no run fails. ${tally}` : "Safe: nothing here could fail.",
    unsafe: `Unsafe: a run fails. ${tally}`,
    unknown: `Unknown: neither proved nor refuted. ${tally}`,
  }[report.safety];
  if (report.findings.some((it) => it.rule === "syntax-error")) {
    return [verdict("unknown", "The program cannot be read."), element("ul", {}, ...items)];
  }
  const termination = element("p", {}, `Termination: ${report.termination.replaceAll("-", " ")}.`);
  return [verdict(report.safety, headline), termination, element("ul", {}, ...items)];
}

async function verify(context: Context): Promise<Node[]> {
  const { engine, program, field, change } = context;
  const request = { ...program, frame: Boolean(field("frame")), infer: Boolean(field("infer")) };
  const { proof, demands } = await engine.ask("verify", request);
  const outline = proof.outline === program.text ? undefined : proof.outline;
  const items = proof.conditions.map((it, index) => {
    // The places of an inferred outline are not the editor's.
    const where = outline ? `Line ${it.line}, ` : place(context, it);
    const reasons = [it.message, demands[index], it.advice].map(paragraph);
    return element("li", { className: tone(it.verdict) }, where, `${it.kind}: ${it.verdict}`, ...reasons);
  });
  const isValid = (item: HTMLElement) => Number(item.className === "good");
  items.sort((a, b) => isValid(a) - isValid(b));
  const valid = proof.conditions.filter((it) => it.verdict === "valid").length;
  const words = { valid: "The proof is right", invalid: "The proof is wrong", unknown: "The proof is undecided" };
  const headline =
    items.length > 0
      ? `${words[proof.verdict]}. Proved ${valid} of ${counted(items.length, "condition")}.`
      : "There is nothing to prove. Write assertions in braces, as in { x >= 0 }.";
  const inferred = outline
    ? [element("pre", {}, outline), button("Use this outline", () => change({ program: outline, infer: "" }))]
    : [];
  return [verdict(proof.verdict, headline), ...inferred, element("ul", {}, ...items)];
}

function ending(run: Answers["run"]): string {
  if (run.outcome === "terminated") return `ends after ${counted(run.steps, "step")}`;
  return `stops at line ${run.line}: ${run.message}`;
}

function state(run: Answers["run"]): HTMLElement {
  return element("pre", {}, run.state.map((it) => it.join(" = ")).join("\n") || "No variables.");
}

async function run({ engine, program, field }: Context): Promise<Node[]> {
  const ran = await engine.ask("run", starting(program, { init: field("init"), choices: field("choices") }));
  const printed =
    ran.output.length > 0 ? [element("p", {}, "It prints"), element("pre", {}, ran.output.join("\n"))] : [];
  return [
    verdict(ran.outcome, `The run ${ending(ran)}.`),
    ...printed,
    element("p", {}, "Its last state is"),
    state(ran),
  ];
}

async function derive({ engine, program, field }: Context): Promise<Node[]> {
  const text = await engine.ask("derive", {
    ...starting(program, { init: field("init"), choices: field("choices") }),
    semantics: field("semantics"),
    expressions: Boolean(field("expressions")),
  });
  // The states that the steps name stay in sight.
  const parts = text.trimEnd().split("\n\n");
  const legend = parts.filter((it) => it.startsWith("s0 = "));
  const lines = parts.filter((it) => !legend.includes(it)).flatMap((it) => it.split("\n"));
  // A tree's lines must stay whole, but a small step has its state at the far end.
  const stage = element("pre", { className: field("semantics") === "sos" ? "stage wrapped" : "stage", tabIndex: 0 });
  const controls = stepper(lines.length, (position) => {
    const earlier = lines.slice(0, position).map((line) => element("div", {}, line));
    stage.replaceChildren(...earlier, element("div", { className: "latest" }, lines[position]));
    stage.scrollTop = stage.scrollHeight;
  });
  return [controls, stage, ...legend.map((it) => element("pre", { className: "stage", tabIndex: 0 }, it))];
}

async function solve({ engine, program, field }: Context): Promise<Node[]> {
  const settings = { ...program.settings, domain: field("domain") };
  return solver(await engine.ask("solve", { ...program, settings }));
}

async function compare({ engine, program, field }: Context): Promise<Node[]> {
  if (!field("other").trim()) return [element("p", {}, "Write a second program below the first.")];
  const answer = await engine.ask("compare", { ...program, other: field("other") });
  if (answer.verdict !== "different") {
    const words = {
      equivalent: "Equivalent: from every state both end in the same state, or neither ends normally.",
      unknown: "Unknown: found neither a proof nor an input that tells them apart.",
    };
    return [verdict(answer.verdict, words[answer.verdict])];
  }
  const { init = "all variables at 0", choices } = answer.start;
  const shown = [verdict("different", `Different: start with ${init}${choices ? ` and the inputs ${choices}` : ""}.`)];
  for (const [which, text] of [
    ["first", program.text],
    ["second", field("other")],
  ] as const) {
    const ran = await engine.ask("run", starting({ ...program, text }, answer.start));
    shown.push(element("p", {}, `The ${which} ${ending(ran)}.`), state(ran));
  }
  return shown;
}

/** Every tab but `check`, whose answer the editor needs whatever the tab. */
export const panels = new Map(Object.entries({ verify, run, derive, solve, compare }));
