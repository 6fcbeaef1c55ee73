// Prints routines as C, on the widest vectors of the processor that compiles them. Only numbers and the fixed texts
// below go into the source.
import { filler } from './filler.js';
import { FOLDS, type Instruction, PARAMETERS, type Routine, type Statement } from './routine.js';

/** Vectors of doubles (`d`) and of singles (`s`), their masks, and the operations that C has no operator for. */
const PRELUDE = `
/* icx may hide behind a wrapper's name, and then does not get its own flag. */
#ifdef __INTEL_LLVM_COMPILER
#pragma float_control(precise, on)
#pragma clang fp contract(off)
#endif
#if defined __AVX512F__
#define BYTES 64
#elif defined __AVX__
#define BYTES 32
#else
#define BYTES 16
#endif
#define INLINE static inline __attribute__((always_inline, unused))
#define VECTOR(name, lane, bytes) typedef lane name __attribute__((vector_size(bytes), aligned(4), may_alias));
#define EACH(x) for (int k = 0; k < (int)(sizeof x / sizeof x[0]); k++)
typedef long long integer;
VECTOR(d, double, BYTES) VECTOR(d_mask, long long, BYTES) VECTOR(d_bits, unsigned long long, BYTES)
VECTOR(s, float, BYTES) VECTOR(s_mask, int, BYTES) VECTOR(halves, float, BYTES / 2)

#if !defined __clang__ && __GNUC__ < 9
#define CONVERSION(From, To) INLINE To To##_from(From a) { To r; EACH(r) r[k] = a[k]; return r; }
CONVERSION(halves, d) CONVERSION(d, halves)
#define __builtin_convertvector(a, To) To##_from(a)
#endif

#if BYTES == 64
#define D_LANES(k) k, k+1, k+2, k+3, k+4, k+5, k+6, k+7
#define S_LANES(k) D_LANES(k), D_LANES(k+8)
#elif BYTES == 32
#define D_LANES(k) k, k+1, k+2, k+3
#define S_LANES(k) D_LANES(k), D_LANES(k+4)
#else
#define D_LANES(k) k, k+1
#define S_LANES(k) D_LANES(k), D_LANES(k+2)
#endif

#ifdef __clang__
#define SHUFFLE(V, a, b, lanes) __builtin_shufflevector(a, b, lanes)
INLINE s s_gather(const float *line, const int *index) { s r; EACH(r) r[k] = line[index[k]]; return r; }
#else
#define SHUFFLE(V, a, b, lanes) __builtin_shuffle(a, b, (V##_mask){lanes})
/* An index is at most two more than the one before it, so two vectors hold them all. */
INLINE s s_gather(const float *line, const int *index) {
  const s *near = (const s *)(line + *index);
  return __builtin_shuffle(near[0], near[1], *(const s_mask *)index - *index);
}
#endif

#ifdef __AVX__
#define PROCESSOR(V, suffix) \\
  INLINE V V##_min(V a, V b) { V r; __asm__("vmin" suffix " %1, %2, %0" : "=v"(r) : "v"(a), "v"(b)); return r; } \\
  INLINE V V##_max(V a, V b) { V r; __asm__("vmax" suffix " %1, %2, %0" : "=v"(r) : "v"(a), "v"(b)); return r; } \\
  INLINE V V##_sqrt(V a) { V r; __asm__("vsqrt" suffix " %1, %0" : "=v"(r) : "v"(a)); return r; }
#else
#define PROCESSOR(V, suffix) \\
  INLINE V V##_min(V a, V b) { return V##_select((V)(b < a), b, a); } \\
  INLINE V V##_max(V a, V b) { return V##_select((V)(a < b), b, a); } \\
  INLINE V V##_sqrt(V a) { EACH(a) a[k] = __builtin_sqrt(a[k]); return a; }
#endif

#if defined __AVX512F__
INLINE int any(s_mask a) { int r; __asm__("vptestmd %1, %1, %%k1; kmovw %%k1, %0" : "=r"(r) : "v"(a) : "k1"); return r; }
#elif defined __AVX__
INLINE int any(s_mask a) { int r; __asm__("vmovmskps %1, %0" : "=r"(r) : "x"(a)); return r; }
#else
INLINE int any(s_mask a) { return a[0] | a[1] | a[2] | a[3]; }
#endif

/* After the step with k, each group of 2 k lanes has its total in its first. */
#define FOLD_STEP(V, lane, LANES, op, k) \\
  if (k < BYTES / sizeof(lane)) a = V##_##op(a, SHUFFLE(V, a, a, LANES(k % (BYTES / sizeof(lane)))));
#define FOLD(V, lane, LANES, op) \\
  INLINE V V##_##op##One(V a) { \\
    FOLD_STEP(V, lane, LANES, op, 1) FOLD_STEP(V, lane, LANES, op, 2) \\
    FOLD_STEP(V, lane, LANES, op, 4) FOLD_STEP(V, lane, LANES, op, 8) return a; } \\
  INLINE V V##_##op##Two(V *a) { return V##_##op(V##_##op##One(a[0]), V##_##op##One(a[1])); } \\
  INLINE double V##_##op##Lanes(V *a) { \\
    return (BYTES == 64 ? V##_##op##One(*a) : BYTES == 32 ? V##_##op##Two(a) : V##_##op(V##_##op##Two(a), V##_##op##Two(a + 2)))[0]; }

#define OPERATIONS(V, lane, LANES, suffix) \\
  INLINE V V##_all(lane x) { return x - (V){0}; } \\
  INLINE V V##_fill(V a, V mask) { return (V)((V##_mask)a | (V##_mask)mask); } \\
  INLINE V V##_clear(V a, V mask) { return (V)((V##_mask)a & ~(V##_mask)mask); } \\
  INLINE V V##_select(V mask, V a, V b) { return V##_fill((V)((V##_mask)a & (V##_mask)mask), V##_clear(b, mask)); } \\
  INLINE V V##_abs(V a) { return V##_clear(a, V##_all(-0.0)); } \\
  INLINE V V##_slide(V a, V b) { return SHUFFLE(V, a, b, LANES(BYTES / sizeof(lane) - 1)); } \\
  INLINE V V##_beyond(int left) { return (V)((V##_mask){LANES(0)} >= left); } \\
  INLINE V V##_add(V a, V b) { return a + b; } \\
  PROCESSOR(V, suffix) \\
  FOLD(V, lane, LANES, add) FOLD(V, lane, LANES, min) FOLD(V, lane, LANES, max)
OPERATIONS(d, double, D_LANES, "pd")
OPERATIONS(s, float, S_LANES, "ps")
/* Added to 2^52, a whole number stands in the lowest bits. */
INLINE d d_exponentOf(d a) { return d_fill((d)((d_bits)a >> 52), d_all(0x1p52)) - (0x1p52 + 1023); }
INLINE d d_twoTo(d k) { return (d)((d_bits)(k + (0x1p52 + 1023)) << 52); }
INLINE d d_exclusiveOr(d a, d b) { return d_fill((d)((d_bits)(a + 0x1p52) ^ (d_bits)(b + 0x1p52)), d_all(0x1p52)) - 0x1p52; }
`;

// prettier-ignore
const OPERATORS: Record<string, string> = {
  plus: '+', minus: '-', times: '*', quotient: '/', below: '<', same: '==', either: '|', both: '&',
  add: '+', sub: '-', mul: '*', div: '/',
};
const COMPARISONS: Record<string, string> = { less: '<', atMost: '<=', equal: '==' };

/**
 * Far enough ahead for memory to answer. The processor's own guesses lose track of so many arrays. Vectors narrower than
 * a cache line would ask for each line again and again, which costs more than it gains.
 */
const PREFETCH_BYTES = 768;

function literal(value: number): string {
  if (Number.isNaN(value)) return '__builtin_nan("")';
  if (!Number.isFinite(value)) return `${value < 0 ? '-' : ''}__builtin_inf()`;
  return Object.is(value, -0) ? '-0.0' : value.toExponential();
}

function printInstruction({ op, operands, details }: Instruction, vector: 'd' | 's'): string {
  const values = operands.map((variable) => `v${variable}`);
  const [a, b] = values;
  const [offset = 0, bytes] = details;
  const entry = (type: string): string => `*(${type} *)(memory + ${a} + ${offset})`;
  const converts = vector === 'd' && bytes === 4;
  if (op in OPERATORS) return `${a} ${OPERATORS[op]} ${b}`;
  if (op in COMPARISONS) return `(${vector})(${a} ${COMPARISONS[op]} ${b})`;
  if (op in FOLDS) return `${entry('double')} = ${vector}_${op}((${vector} *)(memory + ${b}))`;
  switch (op) {
    case 'copy':
      return a;
    case 'negate':
      return `-${a}`;
    case 'any':
      return `any((s_mask)${a})`;
    case 'integer':
      return String(details[0]);
    case 'lanes':
      return `BYTES / ${vector === 'd' ? 8 : 4}`;
    case 'number':
      return `${vector}_all(${literal(details[0])})`;
    case 'integerArgument':
      return entry('double');
    case 'loadInteger':
      return entry('int');
    case 'load':
      return converts ? `__builtin_convertvector(${entry('halves')}, d)` : entry(vector);
    case 'spread':
      return `${vector}_all(${entry(bytes === 8 ? 'double' : 'float')})`;
    case 'gather':
      return `s_gather((float *)(memory + ${a}), (int *)(memory + ${b}))`;
    case 'store':
      return converts
        ? `${entry('halves')} = __builtin_convertvector(${b}, halves)`
        : `${entry(vector)} = ${b}`;
    case 'prefetch':
      return `if (BYTES == 64) __builtin_prefetch(memory + ${a} + ${PREFETCH_BYTES})`;
    case 'storeFirst':
      return `${entry(bytes === 8 ? 'double' : 'float')} = ${b}[0]`;
  }
  return `${vector}_${op}(${values.join(', ')})`;
}

function printStatement(statement: Statement, vector: 'd' | 's'): string {
  if (!('body' in statement)) {
    const { result } = statement;
    return `${result === undefined ? '' : `v${result} = `}${printInstruction(statement, vector)};`;
  }
  const body = statement.body.map((each) => printStatement(each, vector)).join('\n');
  return statement.op === 'if'
    ? `if (v${statement.test}) {\n${body}\n}`
    : `do {\n${body}\n} while (v${statement.test});`;
}

/** The name in the library of the routine at this position. */
export function symbolOf(position: number): string {
  return `routine${position}`;
}

export const FILLER_SYMBOL = 'routine_filler';

function printRoutine(symbol: string, { precision, variables, body }: Routine, ending = ''): string {
  const vector = precision === 'float64' ? 'd' : 's';
  const declared = variables.map((type, variable) => `${type === 'integer' ? type : vector} v${variable}`);
  return [
    `void ${symbol}(char *memory, ${declared.slice(0, PARAMETERS).join(', ')}) {`,
    `${declared.slice(PARAMETERS).join('; ')}; integer first = v1;`,
    ...body.map((each) => printStatement(each, vector)),
    `${ending}}`,
  ].join('\n');
}

/** Each function takes the start of the shared memory, and then its routine's parameters. */
export function toC(routines: Routine[]): string {
  const filling = `${FILLER_SYMBOL}(memory, v0, first, v2);`;
  const functions = routines.map((routine, position) => printRoutine(symbolOf(position), routine, filling));
  return `${[PRELUDE, printRoutine(FILLER_SYMBOL, filler()), ...functions].join('\n\n')}\n`;
}
