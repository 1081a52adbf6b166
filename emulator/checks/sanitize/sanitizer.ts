import { hex } from '../../../bus/format.js';
import { exceptionName } from '../../../peripherals/description.js';
import { blame } from '../../cpu/backtrace.js';
import type { Core } from '../../cpu/core.js';
import { PROBE_SLOT, type ProbeListener } from '../../cpu/probe-memory.js';
import type { RtosTasks, Task } from '../../cpu/rtos/tasks.js';
import { PROCESS_STACK, SP } from '../../cpu/state.js';
import type { Instruction } from '../../cpu/translate/instruction.js';
import { contextOf, type Frame, unwind } from '../../cpu/unwind.js';
import { nameAt } from '../../formats/image/c-values.js';
import { sourceText } from '../../formats/image/dwarf-lines.js';
import type { LinkerSymbol } from '../../formats/image/image.js';
import type { Chip } from '../../machine/chip.js';
import type { Firmware } from '../../machine/firmware.js';
import { UNINITIALISED_VALUE } from './diagnostics.js';
import { Heap, OFF_LIMITS } from './heap.js';
import { Races } from './races.js';
import { ShadowCode, type ShadowServices } from './shadow-code.js';

/** These read whole words, past the zero that ends a string, and then ignore the rest. */
const READS_AHEAD = /^(str(n?len|n?cmp|n?cpy|n?cat|r?chr|chrnul)|stpn?cpy|(raw)?memr?chr)$/;
/** A handler's context is its exception number, and 0 is the code that is neither that nor a task. */
const FIRST_TASK = 128;

/** Starts the checks of `--sanitize` on firmware that has not begun. */
export function sanitize(chip: Chip, { core, rtos }: Firmware): void {
  if (!core.symbols.exist) {
    // Without them, the string functions would set off false alarms.
    chip.summaries.push(() => [
      'not checked, as the image has no symbols: uninitialised values, the heap, lost updates of tasks',
    ]);
  }
  const sanitizer = new Sanitizer(core, rtos?.tasks);
  chip.resets.watch({ start: () => sanitizer.reset() });
}

class Sanitizer implements ProbeListener, ShadowServices {
  private readonly heap: Heap;
  private readonly races: Races;
  private readonly taskNumbers = new WeakMap<Task, number>();
  private readonly taskNames: string[] = [];
  private readonly instrumented = new WeakMap<Instruction, Instruction>();
  private readonly aheadReaders: readonly LinkerSymbol[];
  private tasksSeen = 0;
  private context = 0;

  constructor(
    private readonly core: Core,
    private readonly tasks: RtosTasks | undefined,
  ) {
    const { probes, port, state, code } = core;
    this.heap = new Heap(core, () => this.context);
    this.races = new Races(
      core,
      (context) => this.nameOf(context),
      (address) => this.heap.describe(address),
    );
    this.aheadReaders = core.symbols.functions.filter(({ name }) => READS_AHEAD.test(name));
    probes.listener = this;
    port.ram.noteWrite = (address, length) => probes.mark(address, length, true);
    state.onModeChange.push(() => this.switchContext());
    code.instrument((address, instruction, next) => this.instrument(address, instruction, next));
  }

  reset(): void {
    const { shadow, owners, loadedBy, storedBy, slots } = this.core.probes;
    for (const map of [shadow.subarray(0, owners.length), owners, loadedBy, storedBy]) map.fill(0);
    slots.fill(0, PROBE_SLOT.context);
    this.context = 0;
    this.heap.reset();
    this.races.reset();
  }

  trespass(address: number, length: number, writes: boolean): void {
    const { probes, port, state } = this.core;
    const offset = address - port.ram.base;
    let allowed = 0;
    while (allowed < length && probes.owners[offset + allowed] !== OFF_LIMITS) allowed++;
    if (allowed > 0) this.races.handOver(this.context, offset, allowed, writes);
    if (allowed === length || this.heap.isBusy) return;
    // A compiler may load a whole aligned word of which only the start is wanted.
    const isWidened = !writes && allowed > 0 && length <= 4 && address % length === 0;
    if (!isWidened)
      this.heap.trespass(
        address + allowed,
        writes,
        !writes && length >= 4 && this.readsAhead(state.pc),
      );
  }

  /** A word's upper bytes may be padding, so only its lowest counts. */
  leak(address: number, bits: number): void {
    const block = this.core.port.bus.blockAt(address);
    if (!block || (bits & 0xff) === 0) return;
    const register = block.registers.byWord[(address - block.base) >> 2]?.forWrites.register.name;
    this.report(`is stored to ${register ? `${block.name}.${register}` : hex(address, 8)}`);
  }

  decides(what: string): void {
    this.report(`decides ${what}`);
  }

  reserves(low: number): void {
    this.core.probes.mark(low, (this.core.state.r[SP] >>> 0) - low, false);
  }

  private instrument(
    address: number,
    instruction: Instruction,
    next: Instruction | undefined,
  ): Instruction {
    const trustsWords = this.readsAhead(address);
    // Otherwise the same bits get the same code wherever they are.
    const isSpecial = trustsWords || instruction.nextIt !== 0;
    let result = isSpecial ? undefined : this.instrumented.get(instruction);
    if (result === undefined) {
      result = instruction.with(new ShadowCode(instruction, this, trustsWords).actions(next));
      if (!isSpecial) this.instrumented.set(instruction, result);
    }
    return result;
  }

  private readsAhead(address: number): boolean {
    return this.aheadReaders.some(
      (each) => address >= each.address && address < each.address + each.size,
    );
  }

  private switchContext(): void {
    const { state, probes, port } = this.core;
    const task = state.stack === PROCESS_STACK ? this.tasks?.running : undefined;
    const context = task ? this.numberOf(task) : state.exception;
    if (context !== 0 && context < FIRST_TASK && !port.interrupts.active.includes(context))
      this.races.forget(context);
    this.context = context;
    probes.slots[PROBE_SLOT.context] = Math.imul(context, 0x0101_0101);
    probes.trustRegisters();
  }

  private numberOf(task: Task): number {
    let number = this.taskNumbers.get(task);
    if (number === undefined) {
      number = FIRST_TASK + (this.tasksSeen++ % (OFF_LIMITS - FIRST_TASK));
      this.taskNumbers.set(task, number);
      this.taskNames[number] = task.name;
    }
    return number;
  }

  private nameOf(context: number): string {
    if (context >= FIRST_TASK) return `task ${this.taskNames[context]}`;
    return context === 0
      ? 'the main program'
      : `the ${exceptionName(this.core.port.description, context)} handler`;
  }

  private report(use: string): void {
    const { port, symbols, state, probes, pace } = this.core;
    if (!symbols.exist || this.heap.isBusy) return;
    const frames = unwind(port.bus, symbols, contextOf(state));
    const [address, loader] = [
      probes.slots[PROBE_SLOT.unwrittenAt] >>> 0,
      probes.slots[PROBE_SLOT.unwrittenBy],
    ];
    const source =
      loader === 0
        ? ''
        : `, read from ${this.describe(address, frames)} in ${symbols.describeAll(loader)[0]},`;
    pace.synchronise();
    port.probe
      .at(blame(frames, symbols))
      .report(
        UNINITIALISED_VALUE,
        `a value that was never written${source} ${use}; give it a value on every path`,
      );
  }

  private describe(address: number, frames: readonly Frame[]): string {
    const { symbols } = this.core;
    const frame = frames.find(({ sp, top = 0 }) => address >= sp && address < top);
    if (!frame)
      return this.heap.describe(address) ?? nameAt(symbols, address, 1) ?? hex(address, 8);
    const local = symbols.localAt(frame.pc, address - (frame.top as number));
    if (!local) return `the stack frame of ${symbols.functionAt(frame.pc)?.name}`;
    return local.source ? `${local.name} (${sourceText(local.source)})` : local.name;
  }
}
