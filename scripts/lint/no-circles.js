import { relative } from 'node:path';
import { importRule, targetsOf } from './imports.js';

/** The shortest chain of imports from `start` to `goal`, if there is one. */
function findChain(start, goal) {
  const chains = new Map([[start, [start]]]);
  for (const [file, chain] of chains) {
    if (file === goal) return chain;
    for (const next of targetsOf(file)) if (!chains.has(next)) chains.set(next, [...chain, next]);
  }
  return undefined;
}

/** The usual plugins let a circle pass if one of its imports is of types alone. */
export const noCircles = importRule((file, { target }, { cwd }) => {
  const chain = target && findChain(target, file);
  return chain && `Import circle: ${[file, ...chain].map((at) => relative(cwd, at)).join(' -> ')}`;
});
