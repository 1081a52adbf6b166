import { BLOCK_NOT_ENABLED } from '../../bus/diagnostics.js';
import type { DmaPort } from '../../bus/dma-port.js';
import { hexBytes } from '../../bus/format.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, steady } from '../../bus/register-file.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { Inspection } from '../devices/device.js';
import type { Route } from '../gpio/route.js';
import { Causes } from './causes.js';
import { UART_NO_BAUD_RATE } from './diagnostics.js';
import { type Direction, LineFaults } from './faults.js';
import { describeWord, LineFormat } from './format.js';
import { UartLine } from './line.js';
import { ReceivePath } from './receive-path.js';
import { UART_FIFO_DEPTH, UART_FIFO_LEVELS, UART_REGISTERS, uartSettings } from './registers.js';
import { LineUsage, Traffic } from './traffic.js';
import { TransmitPath } from './transmit-path.js';

const { FR, LCRH, CTL, IFLS, RIS, DMACTL } = UART_REGISTERS;

export interface UartPort {
  clockHz: number;
  scheduler: Scheduler;
  probe: Probe;
  irq: Line;
  gate: Line;
  standby: Line;
  routes: Readonly<Record<'tx' | 'rx' | 'rts' | 'cts', Route>>;
  txDma: DmaPort;
  rxDma: DmaPort;
}

/** The PL011-like UART: its registers, and how they set up the two paths. */
export class Uart {
  readonly registers: RegisterFile<typeof UART_REGISTERS>;
  readonly line: UartLine;
  readonly traffic: Readonly<Record<Direction, Traffic>>;
  readonly routes: UartPort['routes'];

  private readonly causes: Causes;
  private readonly faults: LineFaults;
  private readonly tx: TransmitPath;
  private readonly rx: ReceivePath;
  /** What the registers ask for, and what comes of it under a clock error. */
  private programmed: LineFormat | undefined = undefined;
  private actual: LineFormat | undefined = undefined;
  private clearToSend = false;
  private everSent = false;

  constructor(private readonly port: UartPort) {
    const { scheduler, probe, txDma, rxDma } = port;
    const line = (this.line = new UartLine(scheduler, probe));
    const causes = (this.causes = new Causes(port.irq));
    const usage = new LineUsage(probe);
    const [out, into] = [new Traffic(probe, usage, 'out'), new Traffic(probe, usage, 'in')];
    this.traffic = { out, in: into };
    this.routes = port.routes;
    this.checkPinsInUse();
    const shared = { scheduler, probe, causes };
    this.faults = new LineFaults(scheduler, probe, line, () => this.setFormat(this.programmed));
    this.tx = new TransmitPath({ ...shared, dma: txDma, traffic: out }, line.tx);
    this.rx = new ReceivePath({ ...shared, dma: rxDma, traffic: into }, line.rts, line.rx.faults);
    this.registers = this.declareRegisters();
    line.rx.listen(this.rx.receiver);
    line.cts.watch(() => this.configureTransmit());
    line.rts.watch(() => {
      if (this.registers.cells.CTL.has(CTL.LBE)) this.configureTransmit();
    });
    txDma.connect({ done: () => causes.raise(RIS.TXDMADONE.mask) });
    rxDma.connect({ done: () => causes.raise(RIS.RXDMADONE.mask) });
    port.gate.watch((on) => this.clockChanged(on, 'the clock was switched off'));
    port.standby.watch((asleep) => {
      if (port.gate.level) this.clockChanged(!asleep, 'the chip entered standby');
    });
  }

  /** Keeps the line idle until `time`, whatever is written before it. */
  holdTransmitter(time: number): void {
    this.tx.notBefore = time;
  }

  get sending(): boolean {
    return this.tx.sending;
  }

  get hasUnsent(): boolean {
    return this.tx.unsent > 0;
  }

  /** Reports the bursts that the end of the run has cut into. */
  finish(): void {
    if (!this.everSent && this.tx.fifo.count > 0) {
      const message =
        'DR was written, but the transmitter was never enabled, so nothing is sent; set CTL.UARTEN and CTL.TXE';
      this.port.probe.report(BLOCK_NOT_ENABLED, message);
    }
    for (const traffic of Object.values(this.traffic)) traffic.endBurst();
  }

  reset(): void {
    this.tx.reset();
    this.setFormat(undefined);
    this.rx.reset();
    this.causes.raw = 0;
    this.setMask(0);
  }

  inspect(): Inspection {
    const { tx, rx, line } = this;
    return {
      format: this.actual?.toString() ?? 'no baud rate',
      txFifo: hexBytes(tx.fifo.toArray()),
      sending: tx.sender.busy ? describeWord(tx.shifting) : 'nothing',
      rxFifo: rx.fifo.toArray().map(describeWord),
      receiver: rx.settings.format ? (rx.receiver.busy ? 'in a frame' : 'idle') : 'off',
      rtsAsserted: line.rts.level,
      ctsAsserted: this.clearToSend,
    };
  }

  /** A UART may do without any of its wires, so one is missed only when a frame needs it. */
  private checkPinsInUse(): void {
    const { line } = this;
    const { tx, rx, rts, cts } = this.routes;
    line.tx.onUse = () => {
      tx.check();
      if (line.obeysCts) cts.check();
    };
    line.rx.onUse = () => {
      if (!line.listening || !line.rx.plugged) return;
      rx.check();
      if (line.drivesRts) rts.check();
    };
  }

  private declareRegisters(): RegisterFile<typeof UART_REGISTERS> {
    const { causes, tx, rx } = this;
    const divisor = { write: () => this.setFormat(this.formatInRegisters()) };
    const control = { write: () => this.configure() };
    return new RegisterFile(UART_REGISTERS, this.port.probe, {
      DR: {
        value: () => rx.fifo.oldest,
        read: () => rx.read(),
        write: (written, _, lanes) => {
          if ((lanes & 0xff) === 0) return;
          if (this.programmed === undefined) this.reportNoBaudRate();
          tx.write(written & 0xff);
        },
      },
      RSR_ECR: { value: () => rx.errors, write: () => (rx.errors = 0) },
      FR: steady(() => this.flags()),
      IBRD: divisor,
      FBRD: divisor,
      LCRH: {
        write: (_, previous) => {
          if (LCRH.FEN.from(previous) && !this.registers.cells.LCRH.has(LCRH.FEN)) {
            tx.discard('the FIFOs were switched off', false);
            rx.discard();
          }
          divisor.write();
        },
      },
      CTL: {
        write: (_, previous) => {
          if (CTL.UARTEN.from(previous) && !this.registers.cells.CTL.has(CTL.UARTEN)) {
            tx.reportUnsent('the UART was disabled', tx.fifo.count);
          }
          this.configure();
        },
      },
      IFLS: control,
      IMSC: { write: () => this.setMask(this.registers.cells.IMSC.value) },
      RIS: steady(() => causes.raw),
      MIS: steady(() => causes.raw & causes.mask),
      ICR: {
        write: (bits) => {
          if (bits & causes.raw & RIS.RT.mask) rx.restartTimeout();
          causes.clear(bits);
          rx.updateRequests();
        },
      },
      DMACTL: control,
    });
  }

  private flags(): number {
    const { tx, rx } = this;
    return (
      (this.clearToSend ? FR.CTS.mask : 0) |
      (tx.unsent > 0 ? FR.BUSY.mask : 0) |
      (tx.fifo.count === 0 ? FR.TXFE.mask : 0) |
      (tx.fifo.count >= tx.settings.depth ? FR.TXFF.mask : 0) |
      (rx.fifo.count === 0 ? FR.RXFE.mask : 0) |
      (rx.fifo.count >= rx.settings.depth ? FR.RXFF.mask : 0)
    );
  }

  /** The receive timeout runs only while its interrupt is unmasked. */
  private setMask(mask: number): void {
    const { causes, rx } = this;
    if (mask & ~causes.mask & RIS.RT.mask && rx.fifo.count > 0) rx.restartTimeout();
    causes.mask = mask;
    causes.raw &= mask | ~RIS.RT.mask;
    causes.update();
  }

  private formatInRegisters(): LineFormat | undefined {
    const { IBRD, FBRD, LCRH: lineControl } = this.registers.cells;
    if (IBRD.value === 0) return undefined;
    return new LineFormat(
      uartSettings(this.port.clockHz, IBRD.value, FBRD.value, lineControl.value),
    );
  }

  private setFormat(format: LineFormat | undefined): void {
    const scale = this.faults.clockScale;
    this.programmed = format;
    this.actual = format && scale !== 1 ? format.at(format.baud * scale) : format;
    this.configure();
  }

  private clockChanged(running: boolean, cause: string): void {
    if (!running) this.tx.discard(cause, true);
    this.configure();
  }

  private get enabled(): boolean {
    return this.port.gate.level && this.registers.cells.CTL.has(CTL.UARTEN);
  }

  private configure(): void {
    const { line, enabled } = this;
    const { CTL: control, LCRH: lineControl, IFLS: levels, DMACTL: dma } = this.registers.cells;
    const inStandby = this.port.standby.level;
    const hasFifo = lineControl.has(LCRH.FEN);
    // In standby the sampler runs on, only to tell what is lost.
    const receives = enabled && (inStandby || control.has(CTL.RXE));
    const autoRts = receives && !inStandby ? 'auto' : false;
    if (enabled) line.format = this.programmed ?? line.format;
    line.obeysCts = control.has(CTL.CTSEN);
    line.drivesRts = control.has(CTL.RTSEN);
    line.listening = receives && this.programmed !== undefined;
    line.rx.plug(!control.has(CTL.LBE));
    this.rx.configure({
      format: receives ? this.actual : undefined,
      depth: hasFifo ? UART_FIFO_DEPTH : 1,
      trigger: hasFifo ? UART_FIFO_LEVELS[levels.get(IFLS.RXSEL)] : 1,
      usesDma: enabled && dma.has(DMACTL.RXDMAE),
      stopsDmaOnError: dma.has(DMACTL.DMAONERR),
      rts: line.drivesRts ? autoRts : control.has(CTL.RTS),
      inStandby,
    });
    line.reconfigured.pulse();
    this.configureTransmit();
  }

  private configureTransmit(): void {
    const { line } = this;
    const { CTL: control, LCRH: lineControl, IFLS: levels, DMACTL: dma } = this.registers.cells;
    const looped = control.has(CTL.LBE);
    const clearToSend = looped ? line.rts.level : line.cts.level && !this.faults.deviceGone;
    if (clearToSend !== this.clearToSend) this.causes.raise(RIS.CTSM.mask);
    this.clearToSend = clearToSend;
    const runs = this.enabled && !this.port.standby.level;
    const sends = runs && control.has(CTL.TXE);
    this.everSent ||= sends;
    const fifos = lineControl.has(LCRH.FEN) ? 1 + control.get(CTL.FCEN) : 0;
    this.tx.configure({
      format: sends && (clearToSend || !line.obeysCts) ? this.actual : undefined,
      depth: Math.max(fifos * UART_FIFO_DEPTH, 1),
      trigger: fifos * UART_FIFO_LEVELS[levels.get(IFLS.TXSEL)],
      usesDma: runs && dma.has(DMACTL.TXDMAE),
      sendsBreak: runs && lineControl.has(LCRH.BRK),
      wire: looped ? this.rx.receiver : line.tx,
    });
  }

  private reportNoBaudRate(): void {
    if (!this.enabled) return;
    const message = 'DR was written while IBRD is 0, so nothing is sent; set the divisor first';
    this.port.probe.report(UART_NO_BAUD_RATE, message);
  }
}
