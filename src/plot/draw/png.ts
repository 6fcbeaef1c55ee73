import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { FONT_FAMILY, PIXEL_RATIO } from './svg.js';

let font: Promise<Uint8Array> | undefined;

/** Starts the renderer, and returns the font without which it would drop all text. */
async function loadRenderer(): Promise<Uint8Array> {
  const { resolve } = createRequire(import.meta.url);
  await initWasm(readFile(resolve('@resvg/resvg-wasm/index_bg.wasm')));
  return readFile(resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf'));
}

export async function svgToPng(svg: string): Promise<Uint8Array> {
  font ??= loadRenderer();
  const fontBuffers = [await font];
  const renderer = new Resvg(svg, {
    font: { fontBuffers, defaultFontFamily: FONT_FAMILY },
    fitTo: { mode: 'zoom', value: PIXEL_RATIO },
    // Embedded images have the PNG's own resolution, so smoothing would only blur the cells.
    imageRendering: 1,
  });
  const picture = renderer.render();
  const png = picture.asPng();
  picture.free();
  renderer.free();
  return png;
}
