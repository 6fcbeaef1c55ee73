// What a case asks of `initial.file`, and what it gets.
import type { Tree } from './document.js';
import type { FieldArray } from './field-array.js';
import { agree } from './numbers.js';
import type { FieldSource, Model, StateSource } from './problem.js';
import type { CaseSpec } from './schema.js';
import type { Scope } from './scope.js';

/** As much of a model as is known before the file is read. */
export type Setting = Pick<Model, 'eps' | 'gamma' | 'pressureConstant' | 'gravity' | 'grid'>;

/**
 * Releases up to 1.1.0, of edition 2, took a file's numbers as they are, and let `hydrostatic` replace its pressure.
 * Their runs go on so.
 */
export function readsPlainly(edition: number): boolean {
  return edition <= 2;
}

/** In words, between the case that wrote a solution and this one. */
export function changesOfGas(settings: Tree, { eps, gamma, pressureConstant }: Setting): string[] {
  return Object.entries({ eps, gamma, pressure_constant: pressureConstant })
    .filter(([key, value]) => !agree(Number(settings[key]), value))
    .map(([key, value]) => `${key} (${settings[key]} there, ${value} here)`);
}

export interface StateRequest {
  scope: Scope;
  spec: CaseSpec;
  setting: Setting;
  /** Absent if the file is to tell it. */
  start?: number;
  /** See `readsPlainly`. */
  plainly: boolean;
}

export interface StoredField extends FieldArray {
  /** Stands for values that were worked out: a digest of what they came from, which is the same on any platform. */
  digest?: string;
  /** Set if it lies on the file's own grid, from which `adapt` takes it. */
  offGrid?: boolean;
  /** Takes the place of `values` for a rank that has read only its slab. */
  slab?: Pick<FieldSource, 'standIns'> & { data: Float64Array };
}

export interface StoredState {
  /** The file's name as the case gives it. */
  file: string;
  /** By the names of fields and tracers. Those that the case gives itself are left out. */
  fields: Map<string, StoredField>;
  p0?: number;
  /** Of its last record. */
  time?: number;
  /** The resolved case, if allmach wrote the file. */
  settings?: Tree;
  /** Changes the file's fields in the initial data in the ways that need the rest of them. */
  adapt(initial: StateSource, model: Model): void;
}

export type StateReader = (request: StateRequest) => Promise<StoredState>;
