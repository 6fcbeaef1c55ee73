// V8 keeps loads and stores in their order, but puts arithmetic off for as long as it can. It would so load all that a
// long kernel needs before it begins, and spill it. A store that nobody reads holds the work before it in its place.
import { Header, INTEGER_OPS, type Statement } from './routine.js';

/** Operations between two anchors: with 6 to 24 a step is equally fast, and a quarter faster than with none. */
const STRETCH = 16;

/** The same statements, with anchors. `bytes` is the size of a lane. */
export function anchored(statements: Statement[], bytes: number): Statement[] {
  const all: Statement[] = [];
  /** The results that nothing has used yet. */
  const loose = new Set<number>();
  let operations = 0;
  for (const statement of statements) {
    if ('body' in statement) {
      all.push({ ...statement, body: anchored(statement.body, bytes) });
      continue;
    }
    const { op, operands, result } = statement;
    if (op === 'load' && operations >= STRETCH) {
      for (const variable of loose)
        all.push({ op: 'store', operands: [0, variable], details: [8 * Header.Anchor, bytes] });
      loose.clear();
      operations = 0;
    }
    all.push(statement);
    for (const operand of operands) loose.delete(operand);
    if (result === undefined || INTEGER_OPS.has(op) || ['load', 'spread', 'number'].includes(op)) continue;
    loose.add(result);
    operations++;
  }
  return all;
}
