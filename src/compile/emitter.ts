// Turns nodes into statements, each in the outermost loop that it may stand in.
import { type Node, memoised, node } from './graph.js';
import { INTEGER_OPS, type Routine, type Statement } from './routine.js';

/** How often a value changes. */
export enum Depth {
  Call,
  Row,
  Cell,
}

interface Block {
  depth: Depth;
  statements: Statement[];
  /** Those whose values it works out. */
  nodes: Node[];
}

export class Emitter {
  readonly variables: Routine['variables'] = [];
  readonly body: Statement[] = [];
  private readonly blocks: Block[] = [{ depth: Depth.Call, statements: this.body, nodes: [] }];
  /** The variables of the nodes of all open blocks. */
  private readonly held = new Map<Node, number>();
  /** By their variables: what writes the statements that set them. */
  private readonly procedures = new Map<number, () => void>();

  private readonly depthOf: (node: Node) => Depth = memoised(({ op, operands, details }) => {
    let depth: Depth = op === 'variable' ? details[1] : Depth.Call;
    for (let i = 0; i < operands.length; i++) depth = Math.max(depth, this.depthOf(operands[i]));
    return depth;
  });

  /** A variable that statements may set. What depends on it must not be used both before and after that. */
  variable(type: Routine['variables'][0], depth: Depth): Node {
    return node('variable', [], [this.variables.push(type) - 1, depth]);
  }

  /** A value for each vector of cells, which the statements of `write` leave in `result`. */
  procedure(write: (result: Node) => void): Node {
    const result = this.variable('vector', Depth.Cell);
    this.procedures.set(result.details[0], () => write(result));
    return node('procedure', [result]);
  }

  /** The variable that holds a node's value. */
  valueOf(each: Node): number {
    if (each.op === 'variable') return each.details[0];
    const known = this.held.get(each);
    if (known !== undefined) return known;
    const result = this.variables.push(INTEGER_OPS.has(each.op) ? 'integer' : 'vector') - 1;
    const depth = this.depthOf(each);
    const outer = depth < Depth.Cell ? this.blocks.find((block) => block.depth === depth) : undefined;
    const block = outer ?? this.blocks[this.blocks.length - 1];
    if (each.op === 'rarely' && depth === Depth.Cell) {
      const [test, , cheap] = each.operands;
      this.perform('copy', [cheap], [], result);
      this.when(node('any', [test]), () => this.perform('select', each.operands, [], result));
    } else if (each.op === 'procedure') {
      this.procedures.get(each.operands[0].details[0])!();
      this.perform('copy', each.operands, [], result);
    } else {
      const operands = each.operands.map((operand) => this.valueOf(operand));
      block.statements.push({
        op: each.op === 'rarely' ? 'select' : each.op,
        result,
        operands,
        details: each.details,
      });
    }
    block.nodes.push(each);
    this.held.set(each, result);
    return result;
  }

  perform(op: string, nodes: Node[], details: number[] = [], result?: number): void {
    const operands = nodes.map((operand) => this.valueOf(operand));
    this.blocks.at(-1)!.statements.push({ op, result, operands, details });
  }

  set(variable: Node, value: Node): void {
    this.perform('copy', [value], [], variable.details[0]);
  }

  /** Runs statements whose values are forgotten afterwards. */
  once(depth: Depth, write: () => void): void {
    this.blocks.at(-1)!.statements.push(...this.inBlock(depth, write));
  }

  when(test: Node, write: () => void): void {
    const variable = this.valueOf(test);
    const body = this.inBlock(this.blocks.at(-1)!.depth, write);
    this.blocks.at(-1)!.statements.push({ op: 'if', test: variable, body });
  }

  /** Steps `counter` from where it stands up to `end`, at least once. */
  loop(counter: Node, step: Node, end: Node, write: () => void): void {
    const test = this.variables.push('integer') - 1;
    const body = this.inBlock(this.depthOf(counter), () => {
      write();
      this.perform('plus', [counter, step], [], counter.details[0]);
      this.perform('below', [counter, end], [], test);
    });
    this.blocks.at(-1)!.statements.push({ op: 'repeat', test, body });
  }

  private inBlock(depth: Depth, write: () => void): Statement[] {
    this.blocks.push({ depth, statements: [], nodes: [] });
    write();
    const { nodes, statements } = this.blocks.pop()!;
    for (const each of nodes) this.held.delete(each);
    return statements;
  }
}
