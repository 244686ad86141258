// The library, in a worker that can be ended at any moment.

import type { Answers, Extras, Program, Reply } from "./protocol.ts";

/** A newer request has taken this one's place. */
export class Superseded extends Error {}

async function download(file: string, type: string): Promise<Blob> {
  const response = await fetch(file);
  if (!response.ok) throw new Error(`${file}: ${response.status}`);
  return new Blob([await response.arrayBuffer()], { type });
}

// Both are kept, so that a new worker needs no network.
const parts = Promise.all([
  download("worker.js", "text/javascript").then(URL.createObjectURL),
  download("implint.wasm", "application/wasm").then(async (it) => WebAssembly.compile(await it.arrayBuffer())),
]).catch((error) => {
  throw new Error(`The playground did not load. It needs a web server, not a file: address. ${error}`);
});

export class Engine {
  #worker: Worker | undefined;
  #reject: ((reason: Error) => void) | undefined;

  /** Ends the request in progress, if there is one, with `reason`. */
  stop(reason: Error) {
    if (!this.#reject) return;
    this.#worker?.terminate();
    this.#reject(reason);
    this.#worker = this.#reject = undefined;
  }

  ask<T extends keyof Answers>(task: T, request: Program & Extras[T]): Promise<Answers[T]> {
    this.stop(new Superseded());
    return new Promise((resolve, reject) => {
      this.#reject = reject;
      const receive = ({ data }: MessageEvent<Reply>) => {
        if (this.#reject !== reject) return;
        // After a trap the module's memory is in no known state.
        if ("trap" in data) return this.stop(new Error(data.trap));
        this.#reject = undefined;
        if ("error" in data) reject(new Error(data.error));
        else resolve(data.answer as Answers[T]);
      };
      const send = ([script, module]: Awaited<typeof parts>) => {
        if (this.#reject !== reject) return;
        if (!this.#worker) {
          this.#worker = new Worker(script);
          this.#worker.onerror = () => this.stop(new Error("The browser could not start implint."));
          this.#worker.postMessage(module);
        }
        this.#worker.onmessage = receive;
        this.#worker.postMessage(JSON.stringify({ task, ...request }));
      };
      parts.then(send).catch((error) => this.stop(error));
    });
  }
}
