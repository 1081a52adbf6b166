// Builds dist/: the library as ES modules that share chunks, and so share state; and the CLI as one
// CommonJS script with V8's compiled code beside it, for a quick start.
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { lazyBuiltins } from './lazy-builtins.js';
import { bundledLicences } from './licences.js';
import { buildReportPage } from './report-page.js';
import { saveCompiledCode } from './warm-up.js';

const common = {
  bundle: true,
  platform: 'node',
  target: 'node20',
  mainFields: ['module', 'main'],
  external: ['esbuild'],
  logLevel: 'warning',
};

const script = {
  ...common,
  format: 'cjs',
  supported: { 'dynamic-import': false },
  define: { 'import.meta.url': 'scriptUrl' },
  banner: {
    js: "'use strict'; const scriptUrl = require('node:url').pathToFileURL(__filename).href;",
  },
};

// The types are tsc's, and stay: the tests bundle again without it.
mkdirSync('dist', { recursive: true });
for (const entry of readdirSync('dist')) {
  if (entry !== 'types') rmSync(`dist/${entry}`, { recursive: true });
}
const [, { metafile }] = await Promise.all([
  build({
    ...common,
    entryPoints: ['emulator/entry/*.ts'],
    outdir: 'dist',
    format: 'esm',
    splitting: true,
    // Bundled CommonJS libraries call require() for Node's own modules.
    banner: {
      js: "import { createRequire as requireFrom } from 'node:module'; const require = requireFrom(import.meta.url);",
    },
  }),
  build({
    ...script,
    entryPoints: ['emulator/cli/program.ts'],
    outfile: 'dist/program.cjs',
    minify: true,
    metafile: true,
    plugins: [lazyBuiltins],
  }),
  build({ ...script, entryPoints: ['emulator/cli/launcher.ts'], outfile: 'dist/cli.cjs' }),
  buildReportPage(),
]);
chmodSync('dist/cli.cjs', 0o755);
writeFileSync('dist/THIRD-PARTY-LICENSES.txt', bundledLicences(metafile));

// The launcher reads the program as ASCII, which is quicker. esbuild leaves `µ` in regular expressions.
const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
const program = readFileSync('dist/program.cjs', 'utf8');
writeFileSync('dist/program.cjs', program.replace(/[\x80-\uffff]/g, escape));

saveCompiledCode();
