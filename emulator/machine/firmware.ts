import { qualify } from '../../bus/diagnostic-log.js';
import { hex } from '../../bus/format.js';
import type { Inspection } from '../../peripherals/devices/device.js';
import { exceptionName, isMainline } from '../../peripherals/description.js';
import { FLASH } from '../../peripherals/flash/block.js';
import { POWER } from '../../peripherals/power/block.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { backtrace, blame } from '../cpu/backtrace.js';
import { Core } from '../cpu/core.js';
import { CoreClock } from '../cpu/core-clock.js';
import { Dwt } from '../cpu/dwt.js';
import { valueOf } from '../cpu/float-format.js';
import { namedRegisters } from '../cpu/named-registers.js';
import type { CorePort } from '../cpu/port.js';
import { DWT_BASE, SCS_BASE } from '../cpu/registers.js';
import { buildRom, romFunctions } from '../cpu/rom.js';
import { FreeRtos } from '../cpu/rtos/freertos.js';
import { stackUse, TaskTexts } from '../cpu/rtos/task-texts.js';
import { RtosTasks } from '../cpu/rtos/tasks.js';
import type { Activity } from '../cpu/sleep.js';
import { contextOf, unwind } from '../cpu/unwind.js';
import { readImage } from '../formats/image/load.js';
import { Symbols } from '../formats/image/symbols.js';
import { InputError } from '../input/input-error.js';
import type { Chip } from './chip.js';
import { connectConsoles, connectTrace } from './firmware-output.js';
import { checkImagesFit } from './image-fit.js';
import { findVectorTable, mergeSymbols, type NamedImage, program } from './program.js';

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
  reset: 'is in reset',
};

/** A compiled program on a board's core. Timers drive the core, so the run loop need not. */
export class Firmware {
  readonly core: Core;
  readonly effort = undefined;
  /** Set if its symbols show FreeRTOS. */
  readonly rtos: { readonly tasks: RtosTasks; readonly texts: TaskTexts } | undefined;
  readonly readySince = Infinity;

  constructor(
    private readonly chip: Chip,
    private readonly images: readonly NamedImage[],
  ) {
    const [{ file }] = images;
    const phase = coreCounts.get(chip.scheduler) ?? 0;
    if (phase === CORES_LIMIT) {
      throw new InputError(`${file}: at most ${CORES_LIMIT} boards can run firmware`);
    }
    coreCounts.set(chip.scheduler, phase + 1);
    checkImagesFit(chip, images);
    program(chip, images);
    const vectorTable = findVectorTable(chip, images);
    if (typeof vectorTable === 'string') {
      throw new InputError(`${file}: ${vectorTable}; the image must start with its vector table`);
    }
    const image = mergeSymbols(images);
    const { memories, clocks } = chip.description;
    const symbols = new Symbols(image, romFunctions(memories.rom));
    const core = new Core(corePort(chip), new CoreClock(phase, clocks.cpu), symbols);
    this.core = core;
    chip.bus.mapMemory(buildRom(chip.description));
    chip.summaries.push(() => core.faults.summary());
    chip.map('cpu', SCS_BASE, {
      registers: core.system.registers,
      reset: () => core.system.reset(),
      inspect: () => this.inspect(),
    });
    if (isMainline(chip.description)) {
      chip.map('dwt', DWT_BASE, new Dwt(chip.probe('dwt'), core.pace, connectTrace(chip, core)));
    }
    chip.observatory.locators.set(chip.name, (block) =>
      symbols.describe((block !== 'cpu' && core.memory.lastUses.get(block)) || core.state.pc),
    );
    chip.observatory.callers.set(chip.name, () =>
      blame(unwind(chip.bus, symbols, contextOf(core.state)), symbols),
    );
    connectConsoles(
      chip,
      core,
      images.map(({ image }) => image),
    );
    core.exceptions.reset(vectorTable);
    chip.resets.watch({ stop: () => core.stop(), start: () => this.reboot() });
    this.rtos = followFreeRtos(core);
    chip.resets.watch({ stop: () => this.rtos?.tasks.reset() });
  }

  get returned(): boolean {
    return this.core.sleep.activity === 'exited';
  }

  /** Firmware need have no end: idling for ever is what it does when all is well. */
  get awaitsInput(): boolean {
    return !this.returned;
  }

  get asleep(): boolean {
    return this.core.sleep.activity !== 'running';
  }

  runNext(): boolean {
    return false;
  }

  describe(): string[] {
    const { name, resets } = this.chip;
    if (resets.stopped) return [qualify(name, resets.describe())];
    const { port, sleep, symbols, state } = this.core;
    const handler = state.exception
      ? `, in the ${exceptionName(port.description, state.exception)} handler`
      : '';
    const masked = state.primask || state.faultmask ? ', with interrupts masked' : '';
    const [place, ...callers] = backtrace(port, state, symbols);
    return [
      `${qualify(this.chip.name, 'cpu')} ${ACTIVITIES[sleep.activity]} in ${place}${handler}${masked}`,
      ...callers.map((caller) => `  ${caller}`),
      ...this.describeTasks(),
    ];
  }

  private reboot(): void {
    const { core } = this;
    const vectorTable = findVectorTable(this.chip, this.images);
    if (typeof vectorTable === 'number') return core.boot(vectorTable);
    const message = `there is nothing to boot: ${vectorTable}`;
    core.faults.abort(message, [`${core.port.host.title} is gone after the reset, and ${message}`]);
  }

  private describeTasks(): string[] {
    if (!this.rtos) return [];
    const { tasks, texts } = this.rtos;
    return tasks.all().map((task) => {
      const details = `priority ${tasks.kernel.priorityOf(task.id)}, stack ${stackUse(task)}`;
      return `task ${qualify(this.chip.name, task.name)} ${texts.activityOf(task)}; ${details}`;
    });
  }

  private inspect(): Inspection {
    const { core } = this;
    const shown = namedRegisters(core).filter(({ group }) => group !== 'float');
    return {
      at: core.symbols.describe(core.state.pc),
      ...Object.fromEntries(shown.map(({ name, read }) => [name, hex(read(), 8)])),
      ...(core.port.description.core.fpu && {
        fpscr: hex(core.fpu.fpscr, 8),
        's0 to s31': Array.from(core.state.s, valueOf).join(' '),
      }),
    };
  }
}

function followFreeRtos({ port, state, pace, symbols, faults }: Core): Firmware['rtos'] {
  const kernel = FreeRtos.find(port.ram, symbols);
  if (!kernel) return undefined;
  const tasks = new RtosTasks(kernel, state, pace, symbols);
  const texts = new TaskTexts(port, tasks, symbols);
  texts.announceOn(port.probe);
  faults.runningTask = () => tasks.running?.name;
  return { tasks, texts };
}

function corePort(chip: Chip): CorePort {
  const { description, scheduler, bus, ram, flash, interrupts, standby } = chip;
  const { power, watchdog, wakeUp } = chip.get(POWER);
  return {
    description,
    scheduler,
    probe: chip.probe('cpu'),
    bus,
    ram,
    flash,
    programmer: chip.get(FLASH),
    interrupts,
    power: {
      standby,
      wakeUp,
      enter: (state) => power.enter(state),
      wake: () => power.wake(),
      requestReset: (cause) => chip.resets.request(cause),
      watchdogRuns: () => watchdog.runs,
    },
    host: {
      title: chip.name ? `the firmware of ${chip.name}` : 'the firmware',
      print: (bytes) => chip.print(bytes),
      isSending: () => chip.stillSending.some((isSending) => isSending()),
      fail: (reason) => chip.control.halt('failed', reason),
    },
  };
}

export function loadFirmware(
  chip: Chip,
  files: readonly { file: string; address?: number }[],
): Firmware {
  return new Firmware(
    chip,
    files.map(({ file, address }) => ({ file, image: readImage(file, address) })),
  );
}
