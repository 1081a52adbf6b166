/** BASEplatform's SPI module. */
import { SPI_REGISTERS } from '../../../peripherals/spi/registers.js';
import { US } from '../../../scheduler/time.js';
import { bytesOf, requireBuffer } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Call } from '../../kernel/task.js';
import { requirePin } from '../gpio/pins.js';
import { configProblem, type SpiConfig } from '../spi/config.js';
import { SpiEngine, type SpiOutcome } from '../spi/engine.js';
import * as c from './common.js';
import type { Port } from './instance.js';
import type { Carrier, Done } from './lane.js';
import { boardDefinition, modeProblem, Module } from './module.js';

export type bp_spi_hndl_t = c.bp_hndl_t;

export interface bp_spi_board_def_t extends c.bp_board_def_t {
  /** Left out, the block's own chip select. */
  readonly cs_pin?: number;
}

export interface bp_spi_cfg_t {
  mode?: number;
  /** A master's SCLK in Hz; 1 MHz by default. */
  bit_rate?: number;
  /** 1 if SCLK idles high. */
  clock_polarity?: number;
  /** 1 to sample on the second edge. */
  clock_phase?: number;
  /** From 4 to 16; 8 by default. Above 8, a frame takes two bytes of a buffer. */
  frame_bits?: number;
}

export interface bp_spi_tf_t extends c.bp_tf_t {
  p_tx_buf?: ArrayBufferView | null;
  p_rx_buf?: ArrayBufferView | null;
  /** In frames. Left out, as many as both buffers hold. */
  len?: number;
}

export const g_spi0_def: bp_spi_board_def_t = boardDefinition('spi0');
export const g_spi1_def: bp_spi_board_def_t = boardDefinition('spi1');

type Config = Required<bp_spi_cfg_t>;

const BLOCKS = ['spi0', 'spi1'] as const;

/** An abort lets a frame end only if that takes a small part of a timeout's 1 ms unit. */
const ABORT_PATIENCE = 100 * US;

const STATUSES: Record<SpiOutcome, number> = {
  completed: c.BP_SUCCESS,
  deselected: c.BP_SUCCESS,
  aborted: c.BP_ERR_ABORTED,
  overrun: c.BP_ERR_OVERRUN,
};

const toEngine = (config: Config): SpiConfig => ({
  controller: config.mode === c.BP_MODE_MASTER,
  bitRate: config.bit_rate,
  bits: config.frame_bits,
  format: (config.clock_polarity ? 2 : 0) | (config.clock_phase ? 1 : 0),
  hardwareSelect: true,
});

class SpiPort implements Port<Config, bp_spi_tf_t>, Carrier<bp_spi_tf_t> {
  readonly carriers = [this];

  private engine: SpiEngine | undefined = undefined;
  private frameSize = 1;

  constructor(
    private readonly kernel: Kernel,
    private readonly index: number,
    private readonly selectPin: number | undefined,
  ) {
    if (selectPin !== undefined) requirePin(kernel, selectPin);
  }

  problem(config: Config): string | undefined {
    return modeProblem(config.mode) ?? configProblem(this.kernel, toEngine(config));
  }

  enable(config: Config): boolean {
    const engine = SpiEngine.open(this.kernel, this.index, toEngine(config));
    if (typeof engine === 'string') return false;
    if (this.selectPin !== undefined) engine.useSelectPin(this.selectPin);
    this.engine = engine;
    this.frameSize = config.frame_bits > 8 ? 2 : 1;
    return true;
  }

  disable(): void {
    this.engine?.close();
    this.engine = undefined;
  }

  read(): Config {
    const { CTL0, CTL1, CLKCFG0, CLKCFG1 } = SPI_REGISTERS;
    const [ctl0, ctl1, prescaler, divider] = [CTL0, CTL1, CLKCFG0, CLKCFG1].map(({ offset }) =>
      this.kernel.read32(this.kernel.chip.base[BLOCKS[this.index]] + offset),
    );
    const master = CTL1.MS.from(ctl1) === 1;
    const cycles = 2 * (CLKCFG0.PRESC.from(prescaler) + 1) * (CLKCFG1.SCR.from(divider) + 1);
    return {
      mode: master ? c.BP_MODE_MASTER : c.BP_MODE_SLAVE,
      bit_rate: master ? Math.floor(this.kernel.chip.clocks.peripheral / cycles) : 0,
      clock_polarity: CTL0.SPO.from(ctl0),
      clock_phase: CTL0.SPH.from(ctl0),
      frame_bits: CTL0.DSS.from(ctl0) + 1,
    };
  }

  outgoing(transfer: bp_spi_tf_t): Uint8Array | undefined {
    const { p_tx_buf: tx, p_rx_buf: rx } = transfer;
    // One array may serve as both buffers.
    if (!ArrayBuffer.isView(tx) || tx.buffer === rx?.buffer) return undefined;
    return bytesOf(tx).subarray(0, this.framesOf(transfer) * this.frameSize);
  }

  start(transfer: bp_spi_tf_t, call: Call, done: Done): string | void {
    const [tx, rx] = [transfer.p_tx_buf ?? undefined, transfer.p_rx_buf ?? undefined];
    const { frameSize } = this;
    const count = this.framesOf(transfer);
    if (!Number.isInteger(count) || count <= 0) return 'it needs a buffer, or a len above 0';
    if (tx) requireBuffer('p_tx_buf', tx, count * frameSize);
    if (rx) requireBuffer('p_rx_buf', rx, count * frameSize);
    if (((tx?.byteOffset ?? 0) | (rx?.byteOffset ?? 0)) % frameSize !== 0) {
      return 'a buffer is at an odd address; use a Uint16Array for frames of 9 bits or more';
    }
    const finished = (outcome: SpiOutcome, frames: number): void => done(STATUSES[outcome], frames);
    this.engine?.submit({ tx, rx, count, call, finished });
  }

  abort(): void {
    this.engine?.abort(ABORT_PATIENCE);
  }

  private framesOf({ p_tx_buf, p_rx_buf, len }: bp_spi_tf_t): number {
    const bytes = Math.min(p_tx_buf?.byteLength ?? Infinity, p_rx_buf?.byteLength ?? Infinity);
    return len ?? Math.floor(bytes / this.frameSize);
  }
}

const spi = new Module<bp_spi_board_def_t, bp_spi_cfg_t, bp_spi_tf_t>({
  prefix: 'bp_spi',
  blocks: BLOCKS,
  defaults: {
    mode: c.BP_MODE_MASTER,
    bit_rate: 1_000_000,
    clock_polarity: 0,
    clock_phase: 0,
    frame_bits: 8,
  },
  transferFields: ['p_tx_buf', 'p_rx_buf', 'len'],
  createPort: (kernel, index, def) => new SpiPort(kernel, index, def.cs_pin),
});

export const {
  open: bp_spi_open,
  hndl_get: bp_spi_hndl_get,
  enable: bp_spi_enable,
  disable: bp_spi_disable,
  is_enabled: bp_spi_is_enabled,
  reset: bp_spi_reset,
  cfg_set: bp_spi_cfg_set,
  cfg_get: bp_spi_cfg_get,
  last_err_get: bp_spi_last_err_get,
} = spi.lifeCycle();

export const {
  run: bp_spi_xfer,
  launch: bp_spi_xfer_async,
  abort: bp_spi_xfer_async_abort,
  idle_wait: bp_spi_idle_wait,
} = spi.transfers(0, 'xfer', 'idle_wait');
