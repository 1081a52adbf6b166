import { isBuiltin } from 'node:module';
import { relative, sep } from 'node:path';
import { importRule } from './imports.js';

/** From the top down. A folder imports only from itself and from the rows below its own. */
const ROWS = [
  ['emulator/cli'],
  ['emulator/entry'],
  ['emulator/debug', 'emulator/testing', 'emulator/verify', 'emulator/report'],
  ['emulator/run'],
  ['emulator/scenario'],
  ['emulator/checks'],
  ['emulator/machine'],
  ['emulator/drivers'],
  ['emulator/kernel', 'emulator/cpu'],
  ['emulator/formats'],
  ['emulator/input'],
  ['peripherals'],
  ['bus'],
  ['scheduler'],
];

function layerOf(root, file) {
  const path = relative(root, file).replaceAll(sep, '/');
  const folder = ROWS.flat().find((name) => path.startsWith(`${name}/`));
  return { path, folder, row: ROWS.findIndex((row) => row.includes(folder)) };
}

export const layers = importRule((file, { name, target }, { cwd }) => {
  const from = layerOf(cwd, file);
  if (!from.folder) return `${from.path} is in no layer; see docs/architecture.md.`;
  if (/^tickwire(\/|$)/.test(name)) return 'Import the file, not the package.';
  if (isBuiltin(name) && !from.folder.startsWith('emulator')) return 'Only emulator/ may use Node.';
  if (!target) return undefined;
  const to = layerOf(cwd, target);
  if (to.folder === from.folder || to.row > from.row || to.path === 'package.json')
    return undefined;
  return `${from.folder}/ may not import ${to.path}: imports go down the layers only.`;
});
