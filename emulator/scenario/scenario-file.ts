import { readFileSync, statSync } from 'node:fs';
import { dirname, extname, resolve } from 'node:path';
import { InputError } from '../input/input-error.js';
import { Source } from '../input/source.js';

const GUEST_EXTENSIONS = ['.ts', '.mts', '.cts', '.tsx', '.js', '.mjs', '.cjs'];
const FIRMWARE_EXTENSIONS = ['.elf', '.out', '.axf', '.hex', '.ihex', '.bin'];
export const SCENARIO_EXTENSIONS = ['.yaml', '.yml', '.json'];
const GLANCE_LIMIT = 65_536;

export interface ScenarioInput {
  /** Not yet checked. */
  data: unknown;
  source: Source;
  file?: string;
}

/** A quick guess at whether there will be source to bundle. Firmware alone has none. */
export function mayHaveSource(file: string): boolean {
  const extension = extname(file).toLowerCase();
  if (!SCENARIO_EXTENSIONS.includes(extension)) return GUEST_EXTENSIONS.includes(extension);
  try {
    const stats = statSync(file);
    if (!stats.isFile() || stats.size > GLANCE_LIMIT) return true;
    return /\.[cm]?[jt]sx?\b/i.test(readFileSync(file, 'latin1'));
  } catch {
    // Reading the scenario will say what is wrong.
    return false;
  }
}

/** Reads a scenario. A guest or a firmware image stands for the scenario that just runs it. */
export async function readScenarioFile(file: string): Promise<ScenarioInput> {
  const extension = extname(file).toLowerCase();
  const bare = new Source(dirname(resolve(file)), () => '');
  if (GUEST_EXTENSIONS.includes(extension)) return { data: { guest: resolve(file) }, source: bare };
  if (SCENARIO_EXTENSIONS.includes(extension)) {
    const { readYaml } = await import('../input/yaml-file.js');
    return { ...readYaml(file), file };
  }
  const { holdsElf } = await import('../formats/image/load.js');
  if (FIRMWARE_EXTENSIONS.includes(extension) || holdsElf(file)) {
    return { data: { firmware: resolve(file) }, source: bare };
  }
  const kinds =
    'a scenario (.yaml, .json), a guest (.ts, .js) or firmware (.elf, .out, .hex, .bin)';
  throw new InputError(`${file}: expected ${kinds}`);
}
