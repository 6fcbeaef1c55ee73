// Lets the kernels be written with plain `for` loops, and still compile to tight machine code.
import { CommonFlags, Node, NodeKind } from 'assemblyscript';

/** `for (let axis = K; axis < DIMENSIONS; axis++)` becomes one copy of its body for each axis, now a constant. */
function unroll({ initializer, condition, body, range }) {
  const [{ name, initializer: first }] = initializer.declarations;
  const copies = [0, 1, 2].slice(Number(first.range.toString())).map((axis) => {
    const value = Node.createIntegerLiteralExpression(globalThis.i64_new(axis), range);
    const constant = Node.createVariableDeclaration(name, null, CommonFlags.Const, null, value, range);
    const once = Node.createDoStatement(body, Node.createFalseExpression(range), range);
    const declaration = Node.createVariableStatement(null, [constant], range);
    return Node.createBlockStatement(
      [declaration, Node.createIfStatement(condition, once, null, range)],
      range,
    );
  });
  return Node.createBlockStatement(copies, range);
}

/** V8 moves invariants out of a loop only if the test is at its end. */
function rotate({ initializer, condition, incrementor, body, range }) {
  const loop = Node.createDoStatement(
    body,
    Node.createCommaExpression([incrementor, condition], range),
    range,
  );
  const guarded = Node.createIfStatement(condition, loop, null, range);
  return Node.createBlockStatement(initializer ? [initializer, guarded] : [guarded], range);
}

function rewriteLoops(node) {
  if (node.members) node.members.forEach(rewriteLoops);
  if (node.statements) node.statements = node.statements.map(rewriteLoops);
  for (const part of ['body', 'ifTrue', 'ifFalse']) if (node[part]) node[part] = rewriteLoops(node[part]);
  if (node.kind !== NodeKind.For) return node;
  return node.condition.range.toString().endsWith('< DIMENSIONS') ? unroll(node) : rotate(node);
}

export const loopTransform = {
  afterParse(parser) {
    parser.sources.filter((source) => !source.isLibrary).forEach(rewriteLoops);
  },
};
