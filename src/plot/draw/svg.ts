export const FONT_FAMILY = 'DejaVu Sans';
export const FONT_SIZE = 14;
export const INK = '#222';
/** Pixels of a PNG, and of a colour map's embedded image, for each unit of the SVG. */
export const PIXEL_RATIO = 2;

/** Of a figure that has no page. */
export const POINTS_PER_UNIT = 0.75;

/** A printed figure's width in units, and the points in each. */
export interface Page {
  width: number;
  scale: number;
}

type Attributes = Record<string, string | number | undefined>;

/** Text as it may stand in XML or HTML. Characters that XML forbids become spaces. */
export function escapeMarkup(text: string): string {
  return text
    .replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, (character) => (character === '\n' ? character : ' '))
    .replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A coordinate with no more digits than a printer can show. */
export function rounded(coordinate: number): number {
  return Math.round(coordinate * 100) / 100;
}

/** An element whose attributes are escaped, and whose `content` is markup already. */
export function element(name: string, attributes: Attributes, content = ''): string {
  const pairs = Object.entries(attributes).flatMap(([key, value]) =>
    value === undefined
      ? []
      : ` ${key}="${typeof value === 'number' ? rounded(value) : escapeMarkup(value)}"`,
  );
  return `<${name}${pairs.join('')}${content ? `>${content}</${name}>` : '/>'}\n`;
}

export interface TextStyle {
  anchor?: 'start' | 'middle' | 'end';
  size?: number;
  colour?: string;
  /** Reads from bottom to top. */
  rotated?: boolean;
}

/** Escapes text, and marks up the exponents of the norms L∞ and Lᵞ, which Unicode cannot raise or fonts draw badly. */
export function withExponents(content: string, raise: (exponent: string, rest: string) => string): string {
  return escapeMarkup(content).replace(/(?<=\bL)([∞ᵞ])(.*?)(?=(?<=\bL)[∞ᵞ]|$)/gsu, (_, exponent, rest) =>
    raise(exponent === 'ᵞ' ? 'γ' : exponent, rest),
  );
}

/** One line of text, with the middle of its height at (x, y). */
export function text(x: number, y: number, content: string, style: TextStyle = {}): string {
  const size = style.size ?? FONT_SIZE;
  const raise = (exponent: string, rest: string): string =>
    element('tspan', { dy: -0.38 * size, 'font-size': 0.75 * size }, exponent).trimEnd() +
    (rest && element('tspan', { dy: 0.38 * size }, rest).trimEnd());
  const attributes = {
    x,
    y: y + 0.35 * size,
    'text-anchor': style.anchor,
    'font-size': style.size,
    fill: style.colour,
    transform: style.rotated ? `rotate(-90 ${rounded(x)} ${rounded(y)})` : undefined,
  };
  return content ? element('text', attributes, withExponents(content, raise)) : '';
}

export function svgDocument(
  width: number,
  height: number,
  title: string,
  content: string,
  page?: Page,
): string {
  const size = { width: page ? rounded(width) : Math.ceil(width), height: Math.ceil(height) };
  const [across, down] = [size.width, size.height].map((side) =>
    page ? `${rounded(side * page.scale)}pt` : side,
  );
  const attributes = {
    xmlns: 'http://www.w3.org/2000/svg',
    'xmlns:xlink': 'http://www.w3.org/1999/xlink',
    width: across,
    height: down,
    viewBox: `0 0 ${size.width} ${size.height}`,
    'font-family': `${FONT_FAMILY}, Verdana, sans-serif`,
    'font-size': FONT_SIZE,
    fill: INK,
  };
  const background = element('rect', { ...size, fill: 'white' });
  return element('svg', attributes, `\n${element('title', {}, escapeMarkup(title))}${background}${content}`);
}

/** The width and height in units of what `svgDocument` has made. */
export function svgSize(svg: string): number[] {
  return /viewBox="0 0 (\S+) (\d+)"/.exec(svg)!.slice(1).map(Number);
}

/** The page that it was made for, if any. */
export function svgPage(svg: string): Page | undefined {
  const [points, [width]] = [/^<svg[^>]* width="([\d.]+)pt"/.exec(svg)?.[1], svgSize(svg)];
  return points ? { width, scale: Number(points) / width } : undefined;
}

/** The same figure with a pixel for each unit, since converters differ on what a point is. */
export function inUnits(svg: string): string {
  const [width, height] = svgSize(svg);
  return svg.replace(/ width="\S+" height="\S+"/, ` width="${width}" height="${height}"`);
}
