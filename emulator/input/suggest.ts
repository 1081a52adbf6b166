/** The end of a message about an unknown name: the closest choice, or else all that are listed. */
export function suggest(
  name: string,
  choices: Iterable<string>,
  unlisted: readonly string[] = [],
): string {
  const known = [...new Set(choices)];
  if (known.length === 0) return 'there are none';
  const [[distance, closest]] = [...known, ...unlisted]
    .map(
      (choice) =>
        [editDistance(name.slice(0, 64).toLowerCase(), choice.toLowerCase()), choice] as const,
    )
    .sort((a, b) => a[0] - b[0]);
  const near = distance <= Math.max(1, Math.floor(closest.length / 3));
  return near ? `did you mean "${closest}"?` : `choose from ${known.join(', ')}`;
}

/** Insertions, deletions, changes and swaps of neighbours. */
function editDistance(a: string, b: string): number {
  const rows = Array.from({ length: a.length + 1 }, (_, i) => [i]);
  for (let j = 1; j <= b.length; j++) {
    rows[0][j] = j;
    for (let i = 1; i <= a.length; i++) {
      const change = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      const swapped = i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      const swap = swapped ? rows[i - 2][j - 2] + 1 : Infinity;
      rows[i][j] = Math.min(rows[i - 1][j] + 1, rows[i][j - 1] + 1, change, swap);
    }
  }
  return rows[a.length][b.length];
}
