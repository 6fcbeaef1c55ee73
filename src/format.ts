/** A number for people: at most `digits` significant digits, with an exponent when it is very large or small. */
export function formatNumber(value: number, digits = 6): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-3 || size >= 1e6)
    ? rounded.toExponential().replace('e+', 'e')
    : String(rounded);
}

/** A count with its noun, such as "1 step" or "12,000 steps". */
export function formatCount(count: number, noun: string): string {
  const digits = count < 1e12 ? String(count).replace(/\B(?=(\d{3})+$)/g, ',') : formatNumber(count, 2);
  return `${digits} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatDuration(seconds: number): string {
  if (seconds < 59.5) return `${formatNumber(Math.round(seconds * 1000) / 1000, 2)} s`;
  const minutes = Math.round(seconds / 60);
  if (seconds < 3599.5) return `${Math.floor(Math.round(seconds) / 60)} min ${Math.round(seconds) % 60} s`;
  if (minutes < 48 * 60) return `${Math.floor(minutes / 60)} h ${minutes % 60} min`;
  return formatCount(Math.round(minutes / (24 * 60)), 'day');
}

/** Text from a user as one line that cannot steer a terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}+/gu, ' ');
}

/** Breaks a line at spaces to fit a width, keeping its indent. */
export function wrap(line: string, width = 80): string[] {
  const indent = /^ */.exec(line)![0];
  const lines: string[] = [];
  let rest = line;
  while (rest.length > width) {
    const before = rest.lastIndexOf(' ', width);
    const cut = before > indent.length ? before : rest.indexOf(' ', width);
    if (cut < 0) break;
    lines.push(rest.slice(0, cut));
    rest = indent + rest.slice(cut + 1);
  }
  return [...lines, rest];
}

/** Rows as lines with their columns lined up: the first `textColumns` to the left, and the rest to the right. */
export function alignColumns(rows: readonly (readonly string[])[], textColumns = Infinity): string[] {
  const cells = rows.map((row) => row.map(printable));
  const widths: number[] = [];
  for (const row of cells) row.forEach((cell, i) => (widths[i] = Math.max(widths[i] ?? 0, cell.length)));
  return cells.map((row) =>
    row
      .map((cell, i) => (i < textColumns ? cell.padEnd(widths[i]) : cell.padStart(widths[i])))
      .join('  ')
      .trimEnd(),
  );
}
