// Starts `implint lsp`, and shows the graph that it draws.

import { execFile } from "node:child_process";
import { promisify } from "node:util";
import * as vscode from "vscode";
import { LanguageClient } from "vscode-languageclient/node";
import { GraphView } from "./graph";

let client: Promise<LanguageClient | undefined> = Promise.resolve(undefined);

export async function activate(context: vscode.ExtensionContext) {
  const output = vscode.window.createOutputChannel("implint");
  const graph = new GraphView(draw);
  const restart = async () => {
    client = deactivate().then(() => start(output));
    await client;
  };
  context.subscriptions.push(
    output,
    graph,
    vscode.commands.registerCommand("implint.showGraph", () => graph.show(vscode.window.activeTextEditor?.document)),
    vscode.commands.registerCommand("implint.restart", restart),
    vscode.workspace.onDidChangeConfiguration((event) => event.affectsConfiguration("implint.path") && restart()),
  );
  await restart();
}

export async function deactivate() {
  const old = await client;
  // A server that does not answer is ended all the same.
  if (old?.isRunning()) await old.dispose().catch(() => {});
}

async function start(outputChannel: vscode.OutputChannel): Promise<LanguageClient | undefined> {
  const command = vscode.workspace.getConfiguration("implint").get<string>("path") || "implint";
  try {
    // The client's own words for a missing program would not say what to do.
    await promisify(execFile)(command, ["--version"]);
    const options = { documentSelector: [{ language: "imp" }], outputChannel };
    const started = new LanguageClient("implint", "implint", { command, args: ["lsp"] }, options);
    await started.start();
    return started;
  } catch (error) {
    outputChannel.appendLine(String(error));
    vscode.window.showErrorMessage(`Cannot start "${command}". Install implint, or set implint.path to it.`);
    return undefined;
  }
}

async function draw(document: vscode.TextDocument): Promise<string> {
  const running = await client;
  if (!running) throw new Error("the server is not running");
  const textDocument = running.code2ProtocolConverter.asTextDocumentIdentifier(document);
  const answer = await running.sendRequest<{ svg: string } | null>("implint/cfg", { textDocument });
  if (!answer) throw new Error("the file is not open");
  return answer.svg;
}
