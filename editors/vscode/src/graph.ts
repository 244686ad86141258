// One panel with the control-flow graph of a document, which follows its edits.

import * as vscode from "vscode";

const TYPING_PAUSE_MS = 300;

export class GraphView {
  #panel: vscode.WebviewPanel | undefined;
  #document: vscode.TextDocument | undefined;
  #timer: NodeJS.Timeout | undefined;
  #picture = "";
  readonly #edits = vscode.workspace.onDidChangeTextDocument(({ document }) => {
    if (document !== this.#document) return;
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#update(document), TYPING_PAUSE_MS);
  });

  constructor(private readonly draw: (document: vscode.TextDocument) => Promise<string>) {}

  async show(document: vscode.TextDocument | undefined) {
    if (document?.languageId !== "imp") {
      vscode.window.showInformationMessage("Open an IMP program to see its graph.");
      return;
    }
    if (!this.#panel) {
      const beside = { viewColumn: vscode.ViewColumn.Beside, preserveFocus: true };
      this.#panel = vscode.window.createWebviewPanel("implint.graph", "Graph", beside);
      this.#panel.onDidDispose(() => {
        this.#panel = this.#document = undefined;
      });
    }
    this.#panel.title = `Graph of ${document.uri.path.split("/").at(-1)}`;
    this.#panel.reveal(undefined, true);
    [this.#document, this.#picture] = [document, ""];
    await this.#update(document);
  }

  dispose() {
    clearTimeout(this.#timer);
    this.#edits.dispose();
    this.#panel?.dispose();
  }

  /** While the program is half written, its last graph stays, below the reason. */
  async #update(document: vscode.TextDocument) {
    const svg = await this.draw(document).catch((error: Error) => error);
    if (!this.#panel || document !== this.#document) return;
    if (typeof svg === "string") {
      this.#picture = `<img alt="Control-flow graph" src="data:image/svg+xml;base64,${Buffer.from(svg).toString("base64")}">`;
    }
    const note = typeof svg === "string" ? "" : `<p>Cannot draw the graph: ${escaped(svg.message)}</p>`;
    const policy = `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:">`;
    this.#panel.webview.html = `<!doctype html><html lang="en"><head>${policy}</head><body>${note}${this.#picture}</body></html>`;
  }
}

function escaped(text: string): string {
  return text.replace(/[&<>]/g, (mark) => `&#${mark.charCodeAt(0)};`);
}
