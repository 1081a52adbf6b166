/** BASEplatform's I2C module. */
import { hex } from '../../../bus/format.js';
import { I2C } from '../../../peripherals/i2c/block.js';
import { I2C_REGISTERS } from '../../../peripherals/i2c/registers.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Call } from '../../kernel/task.js';
import { dividerFor } from '../i2c/bit-rate.js';
import { i2cBlock, type I2cPins } from '../i2c/block.js';
import { I2cController } from '../i2c/controller.js';
import { type I2cStatus, viewOf } from '../i2c/request.js';
import { I2cTargetQueue, type I2cTargetStatus } from '../i2c/target-queue.js';
import * as c from './common.js';
import type { Port } from './instance.js';
import type { Carrier, Done } from './lane.js';
import { boardDefinition, modeProblem, Module } from './module.js';

export type bp_i2c_hndl_t = c.bp_hndl_t;

export interface bp_i2c_board_def_t extends c.bp_board_def_t {
  /** Left out, the board's own. */
  readonly scl_pin?: number;
  readonly sda_pin?: number;
}

export interface bp_i2c_cfg_t {
  mode?: number;
  /** A master's SCL in Hz; 100 kHz by default. */
  bit_rate?: number;
  /** What a slave answers; by default the scenario's `chip.i2cSlaveAddress`. */
  own_addr?: number;
}

/** A master writes and then reads. A slave has both buffers ready for one outside transfer. */
export interface bp_i2c_tf_t extends c.bp_tf_t {
  slave_addr?: number;
  addr_10bit?: boolean;
  p_tx_buf?: ArrayBufferView | null;
  /** Left out, the whole buffer. */
  tx_len?: number;
  p_rx_buf?: ArrayBufferView | null;
  rx_len?: number;
  /** A master leaves out the STOP, so that its next transfer begins with a repeated START. */
  hold_bus?: boolean;
}

export const g_i2c0_def: bp_i2c_board_def_t = boardDefinition('i2c0');

type Config = Required<bp_i2c_cfg_t>;

const STATUSES: Record<I2cStatus | I2cTargetStatus, number> = {
  ok: c.BP_SUCCESS,
  'address-nack': c.BP_ERR_NACK,
  'data-nack': c.BP_ERR_NACK,
  'arbitration-lost': c.BP_ERR_ARBITRATION,
  'bus-busy': c.BP_ERR_BUS_BUSY,
  timeout: c.BP_ERR_TIMEOUT,
  overflow: c.BP_ERR_OVERRUN,
  cancelled: c.BP_ERR_ABORTED,
  invalid: c.BP_ERR_INVALID,
};

class I2cPort implements Port<Config, bp_i2c_tf_t>, Carrier<bp_i2c_tf_t> {
  readonly carriers = [this];
  engine: I2cController | I2cTargetQueue | undefined = undefined;

  constructor(
    private readonly kernel: Kernel,
    private readonly pins: I2cPins,
  ) {}

  problem({ mode, bit_rate, own_addr }: Config): string | undefined {
    if (own_addr !== (own_addr & 0x7f)) return `own_addr has 7 bits, unlike ${hex(own_addr)}`;
    if (mode !== c.BP_MODE_MASTER) return modeProblem(mode);
    const possible = dividerFor(i2cBlock(this.kernel), bit_rate) !== undefined;
    return possible ? undefined : `SCL cannot run at ${bit_rate} Hz`;
  }

  enable({ mode, bit_rate, own_addr }: Config): boolean {
    const { kernel, pins } = this;
    this.engine =
      mode === c.BP_MODE_MASTER
        ? I2cController.open(kernel, bit_rate, pins)
        : I2cTargetQueue.open(
            kernel,
            own_addr || kernel.hardware.optionsOf(I2C).i2cSlaveAddress,
            pins,
          );
    return this.engine !== undefined;
  }

  disable(): void {
    this.engine?.close();
    this.engine = undefined;
  }

  read(): Config {
    const { engine, kernel } = this;
    // Rounded up, the rate gives the same divider when it is set again.
    if (engine instanceof I2cController) {
      return { mode: c.BP_MODE_MASTER, bit_rate: Math.ceil(engine.readBitRate()), own_addr: 0 };
    }
    const own_addr = I2C_REGISTERS.TOAR.OAR.from(kernel.read32(i2cBlock(kernel).at.TOAR));
    return { mode: c.BP_MODE_SLAVE, bit_rate: 0, own_addr };
  }

  start(transfer: bp_i2c_tf_t, call: Call, done: Done): string | void {
    const { engine } = this;
    const { p_tx_buf, tx_len = p_tx_buf?.byteLength } = transfer;
    const { p_rx_buf, rx_len = p_rx_buf?.byteLength } = transfer;
    const write = viewOf('p_tx_buf', p_tx_buf, tx_len);
    const read = viewOf('p_rx_buf', p_rx_buf, rx_len);
    if (engine instanceof I2cController) {
      const { slave_addr: address = 0, addr_10bit: tenBit, hold_bus: keepBus } = transfer;
      const request = { address, tenBit, write, read, keepBus, transaction: transfer };
      engine.submit({ ...request, done: (status, count) => done(STATUSES[status], count) }, call);
      return;
    }
    if (write.length + read.length === 0) return 'a slave needs a p_tx_buf or a p_rx_buf';
    let earlier = 0;
    const bothWays = write.length > 0 && read.length > 0;
    engine?.submit({
      write: write.length > 0 ? write : undefined,
      read: read.length > 0 ? read : undefined,
      restarted: bothWays ? (received) => (earlier = received || earlier) : undefined,
      done: (status, received) => done(STATUSES[status], received || earlier),
    });
  }

  abort(): void {
    this.engine?.cancel();
  }

  recover(deadline: number): number {
    const { engine, kernel } = this;
    if (engine === undefined) return c.BP_ERR_DISABLED;
    if (!(engine instanceof I2cController)) return c.BP_ERR_INVALID;
    if (kernel.now + engine.recoveryTime > deadline) return c.BP_ERR_TIMEOUT;
    return engine.recover() ? c.BP_SUCCESS : c.BP_ERR_BUS_BUSY;
  }

  settle(timeout: number): Promise<boolean> {
    const { engine } = this;
    return engine instanceof I2cController ? engine.settle(timeout) : Promise.resolve(true);
  }
}

const i2c = new Module<bp_i2c_board_def_t, bp_i2c_cfg_t, bp_i2c_tf_t>({
  prefix: 'bp_i2c',
  blocks: ['i2c0'],
  defaults: { mode: c.BP_MODE_MASTER, bit_rate: 100_000, own_addr: 0 },
  transferFields: [
    'slave_addr',
    'addr_10bit',
    'p_tx_buf',
    'tx_len',
    'p_rx_buf',
    'rx_len',
    'hold_bus',
  ],
  createPort: (kernel, _, def) => new I2cPort(kernel, { scl: def.scl_pin, sda: def.sda_pin }),
});

export const {
  open: bp_i2c_open,
  hndl_get: bp_i2c_hndl_get,
  enable: bp_i2c_enable,
  disable: bp_i2c_disable,
  is_enabled: bp_i2c_is_enabled,
  reset: bp_i2c_reset,
  cfg_set: bp_i2c_cfg_set,
  cfg_get: bp_i2c_cfg_get,
  last_err_get: bp_i2c_last_err_get,
} = i2c.lifeCycle();

export const {
  run: bp_i2c_xfer,
  launch: bp_i2c_xfer_async,
  abort: bp_i2c_xfer_async_abort,
  idle_wait: bp_i2c_idle_wait,
} = i2c.transfers(0, 'xfer', 'idle_wait');

/** Specific to this driver: a master frees a stuck SDA with clock pulses. */
export function bp_i2c_bus_recover(hndl: bp_i2c_hndl_t, timeout_ms?: number): Promise<number> {
  return i2c.wait('bus_recover', hndl, timeout_ms, (instance, deadline) =>
    instance.exclusively(deadline, () => (instance.port as I2cPort).recover(deadline), 'any'),
  );
}
