import { Console } from 'node:console';
import { createRequire } from 'node:module';
import { dirname, resolve } from 'node:path';
import { compileFunction } from 'node:vm';
import type { ChipDescription } from '../../../peripherals/description.js';
import { InputError } from '../../input/input-error.js';
import { guestFramesOf } from '../../input/call-site.js';
import { type Bundle, bundleModule } from './bundle.js';
import { suggest } from '../../input/suggest.js';

type Exports = Record<string, unknown>;

/** What a user's `tickwire/...` imports get: this running copy, loaded only where it is named. */
export type EntryPoints = Readonly<Record<string, (chip?: ChipDescription) => Promise<object>>>;

/** Bundles and evaluates a user's TypeScript or JavaScript file, and gives its exports. */
export type ModuleLoader = (file: string) => Promise<Exports>;

/** Evaluates a module afresh, with these names in place of the globals. */
type ModuleFactory = (globals: Exports, adaptImport?: (exports: unknown) => unknown) => Exports;

export async function prepareModule(
  file: string,
  entryPoints: EntryPoints,
  chip?: ChipDescription,
): Promise<ModuleFactory> {
  const bundle = await bundleModule(file);
  const entries = await loadEntryPoints(bundle, entryPoints, chip);
  const path = resolve(file);
  return (globals, adaptImport = (exports) => exports) => {
    const module = { exports: {} as Exports };
    const scope = {
      module,
      exports: module.exports,
      require: (name: string) => entries.get(name) ?? adaptImport(createRequire(path)(name)),
      __filename: path,
      __dirname: dirname(path),
      ...globals,
    };
    const run = compileFunction(bundle.code, Object.keys(scope), { filename: bundle.scriptName });
    run(...Object.values(scope));
    return module.exports;
  };
}

/** Loads a custom device or peripheral. What it prints goes to standard error. */
export async function loadUserModule(file: string, entryPoints: EntryPoints): Promise<Exports> {
  const evaluate = await prepareModule(file, entryPoints);
  try {
    return evaluate({ console: new Console(process.stderr) });
  } catch (error) {
    const [line = file] = error instanceof Error ? guestFramesOf(error) : [];
    throw new InputError(`${line}: loading it threw ${String(error)}`);
  }
}

async function loadEntryPoints(
  { file, code }: Bundle,
  entryPoints: EntryPoints,
  chip: ChipDescription | undefined,
): Promise<Map<string, object>> {
  const entries = new Map<string, object>();
  for (const [, variable, name] of code.matchAll(
    /^(?:var (\w+) = )?.*\brequire\("(tickwire(?:\/.*?)?)"\)/gm,
  )) {
    if (!Object.hasOwn(entryPoints, name)) {
      throw new InputError(
        `${file}: cannot import "${name}"; ${suggest(name, Object.keys(entryPoints))}`,
      );
    }
    // A plain copy: V8 reads it faster than a module namespace.
    const exports = entries.get(name) ?? { ...(await entryPoints[name](chip)) };
    entries.set(name, exports);
    if (variable?.startsWith('import_')) checkImports(file, code, variable, name, exports);
  }
  return entries;
}

/** CommonJS would quietly give undefined for a misspelt constant. */
function checkImports(
  file: string,
  code: string,
  variable: string,
  from: string,
  exports: object,
): void {
  for (const [, name] of code.matchAll(new RegExp(`\\b${variable}\\.(\\w+)`, 'g'))) {
    if (name in exports) continue;
    const hint = suggest(name, Object.keys(exports));
    throw new InputError(
      `${file}: "${from}" has no export "${name}"${hint.endsWith('?') ? `; ${hint}` : ''}`,
    );
  }
}
