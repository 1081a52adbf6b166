import type { SessionOptions } from './options.js';

/** A `tickwire` command line that can be pasted into a shell. */
export function commandLine(...words: readonly string[]): string {
  const quote = (word: string): string =>
    /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
  return ['tickwire', ...words].map(quote).join(' ');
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
