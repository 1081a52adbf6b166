import type { Core } from '../../cpu/core.js';
import type { RtosTasks, Task } from '../../cpu/rtos/tasks.js';
import { MAIN_STACK, PROCESS_STACK } from '../../cpu/state.js';
import { contextOf, type Frame, unwind } from '../../cpu/unwind.js';

/** A buffer on a stack, and the call whose local variable it is. */
export class StackBuffer {
  /** The function, if the unwind tables have shown it. */
  readonly owner: string | undefined;

  private readonly frame: Frame | undefined;
  private readonly returnAddress: number | undefined;

  /** `task` is undefined for the main stack. */
  constructor(
    private readonly core: Pick<Core, 'port' | 'state' | 'symbols'>,
    private readonly tasks: RtosTasks | undefined,
    private readonly task: Task | undefined,
    private readonly address: number,
  ) {
    this.frame = this.holdingFrame();
    this.owner = this.frame && core.symbols.functionAt(this.frame.pc)?.name;
    this.returnAddress = this.savedReturnAddress();
  }

  get isLeft(): boolean {
    const { frame, owner } = this;
    if (this.address < this.stackPointer()) return true;
    if (!frame) return false;
    if (frame.returnSlot !== undefined) return this.savedReturnAddress() !== this.returnAddress;
    // A function that keeps its return address in LR calls no other.
    const now = this.holdingFrame();
    return now !== undefined && this.core.symbols.functionAt(now.pc)?.name !== owner;
  }

  private stackPointer(): number {
    const { task, tasks } = this;
    if (task && tasks && task !== tasks.running) return tasks.kernel.savedSpOf(task.id);
    // In the middle of a switch, PSP may already be that of the next task.
    const sp = this.core.state.stackPointer(task ? PROCESS_STACK : MAIN_STACK) >>> 0;
    return task && (sp < task.stack.lowest || sp > task.stack.top) ? 0 : sp;
  }

  private holdingFrame(): Frame | undefined {
    const { task, address } = this;
    const { port, symbols, state } = this.core;
    const context = task ? this.tasks?.contextOf(task) : contextOf(state);
    const frames = context ? unwind(port.bus, symbols, context) : [];
    return frames.find(({ sp, top = 0 }) => address >= sp && address < top);
  }

  private savedReturnAddress(): number | undefined {
    const { ram } = this.core.port;
    const slot = this.frame?.returnSlot;
    return slot !== undefined && ram.contains(slot, 4) ? ram.read(slot, 4) : undefined;
  }
}
