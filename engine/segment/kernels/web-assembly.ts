// The part of WebAssembly's interface that Sherd uses. TypeScript declares it only along with the DOM.

export interface WasmMemory {
  readonly buffer: ArrayBufferLike;
  /** Returns the size before, in pages. */
  grow(pages: number): number;
}

declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new (module: object, imports?: object) => { exports: unknown };
  Memory: new (limits: { initial: number; maximum: number; shared: boolean }) => WasmMemory;
};

export const { Module, Instance, Memory } = WebAssembly;

export const WASM_PAGE_BYTES = 65536;
export const MAX_WASM_PAGES = 65536;
