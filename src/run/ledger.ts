import { type LegResult, type Tally, ZERO_TALLY } from '../engine/types.js';
import type { Totals } from '../store/checkpoint.js';

const MOST_WARNINGS = 50;

/** Keeps a run's totals, and passes each warning on once. */
export class Ledger {
  readonly totals: Totals = {
    tally: ZERO_TALLY,
    steppingSeconds: 0,
    warnings: [],
  };

  constructor(private readonly onWarning?: (text: string) => void) {}

  readonly warn = (text: string): void => {
    const { warnings } = this.totals;
    if (warnings.includes(text) || warnings.length >= MOST_WARNINGS) return;
    warnings.push(text);
    this.onWarning?.(text);
  };

  /** Adds a leg, or all that came before a checkpoint, and takes over the tally after it. */
  add({ steppingSeconds, warnings }: Pick<LegResult, 'steppingSeconds' | 'warnings'>, tally: Tally): void {
    this.totals.tally = { ...tally };
    this.totals.steppingSeconds += steppingSeconds;
    warnings.forEach(this.warn);
  }
}
