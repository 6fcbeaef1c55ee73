import { readFileSync } from 'node:fs';
import type { Rate } from '../../workers/kernels/slots.js';
import { packagePath } from '../package.js';
import type { Address } from './heap.js';

/** A kernel that works on the rows `first` to `end - 1`. */
type OnRows<Rest extends unknown[]> = (first: number, end: number, ...rest: Rest) => void;

/** The exports of workers/kernels/index.ts, which are documented where they are defined. */
// prettier-ignore
export interface Kernels {
  useMesh(shape: Address, fieldBytes: number): void;
  useMetrics(x: Address, y: Address, z: Address, uniformX: boolean, weights: Address): void;
  useLines(lines: Address): void;
  useSums(table: Address, rows: number): void;
  useGas(tables: Address, eps: number, gamma: number, pressure: number, rhoTheta: number, short: number, long: number): void;
  useGravity(x: number, y: number, z: number): void;

  completeCells: OnRows<[field: Address]>;
  completeFaces: OnRows<[vector: Address]>;
  addScaled: OnRows<[out: Address, a: Address, factor: number, b: Address]>;
  extrapolate: OnRows<[out: Address, from: Address, to: Address, reach: number, least: number, most: number]>;
  dampVelocity: OnRows<[u: Address, axis: number, mean: number, factor: number]>;
  integrateProduct: OnRows<[slot: number, a: Address, b: Address]>;

  surveyState: OnRows<[rho: Address, q: Address, pi: Address, u: Address]>;
  largestRate: OnRows<[slot: number, rate: Rate, rho: Address, q: Address, pi: Address, u: Address]>;

  usePressureEquation(level: Address, q: Address, pi: Address, oldQ: Address, tau: number, unit: number): void;
  measureTerms: OnRows<[rho: Address, shift: number]>;
  guessUnknown: OnRows<[q: Address, pi: Address, a: Address, b: Address, c: Address, wb: number, wc: number]>;
  correctUnknown: OnRows<[q: Address, pi: Address, correction: Address, unit: number]>;
  settlePressure: OnRows<[q: Address, pi: Address, lift: number]>;

  useMomentumTerms(flux: Address, carried: Address, pressure: Address, weight: number, tau: number): void;
  useMomentumStates(rho: Address, u: Address, nextRho: Address, nextU: Address): void;
  upwindMomentum: OnRows<[]>;
  centralMomentum: OnRows<[heavyRho: Address]>;
  limitedMomentum: OnRows<[heavyRho: Address]>;
  pushByPressure: OnRows<[]>;
  upwindMomentumInFrame: OnRows<[x: number, y: number, z: number]>;

  upwindMassFlux: OnRows<[rho: Address, u: Address, flux: Address, loss: Address]>;
  firstOrderResidual: OnRows<[rho: Address, u: Address, shift: number, diffusion: number, unit: number, assemble: boolean]>;

  useStage(chi: Address, q: Address, u: Address, rho: Address, flux: Address, tau: number): void;
  useDrive(drive: Address, conductance: Address, knownU: Address, a: number, tau: number): void;
  predictMass: OnRows<[rho: Address, heavyRho: Address, stress: Address, known: number, knownPi: Address, gentle: boolean]>;
  measureImbalance: OnRows<[pi: Address]>;
  secondOrderResidual: OnRows<[unit: number, assemble: boolean]>;
  correctMass: OnRows<[rho: Address]>;
  formChi: OnRows<[chi: Address, rho: Address, q: Address]>;
  surveyClipping: OnRows<[rho: Address, q: Address, least: number, most: number]>;
  clipDensity: OnRows<[rho: Address, q: Address, least: number, most: number, goal: number, part: number]>;

  momentumFromFaces: OnRows<[momentum: Address, rho: Address, u: Address]>;
  velocityOnFaces: OnRows<[u: Address, cellVelocity: Address]>;
  formWaveSpeeds: OnRows<[u: Address, c: Address, rho: Address, momentum: Address, pi: Address]>;
  surveyCellMotion: OnRows<[momentum: Address, u: Address]>;
  rusanovUpdate: OnRows<[out: Address, variable: Address, offset: number, axis: number, dt: number]>;

  useTransferLine(line: Address): void;
  invertDiagonal: OnRows<[level: Address]>;
  coarsenMatrix: OnRows<[fine: Address, coarse: Address]>;
  smoothFromZero: OnRows<[level: Address, out: Address, weight: number]>;
  smooth: OnRows<[level: Address, out: Address, x: Address, weight: number, reporting: boolean]>;
  restrictResidual: OnRows<[fine: Address, coarse: Address, x: Address]>;
  prolong: OnRows<[fine: Address, coarse: Address, x: Address, coarseX: Address]>;
  multiply: OnRows<[level: Address, out: Address, x: Address]>;
  turnDirection: OnRows<[level: Address, p: Address, z: Address, beta: number]>;
  descend: OnRows<[level: Address, x: Address, p: Address, product: Address, alpha: number, fresh: boolean, xWeights: Address]>;
}

const compiled = new Map<number, WebAssembly.Module>();

/** Threads that are handed this module share its machine code. */
export function compileKernels(dimensions: number): WebAssembly.Module {
  const module =
    compiled.get(dimensions) ??
    new WebAssembly.Module(readFileSync(packagePath(`dist/kernels/${dimensions}d.wasm`)));
  compiled.set(dimensions, module);
  return module;
}

export function instantiateKernels(module: WebAssembly.Module, memory: WebAssembly.Memory): Kernels {
  return new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
}
