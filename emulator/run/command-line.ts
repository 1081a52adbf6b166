/** A `tickwire` command line that can be pasted into a shell. */
export function commandLine(...words: readonly string[]): string {
  const quote = (word: string): string =>
    /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", `'\\''`)}'`;
  return ['tickwire', ...words].map(quote).join(' ');
}
