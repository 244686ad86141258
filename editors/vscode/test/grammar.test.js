const assert = require("node:assert/strict");
const fs = require("node:fs");
const path = require("node:path");
const { test } = require("node:test");
const oniguruma = require("vscode-oniguruma");
const { Registry, INITIAL } = require("vscode-textmate");

const onigLib = oniguruma
  .loadWASM(fs.readFileSync(require.resolve("vscode-oniguruma/release/onig.wasm")))
  .then(() => oniguruma);
const loaded = new Registry({
  onigLib,
  loadGrammar: async () => require("../syntaxes/imp.tmLanguage.json"),
}).loadGrammar("source.imp");

/** Each token's text with its innermost scope, and whether the text ends inside a comment. */
async function read(text) {
  const [grammar, tokens] = [await loaded, []];
  let stack = INITIAL;
  for (const line of text.split(/\r?\n/)) {
    const result = grammar.tokenizeLine(line, stack);
    tokens.push(...result.tokens.map((it) => [line.slice(it.startIndex, it.endIndex), it.scopes.at(-1)]));
    stack = result.ruleStack;
  }
  return { tokens, isOpen: stack.depth > 1 };
}

for (const [text, token, scope] of [
  ["while x < 10 do skip", "while", "keyword.control"],
  ["WHILE x DO skip OD", "OD", "keyword.control"],
  ["x := 10", ":=", "keyword.operator.assignment"],
  ["x := 10", "10", "constant.numeric"],
  ["done := 1", "done", "variable"],
  ["iffy := x1", "x1", "variable"],
  ["x' := 1; y' := 2", "y'", "variable"],
  ["größe := 1", "größe", "variable"],
  ["fun f(v[]) requires len(v) > 0 is return 1 end", "f", "entity.name.function"],
  ["fun f(v[]) requires len(v) > 0 is return 1 end", "requires", "keyword.other.specification"],
  ["v := array(3)", "array", "support.function"],
  ["try throw e catch e do skip end", "catch", "keyword.control"],
  ["assert (sum i in 1 .. n : i) > 0", "sum", "keyword.other.specification"],
  ["sum := sum + i", "sum", "variable"],
  ["while b do { i ≤ n } variant n - i skip", "≤", "keyword.operator"],
  ["while b do { i ≤ n } variant n - i skip", "variant", "keyword.other.specification"],
  ['print "while // no"', '"while // no"', "string"],
  ["skip // while", "// while", "comment"],
  ["# while", "# while", "comment"],
  ["skip; -- while", "-- while", "comment"],
  ["#pre x > 0", "#pre", "keyword.other.specification"],
  ["x := a % b", "b", "variable"],
  ["if a # b then skip", "then", "keyword.control"],
  ["if (*) then skip", "then", "keyword.control"],
  ["v := {-1, 2}; skip", "skip", "keyword.control"],
  ["(* a (* b *)\nwhile*) skip", "while", "comment"],
  ["/* a */ skip", "skip", "keyword.control"],
]) {
  test(`${token} is ${scope} in ${JSON.stringify(text)}`, async () => {
    const found = (await read(text)).tokens.filter(([it]) => it === token);
    assert.ok(found.length > 0 && found.every(([, it]) => it.startsWith(scope)), JSON.stringify(found));
  });
}

test("no program of the corpus ends inside a comment", async () => {
  const corpus = path.join(__dirname, "../../../corpus");
  const files = fs.readdirSync(corpus, { recursive: true }).filter((it) => it.endsWith(".imp"));
  assert.ok(files.length > 0);
  for (const file of files)
    assert.equal((await read(fs.readFileSync(path.join(corpus, file), "utf8"))).isOpen, false, file);
});
