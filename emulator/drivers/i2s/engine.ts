import { ALL_IRQS, I2S_REGISTERS as R, IRQ } from '../../../peripherals/i2s/registers.js';
import { CLOSE_WHILE_PENDING } from '../../kernel/diagnostics.js';
import type { Hwi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { muxPin, unmuxPin } from '../gpio/pins.js';
import { releaseDependency, setDependency, StandbyHold } from '../power/resources.js';
import type { I2sBoard } from './board.js';
import { I2S_START_REFUSED } from './diagnostics.js';
import { Queue } from './queue.js';
import type { Settings } from './settings.js';
import {
  I2S_BUS_ERROR,
  type I2S_Callback,
  type I2S_Handle,
  type I2S_Params,
  I2S_TIMEOUT_ERROR,
  I2S_WS_ERROR,
} from './types.js';

export const BLOCK = 'i2s0';

const ERRORS = IRQ.PTRERR | IRQ.WCLKERR | IRQ.BUSERR | IRQ.WCLKTOUT;
/** What the handler costs beside its register accesses, and one turn of a wait, in CPU cycles. */
const HANDLER_CYCLES = 120;
const POLL_CYCLES = 96;

/** An open I2S driver. */
export class Engine {
  readonly read: Queue;
  readonly write: Queue;

  private readonly hwi: Hwi;
  private readonly hold: StandbyHold;
  private readonly unmux: (() => void)[];
  private readonly onError: I2S_Params['errorCallback'];
  /** `failed` follows an error after which only a restart helps. */
  private clocks: 'stopped' | 'running' | 'failed' = 'stopped';
  private clockLost = false;
  private hadError = false;

  constructor(
    private readonly kernel: Kernel,
    private readonly handle: I2S_Handle,
    params: I2S_Params,
    private readonly settings: Settings,
    private readonly board: I2sBoard,
  ) {
    const queue = (name: Queue['name'], step: number, callback: I2S_Callback | null): Queue =>
      new Queue(
        kernel,
        name,
        step,
        (status, transaction) => callback?.(handle, status, transaction),
        () => (this.get(R.STMPWCNT.offset) + settings.startUpDelay) % settings.counterPeriod,
      );
    this.read = queue('read', settings.readStep, params.readCallback);
    this.write = queue('write', settings.writeStep, params.writeCallback);
    this.onError = params.errorCallback;
    kernel.hardware.onFinish(() => this.reportStarved());
    this.hwi = kernel.handlers.createHwi(kernel.chip.exceptions.i2s0, () => this.interrupt(), {
      awaitsInput: false,
    });
    this.hold = new StandbyHold(kernel, BLOCK);
    setDependency(kernel, BLOCK);
    const wires = [
      'i2s0_bclk',
      'i2s0_wclk',
      params.SD0Use !== 0 && 'i2s0_ad0',
      params.SD1Use !== 0 && 'i2s0_ad1',
      board.mclk && 'i2s0_mclk',
    ] as const;
    this.unmux = wires
      .filter((wire) => wire !== false)
      .map((wire) => {
        const pin = muxPin(kernel, wire, undefined);
        return () => unmuxPin(kernel, wire, pin);
      });
  }

  startClocks(): void {
    const { settings } = this;
    if (this.clocks === 'running') return;
    if (this.clocks === 'failed') this.haltClocks();
    this.hold.take();
    for (const [offset, value] of settings.writes) this.set(offset, value);
    this.read.reset();
    this.write.reset();
    this.set(R.IRQCLR.offset, ALL_IRQS);
    this.set(R.AIFDMACFG.offset, settings.frames - 1);
    this.set(R.STMPCTL.offset, R.STMPCTL.STMPEN.mask);
    if (settings.rate) {
      this.board.noteRate(settings.rate);
      const { WBEN, MEN } = R.AIFCLKCTL;
      this.kernel.modify32(
        this.kernel.chip.base.i2s0 + R.AIFCLKCTL.offset,
        0,
        WBEN.mask | MEN.of(Number(this.board.mclk)),
      );
    }
    this.clocks = 'running';
    this.clockLost = this.hadError = false;
  }

  stopClocks(): void {
    this.warnIfActive('I2S_stopClocks', 'cuts it short');
    this.haltClocks();
  }

  start(queue: Queue, call: string): void {
    if (queue.step === 0) return;
    const problem =
      (this.clocks === 'stopped' && 'the clocks are stopped; call I2S_startClocks first') ||
      (this.clocks === 'failed' &&
        'an error has halted the interface; stop and start the clocks') ||
      (queue.active && queue.state !== 'draining' && 'that direction is running already') ||
      (queue.head === null && 'no transaction is queued; set the queue head first');
    if (problem) {
      this.kernel.probe(BLOCK).report(I2S_START_REFUSED, `${call} did nothing: ${problem}`, call);
      return;
    }
    this.kernel.modify32(this.kernel.chip.base.i2s0 + R.IRQMASK.offset, 0, ERRORS);
    queue.start();
  }

  /** Polls, as the C driver does, until the buffers that DMA has been given are done. */
  stop(...queues: Queue[]): void {
    while (queues.some(({ active }) => active)) {
      for (const queue of queues) if (queue.state === 'running') queue.state = 'stopping';
      if (this.clockLost) this.abort();
      else this.kernel.busy(POLL_CYCLES);
    }
  }

  close(): void {
    this.warnIfActive('I2S_close', 'waits for the buffers that DMA has, and drops the rest');
    this.stop(this.read, this.write);
    this.reportStarved();
    this.haltClocks();
    this.kernel.handlers.destroyHwi(this.hwi);
    for (const unmux of this.unmux) unmux();
    releaseDependency(this.kernel, BLOCK);
  }

  private reportStarved(): void {
    for (const queue of [this.read, this.write]) queue.reportStarved();
  }

  private interrupt(): void {
    const { read, write } = this;
    this.kernel.charge(HANDLER_CYCLES);
    const flags = this.get(R.IRQFLAGS.offset) & this.get(R.IRQMASK.offset);
    if (flags & ERRORS) this.set(R.IRQCLR.offset, flags & ERRORS);
    if (flags & read.side.flag) this.serve(read);
    if (flags & write.side.flag) this.serve(write);
    if ((flags & ERRORS) === 0) return;
    let status = flags & IRQ.PTRERR ? read.settleShortfall() | write.settleShortfall() : 0;
    if (flags & IRQ.BUSERR) status |= I2S_BUS_ERROR;
    if (flags & IRQ.WCLKERR) status |= I2S_WS_ERROR;
    if (flags & (IRQ.BUSERR | IRQ.WCLKERR)) this.abort();
    if (flags & IRQ.WCLKTOUT) {
      status |= I2S_TIMEOUT_ERROR;
      this.clockLost = true;
    }
    if (status === 0) return;
    this.hadError = true;
    this.onError?.(this.handle, status, null);
  }

  private serve(queue: Queue): void {
    if (queue.state !== 'starting') this.clockLost = false;
    queue.serve();
  }

  private abort(): void {
    this.set(R.IRQMASK.offset, 0);
    this.set(R.AIFDMACFG.offset, 0);
    this.read.reset();
    this.write.reset();
    this.clocks = 'failed';
  }

  private haltClocks(): void {
    this.abort();
    this.set(R.STMPCTL.offset, 0);
    this.set(R.AIFCLKCTL.offset, 0);
    this.set(R.IRQCLR.offset, ALL_IRQS);
    this.clocks = 'stopped';
    this.hold.release();
  }

  private warnIfActive(call: string, effect: string): void {
    // After an error, tearing everything down is what TI's documentation asks for.
    if (this.hadError) return;
    for (const { active, state, name } of [this.read, this.write]) {
      if (!active || (call === 'I2S_close' && state === 'draining')) continue;
      const stop = name === 'read' ? 'I2S_stopRead' : 'I2S_stopWrite';
      const message = `a ${name} is in progress, and ${call} ${effect}; call ${stop} first`;
      this.kernel.probe(BLOCK).report(CLOSE_WHILE_PENDING, message, name);
    }
  }

  private get(offset: number): number {
    return this.kernel.read32(this.kernel.chip.base.i2s0 + offset);
  }

  private set(offset: number, value: number): void {
    this.kernel.write32(this.kernel.chip.base.i2s0 + offset, value);
  }
}
