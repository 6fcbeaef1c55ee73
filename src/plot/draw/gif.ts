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
/** In milliseconds: the usual time for all frames, and the bounds for their mean. */
const [DURATION, SHORTEST, LONGEST] = [5000, 40, 500];
/** Browsers slow a quicker frame down to 100 ms. To spare a short interval that, an animation may take a minute. */
const [QUICKEST, LONGEST_DURATION] = [20, 60_000];
const REST = 1000;
/** Sequential and diverging, each whole or of one colour. */
const MOST_BARS = 4;

/** How long each frame lasts: in proportion to the time until the next, and a rest for the last. */
function delaysOf(times: number[]): number[] {
  const shares = times.slice(1).map((time, i) => (time - times[i]) / (times.at(-1)! - times[0]));
  const usual = shares.length * Math.min(LONGEST, Math.max(SHORTEST, DURATION / times.length));
  const shortest = shares.reduce((a, b) => Math.min(a, b));
  const duration = Math.max(usual, Math.min(LONGEST_DURATION, SHORTEST / shortest));
  return [...shares.map((share) => Math.max(QUICKEST, share * duration || 0)), REST];
}

/** Gives a colour the same entry in every frame, so that nothing flickers. Entry 0 fills what a picture leaves. */
function indexer(palette: Palette, width: number, height: number): (picture: Picture) => Uint8Array {
  const entries = new Int16Array(2 ** 24).fill(-1);
  return ({ rgba, ...size }) => {
    const data = new Uint8Array(width * height);
    for (let row = 0, at = 0; row < Math.min(height, size.height); row++) {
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

/** An endless animation with one palette and one size. */
export async function svgsToGif(svgs: string[], times: number[]): Promise<Uint8Array> {
  const [width, height] = svgs
    .map(svgSize)
    .reduce((a, b) => [Math.max(a[0], b[0]), Math.max(a[1], b[1])])
    .map((length) => Math.ceil(length * PIXEL_RATIO));
  // A frame has all the colours of its legend or its colour bar, which is its last image. Frames may differ in that.
  const byBar = new Map(
    svgs.map((svg) => [/base64,[^"]*/.exec(svg.slice(svg.lastIndexOf('<image')))?.[0], svg]),
  );
  const pictures = [];
  for (const svg of [...byBar.values()].slice(-MOST_BARS)) pictures.push((await rasterise(svg)).rgba);
  const palette = [WHITE, ...gifenc.quantize(Uint8Array.from(Buffer.concat(pictures)), 255)];
  const indexed = indexer(palette, width, height);
  const delays = delaysOf(times);
  const encoder = gifenc.GIFEncoder();
  for (const [i, svg] of svgs.entries()) {
    encoder.writeFrame(indexed(await rasterise(svg)), width, height, {
      palette: i === 0 ? palette : undefined,
      delay: delays[i],
    });
  }
  encoder.finish();
  return encoder.bytes();
}
