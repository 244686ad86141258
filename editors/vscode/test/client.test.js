// The bundled extension against the real server: the binary that IMPLINT names, or else the debug build.

const assert = require("node:assert/strict");
const Module = require("node:module");
const path = require("node:path");
const { after, test } = require("node:test");
const { setTimeout: sleep } = require("node:timers/promises");
const { vscode, seen, openDocument, setPath } = require("./vscode.js");

const load = Module._load;
Module._load = (name, ...rest) => (name === "vscode" ? vscode : load(name, ...rest));
const extension = require("../dist/extension.js");

const server = path.resolve(__dirname, "../../..", process.env.IMPLINT ?? "target/debug/implint");
const { document, edit } = openDocument(path.join(__dirname, "share.imp"), "x := 7;\ny := 100 / (n - x)");
const context = { subscriptions: [] };
const rules = () =>
  seen.diagnostics.get(`${document.uri}`)?.map((it) => `${it.code.value ?? it.code}@${it.range.start.line}`);
const page = () => seen.panels[0].webview.html;
const picture = () => Buffer.from(page().match(/base64,([^"]*)/)[1], "base64").toString();

async function until(holds) {
  for (let tries = 0; !holds(); tries += 1) {
    assert.ok(tries < 2400, `never held: ${holds}`);
    await sleep(50);
  }
}

after(async () => {
  for (const it of context.subscriptions) it.dispose();
  await extension.deactivate();
});

test("a missing server is explained", async () => {
  seen.settings.path = path.join(__dirname, "absent");
  await extension.activate(context);
  assert.match(seen.errors.pop(), /absent.*set implint\.path/);
  const promised = require("../package.json").contributes.commands.map((it) => it.command);
  assert.deepEqual(Object.keys(seen.commands), promised);
});

test("setting the path starts the server, whose findings arrive", async () => {
  await setPath(server);
  assert.deepEqual(seen.errors, []);
  await until(() => rules()?.includes("division-by-zero@1"));
});

test("a hover shows the invariant", async () => {
  const { token } = new vscode.CancellationTokenSource();
  const hover = await seen.providers.registerHoverProvider.provideHover(document, new vscode.Position(1, 0), token);
  assert.match(JSON.stringify(hover.contents), /invariant: x = 7/);
});

test("the graph follows edits, and outlives a syntax error", async () => {
  await seen.commands["implint.showGraph"]();
  assert.match(picture(), /^<svg.*y := 100 \/ \(n - x\)/s);
  await edit("while z < 3 do z := z + 1");
  await until(() => picture().includes("z &lt; 3"));
  await edit("while z <");
  await until(() => page().includes("syntax error"));
  assert.match(picture(), /z &lt; 3/);
  assert.equal(seen.panels.length, 1);
});

test("a restart checks the open file again", async () => {
  await until(() => rules()?.includes("syntax-error@0"));
  seen.diagnostics.clear();
  await seen.commands["implint.restart"]();
  await until(() => rules()?.includes("syntax-error@0"));
  assert.deepEqual(seen.errors, []);
});
