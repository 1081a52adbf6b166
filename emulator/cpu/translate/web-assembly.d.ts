// Node has these, but TypeScript declares them only together with a browser's DOM.
declare namespace WebAssembly {
  type ModuleImports = Record<string, unknown>;
  type Exports = Record<string, (...operands: number[]) => number>;

  class Module {
    constructor(bytes: Uint8Array);
  }

  class Instance {
    constructor(module: Module, imports: Record<string, ModuleImports>);
    readonly exports: Exports;
  }

  class Memory {
    constructor(pages: { initial: number; maximum: number });
    readonly buffer: ArrayBuffer;
  }

  class Table {
    constructor(options: { element: 'anyfunc'; initial: number });
    readonly length: number;
    grow(count: number): number;
    set(index: number, value: Exports[string] | null): void;
  }
}
