import { buffer } from 'node:stream/consumers';
import PDFDocument from 'pdfkit';
import addSvg from 'svg-to-pdfkit';
import { loadFont } from './font.js';
import { FONT_FAMILY, svgSize } from './svg.js';

const POINTS_PER_UNIT = 0.75;

/** One page of the figure's size, with its lines and text as vectors and the font embedded. */
export async function svgToPdf(svg: string): Promise<Uint8Array> {
  const size = svgSize(svg).map((length) => length * POINTS_PER_UNIT);
  // Version 1.4 is what every TeX engine and journal takes.
  const document = new PDFDocument({ size, margin: 0, pdfVersion: '1.4', info: { Creator: 'allmach' } });
  document.registerFont(FONT_FAMILY, await loadFont());
  addSvg(document, svg, 0, 0, { fontCallback: () => FONT_FAMILY });
  document.end();
  return buffer(document);
}
