import { ITM } from '../../peripherals/itm/block.js';
import type { Core } from '../cpu/core.js';
import { DataTrace } from '../cpu/output/data-trace.js';
import { Rtt } from '../cpu/output/rtt.js';
import { TiConsole } from '../cpu/output/ti-console.js';
import { TiLog } from '../cpu/output/ti-log.js';
import { SCS_REGISTERS } from '../cpu/registers.js';
import { LR } from '../cpu/state.js';
import type { Image } from '../formats/image/image.js';
import type { Chip } from './chip.js';

/** Joins the core to the ITM, and gives the DWT's comparators, whose packets go there too. */
export function connectTrace(chip: Chip, core: Core): DataTrace {
  const { itm } = chip.get(ITM);
  itm.core = {
    get traceEnabled() {
      return core.system.cells.DEMCR.has(SCS_REGISTERS.DEMCR.TRCENA);
    },
    get privileged() {
      return core.state.privileged;
    },
  };
  return new DataTrace(chip.probe('dwt'), {
    bus: chip.bus,
    endBurst: () => core.pace.endBurst(),
    where: () => core.symbols.describe(core.state.pc),
    send: (line) => itm.forward(line),
  });
}

/** Serves the ways of printing that need a debug probe on the bench, where the images use them. */
export function connectConsoles(chip: Chip, core: Core, images: readonly Image[]): void {
  const blocks = new Set(images.flatMap(({ addressOf }) => addressOf?.('_SEGGER_RTT') ?? []));
  for (const block of blocks.size > 0 ? blocks : [undefined]) {
    const rtt = new Rtt(core.port, core.memory, () => core.pace.endBurst(), block);
    chip.onFinish(() => rtt.finish());
  }
  for (const image of images) {
    connectTiRuntime(chip, core, image);
    connectTiLog(chip, image);
  }
}

function connectTiLog(chip: Chip, image: Image): void {
  const logSections = ['.log_ptr', '.log_data'].flatMap((name) => image.section?.(name) ?? []);
  if (logSections.length === 0 || !chip.description.blocks.includes(ITM)) return;
  const { viewer } = chip.get(ITM);
  const log = new TiLog([...logSections, ...image.segments], (line) => viewer.printLine(line));
  viewer.decoder = (port, value, size) => log.take(port, value, size);
}

function connectTiRuntime(chip: Chip, core: Core, { addressOf }: Image): void {
  const before = (name: string, hook: () => boolean): void => {
    const address = addressOf?.(name);
    if (address !== undefined)
      core.code.hook(address & ~1, () => (core.pace.synchronise(), hook()));
  };
  const buffer = addressOf?.('__CIOBUF_') ?? addressOf?.('_CIOBUF_');
  if (buffer !== undefined) {
    const tiConsole = new TiConsole(core.port, buffer);
    before('C$$IO$$', () => (tiConsole.serve(), true));
  }
  if (addressOf?.('C$$EXIT') === undefined) return;
  // The label is in abort, which exit calls last, and by then the code is gone.
  let code: number | undefined;
  chip.resets.watch({ start: () => (code = undefined) });
  before('exit', () => ((code = core.state.r[0]), true));
  before('C$$EXIT', () => {
    const how =
      code === undefined
        ? `aborted in ${core.symbols.describe((core.state.r[LR] & ~1) - 2)}`
        : `exited with code ${code}`;
    const message = `${core.port.host.title} ${how}`;
    if (code === 0) core.sleep.rest('exited');
    else core.faults.abort(message, [message]);
    return false;
  });
}
