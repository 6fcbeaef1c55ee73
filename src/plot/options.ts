import { parseNumber } from '../case/numbers.js';
import type { NormName } from '../study/results.js';

export const FORMATS = ['png', 'svg', 'pdf', 'gif'] as const;
export type Format = (typeof FORMATS)[number];
export const DEFAULT_FORMATS: Format[] = ['png', 'svg'];
export const [DEFAULT_CONTOURS, MAX_CONTOURS] = [10, 100];

const POINTS_IN = { cm: 72 / 2.54, mm: 72 / 25.4, in: 72, pt: 1 };
export const A_WIDTH = 'a length in cm, mm, in or pt, such as 8.5cm';

/** A length such as 8.5cm in points; undefined for anything else. */
export function parseWidth(text: string): number | undefined {
  const [, number = '', unit] = /^(.*?)(cm|mm|in|pt)$/.exec(text.trim().toLowerCase()) ?? [];
  const length = parseNumber(number);
  return length && length > 0 ? length * POINTS_IN[unit as keyof typeof POINTS_IN] : undefined;
}

type OneOrMore<Value> = Value | readonly Value[];

/** A time, or a window such as `'28800..32400'` over which a statistic is averaged. */
export type Moment = number | 'first' | 'last' | 'all' | `${number}..${number}`;

/** The ends of a text such as 28800..32400, if it has two that increase. */
export function parsePeriod(time: unknown): [from: number, to: number] | undefined {
  const ends = String(time).split('..').map(parseNumber);
  return ends.length === 2 && ends[0]! < ends[1]! && !String(time).includes('...')
    ? (ends as [number, number])
    : undefined;
}

/** The flags of `allmach plot`, under the same names. */
export interface PlotOptions {
  /** Fields, errors such as `error_u`, or formulas such as `ke=rho*speed^2/2`; for a study, also its errors. */
  field?: OneOrMore<string>;
  /** Diagnostics to draw against time. */
  history?: OneOrMore<string>;
  /** Probes, whose fields are drawn against time. `field` then chooses among those. */
  probe?: OneOrMore<string>;
  /** Of `output.profiles` or `output.statistics`. */
  profile?: OneOrMore<string>;
  /** Fields or formulas, or `kinetic_energy`, whose power is drawn against the wavenumber. */
  spectrum?: OneOrMore<string>;
  time?: OneOrMore<Moment>;
  /** Fixed coordinates. Two free axes give a map, and one gives a profile. */
  slice?: { x?: number; y?: number; z?: number };
  /** The two ends of a profile, such as `[[0, 0], [1, 1]]`. */
  line?: readonly (readonly number[])[];
  /** The part of the domain to draw, such as `{ x: [0, 5000] }`. */
  window?: Partial<Record<'x' | 'y' | 'z', readonly [from: number, to: number]>>;
  /** `exact`, or the files of text tables, to lay over profiles and histories. */
  overlay?: OneOrMore<string>;
  /** The fields of the first of two runs, less those of the second. */
  difference?: boolean;
  /** The norms of a study's errors. */
  norm?: OneOrMore<NormName>;
  /** The horizontal axis of a study's charts. */
  against?: string;
  title?: string;
  /** A name for each folder. */
  label?: OneOrMore<string>;
  /** Of the colour bar, or of the axis of values. */
  range?: readonly [min: number, max: number];
  log?: boolean;
  /** A map's width over its height. */
  aspect?: number;
  /** Contour lines on maps, or about how many. */
  contours?: boolean | number;
  /** Contour lines at these values. */
  levels?: OneOrMore<number>;
  /** Puts a map's times side by side in one figure. */
  panels?: boolean;
  /** The velocity, over maps. */
  arrows?: boolean;
  streamlines?: boolean;
  /** A scale for each panel and each time. */
  ownScale?: boolean;
  /** The printed width with its unit, such as `8.5cm`. */
  width?: string;
  /** In points. */
  fontSize?: number;
  /** Leaves out the title and the subtitle. */
  bare?: boolean;
  /** Default: `png` and `svg`. */
  format?: OneOrMore<Format>;
  /** Also write each figure's numbers as CSV. */
  data?: boolean;
  /** Also write `report.html`. */
  report?: boolean;
  /** The folder for the figures; by default `figures` in the first folder. */
  out?: string;
  onWarning?: (text: string) => void;
}

export interface PlotSummary {
  /** The folder of the figures. */
  dir: string;
  files: string[];
  report?: string;
}
