/** The number of insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
function editDistance(a: string, b: string): number {
  const table = Array.from({ length: a.length + 1 }, (_, i) =>
    Array.from({ length: b.length + 1 }, (_, j) => i + j),
  );
  for (let i = 1; i <= a.length; i++) {
    for (let j = 1; j <= b.length; j++) {
      const change = table[i - 1][j - 1] + Number(a[i - 1] !== b[j - 1]);
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] && i > 1 && j > 1;
      const swap = swapped ? table[i - 2][j - 2] + 1 : Infinity;
      table[i][j] = Math.min(table[i - 1][j] + 1, table[i][j - 1] + 1, change, swap);
    }
  }
  return table[a.length][b.length];
}

/** The choice that `word` is most likely a slip for, if any is close. */
export function nearest(word: string, choices: readonly string[]): string | undefined {
  const typed = word.toLowerCase().slice(0, 60);
  const scored = choices.map((choice) => {
    const known = choice.toLowerCase().slice(0, 60);
    const overlaps =
      Math.min(typed.length, known.length) > 2 && (typed.includes(known) || known.includes(typed));
    return { choice, distance: Math.min(editDistance(typed, known), overlaps ? 1.5 : Infinity) };
  });
  const [best] = scored.sort((a, b) => a.distance - b.distance);
  return best?.distance <= Math.min(typed.length - 1, Math.max(1.5, typed.length / 2.5))
    ? best.choice
    : undefined;
}

/** A sentence that names the nearest choice, or else lists them all. */
export function suggestion(word: string, choices: readonly string[]): string {
  const close = nearest(word, choices);
  return close ? `Did you mean "${close}"?` : `Choose from: ${choices.join(', ')}.`;
}

/** What is left of a keyword without its letter case and its separators. */
export function spelling(word: string): string {
  return word.toLowerCase().replace(/[-_\s–−]/g, '');
}
