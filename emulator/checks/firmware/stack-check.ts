import { hex, plural } from '../../../bus/format.js';
import type { Core } from '../../cpu/core.js';
import type { RtosTasks, Task } from '../../cpu/rtos/tasks.js';
import { MAIN_STACK, PROCESS_STACK, SP } from '../../cpu/state.js';
import { STACK_OVERFLOW } from './diagnostics.js';

export type Stack = Task['stack'];

/** What implementations of `_sbrk` call the end of the heap. */
const HEAP_END = /^_*(sbrk_)?heap_?(end|ptr)$/i;
/** TI's own linker gives the start of the stack a symbol, which is no variable. */
const STACK_MARKER = /^_+stack$/;
const STACK_ARRAY_LEAST = 64;
/** Every register of the core and the FPU that a task switch saves fits in this. */
const SAVED_CONTEXT_LIMIT = 128;
const VICTIMS_NAMED = 3;

/** Keeps the high-water mark of each stack, and names what one grows into. */
export class StackCheck {
  main: Stack = { base: 0, top: 0, lowest: 0 };

  private readonly heapEndAt: number | undefined;
  private readonly overflowed = new Set<Stack>();

  /** The core is at reset. */
  constructor(
    private readonly core: Pick<Core, 'port' | 'state' | 'pace' | 'symbols' | 'code'>,
    private readonly tasks: RtosTasks | undefined,
  ) {
    const { state, symbols } = core;
    this.heapEndAt = symbols.objects.find(
      ({ name, size }) => size === 4 && HEAP_END.test(name),
    )?.address;
    this.restart();
    state.onStackGrowth = (sp, isFrame) => this.grew(sp, isFrame);
    tasks?.onResume.push((task, previous) => {
      if (previous && previous !== task) this.saved(previous, tasks.kernel.savedSpOf(previous.id));
      state.setStackFloor(PROCESS_STACK, task.stack.lowest);
    });
  }

  /** A boot loader's stack may lie over the application's variables, so the check waits for that. */
  restart(): void {
    const { symbols, state, code } = this.core;
    const entry = symbols.entryAfter(state.pc);
    if (entry === undefined) return this.adoptMainStack();
    code.hook(entry, () => {
      this.adoptMainStack();
      return true;
    });
  }

  /** The stack that has at some time reached down to `address`, with its task. */
  holding(address: number): { stack: Stack; task?: Task } | undefined {
    const holds = ({ base, lowest, top }: Stack): boolean =>
      address >= Math.max(base, lowest) && address < top;
    if (holds(this.main)) return { stack: this.main };
    if (!this.tasks?.started.some(({ stack }) => holds(stack))) return undefined;
    // The stack of a deleted task may be a buffer by now.
    const task = this.tasks.all().find(({ stack }) => holds(stack));
    return task && { stack: task.stack, task };
  }

  /** Its high-water mark outlasts a reset. */
  private adoptMainStack(): void {
    const { state } = this.core;
    const top = state.r[SP] >>> 0;
    if (top !== this.main.top) this.main = { base: this.baseBelow(top), top, lowest: top };
    state.setStackFloor(MAIN_STACK, this.main.lowest);
  }

  /** The start of the array that is the stack, or else the end of the last variable below it. */
  private baseBelow(top: number): number {
    const { symbols, port } = this.core;
    const own = symbols.objectAt(top - 8);
    if (own && own.size >= STACK_ARRAY_LEAST) return own.address;
    return symbols.objects
      .filter(({ address, size }) => port.ram.contains(address) && address + size <= top)
      .filter(({ name }) => !STACK_MARKER.test(name))
      .reduce((highest, { address, size }) => Math.max(highest, address + size), 0);
  }

  /** `isFrame` is true when an exception, and not an instruction, has moved SP. */
  private grew(sp: number, isFrame: boolean): void {
    const { state } = this.core;
    const task = state.stack === PROCESS_STACK ? this.tasks?.running : undefined;
    const stack = task?.stack ?? this.main;
    const before = state.r[SP] >>> 0;
    const base = task ? stack.base : Math.max(stack.base, this.heapEnd());
    if (before < stack.lowest || before > stack.top || (sp < base && !isFrame && this.loadsSp())) {
      // The firmware has moved to a stack of its own, whose bounds are unknown.
      return state.setStackFloor(state.stack, 0);
    }
    stack.lowest = sp;
    state.setStackFloor(state.stack, sp);
    if (sp < base) this.report(stack, task, base);
  }

  /** A switch of tasks saves registers below the frame that the core has pushed. */
  private saved(task: Task, sp: number): void {
    const { stack } = task;
    const isOnStack = sp < stack.lowest && stack.lowest - sp <= SAVED_CONTEXT_LIMIT;
    if (!isOnStack) return;
    stack.lowest = sp;
    if (sp < stack.base) this.report(stack, task, stack.base);
  }

  private heapEnd(): number {
    const { heapEndAt, main } = this;
    const { ram } = this.core.port;
    const end = heapEndAt !== undefined && ram.contains(heapEndAt, 4) ? ram.read(heapEndAt, 4) : 0;
    // A variable of that name may also be the heap's limit, which is often the stack's top.
    return end <= main.lowest ? end : 0;
  }

  /** True if the current instruction is a MOV or an LDR to SP, which sets it rather than grows it. */
  private loadsSp(): boolean {
    const { pc } = this.core.state;
    const bits = this.core.port.bus.memoryAt(pc, 4)?.read(pc, 4) ?? 0;
    const isMove = (bits & 0xff87) === 0x4685 || (bits & 0x0f00_ffef) === 0x0d00_ea4f;
    return isMove || ((bits & 0xff70) === 0xf850 && bits >>> 28 === SP);
  }

  private report(stack: Stack, task: Task | undefined, base: number): void {
    if (this.overflowed.has(stack)) return;
    this.overflowed.add(stack);
    const { symbols, port, pace } = this.core;
    const victims = symbols.objects
      .filter(({ address, size }) => address < base && address + size > stack.lowest)
      .map(({ name }) => name)
      .reverse();
    if (!task && base > stack.base) victims.unshift('the heap');
    const more =
      victims.length > VICTIMS_NAMED ? ` and ${victims.length - VICTIMS_NAMED} more` : '';
    const into =
      victims.length > 0 ? `, into ${victims.slice(0, VICTIMS_NAMED).join(', ')}${more}` : '';
    const whose = task ? `the stack of task ${task.name}` : 'the stack';
    const excess = `${plural(base - stack.lowest, 'byte')} past its end at ${hex(base, 8)}`;
    const remedy = `give it more than ${stack.top - base} bytes, or make large local variables static`;
    pace.synchronise();
    port.probe.report(STACK_OVERFLOW, `${whose} has grown ${excess}${into}; ${remedy}`, task?.name);
  }
}
