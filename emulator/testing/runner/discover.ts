import { readdirSync, statSync } from 'node:fs';
import { basename, extname, join, resolve } from 'node:path';
import { fileError, InputError } from '../../input/input-error.js';
import { displayPath } from '../../input/paths.js';
import { detectEncoding, MIB, readBytes } from '../../input/read.js';
import { SCENARIO_EXTENSIONS } from '../../scenario/scenario-file.js';
import { readYaml } from '../../input/yaml-file.js';

/** Loose on purpose: a scenario with a mistake in it must fail, not go unnoticed. */
const SCENARIO_KEY =
  /^(guest|firmware|boards|devices|until)\s*:|["{,]\s*(guest|firmware|boards)"?\s*:/im;
const SCENARIO_NAME = /(^|[._-])scenario\.\w+$/i;
const SNIFF_LIMIT = 8 * MIB;

export interface FoundScenario {
  file: string;
  /** Its `name`, or else its path. */
  name: string;
}

/** The files among `paths`, and the scenarios anywhere inside the folders, in a fixed order. */
export function findScenarios(paths: readonly string[]): FoundScenario[] {
  const files = paths.flatMap((path) => {
    try {
      return statSync(path).isDirectory() ? search(path) : path;
    } catch (error) {
      throw fileError(path, 'read', error);
    }
  });
  if (files.length === 0) throw new InputError(`no scenario was found in ${paths.join(', ')}`);
  const unique = new Set(files.map((file) => displayPath(resolve(file))));
  return [...unique].sort().map((file) => ({ file, name: nameOf(file) ?? file }));
}

function search(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.name.startsWith('.') || entry.name === 'node_modules') return [];
    if (entry.isDirectory()) return search(path);
    return looksLikeScenario(path) ? path : [];
  });
}

function isScenarioFormat(file: string): boolean {
  return SCENARIO_EXTENSIONS.includes(extname(file).toLowerCase());
}

function looksLikeScenario(file: string): boolean {
  if (!isScenarioFormat(file) || /\.schema\.json$|^package(-lock)?\.json$/i.test(basename(file)))
    return false;
  if (SCENARIO_NAME.test(basename(file))) return true;
  if (statSync(file).size > SNIFF_LIMIT) return false;
  const bytes = readBytes(file, SNIFF_LIMIT);
  return SCENARIO_KEY.test(new TextDecoder(detectEncoding(bytes)).decode(bytes));
}

function nameOf(file: string): string | undefined {
  try {
    const name = isScenarioFormat(file) && (readYaml(file).data as { name?: unknown } | null)?.name;
    return typeof name === 'string' ? name : undefined;
  } catch {
    // Running it reports what is wrong.
    return undefined;
  }
}
