import type * as z from 'zod';
import { type CaseDocument, childKey, isTree } from './document.js';
import { caseSchema, type CaseSpec } from './schema.js';
import { MISSING, sectionKeys } from './schema-parts.js';
import { nearest, suggestion } from './suggest.js';

/** Checks the shape of a case. An unknown key is reported first, as it often explains a missing one. */
export function checkShape(document: CaseDocument): CaseSpec {
  const { data, error } = caseSchema.safeParse(document.tree, { reportInput: true, jitless: true });
  if (data) return checkExactKeys(document, data);
  const issues = error.issues.flatMap(withinUnion);
  const issue = issues.find(({ code }) => code === 'unrecognized_keys') ?? issues[0];
  const key = issue.path.join('.');
  if (issue.code !== 'unrecognized_keys')
    throw document.error(key, issue.input === undefined ? MISSING : issue.message);
  throw unknownKey(document, key, issue.keys[0]);
}

function unknownKey(document: CaseDocument, parent: string, name: string): Error {
  return document.error(childKey(parent, name), `unknown key. ${adviceOnKey(document, parent, name)}`);
}

function checkExactKeys(document: CaseDocument, spec: CaseSpec): CaseSpec {
  const known = [...sectionKeys.get('exact')!, ...Object.keys(spec.tracers ?? {})];
  const stray = Object.keys(isTree(spec.exact) ? spec.exact : {}).find((name) => !known.includes(name));
  if (stray !== undefined) throw unknownKey(document, 'exact', stray);
  return spec;
}

/** For a key that takes a keyword or a mapping, the issues of the form that the user wrote. */
function withinUnion(issue: z.core.$ZodIssue): z.core.$ZodIssue[] {
  const { input, path } = issue;
  if (
    issue.code !== 'invalid_union' ||
    !/^(exact|scheme|turbulence|grid\..\.boundary(\.low|\.high)?)$/.test(path.join('.'))
  )
    return [issue];
  const isPair = path.at(-1) === 'boundary' && isTree(input) && ('low' in input || 'high' in input);
  return issue.errors[Number(isTree(input)) + Number(isPair)].flatMap((inner) =>
    withinUnion({ ...inner, path: [...path, ...inner.path] }),
  );
}

/** What users of other solvers call our keys. */
const OTHER_NAMES: Record<string, string[]> = {
  eps: ['epsilon', 'ε', 'mach'],
  gamma: ['γ'],
  rho: ['density', 'ρ'],
  theta: ['θ'],
  p: ['pressure'],
  cells: ['n', 'nx', 'ny', 'nz'],
  boundary: ['bc'],
  viscosity: ['nu', 'ν', 'kinematic_viscosity'],
  dynamic_viscosity: ['mu', 'μ'],
  start: ['t_start', 't0', 'begin'],
  value: ['values', 'column', 'variable'],
  end: ['t_end', 'stop', 'final'],
  description: ['name', 'title'],
};

function adviceOnKey({ tree }: CaseDocument, parent: string, name: string): string {
  if (parent === '' && Object.hasOwn(Object(tree.parameters), name))
    return `Did you mean "parameters.${name}"?`;
  if (/^\w+\.\w/.test(name))
    return `In a case, nest the keys: ${name.slice(0, 40).replace('.', ': { ')}: … }.`;
  const keys = sectionKeys.get(
    parent
      .replace(/^(output\.probes|tracers|tables)\..*/s, '$1.NAME')
      .replace(/^grid\../, 'grid.x')
      .replace(/^exact\./, 'initial.'),
  )!;
  const known = keys.filter((key) => key !== '$schema');
  const synonym = known.find((key) => OTHER_NAMES[key]?.includes(name));
  if (synonym) return `Did you mean "${synonym}"?`;
  const home = [...sectionKeys].findLast(
    ([own, others]) => own !== 'geostrophic' && others.includes(name),
  )?.[0];
  if (home === undefined || (name.length < 3 && nearest(name, known))) return suggestion(name, known);
  return `"${name}" belongs ${home ? `under ${home}` : 'at the top level'}.`;
}
