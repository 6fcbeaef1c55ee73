import { initWasm, Resvg } from '@resvg/resvg-wasm';
import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { crc32 } from 'node:zlib';
import { encode } from 'fast-png';
import { loadFont } from './font.js';
import { printedPixelRatio } from './page.js';
import { FONT_FAMILY, inUnits, PIXEL_RATIO, svgPage, svgSize } from './svg.js';

export interface Picture {
  width: number;
  height: number;
  rgba: Uint8Array;
}

/** The signature and the first chunk. */
const HEADER_BYTES = 33;

let started: Promise<void> | undefined;

export async function rasterise(svg: string, pixelRatio = PIXEL_RATIO): Promise<Picture> {
  started ??= initWasm(readFile(createRequire(import.meta.url).resolve('@resvg/resvg-wasm/index_bg.wasm')));
  await started;
  const renderer = new Resvg(inUnits(svg), {
    background: 'white',
    font: { fontBuffers: [await loadFont()], defaultFontFamily: FONT_FAMILY },
    fitTo: { mode: 'width', value: Math.round(pixelRatio * svgSize(svg)[0]) },
    // Embedded images have the PNG's own resolution, so smoothing would only blur the cells.
    imageRendering: 1,
  });
  const rendered = renderer.render();
  const picture = { width: rendered.width, height: rendered.height, rgba: rendered.pixels };
  rendered.free();
  renderer.free();
  return picture;
}

/** Adds the chunk that tells a word processor or TeX how large the picture is, which the encoder cannot write. */
function withResolution(png: Uint8Array, pixelsPerPoint: number): Uint8Array {
  const chunk = Buffer.alloc(21);
  chunk.writeUInt32BE(9);
  chunk.write('pHYs', 4);
  for (const offset of [8, 12]) chunk.writeUInt32BE(Math.round((pixelsPerPoint * 72) / 0.0254), offset);
  chunk[16] = 1;
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 17)), 17);
  return Buffer.concat([png.subarray(0, HEADER_BYTES), chunk, png.subarray(HEADER_BYTES)]);
}

/** Half the size of the renderer's own PNG, and without the alpha channel that some journals refuse. */
export async function svgToPng(svg: string): Promise<Uint8Array> {
  const page = svgPage(svg);
  const { width, height, rgba } = await rasterise(svg, page && printedPixelRatio(page));
  const data = new Uint8Array(3 * width * height);
  for (let pixel = 0; pixel < width * height; pixel++) {
    for (let channel = 0; channel < 3; channel++) data[3 * pixel + channel] = rgba[4 * pixel + channel];
  }
  const png = encode({ width, height, data, channels: 3 }, { zlib: { level: 6 } });
  return page ? withResolution(png, width / (page.width * page.scale)) : png;
}
