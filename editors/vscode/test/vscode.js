// As much of VS Code as the extension and its language client touch. It records what they do.

const { pathToFileURL } = require("node:url");

const seen = { commands: {}, providers: {}, diagnostics: new Map(), errors: [], panels: [], settings: {} };
const disposable = { dispose() {} };
const nothing = () => disposable;

/** `known`, with `otherwise(name)` for each member that it lacks. */
const open = (known, otherwise) => new Proxy(known, { get: (it, name) => (name in it ? it[name] : otherwise(name)) });

class EventEmitter {
  listeners = new Set();
  event = (listener, self) => {
    const bound = listener.bind(self);
    this.listeners.add(bound);
    return { dispose: () => this.listeners.delete(bound) };
  };
  fire = (value) => Promise.all([...this.listeners].map((it) => it(value)));
  dispose() {}
}
class Position {
  constructor(line, character) {
    Object.assign(this, { line, character });
  }
}
class Range {
  constructor(a, b, c, d) {
    [this.start, this.end] = c === undefined ? [a, b] : [new Position(a, b), new Position(c, d)];
  }
}
class Diagnostic {
  constructor(range, message, severity) {
    Object.assign(this, { range, message, severity });
  }
}
const parse = (text) => ({ scheme: "file", path: new URL(text).pathname, toString: () => text });
const [edits, configuration] = [new EventEmitter(), new EventEmitter()];

const vscode = {
  version: "1.82.0",
  env: { appName: "test", language: "en" },
  EventEmitter,
  Position,
  Range,
  Diagnostic,
  Uri: { parse },
  CodeActionKind: { Empty: { append() {} } },
  ViewColumn: { Beside: -2 },
  Hover: class {
    constructor(contents) {
      this.contents = contents;
    }
  },
  MarkdownString: class {
    constructor(value) {
      this.value = value;
    }
  },
  CancellationTokenSource: class {
    token = { isCancellationRequested: false, onCancellationRequested: nothing };
    cancel() {}
  },
  commands: {
    registerCommand(name, run) {
      seen.commands[name] = run;
      return disposable;
    },
  },
  languages: open(
    {
      match: (_, document) => (document.languageId === "imp" ? 10 : 0),
      createDiagnosticCollection: () => ({ ...disposable, set: (uri, all) => seen.diagnostics.set(`${uri}`, all) }),
    },
    (name) => (_, provider) => {
      seen.providers[name] = provider;
      return disposable;
    },
  ),
  window: open(
    {
      activeTextEditor: undefined,
      tabGroups: { all: [], onDidChangeTabs: nothing },
      createOutputChannel: () => open({}, () => nothing),
      showErrorMessage: async (message) => void seen.errors.push(message),
      createWebviewPanel() {
        seen.panels.push({ ...disposable, webview: {}, reveal() {}, onDidDispose: nothing });
        return seen.panels.at(-1);
      },
    },
    () => nothing,
  ),
  workspace: open(
    {
      textDocuments: [],
      notebookDocuments: [],
      workspaceFolders: undefined,
      rootPath: undefined,
      getConfiguration: () => ({ get: (name, fallback) => seen.settings[name] ?? fallback }),
      onDidChangeTextDocument: edits.event,
      onDidChangeConfiguration: configuration.event,
    },
    () => nothing,
  ),
};

/** Opens `text` in the active editor, and gives a function that replaces it. */
function openDocument(file, text) {
  const document = { uri: parse(pathToFileURL(file).href), languageId: "imp", version: 1, getText: () => text };
  vscode.workspace.textDocuments.push(document);
  vscode.window.activeTextEditor = { document };
  const edit = (next) => {
    const lines = text.split("\n");
    const change = {
      range: new Range(0, 0, lines.length - 1, lines.at(-1).length),
      rangeLength: text.length,
      text: next,
    };
    text = next;
    document.version += 1;
    return edits.fire({ document, contentChanges: [change] });
  };
  return { document, edit };
}

function setPath(path) {
  seen.settings.path = path;
  return configuration.fire({ affectsConfiguration: (name) => name === "implint.path" });
}

module.exports = { vscode: open(vscode, () => class {}), seen, openDocument, setPath };
