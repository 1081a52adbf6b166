import { qualify } from '../../bus/diagnostic-log.js';
import { hex } from '../../bus/format.js';
import type { Inspection } from '../../peripherals/devices/device.js';
import { exceptionName } from '../../peripherals/memory-map.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { Chip } from '../machine/chip.js';
import { InputError } from '../input/input-error.js';
import { callers } from './backtrace.js';
import { type Activity, Core } from './core.js';
import { CoreClock } from './core-clock.js';
import { Dwt } from './dwt.js';
import { valueOf } from './float-format.js';
import type { Image } from '../formats/image/image.js';
import { program, readImage } from '../formats/image/load.js';
import { Symbols } from '../formats/image/symbols.js';
import { namedRegisters } from './named-registers.js';
import { DWT_BASE, SCS_BASE } from './registers.js';
import { buildRom, ROM_FUNCTIONS } from './rom.js';

/**
 * Each core's clock starts a nanosecond after the one before, so that no two instructions ever
 * start at one instant and their order is never in doubt. A cycle has room for this many.
 */
const CORES_LIMIT = 10;
const coreCounts = new WeakMap<Scheduler, number>();

const ACTIVITIES: Record<Activity, string> = {
  running: 'runs',
  spinning: 'loops for ever',
  wfi: 'waits for an interrupt',
  wfe: 'waits for an event',
  standby: 'is in standby',
  exited: 'has exited',
  aborted: 'has stopped',
};

/** A compiled program on a board's Cortex-M33. Timers drive the core, so the run loop need not. */
export class Firmware {
  readonly core: Core;
  /** Firmware has no end to reach: idling for ever is what it does when all is well. */
  readonly awaitsInput = true;
  readonly readySince = Infinity;

  constructor(chip: Chip, file: string, image: Image) {
    const phase = coreCounts.get(chip.scheduler) ?? 0;
    if (phase === CORES_LIMIT) {
      throw new InputError(`${file}: at most ${CORES_LIMIT} boards can run firmware`);
    }
    coreCounts.set(chip.scheduler, phase + 1);
    const vectorTable = program(chip, file, image);
    const symbols = new Symbols([...image.functions, ...ROM_FUNCTIONS], image.findLine);
    const core = new Core(chip, new CoreClock(phase), symbols);
    this.core = core;
    chip.bus.mapMemory(buildRom());
    chip.map('cpu', SCS_BASE, { registers: core.system.registers, inspect: () => this.inspect() });
    chip.map('dwt', DWT_BASE, new Dwt(core));
    chip.observatory.locators.set(chip.name, (block) =>
      symbols.describe((block !== 'cpu' && core.memory.lastUses.get(block)) || core.pc),
    );
    core.exceptions.reset(vectorTable);
  }

  get returned(): boolean {
    return this.core.activity === 'exited';
  }

  runNext(): boolean {
    return false;
  }

  describe(): string[] {
    const { chip, activity, symbols, state, pc } = this.core;
    const handler = state.exception ? `, in the ${exceptionName(state.exception)} handler` : '';
    const masked = state.primask || state.faultmask ? ', with interrupts masked' : '';
    return [
      `${qualify(chip.name, 'cpu')} ${ACTIVITIES[activity]} in ${symbols.describe(pc)}${handler}${masked}`,
      ...callers(this.core).map((address) => `  called from ${symbols.describe(address)}`),
    ];
  }

  private inspect(): Inspection {
    const { core } = this;
    const shown = namedRegisters(core).filter(({ group }) => group !== 'float');
    return {
      at: core.symbols.describe(core.pc),
      ...Object.fromEntries(shown.map(({ name, read }) => [name, hex(read(), 8)])),
      fpscr: hex(core.fpu.fpscr, 8),
      's0 to s31': Array.from(core.state.s, valueOf).join(' '),
    };
  }
}

export function loadFirmware(chip: Chip, file: string): Firmware {
  return new Firmware(chip, file, readImage(file));
}
