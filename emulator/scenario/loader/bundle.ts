import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, extname, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { BuildFailure, BuildOptions, Loader, Message, Plugin } from 'esbuild';
import { InputError } from '../../input/input-error.js';
import { displayPath } from '../../input/paths.js';
import { detectEncoding, MIB, readBytes } from '../../input/read.js';
import { registerBundle } from '../../input/call-site.js';

const SOURCE_SIZE_LIMIT = 64 * MIB;

/** A user's module with all that it imports, as one CommonJS script. */
export interface Bundle {
  file: string;
  /** What stack frames call it. */
  scriptName: string;
  code: string;
}

/** esbuild reads only UTF-8. */
const utf16Sources: Plugin = {
  name: 'utf-16',
  setup(build) {
    build.onLoad({ filter: /\.[cm]?[jt]sx?$/ }, ({ path }) => {
      const bytes = readFileSync(path);
      const encoding = detectEncoding(bytes);
      if (encoding === 'utf-8') return undefined;
      const loader = extname(path).replace(/^\.[cm]?/, '') as Loader;
      return { contents: new TextDecoder(encoding).decode(bytes), loader };
    });
  },
};

const loadEsbuild = (): typeof import('esbuild') => createRequire(import.meta.url)('esbuild');

/** Starts esbuild's process, which takes as long as loading the emulator, ahead of need. */
export function startBundler(): void {
  void loadEsbuild().initialize({});
}

export async function bundleModule(file: string): Promise<Bundle> {
  readBytes(file, SOURCE_SIZE_LIMIT);
  const path = resolve(file);
  const folder = dirname(path);
  const options = {
    entryPoints: [path],
    absWorkingDir: folder,
    outfile: 'bundle.js',
    loader: { '.TS': 'ts', '.JS': 'js' },
    write: false,
    bundle: true,
    format: 'cjs',
    platform: 'node',
    target: 'node20',
    supported: { 'dynamic-import': false },
    external: ['tickwire', 'tickwire/*'],
    // The user's own `paths` must not redirect tickwire to a second copy.
    tsconfigRaw: { compilerOptions: { strict: true, target: 'ES2022' } },
    define: { 'import.meta.url': JSON.stringify(pathToFileURL(path).href) },
    sourcemap: 'external',
    sourcesContent: false,
    logLevel: 'silent',
  } satisfies BuildOptions;
  const { build } = loadEsbuild();
  try {
    // A plugin costs a round trip for each file, and UTF-16 never parses without it.
    const { outputFiles } = await build(options).catch(() =>
      build({ ...options, plugins: [utf16Sources] }),
    );
    const [map, code] = outputFiles.map(({ text }) => text);
    return { file, scriptName: registerBundle(folder, map), code };
  } catch (error) {
    const { errors } = error as Partial<BuildFailure>;
    if (!errors) throw error;
    throw new InputError(errors.map((message) => describe(message, file, folder)).join('\n'));
  }
}

function describe({ text, location }: Message, file: string, folder: string): string {
  const cause = text.startsWith('Top-level await') ? 'await works only inside a function' : text;
  if (!location) return `${file}: ${cause}`;
  const path = displayPath(resolve(folder, location.file));
  return `${path}:${location.line}:${location.column + 1}: ${cause}`;
}
