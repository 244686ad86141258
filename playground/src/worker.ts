// Is sent the compiled module, and then one request at a time.

import load, { answer } from "implint-wasm";

let loaded: Promise<unknown> | undefined;
let panic: string | undefined;
Object.assign(globalThis, { panicked: (message: string) => (panic = message) });

function cause(error: unknown): string {
  if (panic) return `implint has a bug, which is worth reporting: ${panic}`;
  // Browsers name a full stack differently.
  if (/stack|recursion|out of bounds/i.test(String(error))) {
    return "The program nests too deeply for a browser. The installed implint has room for it.";
  }
  return `implint stopped, perhaps for lack of memory (${error}).`;
}

self.onmessage = async ({ data }: MessageEvent<WebAssembly.Module | string>) => {
  if (typeof data !== "string") {
    loaded = load({ module_or_path: data });
    return;
  }
  try {
    await loaded;
    postMessage(JSON.parse(answer(data)));
  } catch (error) {
    postMessage({ trap: cause(error) });
  }
};
