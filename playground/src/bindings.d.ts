// What wasm-bindgen writes for playground/wasm.
declare module "implint-wasm" {
  export default function load(from: { module_or_path: WebAssembly.Module }): Promise<unknown>;
  export function answer(request: string): string;
}
