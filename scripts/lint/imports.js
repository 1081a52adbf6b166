import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import ts from 'typescript';

/** Every import in `text`: static, dynamic, re-exported or only of types. `target` is for our files. */
export function importsOf(file, text) {
  return ts.preProcessFile(text).importedFiles.map(({ fileName: name, pos }) => ({
    name,
    offset: pos,
    target: name.startsWith('.') ? resolve(dirname(file), name.replace(/\.js$/, '.ts')) : undefined,
  }));
}

const cache = new Map();

/** The files that a saved file imports. An editor keeps ESLint running, so changes are noticed. */
export function targetsOf(file) {
  if (!file.endsWith('.ts') || !existsSync(file)) return [];
  const { mtimeMs } = statSync(file);
  if (cache.get(file)?.mtimeMs !== mtimeMs) {
    const imports = importsOf(file, readFileSync(file, 'utf8'));
    cache.set(file, { mtimeMs, targets: imports.flatMap(({ target }) => target ?? []) });
  }
  return cache.get(file).targets;
}

/** An ESLint rule that asks `objection(file, imported, context)` about each import. */
export function importRule(objection) {
  return {
    meta: { type: 'problem', schema: false },
    create: (context) => ({
      Program() {
        const { filename, sourceCode } = context;
        for (const imported of importsOf(filename, sourceCode.text)) {
          const message = objection(filename, imported, context);
          if (message)
            context.report({ loc: sourceCode.getLocFromIndex(imported.offset), message });
        }
      },
    }),
  };
}
