import {
  FIRST_RESERVED,
  OPCODE,
  RAM_ELEMENTS,
  SLOT,
  VCE_REGISTERS,
} from '../../../peripherals/vce/registers.js';
import { DRIVER_NOT_INITIALISED } from '../../kernel/diagnostics.js';
import type { Kernel } from '../../kernel/kernel.js';
import { KernelSemaphore } from '../../kernel/semaphore.js';
import type { Task } from '../../kernel/task.js';
import { setDependency, StandbyHold } from '../power/resources.js';
import {
  VCE_INPUT_OVERWRITTEN,
  VCE_LOAD_RESERVED,
  VCE_OUTSIDE_SEQUENCE,
  VCE_REFUSED,
} from './diagnostics.js';
import type { Command, Operation, Placement } from './operation.js';
import { type Operand, VceRam } from './ram.js';
import {
  type RamPointer,
  STATUS_ERROR,
  STATUS_RESOURCE_UNAVAILABLE,
  STATUS_SUCCESS,
} from './types.js';

const { API, CMDPAR0, ENABLE, ICLR, IMSET, INIT, MIS, RIS } = VCE_REGISTERS;
/** As long as TI's image. The model does not run microcode, so any words will do. */
const MICROCODE_WORDS = 914;

/** The inputs that have to be loaded: one that is passed twice goes in once. */
function distinct(inputs: readonly Operand[]): readonly Operand[] {
  const [a, b] = inputs;
  return b && a.pointer === b.pointer && a.size === b.size ? [a] : inputs;
}

function totalSize(operands: readonly Operand[]): number {
  return operands.reduce((total, { size }) => total + size, 0);
}

const initOf = (call: string): string => call.replace(/_.*/, '_init');

/** The driver's state on one board. `call` is the name of the API function, for messages. */
export class Engine {
  readonly ram: VceRam;

  private readonly probe: ReturnType<Kernel['probe']>;
  private readonly access: KernelSemaphore;
  private readonly commandDone: KernelSemaphore;
  private readonly sequenceHold: StandbyHold;
  /** Outside a sequence, standby would turn a mistake that has been named into a hang. */
  private readonly operationHold: StandbyHold;
  private initialised = false;
  private operating = false;
  /** The task whose operation sequence is open. */
  private owner: Task | undefined = undefined;

  constructor(private readonly kernel: Kernel) {
    this.ram = new VceRam(kernel);
    this.probe = kernel.probe('vce');
    this.sequenceHold = new StandbyHold(kernel, 'vce');
    this.operationHold = new StandbyHold(kernel, 'vce');
    this.access = new KernelSemaphore(kernel, {
      waitsFor: 'stopOperationSequence to release the VCE',
      count: 1,
    });
    this.commandDone = new KernelSemaphore(kernel, { waitsFor: 'the VCE', binary: true });
  }

  init(priority: number | undefined): void {
    if (this.initialised) return;
    const { kernel } = this;
    this.initialised = true;
    setDependency(kernel, 'vce');
    for (let i = 0; i < MICROCODE_WORDS; i++)
      kernel.write32(kernel.chip.base.vceMicrocode + 4 * i, ~i);
    kernel.write32(kernel.chip.base.vce + ENABLE.offset, ENABLE.TOPSM.mask);
    kernel.write32(kernel.chip.base.vce + INIT.offset, INIT.TOPSM.mask);
    this.issue([OPCODE.configure, 0]);
    while (!RIS.API.from(kernel.read32(kernel.chip.base.vce + RIS.offset)));
    kernel.write32(kernel.chip.base.vce + ICLR.offset, ICLR.API.mask);
    kernel.handlers.createHwi(kernel.chip.exceptions.vce, () => this.interrupt(), {
      priority,
      awaitsInput: false,
    });
    kernel.write32(kernel.chip.base.vce + IMSET.offset, IMSET.API.mask);
  }

  async startSequence(call: string): Promise<void> {
    this.checkInitialised(call);
    await this.access.pend();
    this.owner = this.kernel.tasks.current;
    this.sequenceHold.take();
  }

  stopSequence(call: string): void {
    if (!this.owner) {
      const message = `${call} has no sequence to end; pair it with one startOperationSequence`;
      return this.probe.report(VCE_OUTSIDE_SEQUENCE, message, call);
    }
    this.owner = undefined;
    this.sequenceHold.release();
    this.access.post();
  }

  async run(call: string, operation: Operation): Promise<number> {
    const status = this.admit(call, operation);
    if (status !== STATUS_SUCCESS) {
      await this.kernel.tasks.reschedule(true);
      return status;
    }
    this.operationHold.take();
    this.operating = true;
    const at = this.place(operation);
    if (operation.setUp) await this.execute(operation.setUp);
    if (!at.scratchpad) this.loadInputs(call, operation.inputs);
    for (const [slot, value] of Object.entries(operation.settings ?? {})) this.set(+slot, value);
    await this.execute(operation.command(at));

    const { pointer, size } = operation.result;
    if (operation.deliver) {
      operation.deliver(this.ram, at);
    } else if (!at.scratchpad) {
      this.ram.write(pointer, this.ram.read(this.ram.addressOf(at.result), size));
    } else if (operation.inPlace && at.result !== at.a) {
      // Subtracting zero is how the accelerator moves a vector.
      this.set(SLOT.threshold, 0);
      await this.execute([OPCODE.vectorSum, size, true, at.a, SLOT.threshold, at.result, 0]);
    }
    this.operating = false;
    this.operationHold.release();
    return STATUS_SUCCESS;
  }

  /** Loads the inputs unless all are in VCE RAM. Gives their total size, or 0 on failure. */
  prepare(call: string, given: readonly Operand[]): number {
    const inputs = distinct(given);
    const size = totalSize(inputs);
    if (this.refuses(call, this.problemWithAny(inputs))) return 0;
    if (this.allInRam(inputs)) return size;
    if (!this.mayLoad(call, 0, size)) return 0;
    this.loadInputs(call, inputs);
    return size;
  }

  /** Loads `size` elements, which `select` takes from all of those of `source`. */
  load(
    call: string,
    source: Operand,
    offset: number,
    size = source.size,
    select = (floats: Float32Array): Float32Array => floats,
  ): RamPointer | null {
    if (size === 0 && this.mayLoad(call, offset, 0)) return this.ram.view(offset, 0);
    if (this.refuses(call, this.ram.problemWith(source))) return null;
    if (!this.mayLoad(call, offset, size)) return null;
    this.ram.write(this.ram.addressOf(offset), select(this.ram.read(source.pointer, source.size)));
    return this.ram.view(offset, size);
  }

  /** Reports the problem, if there is one. */
  refuses(call: string, problem: string | false | undefined): boolean {
    if (problem) this.probe.report(VCE_REFUSED, `${call} fails: ${problem}`, call);
    return !!problem;
  }

  private checkInitialised(call: string): boolean {
    if (!this.initialised) {
      this.probe.report(DRIVER_NOT_INITIALISED, `call ${initOf(call)} before ${call}`, call);
    }
    return this.initialised;
  }

  private checkSequence(call: string): void {
    if (this.owner === this.kernel.tasks.current) return;
    const place = this.owner
      ? `during the sequence of task ${this.owner.name}`
      : 'outside a sequence';
    const message = `${call} is called ${place}; await startOperationSequence first`;
    this.probe.report(VCE_OUTSIDE_SEQUENCE, message, call);
  }

  private admit(call: string, operation: Operation): number {
    if (!this.checkInitialised(call)) return STATUS_ERROR;
    this.checkSequence(call);
    if (this.operating) return STATUS_RESOURCE_UNAVAILABLE;
    const problem = operation.problem || this.problemWithMemory(operation);
    return this.refuses(call, problem) ? STATUS_ERROR : STATUS_SUCCESS;
  }

  private problemWithMemory({ inputs, result, temp, inPlace }: Operation): string | undefined {
    const operands = [...distinct(inputs), result];
    const problem = this.problemWithAny(operands);
    if (problem) return problem;
    if (this.allInRam(operands)) {
      if (!temp || this.allInRam([temp])) return temp && this.ram.problemWith(temp);
      return 'temp must be in VCE RAM when vec and result are';
    }
    const needed = inPlace ? result.size : totalSize(operands) + (temp?.size ?? 0);
    if (needed <= RAM_ELEMENTS) return undefined;
    return `its inputs and result take ${needed} elements, but VCE RAM has ${RAM_ELEMENTS}, of which ${FIRST_RESERVED} are free; split the work`;
  }

  private problemWithAny(operands: readonly Operand[]): string | undefined {
    return operands.map((operand) => this.ram.problemWith(operand)).find(Boolean);
  }

  private allInRam(operands: readonly Operand[]): boolean {
    return operands.every(({ pointer }) => this.ram.offsetOf(pointer) !== undefined);
  }

  private place({ inputs, result, temp, inPlace }: Operation): Placement {
    if (this.allInRam([...inputs, result])) {
      const at = (operand?: Operand): number =>
        (operand && this.ram.offsetOf(operand.pointer)) ?? 0;
      const [a, b] = inputs;
      return { scratchpad: true, a: at(a), b: at(b), result: at(result), temp: at(temp) };
    }
    const loaded = distinct(inputs);
    const end = inPlace ? 0 : totalSize(loaded);
    const b = loaded.length > 1 ? loaded[0].size : 0;
    return { scratchpad: false, a: 0, b, result: end, temp: end + result.size };
  }

  private mayLoad(call: string, offset: number, size: number): boolean {
    this.checkInitialised(call);
    if (this.owner) this.checkSequence(call);
    if (this.refuses(call, this.ram.problemAt('the data', offset, size))) return false;
    if (offset + size > FIRST_RESERVED) {
      const message = `${call} fills elements ${offset} to ${offset + size - 1}, but those from ${FIRST_RESERVED} up are reserved for the microcode; load it lower`;
      this.probe.report(VCE_LOAD_RESERVED, message, call);
    }
    return true;
  }

  /** One after the other, as TI's driver does, so the first may land on the second. */
  private loadInputs(call: string, inputs: readonly Operand[]): void {
    const [first] = inputs;
    let end = 0;
    for (const { name, pointer, size } of distinct(inputs)) {
      const offset = this.ram.offsetOf(pointer) ?? Infinity;
      if (offset < end && this.ram.offsetOf(first.pointer) !== 0) {
        const message = `${call} copies ${first.name} to elements 0 to ${end - 1}, over ${name} at element ${offset}; put every operand in VCE RAM, or move ${name} up`;
        this.probe.report(VCE_INPUT_OVERWRITTEN, message, call);
      }
      this.ram.write(this.ram.addressOf(end), this.ram.read(pointer, size));
      end += size;
    }
  }

  private set(slot: number, value: number): void {
    this.ram.write(this.ram.addressOf(slot), Float32Array.of(value, 0));
  }

  private issue([opcode, ...parameters]: Command): void {
    parameters.forEach((value, i) => {
      this.kernel.write32(this.kernel.chip.base.vce + CMDPAR0.offset + 4 * i, Number(value));
    });
    this.kernel.write32(this.kernel.chip.base.vce + API.offset, Number(opcode));
  }

  private execute(command: Command): Promise<boolean> {
    // A command that the guest wrote to the registers itself must not pass for this one's end.
    this.commandDone.tryPend();
    this.issue(command);
    return this.commandDone.pend();
  }

  private interrupt(): void {
    const events = this.kernel.read32(this.kernel.chip.base.vce + MIS.offset);
    this.kernel.write32(this.kernel.chip.base.vce + ICLR.offset, events);
    if (MIS.API.from(events)) this.commandDone.post();
  }
}
