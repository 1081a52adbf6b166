import { BLOCK_NOT_ENABLED } from '../../bus/diagnostics.js';
import type { Bus } from '../../bus/bus.js';
import { qualify } from '../../bus/diagnostic-log.js';
import { Line } from '../../bus/line.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatFrequency, SECOND } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { Controller } from './controller.js';
import { SPI_LOST_IN_STANDBY } from './diagnostics.js';
import { Datapath, type DatapathPort } from './datapath.js';
import { showWord } from './format.js';
import type { SpiPads } from './pads.js';
import { PeripheralRole } from './peripheral.js';
import { SPI_REGISTERS } from './registers.js';
import { decodeSettings } from './settings.js';
import { Tap } from './tap.js';
import { Target } from './target.js';
import { SpiWire } from './wire.js';

const { CTL0, RIS, STA, TXDATA } = SPI_REGISTERS;
const ALL_EVENTS = 2 * RIS.DMATX.mask - 1;

export interface SpiPort extends DatapathPort {
  readonly scheduler: Scheduler;
  readonly bus: Bus;
  readonly pads: SpiPads;
  readonly gate: Line;
  readonly standby: Line;
}

/** One SPI block: its registers, over a datapath that either role may work. */
export class Spi {
  readonly registers: RegisterFile<typeof SPI_REGISTERS>;
  /** High while its chip select is asserted, in either role. */
  readonly selected = new Line();
  /** High while it is enabled as a peripheral. */
  readonly listening = new Line();
  /** The block as others on its wire see it. */
  readonly target: Target;
  wire: SpiWire;

  private readonly tap: Tap;
  private readonly path: Datapath;
  private readonly controller: Controller;
  private readonly peripheral: PeripheralRole;
  private controlling = false;
  private everEnabled = false;

  constructor(private readonly port: SpiPort) {
    const { scheduler, bus, probe, gate, standby } = port;
    const { selected } = this;
    const tap: Tap = (this.tap = new Tap(probe, (fault) => this.wire.inject(fault, tap)));
    this.registers = new RegisterFile(SPI_REGISTERS, probe, this.hooks());
    this.wire = new SpiWire(scheduler);
    this.path = new Datapath(port, this.registers);
    this.controller = new Controller({ scheduler, bus, tap, wire: () => this.wire }, this.path);
    const ownFrames = (): boolean => this.controller.clocking;
    this.peripheral = new PeripheralRole({ scheduler, standby, selected, ownFrames }, this.path);
    this.target = new Target(qualify(probe.board, probe.source), this.peripheral, probe);
    tap.target = this.target;
    this.join(this.wire);

    const settle = (): void => this.controller.settle();
    const catchUp = (): void => this.controller.catchUp();
    for (const [dma, done] of [
      [port.txDma, RIS.DMATX],
      [port.rxDma, RIS.DMARX],
    ] as const) {
      dma.connect({ done: () => this.path.raise(done.mask), settle: catchUp, changed: settle });
    }
    selected.watch((on) => {
      if (on && this.listening.level && this.path.settings.chipSelect !== 'none')
        port.pads.peripheral.cs.check();
    });
    gate.watch(() => this.chooseRole());
    standby.watch(() => this.chooseRole());
    probe.onWantsChange(settle);
    probe.waves.onFlush(() => this.wire.drawUntilNow());
  }

  get pads(): SpiPads {
    return this.port.pads;
  }

  get sending(): boolean {
    return this.controller.phase !== 'idle';
  }

  /** Moves the block to a wire, before the run starts. */
  join(wire: SpiWire): void {
    this.wire = wire;
    wire.taps.push(this.tap);
    wire.attach(this.target);
  }

  reset(): void {
    const { path } = this;
    this.peripheral.reset();
    path.tx.count = path.rx.count = 0;
    path.settings = decodeSettings(this.registers, this.port.clockHz);
    this.chooseRole();
    path.update();
  }

  /** At the end of the run. */
  reportUnsent(): void {
    if (this.everEnabled || this.path.tx.count === 0) return;
    const message =
      'TXDATA was written, but the block was never enabled, so nothing is sent; set CTL1.EN';
    this.port.probe.report(BLOCK_NOT_ENABLED, message);
  }

  inspect(): Inspection {
    const { settings, tx, rx } = this.path;
    const { protocol, mode } = settings.format;
    const show = (words: number[]): string =>
      words.map((word) => showWord(word, settings.dataBits)).join(' ');
    return {
      role: !settings.enabled ? 'disabled' : settings.controller ? 'controller' : 'peripheral',
      format: `${protocol}, mode ${mode}, ${settings.dataBits} bits`,
      bitRate: formatFrequency(SECOND / (2 * settings.halfBit)),
      state: this.peripheral.shifting ? 'shifting' : this.controller.phase,
      txFifo: show(tx.toArray()),
      rxFifo: show(rx.toArray()),
      wire: this.wire.inspect(),
    };
  }

  private hooks(): { [Name in keyof typeof SPI_REGISTERS]?: RegisterHooks } {
    const current = (value: () => number): RegisterHooks => ({
      value,
      read: () => (this.controller.catchUp(), value()),
    });
    const changing = (change: (bits: number) => void = () => undefined): RegisterHooks => ({
      write: (bits) => {
        this.controller.settle();
        change(bits);
        this.path.update();
      },
    });
    const setting = (name: 'RIS' | 'IMASK'): RegisterHooks =>
      changing((bits) => (this.path.cells[name].value |= bits & ALL_EVENTS));
    const configuring = changing(() => this.configure());
    return {
      IMASK: changing(),
      RIS: current(() => this.path.cells.RIS.value),
      MIS: current(() => this.path.cells.RIS.value & this.path.cells.IMASK.value),
      ISET: setting('RIS'),
      ICLR: {
        write: (bits) => {
          this.controller.catchUp();
          this.path.cells.RIS.value &= ~bits;
          this.path.update();
        },
      },
      IMSET: setting('IMASK'),
      IMCLR: changing((bits) => (this.path.cells.IMASK.value &= ~bits)),
      CTL0: changing((bits) => {
        if (bits & CTL0.FIFORST.mask) this.path.tx.count = this.path.rx.count = 0;
        this.configure();
      }),
      CTL1: configuring,
      CLKCFG0: configuring,
      CLKCFG1: configuring,
      IFLS: configuring,
      DMACR: changing(),
      RXDATA: { value: () => this.path.rx.oldest, read: () => this.path.read() },
      TXDATA: {
        write: (word) => {
          this.controller.settle();
          this.path.write(TXDATA.DATA.from(word));
          if (this.controlling) this.controller.start();
        },
      },
      STA: current(() => this.status()),
    };
  }

  private status(): number {
    const { tx, rx, settings, cells } = this.path;
    const busy = tx.count > 0 || this.sending || this.peripheral.shifting;
    return (
      (cells.STA.value & (STA.CSD.mask | (busy ? 0 : STA.TXDONE.mask))) |
      STA.TFE.of(Number(tx.count === 0)) |
      STA.TNF.of(Number(tx.count < settings.depth)) |
      STA.RFE.of(Number(rx.count === 0)) |
      STA.RNF.of(Number(rx.count < settings.depth)) |
      STA.BUSY.of(Number(busy)) |
      STA.TXFIFOLVL.of(tx.count)
    );
  }

  private configure(): void {
    const settings = (this.path.settings = decodeSettings(this.registers, this.port.clockHz));
    this.chooseRole();
    // The role resets to controller, so on a shared wire only an enabled block counts as one.
    const drives = settings.controller && (settings.enabled || this.wire.taps.length === 1);
    if (drives) this.wire.rest(settings.format);
  }

  private reportCutOff(): void {
    const { controller, port } = this;
    controller.settle();
    if (!this.controlling || (controller.phase !== 'shifting' && this.path.tx.count === 0)) return;
    const cause = port.standby.level ? 'the chip entered standby' : 'the clock was switched off';
    const message = `${cause} while words were being sent, so the transfer is cut short; wait for STA.BUSY to clear first`;
    port.probe.report(SPI_LOST_IN_STANDBY, message, 'sending');
  }

  private chooseRole(): void {
    const { gate, standby } = this.port;
    const { enabled, controller } = this.path.settings;
    const running = enabled && gate.level && !standby.level;
    if (running && controller && !this.controlling) this.controller.wake();
    if (enabled && !running) this.reportCutOff();
    this.everEnabled ||= enabled;
    this.controlling = running && controller;
    if (this.controlling) this.controller.start();
    else this.controller.stop();
    const listens = running && !controller;
    const routes = this.port.pads[controller ? 'controller' : 'peripheral'];
    this.tap.routes = running && !this.path.settings.internalLoop ? routes : undefined;
    if (!listens && !this.listening.level) return;
    this.wire.change(() => {
      this.peripheral.deaf = !listens;
      if (listens) return;
      this.peripheral.shifting = false;
      this.target.bitsLeft = 0;
    });
    this.listening.set(listens);
  }
}
