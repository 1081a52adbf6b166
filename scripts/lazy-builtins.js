import { createRequire } from 'node:module';

/** Each takes Node milliseconds to load, and most runs use none of them. */
const SLOW = /^(node:)?(child_process|crypto|worker_threads|zlib)$/;

/** The CLI's own bundle runs only on the main thread, and need load nothing to learn that. */
const KNOWN = JSON.stringify({ isMainThread: true, threadId: 0 });

/** An esbuild plugin that puts off loading these modules until one of their members is used. */
export const lazyBuiltins = {
  name: 'lazy-builtins',
  setup(build) {
    build.onResolve({ filter: SLOW }, ({ path, namespace }) =>
      namespace === 'lazy' ? { path, external: true } : { path, namespace: 'lazy' },
    );
    build.onLoad({ filter: SLOW, namespace: 'lazy' }, ({ path }) => {
      const names = JSON.stringify(Object.keys(createRequire(import.meta.url)(path)));
      const getter = `{ enumerable: true, get: () => (${KNOWN})[name] ?? require('${path}')[name] }`;
      return {
        contents: `for (const name of ${names}) Object.defineProperty(exports, name, ${getter});`,
      };
    });
  },
};
