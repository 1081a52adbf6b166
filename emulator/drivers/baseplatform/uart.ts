/** BASEplatform's UART module. */
import { bytesOf, requireBuffer } from '../../kernel/driver-support.js';
import { StandbyHold } from '../power/resources.js';
import { type UartChannel, UartJob, type UartOutcome } from '../uart/channel.js';
import { refuseBaud, type UartEngine, uartEngine } from '../uart/engine.js';
import { UART_BLOCKS } from '../uart/hardware.js';
import * as c from './common.js';
import type { Port } from './instance.js';
import type { Carrier } from './lane.js';
import { boardDefinition, Module } from './module.js';

export const BP_UART_PARITY_NONE = 0;
export const BP_UART_PARITY_ODD = 1;
export const BP_UART_PARITY_EVEN = 2;
export const BP_UART_PARITY_MARK = 3;
export const BP_UART_PARITY_SPACE = 4;

export type bp_uart_hndl_t = c.bp_hndl_t;
export type bp_uart_board_def_t = c.bp_board_def_t;

/** The defaults are 115200 baud, 8N1. */
export interface bp_uart_cfg_t {
  baud_rate?: number;
  data_bits?: number;
  parity?: number;
  stop_bits?: number;
  /** RTS and CTS. */
  flow_control?: boolean;
  /** A reception also ends when the line goes quiet after at least one byte. */
  partial_rx?: boolean;
}

export interface bp_uart_tf_t extends c.bp_tf_t {
  p_buf?: ArrayBufferView | null;
  /** Left out, the whole buffer. */
  len?: number;
}

export const g_uart0_def: bp_uart_board_def_t = boardDefinition('uart0');
export const g_uart1_def: bp_uart_board_def_t = boardDefinition('uart1');

type Config = Required<bp_uart_cfg_t>;

const PARITIES = ['none', 'odd', 'even', 'one', 'zero'] as const;
const LOWEST_PRIORITY = 0xf0;

const STATUSES: Record<UartOutcome, number> = {
  done: c.BP_SUCCESS,
  timeout: c.BP_ERR_TIMEOUT,
  cancelled: c.BP_ERR_ABORTED,
  break: c.BP_ERR_BREAK,
  'framing-error': c.BP_ERR_FRAMING,
  'parity-error': c.BP_ERR_PARITY,
  overrun: c.BP_ERR_OVERRUN,
};

function bytesIn({ p_buf, len = p_buf?.byteLength }: bp_uart_tf_t): Uint8Array | undefined {
  if (!p_buf || len === 0) return undefined;
  requireBuffer('p_buf', p_buf, len ?? 1);
  return bytesOf(p_buf).subarray(0, len);
}

class UartPort implements Port<Config, bp_uart_tf_t> {
  readonly carriers: Carrier<bp_uart_tf_t>[];

  /** Standby would lose what arrives between transfers, so low power takes a disable. */
  private readonly hold: StandbyHold;
  private partial = false;

  constructor(private readonly engine: UartEngine) {
    const { writer, reader, hardware } = engine;
    this.hold = new StandbyHold(hardware.kernel, engine.block);
    this.carriers = [
      { ...this.carrierOf(writer), outgoing: bytesIn, drain: (timeout) => writer.drain(timeout) },
      this.carrierOf(reader),
    ];
  }

  problem({ baud_rate, data_bits, parity, stop_bits }: Config): string | undefined {
    if (![5, 6, 7, 8].includes(data_bits)) return `data_bits is from 5 to 8, not ${data_bits}`;
    if (![1, 2].includes(stop_bits)) return `stop_bits is 1 or 2, not ${stop_bits}`;
    if (PARITIES[parity] === undefined) return `${parity} is no BP_UART_PARITY_ constant`;
    return refuseBaud(this.engine.hardware.kernel, baud_rate);
  }

  enable(config: Config): boolean {
    const { engine } = this;
    if (engine.claimed) return false;
    engine.claimed = true;
    this.hold.take();
    this.partial = config.partial_rx;
    engine.enable({
      baud: config.baud_rate,
      dataBits: config.data_bits,
      parity: PARITIES[config.parity],
      stopBits: config.stop_bits,
      flowControl: config.flow_control,
      mode: 'interrupt',
      rxTrigger: config.partial_rx ? 2 : 1,
      txTrigger: 2,
      priority: LOWEST_PRIORITY,
    });
    return true;
  }

  disable(): void {
    this.engine.disable();
    this.engine.claimed = false;
    this.hold.release();
  }

  read(): Config {
    const { baud, dataBits, parity, stopBits, flowControl } = this.engine.readSettings();
    return {
      baud_rate: Math.round(baud),
      data_bits: dataBits,
      parity: PARITIES.indexOf(parity),
      stop_bits: stopBits,
      flow_control: flowControl,
      partial_rx: this.partial,
    };
  }

  private carrierOf(channel: UartChannel): Carrier<bp_uart_tf_t> {
    return {
      polls: true,
      start: (transfer, call, done) => {
        const bytes = bytesIn(transfer);
        if (bytes === undefined) return 'it needs a p_buf, and a len above 0';
        const job = new UartJob(bytes, call, this.partial);
        return channel.submit(job, () => done(STATUSES[job.outcome as UartOutcome], job.count));
      },
      abort: (reason) => channel.abort(reason),
    };
  }
}

const uart = new Module<bp_uart_board_def_t, bp_uart_cfg_t, bp_uart_tf_t>({
  prefix: 'bp_uart',
  blocks: UART_BLOCKS,
  defaults: {
    baud_rate: 115_200,
    data_bits: 8,
    parity: BP_UART_PARITY_NONE,
    stop_bits: 1,
    flow_control: false,
    partial_rx: false,
  },
  transferFields: ['p_buf', 'len'],
  createPort: (kernel, index) => new UartPort(uartEngine(kernel, index) as UartEngine),
});

export const {
  open: bp_uart_open,
  hndl_get: bp_uart_hndl_get,
  enable: bp_uart_enable,
  disable: bp_uart_disable,
  is_enabled: bp_uart_is_enabled,
  reset: bp_uart_reset,
  cfg_set: bp_uart_cfg_set,
  cfg_get: bp_uart_cfg_get,
  last_err_get: bp_uart_last_err_get,
} = uart.lifeCycle();

export const {
  run: bp_uart_tx,
  launch: bp_uart_tx_async,
  abort: bp_uart_tx_async_abort,
  idle_wait: bp_uart_tx_idle_wait,
} = uart.transfers(0, 'tx', 'tx_idle_wait');

export const {
  run: bp_uart_rx,
  launch: bp_uart_rx_async,
  abort: bp_uart_rx_async_abort,
  idle_wait: bp_uart_rx_idle_wait,
} = uart.transfers(1, 'rx', 'rx_idle_wait');
