import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { encode } from 'fast-png';
import { loadFont } from './font.js';
import { FONT_FAMILY, PIXEL_RATIO } from './svg.js';

export interface Picture {
  width: number;
  height: number;
  rgba: Uint8Array;
}

let started: Promise<void> | undefined;

export async function rasterise(svg: string): Promise<Picture> {
  started ??= initWasm(readFile(createRequire(import.meta.url).resolve('@resvg/resvg-wasm/index_bg.wasm')));
  await started;
  const renderer = new Resvg(svg, {
    font: { fontBuffers: [await loadFont()], defaultFontFamily: FONT_FAMILY },
    fitTo: { mode: 'zoom', value: PIXEL_RATIO },
    // Embedded images have the PNG's own resolution, so smoothing would only blur the cells.
    imageRendering: 1,
  });
  const rendered = renderer.render();
  const picture = { width: rendered.width, height: rendered.height, rgba: rendered.pixels };
  rendered.free();
  renderer.free();
  return picture;
}

/** Half the size of the renderer's own PNG, and without the alpha channel that some journals refuse. */
export async function svgToPng(svg: string): Promise<Uint8Array> {
  const { width, height, rgba } = await rasterise(svg);
  const data = new Uint8Array(3 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let channel = 0; channel < 3; channel++) data[3 * pixel + channel] = rgba[4 * pixel + channel];
  }
  return encode({ width, height, data, channels: 3 }, { zlib: { level: 6 } });
}
