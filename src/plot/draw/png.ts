import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { encode } from 'fast-png';
import { FONT_FAMILY, PIXEL_RATIO } from './svg.js';

let font: Promise<Uint8Array> | undefined;

/** Starts the renderer, and returns the font without which it would drop all text. */
async function loadRenderer(): Promise<Uint8Array> {
  const { resolve } = createRequire(import.meta.url);
  await initWasm(readFile(resolve('@resvg/resvg-wasm/index_bg.wasm')));
  return readFile(resolve('dejavu-fonts-ttf/ttf/DejaVuSans.ttf'));
}

/** Half the size of the renderer's own PNG, and without the alpha channel that some journals refuse. */
function opaquePng(rgba: Uint8Array, width: number, height: number): Uint8Array {
  const data = new Uint8Array(3 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let channel = 0; channel < 3; channel++) data[3 * pixel + channel] = rgba[4 * pixel + channel];
  }
  return encode({ width, height, data, channels: 3 }, { zlib: { level: 6 } });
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
  const png = opaquePng(picture.pixels, picture.width, picture.height);
  picture.free();
  renderer.free();
  return png;
}
