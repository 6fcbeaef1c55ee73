import { createRequire } from 'node:module';
import { type Picture, rasterise } from './png.js';
import { PIXEL_RATIO, svgSize } from './svg.js';

type Palette = number[][];

/** The library has no types, and Node cannot import its names. */
const gifenc: {
  GIFEncoder(): {
    writeFrame(data: Uint8Array, width: number, height: number, options: object): void;
    finish(): void;
    bytes(): Uint8Array;
  };
  quantize(rgba: Uint8Array, colours: number): Palette;
  nearestColorIndex(palette: Palette, colour: number[]): number;
} = createRequire(import.meta.url)('gifenc');

const WHITE = [255, 255, 255];
/** In milliseconds: the time for all frames, and the bounds for one. */
const [DURATION, SHORTEST, LONGEST] = [5000, 40, 500];

/** Gives a colour the same entry in every frame, so that nothing flickers. Entry 0 fills what a picture leaves. */
function indexer(palette: Palette, width: number, height: number): (picture: Picture) => Uint8Array {
  const entries = new Int16Array(2 ** 24).fill(-1);
  return ({ rgba, ...size }) => {
    const data = new Uint8Array(width * height);
    for (let row = 0, at = 0; row < size.height; row++) {
      for (let column = 0; column < size.width; column++, at += 4) {
        const colour = (rgba[at] << 16) | (rgba[at + 1] << 8) | rgba[at + 2];
        if (entries[colour] < 0)
          entries[colour] = gifenc.nearestColorIndex(palette, [...rgba.subarray(at, at + 3)]);
        data[row * width + column] = entries[colour];
      }
    }
    return data;
  };
}

/** An endless animation with one palette and one size. It rests a second on its last frame. */
export async function svgsToGif(svgs: string[]): Promise<Uint8Array> {
  const [width, height] = svgs
    .map(svgSize)
    .reduce((a, b) => [Math.max(a[0], b[0]), Math.max(a[1], b[1])])
    .map((length) => length * PIXEL_RATIO);
  // Any frame has all the colours, in its colour bar or its legend.
  const palette = [WHITE, ...gifenc.quantize((await rasterise(svgs.at(-1)!)).rgba, 255)];
  const indexed = indexer(palette, width, height);
  const delay = Math.min(LONGEST, Math.max(SHORTEST, DURATION / svgs.length));
  const encoder = gifenc.GIFEncoder();
  for (const [i, svg] of svgs.entries()) {
    encoder.writeFrame(indexed(await rasterise(svg)), width, height, {
      palette: i === 0 ? palette : undefined,
      delay: i === svgs.length - 1 ? 1000 : delay,
    });
  }
  encoder.finish();
  return encoder.bytes();
}
