import { SourceMap, type SourceMapPayload } from 'node:module';
import { dirname, isAbsolute, join, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { displayPath } from './paths.js';

const STACK_DEPTH = 16;
const FRAME = /^\s*at (?:async )?(?:.*? \()?(.+?):(\d+):(\d+)\)?$/;

const here = dirname(fileURLToPath(import.meta.url));
const OWN_FOLDERS = import.meta.url.endsWith('.ts')
  ? ['scheduler', 'bus', 'peripherals', 'emulator'].map((name) => join(here, '../..', name, sep))
  : [here + sep];

/** Source maps of bundled guests by script name, parsed when a line is first wanted. */
const bundleMaps = new Map<string, { folder: string; map: string | SourceMap }>();

const scriptNames = new Map<string, string>();

/** Gives the script name to run a bundle under. The same bundle gets the same name again. */
export function registerBundle(folder: string, map: string): string {
  const scriptName = scriptNames.get(folder + map) ?? `guest-${scriptNames.size}`;
  scriptNames.set(folder + map, scriptName);
  bundleMaps.set(scriptName, { folder, map });
  return scriptName;
}

export function hasBundles(): boolean {
  return bundleMaps.size > 0;
}

/** A captured stack. V8 formats it only when `stack` is read. */
export interface Stack {
  stack?: string;
}

export function captureStack(depth = STACK_DEPTH): Stack {
  const holder: Stack = {};
  const limit = Error.stackTraceLimit;
  Error.stackTraceLimit = depth;
  Error.captureStackTrace(holder);
  Error.stackTraceLimit = limit;
  return holder;
}

/** The `file:line` of each frame in the user's own code, innermost first. */
export function guestFramesOf({ stack = '' }: Stack): string[] {
  return stack.split('\n').flatMap((text) => {
    const match = FRAME.exec(text);
    return (match && sourceLine(match[1], Number(match[2]), Number(match[3]))) ?? [];
  });
}

/** The user's line that is running now, if any is. */
export function currentGuestLine(): string | undefined {
  return guestFramesOf(captureStack())[0];
}

function sourceLine(script: string, line: number, column: number): string | undefined {
  const bundle = bundleMaps.get(script);
  if (bundle) {
    if (typeof bundle.map === 'string') {
      bundle.map = new SourceMap(JSON.parse(bundle.map) as SourceMapPayload);
    }
    const entry = bundle.map.findEntry(line - 1, column - 1);
    if (!('originalSource' in entry) || !entry.originalSource) return undefined;
    const file = resolve(bundle.folder, decodeURIComponent(entry.originalSource));
    return `${displayPath(file)}:${entry.originalLine + 1}`;
  }
  const file = script.startsWith('file:') ? fileURLToPath(script) : script;
  const ours = OWN_FOLDERS.some((folder) => file.startsWith(folder));
  if (ours || !isAbsolute(file) || file.includes(`${sep}node_modules${sep}`)) return undefined;
  return `${displayPath(file)}:${line}`;
}
