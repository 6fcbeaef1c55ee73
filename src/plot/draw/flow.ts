// Arrows and streamlines. Both are spaced evenly on the page, whatever the grid and the domain's shape.
import { line, type Point } from './curves.js';
import { type Box, LINE_HEIGHT } from './frame.js';
import { INK, text } from './svg.js';
import { textWidth, typesetNumber, typesetUnit } from './text.js';

/** The velocity in a map's plane. It is NaN inside bodies. */
export interface PlaneFlow {
  at(point: Point): Point;
  fastest: number;
}

/** A panel on the page, with the part of the plane that it shows. */
export interface Viewport {
  box: Box;
  domain: (readonly [number, number])[];
}

export interface Arrow {
  at: Point;
  velocity: Point;
}

/** Between arrows, and between streamlines, in units of the page. */
const [ARROW_SPACING, LINE_SPACING] = [22, 16];
/** The fastest arrow is a little longer than the spacing, as few neighbours are both that fast. */
const LONGEST_ARROW = 1.15 * ARROW_SPACING;
const [HEAD, PEN] = [5, 1];
/** Of the tracing, short enough for the midpoint rule to close the smallest loop. */
const STEP = 1.5;
/** Below this share of the greatest speed, a streamline would follow the scheme's noise. */
const CALM = 1e-3;

/** Units of the page for each of the domain's, along both axes. */
function zoom({ box, domain }: Viewport): Point {
  return [box.width / (domain[0][1] - domain[0][0]), box.height / (domain[1][1] - domain[1][0])];
}

/** From a place measured on the page, from the panel's lower left corner. */
function inDomain(view: Viewport, [across, up]: Point): Point {
  const [x, y] = zoom(view);
  return [view.domain[0][0] + across / x, view.domain[1][0] + up / y];
}

/** Where a velocity points on the page, so that it stays tangent to its streamline on a stretched map. */
function direction(view: Viewport, [u, v]: Point): Point {
  const [x, y] = zoom(view);
  const size = Math.hypot(u * x, v * y);
  return [(u * x) / size, (v * y) / size];
}

function lattice({ width, height }: Box, spacing: number): Point[] {
  const [xs, ys] = [width, height].map((side) => {
    const count = Math.max(1, Math.round(side / spacing));
    return Array.from({ length: count }, (_, i) => ((i + 0.5) * side) / count);
  });
  return ys.flatMap((y) => xs.map((x): Point => [x, y]));
}

export function arrowsOf(flow: PlaneFlow, view: Viewport): Arrow[] {
  return lattice(view.box, ARROW_SPACING).flatMap((place) => {
    const at = inDomain(view, place);
    const velocity = flow.at(at);
    return velocity.some(Number.isNaN) ? [] : { at, velocity };
  });
}

/** The places that lines have passed, each with its distance along all the lines. */
class Trails {
  private readonly squares = new Map<number, [x: number, y: number, along: number][]>();

  private static square(x: number, y: number): number {
    return Math.floor(x / LINE_SPACING) + 2 ** 16 * Math.floor(y / LINE_SPACING);
  }

  add([x, y]: Point, along: number): void {
    const key = Trails.square(x, y);
    if (!this.squares.get(key)?.push([x, y, along])) this.squares.set(key, [[x, y, along]]);
  }

  /** Takes back the points that were added last. */
  remove(points: Point[]): void {
    for (const [x, y] of points) this.squares.get(Trails.square(x, y))!.pop();
  }

  /** Whether a line passes within `reach`, other than the stretch around `along`. */
  isNear([x, y]: Point, reach: number, along = Infinity): boolean {
    const offsets = [-LINE_SPACING, 0, LINE_SPACING];
    const around = offsets.flatMap((dx) => offsets.map((dy) => Trails.square(x + dx, y + dy)));
    return around.some((key) =>
      this.squares
        .get(key)
        ?.some(([a, b, at]) => Math.abs(at - along) > 2 * LINE_SPACING && Math.hypot(a - x, b - y) < reach),
    );
  }
}

/** Joins the ends of a line whose head has run up behind its own tail. */
function closed(points: Point[]): Point[] {
  const [tail, before, head] = [points[0], points.at(-2)!, points.at(-1)!];
  const gap = Math.hypot(tail[0] - head[0], tail[1] - head[1]);
  const ahead = (tail[0] - head[0]) * (head[0] - before[0]) + (tail[1] - head[1]) * (head[1] - before[1]);
  return gap < LINE_SPACING && ahead > 0.9 * gap * STEP ? [...points, tail] : points;
}

/** Lines in the direction of the flow. Each starts a spacing away from all others, and ends at half of that. */
export function streamlinesOf(flow: PlaneFlow, view: Viewport): Point[][] {
  const { width, height } = view.box;
  const trails = new Trails();
  const heading = (place: Point): Point => {
    const velocity = flow.at(inDomain(view, place));
    return Math.hypot(...velocity) > CALM * flow.fastest ? direction(view, velocity) : [NaN, NaN];
  };
  const trace = (seed: Point, step: number, origin: number): Point[] => {
    const points: Point[] = [];
    for (let [x, y] = seed; ;) {
      const first = heading([x, y]);
      const middle = heading([x + (step * first[0]) / 2, y + (step * first[1]) / 2]);
      [x, y] = [x + step * middle[0], y + step * middle[1]];
      const along = origin + step * (points.length + 1);
      // A sharp turn is a stagnation point, about which the line would swing for ever.
      const goesOn = first[0] * middle[0] + first[1] * middle[1] > 0.5;
      const inside = x >= 0 && x <= width && y >= 0 && y <= height;
      if (!goesOn || !inside || trails.isNear([x, y], LINE_SPACING / 2, along)) return points;
      trails.add([x, y], along);
      points.push([x, y]);
    }
  };
  const fromMiddle = ([x, y]: Point): number => Math.hypot(x - width / 2, y - height / 2);
  const seeds = lattice(view.box, LINE_SPACING / 3).sort((a, b) => fromMiddle(a) - fromMiddle(b));
  return seeds.flatMap((seed, i) => {
    if (trails.isNear(seed, LINE_SPACING)) return [];
    // No line is longer than the panel's area.
    const origin = i * width * height;
    const forward = trace(seed, STEP, origin);
    const backward = trace(seed, -STEP, origin).reverse();
    if ((forward.length + backward.length) * STEP >= LINE_SPACING)
      return [closed([...backward, seed, ...forward]).map((place) => inDomain(view, place))];
    trails.remove([...backward, ...forward]);
    return [];
  });
}

/** The two barbs at `tip`, for a direction on the page. */
function barbs([x, y]: Point, [dx, dy]: Point, size: number): Point[] {
  const barb = (side: number): Point => [x - size * (dx + side * dy), y - size * (dy - side * dx)];
  return [barb(0.5), [x, y], barb(-0.5)];
}

function arrow([x, y]: Point, [dx, dy]: Point, length: number): Point[][] {
  const [tail, tip] = [-0.5, 0.5].map((end): Point => [x + end * length * dx, y + end * length * dy]);
  return [[tail, tip], barbs(tip, [dx, dy], Math.min(HEAD, 0.4 * length))];
}

/** A panel as a surface to draw on. Both take a point of the domain. */
export interface Canvas {
  place(point: Point): Point;
  /** The colour that shows there. */
  ink(point: Point): string;
}

function stroked(strokes: { ink: string; points: Point[] }[]): string {
  const inks = new Set(strokes.map(({ ink }) => ink));
  const inOne = (colour: string): Point[][] =>
    strokes.filter(({ ink }) => ink === colour).map(({ points }) => points);
  return [...inks].map((colour) => line(inOne(colour), { colour, width: PEN })).join('');
}

/** Their lengths are in proportion to the speed, up to that of `fastest`. */
export function drawArrows(arrows: Arrow[], fastest: number, view: Viewport, { place, ink }: Canvas): string {
  const strokes = arrows.flatMap(({ at, velocity }) => {
    const length = (LONGEST_ARROW * Math.hypot(...velocity)) / fastest;
    const [dx, dy] = direction(view, velocity);
    return (length > PEN ? arrow(place(at), [dx, -dy], length) : []).map((points) => ({
      ink: ink(at),
      points,
    }));
  });
  return stroked(strokes);
}

/** With a head half way along each. */
export function drawStreamlines(lines: Point[][], { place, ink }: Canvas): string {
  const strokes = lines.flatMap((inPlane) => {
    const [points, inks, half] = [inPlane.map(place), inPlane.map(ink), inPlane.length >> 1];
    const starts = [...inks.keys()].filter((i) => inks[i] !== inks[i - 1]);
    const [from, to] = points.slice(half);
    return [
      ...starts.map((start, i) => ({
        ink: inks[start],
        points: points.slice(start, (starts[i + 1] ?? Infinity) + 1),
      })),
      { ink: inks[half], points: barbs(to, [(to[0] - from[0]) / STEP, (to[1] - from[1]) / STEP], HEAD) },
    ];
  });
  return stroked(strokes);
}

/** An arrow of a round speed with its value, in a line of text that ends at `right`. */
export function arrowKey(fastest: number, unit: string | undefined, right: number, top: number): string {
  const y = top + LINE_HEIGHT / 2;
  if (!(fastest > 0)) return text(right, y, 'at rest', { anchor: 'end' });
  const speed = Number(fastest.toPrecision(1));
  const words = `${typesetNumber(speed)} ${typesetUnit(unit)}`.trim();
  const length = (LONGEST_ARROW * speed) / fastest;
  const middle = right - textWidth(words) - 6 - length / 2;
  return (
    line(arrow([middle, y], [1, 0], length), { colour: INK, width: PEN }) +
    text(right, y, words, { anchor: 'end' })
  );
}
