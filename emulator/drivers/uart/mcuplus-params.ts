import type { UartParity } from '../../../peripherals/uart/registers.js';
import { currentKernel } from '../../kernel/current.js';
import { refuseBaud, type UartConfig } from './engine.js';
import type { UartMode } from './hardware.js';
import * as c from './mcuplus-types.js';

const PARITIES: Record<number, UartParity | undefined> = {
  [c.UART_PARITY_NONE]: 'none',
  [c.UART_PARITY_ODD]: 'odd',
  [c.UART_PARITY_EVEN]: 'even',
  [c.UART_PARITY_FORCED0]: 'zero',
  [c.UART_PARITY_FORCED1]: 'one',
};

const MODES: Record<number, UartMode> = {
  [c.UART_CONFIG_MODE_POLLED]: 'polled',
  [c.UART_CONFIG_MODE_INTERRUPT]: 'interrupt',
  [c.UART_CONFIG_MODE_USER_INTR]: 'interrupt',
  [c.UART_CONFIG_MODE_DMA]: 'dma',
};

const TRANSFER_MODES = [c.UART_TRANSFER_MODE_BLOCKING, c.UART_TRANSFER_MODE_CALLBACK];

const CHOICES: Partial<Record<keyof c.UART_Params, readonly unknown[]>> = {
  dataLength: [c.UART_LEN_5, c.UART_LEN_6, c.UART_LEN_7, c.UART_LEN_8],
  stopBits: [c.UART_STOPBITS_1, c.UART_STOPBITS_2],
  parityType: Object.keys(PARITIES).map(Number),
  readMode: TRANSFER_MODES,
  writeMode: TRANSFER_MODES,
  readReturnMode: [c.UART_READ_RETURN_MODE_FULL, c.UART_READ_RETURN_MODE_PARTIAL],
  transferMode: Object.keys(MODES).map(Number),
  operMode: [c.UART_OPER_MODE_16X, c.UART_OPER_MODE_13X],
};

/** A copy of the guest's parameters, with zero for those that it left out. */
export function completeParams(given: Partial<c.UART_Params> | null | undefined): c.UART_Params {
  const defaults = c.UART_Params_init();
  if (!given) return defaults;
  const fields = Object.entries(defaults).map(([name, value]) => [
    name,
    given[name as keyof c.UART_Params] ?? (value === null ? null : 0),
  ]);
  return Object.fromEntries(fields) as c.UART_Params;
}

/** Why the parameters cannot be used, if they cannot. */
export function refuseParams(params: c.UART_Params): string | undefined {
  for (const [name, choices] of Object.entries(CHOICES)) {
    const value = params[name as keyof c.UART_Params];
    if (!choices.includes(value)) {
      return `${name} is ${String(value)}; use one of its UART_ constants, which are ${choices.join(', ')}`;
    }
  }
  for (const verb of ['read', 'write'] as const) {
    const needsCallback = params[`${verb}Mode`] === c.UART_TRANSFER_MODE_CALLBACK;
    if (needsCallback && typeof params[`${verb}CallbackFxn`] !== 'function') {
      return `${verb}Mode is UART_TRANSFER_MODE_CALLBACK, which needs a ${verb}CallbackFxn`;
    }
  }
  return refuseBaud(currentKernel(), params.baudRate);
}

export function guestServesInterrupt(params: c.UART_Params): boolean {
  return params.transferMode === c.UART_CONFIG_MODE_USER_INTR || Boolean(params.skipIntrReg);
}

/** The trigger levels are meant for FIFOs of 64 bytes, so all but the lowest come to the same. */
export function toConfig(params: c.UART_Params): UartConfig {
  const mode = MODES[params.transferMode];
  const eager = mode === 'polled' || params.rxTrigLvl <= c.UART_RXTRIGLVL_1;
  const lowestRxTrigger = params.readReturnMode === c.UART_READ_RETURN_MODE_PARTIAL ? 2 : 1;
  return {
    baud: params.baudRate,
    dataBits: params.dataLength + 5,
    parity: PARITIES[params.parityType] as UartParity,
    stopBits: params.stopBits + 1,
    flowControl: Boolean(params.hwFlowControl),
    mode,
    rxTrigger: eager ? lowestRxTrigger : 6,
    txTrigger: params.txTrigLvl <= c.UART_TXTRIGLVL_1 ? 6 : 2,
    priority: guestServesInterrupt(params) ? undefined : Math.min(params.intrPriority, 15) << 4,
  };
}
