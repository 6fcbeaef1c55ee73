// Which back end a simulation's kernels run on. Both give the same bits, so it may change between any two legs.
import type { BackendChoice, BackendName } from '../backend-names.js';
import type { Library } from '../compile/backend.js';
import { NativeCode } from '../compile/native-cache.js';
import { InputError } from '../errors.js';
import { cellCount } from '../grid/grid.js';
import { WASM_BYTES } from '../parallel/heap.js';
import type { Engine } from './engine.js';
import { describeNeed } from './resources.js';

export interface BackendSettings {
  backend?: BackendChoice;
  signal?: AbortSignal;
  onNote?: (text: string) => void;
  onWarning?: (text: string) => void;
  /** Takes the note on how to go faster, in the place of `onNote`. */
  onAdvice?: (text: string) => void;
}

/** A build takes some seconds of one core, which a run of a moment should not have to share. */
const BUILD_AFTER = { seconds: 1, cells: 200_000 };
const ADVISE_AFTER_SECONDS = 10;

const advised = new WeakSet<NativeCode>();

export class BackendSwitch {
  library?: Library;

  /** Waits for the compiler only if there is no other way, and throws an InputError if that fails. */
  static async open(engine: Engine, settings: BackendSettings): Promise<BackendSwitch> {
    const { backend = 'auto', signal, onNote, onAdvice = onNote, onWarning = onNote } = settings;
    const tooLarge = engine.heap.bytes > WASM_BYTES;
    const refusal = (): string =>
      `${describeNeed(engine.model, engine)}, and WebAssembly can share only 4 GiB.`;
    if (backend === 'wasm' && tooLarge)
      throw new InputError(`${refusal()} With a C compiler, --backend native lifts that limit.`);
    // Finding the library traces every kernel, and a run without a step needs few of them.
    const isIdle =
      backend === 'auto' && !tooLarge && engine.model.time.end === (engine.model.time.start ?? 0);
    if (backend === 'wasm' || isIdle) return new BackendSwitch();

    const code = NativeCode.of(engine.loops.passes);
    if (backend === 'native' || tooLarge) {
      await code.finishBuild(signal);
      if (!code.library && tooLarge)
        throw new InputError(
          `${refusal()} Native code from a C compiler would lift that limit, but ${code.obstacle ?? 'the run was stopped while it waited for one'}.`,
        );
      // A run that was stopped meanwhile takes no step, so WebAssembly may save its start.
      if (code.obstacle && !code.isUnfaithful)
        throw new InputError(
          `The native back end cannot run, because ${code.obstacle}. --backend wasm needs only Node.`,
        );
    }
    return new BackendSwitch(code, cellCount(engine.model.grid) >= BUILD_AFTER.cells, onAdvice, onWarning);
  }

  private constructor(
    private readonly code?: NativeCode,
    private readonly isLarge = false,
    private readonly onAdvice?: (text: string) => void,
    private readonly onWarning?: (text: string) => void,
  ) {
    this.library = code?.lookUp();
    this.warnOfMismatch();
  }

  get name(): BackendName {
    return this.library ? 'native' : 'wasm';
  }

  beforeLeg(): void {
    const { code } = this;
    if (!code || this.library) return;
    if (this.isLarge || code.secondsWithout >= BUILD_AFTER.seconds) code.startBuild();
    this.library = code.lookUp();
  }

  afterLeg(seconds: number): void {
    const { code } = this;
    if (!code || this.library) return;
    code.secondsWithout += seconds;
    this.warnOfMismatch();
    if (!code.obstacle || code.secondsWithout < ADVISE_AFTER_SECONDS || advised.has(code)) return;
    advised.add(code);
    this.onAdvice?.(`Native code would run about twice as fast, but ${code.obstacle}.`);
  }

  private warnOfMismatch(): void {
    const { code } = this;
    if (!code?.isUnfaithful || !code.obstacle || advised.has(code)) return;
    advised.add(code);
    this.onWarning?.(`The run stays on WebAssembly, because ${code.obstacle}.`);
  }
}
