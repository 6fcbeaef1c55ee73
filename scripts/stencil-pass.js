// The one compiler pass. In a file that opens with 'use stencil', operators become calls to
// src/compile/operators.ts, so that the same code runs on numbers and on symbols.
import { dirname, relative, sep } from 'node:path';
import ts from 'typescript';

const DIRECTIVE = /^['"]use stencil['"];$/m;
const BINARY = {
  '+': 'add',
  '-': 'sub',
  '*': 'mul',
  '/': 'div',
  '<': 'less',
  '<=': 'atMost',
  '>': 'greater',
  '>=': 'atLeast',
  '===': 'equal',
  '!==': 'unequal',
};

const { factory, SyntaxKind } = ts;
const call = (name, ...operands) =>
  factory.createCallExpression(
    factory.createPropertyAccessExpression(factory.createIdentifier('$operators'), name),
    undefined,
    operands,
  );
const lazy = (body) => factory.createArrowFunction(undefined, undefined, [], undefined, undefined, body);

function overload(node) {
  if (ts.isConditionalExpression(node))
    return call('choose', node.condition, lazy(node.whenTrue), lazy(node.whenFalse));
  // A symbol is an object, and so would pass every test that is not overloaded.
  if (ts.isIfStatement(node))
    return factory.createIfStatement(call('known', node.expression), node.thenStatement, node.elseStatement);
  if (ts.isPrefixUnaryExpression(node)) {
    if (node.operator === SyntaxKind.MinusToken) return call('negate', node.operand);
    if (node.operator === SyntaxKind.ExclamationToken)
      return factory.createLogicalNot(call('known', node.operand));
  }
  if (!ts.isBinaryExpression(node)) return node;
  const { left, operatorToken, right } = node;
  const operator = ts.tokenToString(operatorToken.kind);
  if (operator === '&&' || operator === '||')
    return factory.createBinaryExpression(call('known', left), operatorToken, right);
  return operator in BINARY ? call(BINARY[operator], left, right) : node;
}

/** The text of the file at `path` after the pass, or undefined if it holds no stencils. */
export function overloadOperators(text, path) {
  if (!DIRECTIVE.test(text)) return undefined;
  const source = path.slice(0, path.lastIndexOf(`${sep}src${sep}`));
  const operators = relative(dirname(path), `${source}/src/compile/operators.js`).replaceAll(sep, '/');
  const head = `import * as $operators from './${operators}';`;
  const pass = (context) =>
    function visit(node) {
      return overload(ts.visitEachChild(node, visit, context));
    };
  return ts.transpileModule(text.replace(DIRECTIVE, head), {
    fileName: path,
    compilerOptions: { module: 'esnext', target: 'es2023', verbatimModuleSyntax: true },
    transformers: { before: [pass] },
  }).outputText;
}
