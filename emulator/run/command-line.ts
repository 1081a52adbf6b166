import type { SessionOptions } from './options.js';

/** Double quotes suit both cmd.exe and PowerShell, which would split a bare word at a comma. */
const quoteForWindows = (word: string): string =>
  /^[\w+=:.\\/-]+$/.test(word) ? word : `"${word.replaceAll('"', '""')}"`;

const quoteForPosix = (word: string): string =>
  /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;

/** A word that can be pasted into this system's shell. */
export function shellWord(word: string): string {
  return process.platform === 'win32' ? quoteForWindows(word) : quoteForPosix(word);
}

/** A `tickwire` command line that can be pasted into this system's shell. */
export function commandLine(...words: readonly string[]): string {
  return ['tickwire', ...words].map(shellWord).join(' ');
}

/** The flags that make another run the same as this one. */
export function flagsOf({
  seed,
  until,
  sanitize,
  allow = [],
  faults = [],
}: SessionOptions): string[] {
  const pairs = (fault: object): string =>
    Object.entries(fault)
      .map((pair) => pair.join('='))
      .join(',');
  return [
    ...(seed === undefined ? [] : ['--seed', String(seed)]),
    ...(until === undefined ? [] : ['--until', `${until}ns`]),
    ...(sanitize ? ['--sanitize'] : []),
    ...(allow.length === 0 ? [] : ['--allow', allow.join(',')]),
    ...faults.flatMap((fault) => ['--fault', pairs(fault)]),
  ];
}
