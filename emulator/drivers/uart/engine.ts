import {
  UART_DIVISOR_STEPS,
  UART_FIFO_LEVELS,
  UART_OVERSAMPLING,
  UART_PARITY_BITS,
  UART_REGISTERS,
  type UartSettings,
  uartSettings,
} from '../../../peripherals/uart/registers.js';
import { SECOND } from '../../../scheduler/time.js';
import type { Hwi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import { DmaChannel } from '../dma/channel.js';
import { muxPin, unmuxPin } from '../gpio/pins.js';
import { releaseDependency, setDependency } from '../power/resources.js';
import { UART_BLOCKS, type UartBlock, UartHardware, type UartMode } from './hardware.js';
import { READER_CAUSES, UartReader } from './reader.js';
import { UartWriter, WRITER_CAUSES } from './writer.js';

const { FR, IBRD, FBRD, LCRH, CTL, IFLS, MIS, DMACTL } = UART_REGISTERS;
const SPINS_PER_FRAME = 16;

export interface UartConfig extends UartSettings {
  flowControl: boolean;
  mode: UartMode;
  /** Bytes in the receive FIFO that interrupt. A partial read needs at least 2. */
  rxTrigger: 1 | 2 | 4 | 6;
  /** Bytes left in the transmit FIFO that interrupt. */
  txTrigger: 2 | 4 | 6;
  /** As in the NVIC. Undefined leaves the interrupt to the guest. */
  priority: number | undefined;
}

const highestBaud = ({ chip }: Kernel): number => chip.clocks.peripheral / UART_OVERSAMPLING;

/** Why `baud` cannot be had, if it cannot. */
export function refuseBaud(kernel: Kernel, baud: number): string | undefined {
  const highest = highestBaud(kernel);
  const lowest = Math.ceil(highest / 0xffff);
  if (baud >= lowest && baud <= highest) return undefined;
  return `the baud rate must be from ${lowest} to ${highest}, not ${baud}`;
}

const createEngines = (kernel: Kernel): UartEngine[] =>
  UART_BLOCKS.map((block) => new UartEngine(kernel, block));

/** The engine of instance `index`, which every dialect shares. */
export function uartEngine(kernel: Kernel, index: number): UartEngine | undefined {
  return kernel.state(createEngines)[index];
}

/** Drives one UART for any dialect: set-up here, and transfers in its writer and reader. */
export class UartEngine {
  readonly hardware: UartHardware;
  readonly writer: UartWriter;
  readonly reader: UartReader;
  /** Set by the dialect that has it open. */
  claimed = false;

  /** What `disable` must undo; empty while it is disabled. */
  private undo: (() => void)[] = [];
  private hwi: Hwi | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    readonly block: UartBlock,
  ) {
    this.hardware = new UartHardware(kernel, block, () =>
      this.hardware.atomically(() => {
        while (this.service());
      }),
    );
    this.writer = new UartWriter(this.hardware);
    this.reader = new UartReader(this.hardware);
    this.reader.onPending = (pending) => {
      if (this.hwi) this.hwi.awaitsInput = pending;
    };
  }

  get enabled(): boolean {
    return this.undo.length > 0;
  }

  /** Clocks and sets up a disabled UART. Without free DMA channels it uses interrupts. */
  enable(config: UartConfig): void {
    const { kernel, block, hardware, writer, reader } = this;
    setDependency(kernel, block);
    this.undo.push(() => releaseDependency(kernel, block));
    hardware.mode = config.mode;
    writer.trigger = config.txTrigger;
    reader.trigger = config.rxTrigger;
    if (config.mode === 'dma') this.openDma();
    this.program(config);
    const roles = config.flowControl
      ? (['tx', 'rx', 'rts', 'cts'] as const)
      : (['tx', 'rx'] as const);
    for (const role of roles) {
      const pin = muxPin(kernel, `${block}_${role}`);
      this.undo.push(() => unmuxPin(kernel, `${block}_${role}`, pin));
    }
    if (config.mode === 'polled' || config.priority === undefined) return;
    const options = { priority: config.priority, awaitsInput: false };
    const hwi = kernel.handlers.createHwi(
      kernel.chip.exceptions[block],
      () => this.service(),
      options,
    );
    this.hwi = hwi;
    this.undo.push(() => kernel.handlers.destroyHwi(hwi));
  }

  /** Cancels both jobs and stops the clock. Whatever is still unsent is lost. */
  disable(): void {
    const { hardware, writer, reader } = this;
    if (!this.enabled) return;
    hardware.atomically(() => {
      writer.abort('cancelled');
      reader.abort('cancelled');
      writer.endDrain();
      reader.rest();
      hardware.write(DMACTL, 0);
      hardware.write(LCRH, hardware.read(LCRH) & ~LCRH.FEN.mask);
      hardware.write(CTL, CTL.reset);
      for (const undo of this.undo.splice(0).reverse()) undo();
    });
  }

  /** What the registers of an enabled UART hold, with the baud rate that they really give. */
  readSettings(): UartSettings & { flowControl: boolean } {
    const { hardware } = this;
    const [whole, fraction, lcrh, ctl] = [IBRD, FBRD, LCRH, CTL].map((r) => hardware.read(r));
    const flowControl = CTL.CTSEN.from(ctl) === 1;
    return {
      ...uartSettings(this.kernel.chip.clocks.peripheral, whole, fraction, lcrh),
      flowControl,
    };
  }

  /** Polls until the last bit is out or `timeout` ns have passed, for callers that cannot block. */
  spinUntilSent(timeout: number): void {
    const { kernel, hardware } = this;
    const deadline = kernel.now + timeout;
    const cycles = Math.ceil(
      (hardware.frameTime * kernel.chip.clocks.cpu) / SECOND / SPINS_PER_FRAME,
    );
    while (this.enabled && hardware.flag(FR.BUSY) && kernel.now < deadline) kernel.charge(cycles);
  }

  private openDma(): void {
    const { kernel, block, writer, reader } = this;
    writer.dma = DmaChannel.open(kernel, `${block}tx`);
    reader.dma = DmaChannel.open(kernel, `${block}rx`);
    // The bursts are sized for these levels.
    writer.trigger = 2;
    reader.trigger = 6;
    this.undo.push(() => {
      for (const channel of [writer, reader]) {
        channel.dma?.close();
        channel.dma = undefined;
      }
    });
  }

  private program({ baud, dataBits, parity, stopBits, flowControl }: UartConfig): void {
    const { hardware, writer, reader } = this;
    const divisor = Math.round((highestBaud(hardware.kernel) * UART_DIVISOR_STEPS) / baud);
    const layout =
      LCRH.WLEN.of(dataBits - 5) | LCRH.STP2.of(stopBits - 1) | UART_PARITY_BITS[parity];
    const level = (trigger: number): number => UART_FIFO_LEVELS.indexOf(trigger);
    const flow = flowControl ? CTL.RTSEN.mask | CTL.CTSEN.mask : 0;
    hardware.frameTime = ((1 + dataBits + Number(parity !== 'none') + stopBits) * SECOND) / baud;
    hardware.write(IBRD, Math.floor(divisor / UART_DIVISOR_STEPS));
    hardware.write(FBRD, divisor % UART_DIVISOR_STEPS);
    hardware.write(LCRH, layout | LCRH.FEN.mask);
    hardware.write(
      IFLS,
      IFLS.TXSEL.of(level(writer.trigger)) | IFLS.RXSEL.of(level(reader.trigger)),
    );
    hardware.acknowledge(WRITER_CAUSES | READER_CAUSES);
    hardware.write(
      DMACTL,
      (writer.dma ? DMACTL.TXDMAE.mask : 0) | (reader.dma ? DMACTL.RXDMAE.mask : 0),
    );
    hardware.write(CTL, CTL.UARTEN.mask | CTL.TXE.mask | CTL.RXE.mask | flow);
  }

  /** Returns false if there was nothing to serve. */
  private service(): boolean {
    if (this.hardware.mask === 0) return false;
    const status = this.hardware.read(MIS);
    if (status & READER_CAUSES) this.reader.service(status);
    if (status & WRITER_CAUSES) this.writer.service(status);
    return (status & (READER_CAUSES | WRITER_CAUSES)) !== 0;
  }
}
