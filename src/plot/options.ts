import type { NormName } from '../study/results.js';

export const FORMATS = ['png', 'svg', 'pdf', 'gif'] as const;
export type Format = (typeof FORMATS)[number];
export const DEFAULT_FORMATS: Format[] = ['png', 'svg'];
export const [DEFAULT_CONTOURS, MAX_CONTOURS] = [10, 100];

type OneOrMore<Value> = Value | readonly Value[];

/** The flags of `allmach plot`, under the same names. */
export interface PlotOptions {
  /** Stored or derived fields; for a study, also their errors. */
  field?: OneOrMore<string>;
  /** Diagnostics to draw against time. */
  history?: OneOrMore<string>;
  /** Probes, whose fields are drawn against time. `field` then chooses among those. */
  probe?: OneOrMore<string>;
  /** Of `output.profiles`. */
  profile?: OneOrMore<string>;
  time?: OneOrMore<number | 'first' | 'last' | 'all'>;
  /** Fixed coordinates. Two free axes give a map, and one gives a profile. */
  slice?: { x?: number; y?: number; z?: number };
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
