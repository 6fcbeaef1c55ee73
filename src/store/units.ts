// SI units as CF and UDUNITS spell them. "1" marks a pure number, and a name that is not here has no known unit.

const DENSITY = 'kg m-3';
const VELOCITY = 'm s-1';

function byName(namesByUnit: Record<string, string>): Map<string, string> {
  return new Map(
    Object.entries(namesByUnit).flatMap(([unit, names]) => names.split(' ').map((name) => [name, unit])),
  );
}

const FIELD_UNITS = byName({
  m: 'x y z x_face y_face z_face',
  s: 'time',
  [DENSITY]: 'rho rho_prime rho_anomaly',
  K: 'theta theta_prime theta_anomaly',
  [`K ${DENSITY}`]: 'rho_theta',
  Pa: 'p p_mean p_prime p2 p2_prime p2_anomaly',
  [VELOCITY]: 'u v w velocity speed',
  'kg m-2 s-1': 'momentum momentum_x momentum_y momentum_z',
  'm2 s-1': 'eddy_viscosity',
  's-1': 'divergence vorticity vorticity_x vorticity_y vorticity_z',
  1: 'mach mach_over_eps',
});

/** The unit of a coordinate, or of a stored or derived field. */
export function fieldUnit(name: string): string | undefined {
  return FIELD_UNITS.get(name);
}

const OF_ROUGH_WALLS = new Map([
  ['friction_velocity', 'friction velocity'],
  ['obukhov_length', 'Obukhov length'],
]);

/** What a diagnostic of one of these bodies measures: `force`, a flux such as `rho_theta_flux`, or one of those. */
export function bodyDiagnostic(
  name: string,
  bodies: readonly string[],
): { measure: string; longName: string } | undefined {
  for (const body of bodies.filter((own) => name.endsWith(`_${own}`))) {
    const measure = name.slice(0, -body.length - 1);
    if (OF_ROUGH_WALLS.has(measure))
      return { measure, longName: `${OF_ROUGH_WALLS.get(measure)} on ${body}` };
    const [stem, axis, carried] = /^(?:force_([xyz])_on|(\w+)_flux)$/.exec(measure) ?? [];
    if (axis) return { measure: 'force', longName: `${axis} force of the gas on ${body}` };
    if (stem) return { measure: stem, longName: `flux of ${carried} into the gas from ${body}` };
  }
}

/** The unit of a diagnostic, on whichever side or body. An integral in 1D or 2D is for each metre of the missing axes. */
export function diagnosticUnit(
  name: string,
  dimensions: number,
  bodies: readonly string[] = [],
): string | undefined {
  const perLength = [' m-2', ' m-1', ''][dimensions - 1];
  return byName({
    s: 'time dt',
    [`kg${perLength}`]: 'mass',
    [`K kg${perLength}`]: 'rho_theta_total',
    [['kg m-1 s-1', 'kg s-1', 'kg m s-1'][dimensions - 1]]: 'momentum_x momentum_y momentum_z',
    [`J${perLength}`]: 'kinetic_energy energy',
    [`W${perLength}`]: 'dissipation',
    [`N${perLength}`]: 'force',
    [`kg${perLength} s-1`]: 'mass_flux',
    [`K kg${perLength} s-1`]: 'rho_theta_flux rho_theta_source',
    [DENSITY]: 'min_rho',
    [VELOCITY]: 'friction_velocity',
    m: 'obukhov_length',
    K: 'min_theta',
    's-1': 'max_divergence',
    1: 'step max_mach newton_iterations linear_iterations',
  }).get(bodyDiagnostic(name, bodies)?.measure ?? name.replace(/(_[xyz]_on)?_[xyz]_(low|high)$/, ''));
}
