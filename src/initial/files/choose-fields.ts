// Which of the variables in `initial.file` give which fields and tracers.
import { sliceAdvice } from '../../case/lacking.js';
import { GAS_FIELDS, PRESSURE_FIELDS, STATE_FIELDS } from '../../case/problem.js';
import { type StateRequest, changesOfGas } from '../../case/stored-state.js';
import { suggestion } from '../../case/suggest.js';
import { cellCount, faceAxis, product, VELOCITY_NAMES } from '../../grid/grid.js';
import { type Recipe, recipeOf } from './file-formula.js';
import { type DataFile, findVariable, type Variable } from './variable.js';

export const FILE_KEY = 'initial.file';

/** From here on ρθ holds ten digits of the pressure. Below, the pressure hardly changes θ. */
const LEAST_EPS = 1e-3;

const isAmong = (names: readonly string[], name: string): boolean => names.includes(name);

export function isStateField(name: string): boolean {
  return isAmong(STATE_FIELDS, name.toLowerCase());
}

/** Chooses for one file. `recipes` are by the names of fields and tracers. */
export class Choice {
  readonly recipes = new Map<string, Recipe>();
  /** Whether the recipe for `theta` gives the temperature. */
  isTemperature = false;
  readonly isSolution: boolean;
  /** Those that are not named after a tracer. */
  private readonly variables: Variable[];
  private readonly tracers: string[];
  private readonly file: string;

  constructor(
    private readonly data: DataFile,
    private readonly request: StateRequest,
  ) {
    const { spec } = request;
    this.file = spec.initial.file!;
    this.tracers = Object.keys(spec.tracers ?? {});
    this.variables = data.variables.filter(({ name }) => !this.tracers.includes(name));
    this.isSolution = Boolean(this.find('p_mean'));
    const group = data.others.find((name) => isAmong(STATE_FIELDS, name));
    if (group) throw this.error(`"${group}" in ${this.file} is a group or a link, not an array`);

    this.addFormulas();
    this.addTracers();
    if (this.isSolution) this.addSolution();
    else this.addNamed();
  }

  find(name: string): Variable | undefined {
    return findVariable(this.variables, name);
  }

  private error(message: string, key = FILE_KEY): Error {
    return this.request.scope.document.error(key, message);
  }

  private warn(key: string, message: string): void {
    this.request.scope.document.warn(key, message);
  }

  private isWritten(name: string): boolean {
    return this.request.spec.initial[name as 'rho'] !== undefined;
  }

  private has(name: string): boolean {
    return this.recipes.has(name) || this.isWritten(name);
  }

  private add(name: string, variable: Variable): void {
    this.recipes.set(name, { variables: [variable], key: FILE_KEY });
  }

  private isUsed(variable: Variable): boolean {
    return [...this.recipes.values()].some(({ variables }) => variables.includes(variable));
  }

  private addFormulas(): void {
    const { scope, spec, setting } = this.request;
    const known = [...STATE_FIELDS, 'temperature', ...this.tracers];
    for (const [written, formula] of Object.entries(spec.initial.variables ?? {})) {
      const key = `initial.variables.${written}`;
      const isTracer = this.tracers.includes(written);
      const isTemperature = !isTracer && written.toLowerCase() === 'temperature';
      const name = isTemperature ? 'theta' : written;
      if (!known.includes(name)) throw this.error(`unknown key. ${suggestion(name, known)}`, key);
      if (faceAxis(name) >= setting.grid.length)
        throw this.error(`the grid is ${setting.grid.length}D${sliceAdvice(setting.grid.length, name)}`, key);
      if (this.recipes.has(name) || (!isTracer && this.isWritten(name)))
        throw this.error(`${name} is given twice`, key);
      this.recipes.set(name, recipeOf(scope, key, formula, this.data.variables));
      this.isTemperature ||= isTemperature;
    }
  }

  /** A tracer's own `initial` wins, unless only the file comes from a flag. */
  private addTracers(): void {
    const {
      scope: { document },
      spec,
    } = this.request;
    for (const name of this.tracers.filter((name) => !this.recipes.has(name))) {
      const key = `tracers.${name}.initial`;
      const variable = this.data.variables.find((one) => one.name === name) ?? this.find(name);
      const own = spec.tracers![name].initial !== undefined;
      if (!variable) {
        if (!own) this.warn(FILE_KEY, `${this.file} has no tracer ${name}, and ${key} is not given`);
      } else if (own && (document.flagOf(key) || !document.flagOf(FILE_KEY))) {
        this.warn(key, `this replaces "${name}" in ${this.file}`);
      } else {
        this.add(name, variable);
      }
    }
  }

  /** A solution has more fields than a start takes: `rho` and `p2`, unless the case replaces them. */
  private addSolution(): void {
    const { spec, setting, plainly } = this.request;
    const given = GAS_FIELDS.filter((name) => this.has(name));
    const rival = given.find((name) => this.isWritten(name));
    const isBalanced =
      spec.initial.hydrostatic !== undefined && Boolean(plainly || rival || !this.find('p2'));
    const hasPressure = isBalanced || PRESSURE_FIELDS.some((name) => this.has(name));
    const gas = [...(hasPressure ? [] : [this.ownPressure()]), ...(this.has('rho') ? [] : ['rho'])];
    const wanted = gas.slice(0, Math.max(0, 2 - given.length - Number(isBalanced)));
    if (isBalanced && !plainly) {
      const trouble = rival
        ? `with ${rival}, this replaces all the gas of ${this.file}. To go on from that, leave ${rival} out`
        : `${this.file} was written without p2, so this gives the pressure, and theta is not what it was there`;
      this.warn('initial.hydrostatic', trouble);
    }
    for (const name of [...wanted, ...VELOCITY_NAMES.slice(0, setting.grid.length)].filter(
      (name) => !this.has(name),
    )) {
      const variable = this.find(name);
      if (!variable)
        throw this.error(`${this.file} was written without ${name}. Give initial.${name} beside the file`);
      this.add(name, variable);
    }
  }

  /** A staged scheme's recorded `p2` may be extrapolated in time, and would then give another θ than the run had. */
  private ownPressure(): 'p2' | 'rho_theta' {
    const [{ setting, plainly }, { settings }] = [this.request, this.data];
    const isStaged = ['second-order', 'high-resolution'].includes(Object(settings?.scheme).name);
    const goesOn = isStaged && !plainly && changesOfGas(settings!, setting).length === 0;
    return goesOn && setting.eps >= LEAST_EPS && this.find('rho_theta') ? 'rho_theta' : 'p2';
  }

  private addNamed(): void {
    const { grid } = this.request.setting;
    const chosen = GAS_FIELDS.filter((name) => this.recipes.has(name));
    // Formulas choose among the ways in which a file may state its gas.
    const isSettled = (name: string): boolean =>
      chosen.length > 0 &&
      isAmong(GAS_FIELDS, name) &&
      (GAS_FIELDS.filter((one) => chosen.includes(one) || this.isWritten(one)).length >= 2 ||
        [name, ...chosen].filter((one) => isAmong(PRESSURE_FIELDS, one)).length > 1);
    const isPerturbed =
      !this.request.plainly &&
      this.variables.some(({ name }) => name === (this.find('p')?.name === 'P' ? 'PB' : 'pb'));
    for (const name of STATE_FIELDS) {
      const variable = this.find(name);
      if (!variable || this.recipes.has(name) || (name === 'p' && isPerturbed)) continue;
      if (this.isWritten(name)) this.warn(`initial.${name}`, `this replaces "${name}" in ${this.file}`);
      else if (faceAxis(name) < grid.length) {
        if (!isSettled(name)) this.add(name, variable);
      } else if (!this.isUsed(variable)) {
        const slice = sliceAdvice(grid.length, name);
        const advice = slice && `${slice}: give initial.variables: { v: ${variable.name} }`;
        throw this.error(`${this.file} has ${name}, but the grid is ${grid.length}D${advice}`);
      }
    }
    const temperature = this.find('temperature');
    if (temperature && !this.isUsed(temperature) && !this.has('theta') && !this.isGasFixed()) {
      this.add('theta', temperature);
      this.isTemperature = true;
    }
    if (isPerturbed && !this.isGasFixed()) {
      throw this.error(
        `${this.file} has PB, so its P is a perturbation, and not the pressure. ` +
          'For a file of WRF, give initial.variables: { p: P + PB, theta: T + 300 }',
      );
    }
    this.checkUnread();
  }

  private isGasFixed(): boolean {
    const hasPressure =
      this.request.spec.initial.hydrostatic || PRESSURE_FIELDS.some((name) => this.has(name));
    return [this.has('rho'), this.has('theta'), hasPressure].filter(Boolean).length >= 2;
  }

  /** A velocity under a name of the user's own would otherwise start as 0 without a word. */
  private checkUnread(): void {
    const { grid } = this.request.setting;
    const names = (variables: Variable[]): string =>
      variables
        .slice(0, 20)
        .map(({ name }) => name)
        .join(', ');
    if (this.recipes.size === 0 && !this.variables.some(({ name }) => isStateField(name))) {
      throw this.error(
        `${this.file} has none of ${STATE_FIELDS.join(', ')}. It has ${names(this.variables) || 'no arrays at its root'}` +
          (this.variables.length > 0 ? '. Name the fields among them in initial.variables' : ''),
      );
    }
    const absent = VELOCITY_NAMES.slice(0, grid.length).filter((name) => !this.has(name));
    const [first] = [...this.recipes.values()].flatMap(({ variables }) => variables);
    const size = this.request.spec.initial.regrid && first ? product(first.shape) / 2 : cellCount(grid);
    const unread = this.variables.filter(
      (one) =>
        !isStateField(one.name) &&
        !this.isUsed(one) &&
        !/^[xyz]/i.test(one.name) &&
        product(one.shape) >= size,
    );
    if (absent.length > 0 && unread.length > 0)
      this.warn(
        FILE_KEY,
        `${this.file} has no ${absent.join(' or ')}, so 0 is taken. Not read: ${names(unread)}`,
      );
  }
}
