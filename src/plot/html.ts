import { createHash } from 'node:crypto';
import { VERSION } from '../package.js';
import { cellTexts, columnGroups, labelText, type Table, transpose } from '../study/table/table.js';
import { escapeMarkup, withExponents } from './draw/svg.js';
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
figure { margin: 0 0 1.5rem; display: table; break-inside: avoid }
figcaption { display: table-caption; caption-side: bottom; font-size: 14px; padding: 0 0.8rem }
img { max-width: 100%; zoom: 0.8 }
label { display: flex; gap: 0.8rem; padding: 0.3rem 0.8rem; font-size: 14px }
input { flex: 1 }
output { width: 9rem }
@media print { label { display: none } }
footer { margin-top: 3rem; color: #555; font-size: 14px }
`;

/** All that runs in a page: it shows the frame that a slider points at. */
const ON_SLIDE =
  "const frames = this.closest('figure').querySelectorAll('img');" +
  'frames.forEach((frame, i) => (frame.hidden = i !== this.valueAsNumber));' +
  'this.nextElementSibling.value = this.ariaValueText = frames[this.value].dataset.time;';

function typeset(text: string): string {
  return withExponents(text, (exponent, rest) => `<sup>${exponent}</sup>${rest}`);
}

/** An element that holds text. */
export function textHtml(tag: 'h2' | 'h3' | 'p' | 'pre' | 'th' | 'td', text: string): string {
  return `<${tag}>${tag === 'pre' ? escapeMarkup(text) : typeset(text)}</${tag}>`;
}

export function tableHtml({ title, keys, columns, sectionStarts, notes }: Table): string {
  const all = [...keys, ...columns];
  const groups = columnGroups(all).map(
    (group) => `<th colspan="${group.length}">${typeset(labelText(group[0].group))}</th>`,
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

/** Each frame is an image of its own, which a reader can save as an SVG file. The last one shows at first. */
function figureHtml({ frames, description }: DrawnFigure, index: number): string {
  const last = frames.length - 1;
  const images = frames.map(({ svg, stamp = '' }, i) => {
    const source = `data:image/svg+xml;base64,${Buffer.from(svg).toString('base64')}`;
    const words = `alt="${escapeMarkup(description)}" data-time="${escapeMarkup(stamp)}"`;
    return `<img ${words}${i < last ? ' hidden' : ''} src="${source}">`;
  });
  const slider =
    `<label>Time <input type="range" min="0" max="${last}" value="${last}" autocomplete="off" oninput="${ON_SLIDE}">` +
    `<output>${escapeMarkup(frames[last].stamp ?? '')}</output></label>`;
  const caption = `<figcaption><b>Figure ${index + 1}.</b> ${typeset(description)}</figcaption>`;
  return ['<figure>', ...images, ...(last > 0 ? [slider] : []), caption, '</figure>'].join('\n');
}

export function figuresHtml(figures: DrawnFigure[]): string {
  return `<div class="figures">\n${figures.map(figureHtml).join('\n')}\n</div>`;
}

/** A page that needs no other file, and may neither fetch anything nor run any script but the sliders'. */
export function pageHtml(title: string, parts: string[]): string {
  const script = createHash('sha256').update(ON_SLIDE).digest('base64');
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="generator" content="allmach">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'unsafe-hashes' 'sha256-${script}'">
<title>${escapeMarkup(title)}</title>
<style>${STYLE}</style>
<h1>${escapeMarkup(title)}</h1>
${parts.join('\n')}
<footer>Written by allmach ${VERSION}.</footer>
</html>
`;
}
