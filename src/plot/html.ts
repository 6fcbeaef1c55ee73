import { VERSION } from '../package.js';
import { cellTexts, columnGroups, labelText, type Table, transpose } from '../study/table/table.js';
import { escapeMarkup } from './draw/svg.js';
import type { DrawnFigure } from './figure.js';

const STYLE = `
body { font: 16px/1.5 system-ui, sans-serif; color: #222; background: white; max-width: 76rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
p { max-width: 50rem }
pre { background: #f5f5f5; padding: 0.8rem; white-space: pre-wrap; font-size: 14px }
.table { overflow-x: auto; margin: 1.5rem 0 }
table { border-collapse: collapse; border-block: 2px solid; font-size: 14px; font-variant-numeric: tabular-nums; white-space: nowrap }
h3 { font-size: 1rem; margin: 1.5rem 0 -1rem }
th, td { padding: 0.15rem 0.6rem; text-align: right }
th[colspan] { text-align: center }
tbody { border-top: 1px solid }
.figures { display: flex; flex-wrap: wrap; gap: 1rem; align-items: flex-start }
img { max-width: 100%; zoom: 0.9; break-inside: avoid }
footer { margin-top: 3rem; color: #555; font-size: 14px }
`;

/** An element that holds text. */
export function textHtml(tag: 'h2' | 'h3' | 'p' | 'pre' | 'th' | 'td', text: string): string {
  return `<${tag}>${escapeMarkup(text)}</${tag}>`;
}

export function tableHtml({ title, keys, columns, sectionStarts, notes }: Table): string {
  const all = [...keys, ...columns];
  const groups = columnGroups(all).map(
    (group) => `<th colspan="${group.length}">${escapeMarkup(labelText(group[0].group))}</th>`,
  );
  const headings = all.map(({ heading }) => textHtml('th', labelText(heading)));
  const rows = transpose(all.map(cellTexts)).map((cells, row) => {
    const rule = sectionStarts.includes(row) ? '</tbody><tbody>' : '';
    return `${rule}<tr>${cells.map((cell) => textHtml('td', cell)).join('')}</tr>`;
  });
  const head = [...(all.some(({ group }) => group) ? [groups] : []), headings].map(
    (row) => `<tr>${row.join('')}</tr>`,
  );
  return [
    textHtml('h3', labelText(title)),
    `<div class="table"><table><thead>${head.join('')}</thead><tbody>`,
    ...rows,
    '</tbody></table></div>',
    ...notes.map((note) => textHtml('p', note)),
  ].join('\n');
}

/** Each figure is an image of its own, which a reader can save as an SVG file. */
export function figuresHtml(figures: DrawnFigure[]): string {
  const images = figures.map(({ svg, description }) => {
    const source = `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`;
    return `<img alt="${escapeMarkup(description)}" src="${source}">`;
  });
  return `<div class="figures">\n${images.join('\n')}\n</div>`;
}

/** A page that needs no other file, and may neither run a script nor fetch anything. */
export function pageHtml(title: string, parts: string[]): string {
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="allmach">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${escapeMarkup(title)}</title>
<style>${STYLE}</style>
<h1>${escapeMarkup(title)}</h1>
${parts.join('\n')}
<footer>Written by allmach ${VERSION}.</footer>
</html>
`;
}
