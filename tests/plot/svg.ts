import { decode } from 'fast-png';

/** The texts of a figure, unescaped. */
export function texts(svg: string): string[] {
  return [...svg.matchAll(/<text[^>]*>([^<]*)</g)].map(([, text]) =>
    text.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(Number(code))),
  );
}

/** The picture of a colour map's panel. `levelAt` takes shares of its width and height from the lower left, and gives 0 to 254. */
export function mapImage(
  svg: string,
  panel = 0,
): {
  width: number;
  height: number;
  levelAt(x: number, y: number): number;
} {
  const { width, height, data } = decode(
    Buffer.from([...svg.matchAll(/base64,([^"]*)/g)][panel][1], 'base64'),
  );
  return {
    width,
    height,
    levelAt: (x, y) => data[Math.floor((1 - y) * height) * width + Math.floor(x * width)],
  };
}
