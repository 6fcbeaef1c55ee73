import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import addSvg from 'svg-to-pdfkit';
import { loadFont } from './font.js';
import { FONT_FAMILY, inUnits, POINTS_PER_UNIT, svgPage, svgSize } from './svg.js';

/** One page of the figure's size, with its lines and text as vectors and the font embedded. */
export async function svgToPdf(svg: string): Promise<Uint8Array> {
  const scale = svgPage(svg)?.scale ?? POINTS_PER_UNIT;
  const size = svgSize(svg).map((length) => length * scale);
  // Version 1.4 is what every TeX engine and journal takes.
  const document = new PDFDocument({ size, margin: 0, pdfVersion: '1.4', info: { Creator: 'allmach' } });
  document.registerFont(FONT_FAMILY, await loadFont());
  const [width, height] = svgSize(svg);
  document.scale(scale);
  addSvg(document, inUnits(svg), 0, 0, { width, height, assumePt: true, fontCallback: () => FONT_FAMILY });
  document.end();
  return buffer(document);
}
