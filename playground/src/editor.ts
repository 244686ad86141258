// CodeMirror for IMP, with findings in the text and invariants on hover.

import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { bracketMatching, StreamLanguage, syntaxHighlighting } from "@codemirror/language";
import { lintGutter, lintKeymap, setDiagnostics } from "@codemirror/lint";
import { EditorView, hoverTooltip, keymap, lineNumbers, placeholder } from "@codemirror/view";
import { classHighlighter } from "@lezer/highlight";
import grammar from "../../editors/vscode/syntaxes/imp.tmLanguage.json";
import { element } from "./dom.ts";
import type { Finding, Point, Region } from "./protocol.ts";

const keywords = new Set(grammar.repository.words.patterns.flatMap((it) => it.match.match(/[a-z]{2,}/g) ?? []));

const imp = StreamLanguage.define({
  languageData: { commentTokens: { line: "//" } },
  token(stream) {
    if (stream.match(/^\/\/.*/)) return "comment";
    if (stream.match(/^"[^"]*"/)) return "string";
    if (stream.match(/^\d+/)) return "number";
    if (stream.match(/^[\p{L}_][\p{L}\d_']*/u)) {
      const isAssigned = stream.match(/^\s*:=/, false);
      return keywords.has(stream.current().toLowerCase()) && !isAssigned ? "keyword" : null;
    }
    stream.next();
    return null;
  },
});

export class Editor {
  readonly #view: EditorView;
  #points: Point[] = [];
  readonly #caption: HTMLElement | undefined;

  /** `caption` shows the invariant at the cursor, for those who have no mouse. */
  constructor(parent: HTMLElement, label: string, edited: () => void, caption?: HTMLElement) {
    this.#caption = caption;
    const listener = EditorView.updateListener.of((update) => {
      if (update.docChanged) {
        this.#points = [];
        edited();
      }
      if (update.docChanged || update.selectionSet) this.#explainCursor();
    });
    const hover = hoverTooltip((_, pos) => {
      const dom = this.#explain(pos);
      return dom && { pos, above: true, create: () => ({ dom: element("div", { className: "invariant-tip" }, dom) }) };
    });
    const extensions = [
      [imp, syntaxHighlighting(classHighlighter), bracketMatching(), lineNumbers(), lintGutter()],
      // Tab is left to the browser, so that the keyboard can leave the editor.
      [history(), keymap.of([...defaultKeymap, ...historyKeymap, ...lintKeymap])],
      [EditorView.contentAttributes.of({ "aria-label": label }), placeholder(label), EditorView.lineWrapping],
      [listener, hover],
    ];
    this.#view = new EditorView({ parent, extensions });
  }

  get text(): string {
    return this.#view.state.doc.toString();
  }

  set text(insert: string) {
    if (insert === this.text) return;
    this.#view.dispatch({ changes: { from: 0, to: this.#view.state.doc.length, insert } });
  }

  select(region: Region) {
    const { from, to } = this.#range(region);
    this.#view.dispatch({ selection: { anchor: to, head: from }, scrollIntoView: true });
    this.#view.focus();
  }

  showFindings(findings: Finding[]) {
    const diagnostics = findings.map(({ severity, message, rule, ...region }) => {
      return {
        ...this.#range(region),
        message,
        source: rule,
        severity: severity === "note" ? ("info" as const) : severity,
      };
    });
    this.#view.dispatch(setDiagnostics(this.#view.state, diagnostics));
  }

  showInvariants(points: Point[]) {
    this.#points = points;
    this.#explainCursor();
  }

  #explainCursor() {
    const hint = this.#points.length > 0 ? "Point at a statement to see what holds before it." : "";
    this.#caption?.replaceChildren(this.#explain(this.#view.state.selection.main.head) ?? hint);
  }

  /** What holds before the innermost statement at `offset`. */
  #explain(offset: number): HTMLElement | null {
    const point = this.#points.findLast((it) => {
      const { from, to } = this.#range(it);
      return from <= offset && offset <= to;
    });
    if (!point) return null;
    if (point.invariant === "false") return element("span", {}, "No run gets here.");
    const place = point.is_loop ? "Before each round: " : "Before this statement: ";
    const ranking =
      point.ranking && element("span", {}, ". It ends, by the measure ", element("code", {}, point.ranking));
    return element("span", {}, place, element("code", {}, point.invariant), ranking);
  }

  #range(region: Region): { from: number; to: number } {
    const { doc } = this.#view.state;
    const offset = (number: number, column: number) => {
      const line = doc.line(Math.min(number, doc.lines));
      return line.from + [...line.text].slice(0, column - 1).join("").length;
    };
    return { from: offset(region.line, region.column), to: offset(region.end_line, region.end_column) };
  }
}
