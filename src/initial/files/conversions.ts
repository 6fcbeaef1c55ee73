import type { CaseDocument } from '../../case/document.js';
import { printable } from '../../format.js';
import { isNoUnit, isOfKind, parseUnit, siOf, type Unit } from './units.js';

/** The SI unit that a field or an axis must have, and what it is. A tracer or a table's value may have any. */
const KINDS = new Map(
  Object.entries({
    'kg m-3, a density': 'rho',
    'K, a temperature': 'theta temperature',
    'K kg m-3, a density times a temperature': 'rho_theta',
    'Pa, a pressure': 'p p0 p2',
    'm s-1, a velocity': 'u v w',
    'm, a length': 'x y z',
    's, a time': 't',
  }).flatMap(([kind, names]) => names.split(' ').map((name) => [name, kind.split(', ')])),
);

/** Coordinates in these are taken as they are. */
const COUNTED =
  /^(°.?|deg(rees?)?[ _]?([nesw]|north|east|south|west)?|rad(ians?)?|(model[ _]|sigma[ _])?(levels?|layers?)(_number)?|sigma|index)$/i;

/** Takes the values of one file to SI, and says so once. */
export class Conversions {
  private readonly done = new Set<string>();
  /** The date from which the file's time counts. */
  since?: string;

  /** A run of release 1.1.0 or earlier took all values as they are, and goes on so if `unconverted`. */
  constructor(
    private readonly document: CaseDocument,
    private readonly key: string,
    private readonly file: string,
    private readonly unconverted = false,
  ) {}

  /** Converts in place the values of `name`, which serve as the field or the axis `role`. */
  apply(values: Float64Array, name: string, written: string, role?: string): void {
    const unit = this.unitOf(name, printable(written.trim()).slice(0, 60), role);
    if (unit) for (let i = 0; i < values.length; i++) values[i] = values[i] * unit.scale + unit.offset;
  }

  /** Call it when all is read. */
  report(): void {
    const { document, key, file } = this;
    const list = [...this.done].join(', ');
    if (list && !this.unconverted) document.note(key, `converted in ${file}: ${list}`);
    else if (list) {
      document.warn(
        key,
        `this run began in a release that ignored units, and goes on unconverted. A new run converts in ${file}: ${list}`,
      );
    }
  }

  private unitOf(name: string, written: string, role = ''): Unit | undefined {
    const { document, key, file } = this;
    const [si, kind] = KINDS.get(role) ?? [];
    if (isNoUnit(written) || (si === 'm' && COUNTED.test(written))) return undefined;
    const unit = parseUnit(written);
    const subject = `"${name}" in ${file} has the unit "${written}"`;
    if (!unit) {
      document.warn(key, `${subject}, which is not known. Its values are taken as they are`);
      return undefined;
    }
    if (si && !isOfKind(unit, si)) {
      const trouble = `${subject}, but ${role} is ${kind}, as in ${si}`;
      if (!this.unconverted) throw document.error(key, trouble);
      document.warn(
        key,
        `${trouble}. This run began in a release that ignored units, and goes on unconverted`,
      );
      return undefined;
    }
    this.since ??= unit.since;
    if (unit.scale === 1 && unit.offset === 0) return undefined;
    this.done.add(`${name} from ${written} to ${siOf(unit)}`);
    return this.unconverted ? undefined : unit;
  }
}
