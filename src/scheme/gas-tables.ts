import type { Gas } from '../case/gas.js';
import type { Address, Heap } from '../parallel/heap.js';
import type { Kernels } from '../parallel/kernels.js';

/** What workers/kernels/gas.ts needs to raise numbers to the power γ. */
export interface GasTables {
  address: Address;
  /** Below these |s|, the short and the long series of Π are exact to round-off. */
  seriesLimits: [number, number];
}

type Built = Pick<GasTables, 'seriesLimits'> & { gamma: number; table: Float64Array };

/** A study plans run after run with one γ. */
let latest: Built | undefined;

const SHORT_TERMS = 3;
const LONG_TERMS = 11;
const BOX_COX_TERMS = 7;
const MANTISSAS = 128;
const EXPONENTS = 2048;

/** The terms first, first · (a − 1)/k, first · (a − 1)(a − 2)/(k (k + 1)), ... of a binomial series. */
function binomialTerms(count: number, first: number, a: number, k: number): number[] {
  const terms = [first];
  for (let n = 1; n < count; n++) terms.push((terms[n - 1] * (a - n)) / (k + n - 1));
  return terms;
}

function buildTables(gamma: number): Built {
  const power = gamma - 1;
  // Π = γ p̄ s² (1/2 + (γ − 2) s/6 + ...), and h(1 + r) = r (1 + (γ − 2) r/2 + ...)
  const energy = binomialTerms(LONG_TERMS + 1, 1 / 2, power, 3);
  const boxCox = binomialTerms(BOX_COX_TERMS, 1, power, 2);
  const powerAndBoxCox = (a: number): number[] => [
    a ** power,
    power === 0 ? Math.log(a) : Math.expm1(power * Math.log(a)) / power,
  ];
  const table = [
    ...[...energy.slice(0, LONG_TERMS), ...boxCox].flatMap((term) => [term, term]),
    ...Array.from({ length: MANTISSAS }, (_, k) => powerAndBoxCox(1 + k / MANTISSAS)).flat(),
    ...Array.from({ length: EXPONENTS }, (_, e) => powerAndBoxCox(2 ** (e - 1023))).flat(),
  ];
  const reach = (terms: number): number => (Number.EPSILON / 4 / Math.abs(energy[terms])) ** (1 / terms);
  return {
    gamma,
    table: Float64Array.from(table),
    seriesLimits: [reach(SHORT_TERMS), reach(LONG_TERMS)],
  };
}

export function planGasTables(heap: Heap, gamma: number): GasTables {
  if (latest?.gamma !== gamma) latest = buildTables(gamma);
  return { address: heap.constant(latest.table), seriesLimits: latest.seriesLimits };
}

export function bindGas(kernels: Kernels, { address, seriesLimits }: GasTables, gas: Gas): void {
  kernels.useGas(address, gas.eps, gas.gamma, gas.referencePressure, gas.reference, ...seriesLimits);
}
