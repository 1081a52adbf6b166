import { fillDefaults } from '../../../kernel/driver-support.js';
import type { ConfigTable } from '../../config-table.js';
import { Instances } from '../../instances.js';
import { I2C_BLOCK } from '../block.js';
import { I2C_TARGET_NO_CALLBACK } from '../diagnostics.js';
import { I2cTarget, type I2cTargetListener } from '../target.js';
import { HW_ATTRS, wiringOf } from './hw-attrs.js';
import type { I2CCC26XX_HWAttrsV1, I2CCC26XX_I2CPinCfg } from './i2c-types.js';

export const I2CTarget_STATUS_SUCCESS = 0;
export const I2CTarget_STATUS_ERROR = -1;

export const I2CTarget_Event_WRITE_REQUESTED = 0;
export const I2CTarget_Event_READ_REQUESTED = 1;
export const I2CTarget_Event_WRITE_RECEIVED = 2;
export const I2CTarget_Event_READ_PROCESSED = 3;
export const I2CTarget_Event_STOP = 4;
export type I2CTarget_Event = number;

/** `val[0]` stands for C's `*val`. Returning nothing counts as success. */
export type I2CTarget_EventCallbackFxn = (
  handle: I2CTarget_Handle,
  event: I2CTarget_Event,
  val: Uint8Array,
) => number | void;

export interface I2CTarget_Params {
  eventCallbackFxn: I2CTarget_EventCallbackFxn | null;
  targetAddress: number;
  custom: I2CCC26XX_I2CPinCfg | null;
}

export interface I2CTarget_Config {
  readonly object: object;
  readonly hwAttrs: I2CCC26XX_HWAttrsV1;
}

export type I2CTarget_Handle = I2CTarget_Config;

export const I2CTarget_config: readonly I2CTarget_Config[] = Object.freeze([
  Object.freeze({ object: Object.freeze({}), hwAttrs: HW_ATTRS }),
]);
export const I2CTarget_count = I2CTarget_config.length;

const DEFAULT_ADDRESS = 0x42;
const NOTHING_TO_SEND = 0xff;

const DRIVER = new Instances<I2cTarget, I2CTarget_Handle>(
  'I2CTarget',
  [I2C_BLOCK],
  I2CTarget_config,
);

function listenerFor(
  handle: I2CTarget_Handle,
  callback: I2CTarget_EventCallbackFxn,
  beingWritten: () => boolean,
): I2cTargetListener {
  const val = new Uint8Array(1);
  /** Addressed, and no event has been raised yet. */
  let fresh = false;
  let refused = false;
  const raise = (event: I2CTarget_Event, byte = 0): boolean => {
    fresh = false;
    val[0] = byte;
    return !((callback(handle, event, val) as number) < 0);
  };
  return {
    ready: () => true,
    started() {
      fresh = true;
      if (beingWritten()) refused = !raise(I2CTarget_Event_WRITE_REQUESTED);
    },
    received(byte) {
      return !refused && raise(I2CTarget_Event_WRITE_RECEIVED, byte);
    },
    requested() {
      const event = fresh ? I2CTarget_Event_READ_REQUESTED : I2CTarget_Event_READ_PROCESSED;
      return raise(event, NOTHING_TO_SEND) ? val[0] : NOTHING_TO_SEND;
    },
    stopped() {
      raise(I2CTarget_Event_STOP);
    },
  };
}

/** A `table` of the guest's own takes the place of the driver's. */
export function I2CTarget_init(table?: ConfigTable<I2CTarget_Config>): void {
  DRIVER.init(table);
}

export function I2CTarget_Params_init(params?: Partial<I2CTarget_Params> | null): I2CTarget_Params {
  return fillDefaults<I2CTarget_Params>(
    { eventCallbackFxn: null, targetAddress: DEFAULT_ADDRESS, custom: null },
    params,
  );
}

export function I2CTarget_open(
  index: number,
  params?: Partial<I2CTarget_Params> | null,
): I2CTarget_Handle | null {
  return DRIVER.open(index, (kernel, { handle, attributes }) => {
    const complain = (): void => {
      const message =
        'the target was addressed, but has no eventCallbackFxn; set one before I2CTarget_open';
      kernel.probe(I2C_BLOCK).report(I2C_TARGET_NO_CALLBACK, message);
    };
    const listener = listenerFor(
      handle,
      params?.eventCallbackFxn ?? complain,
      () => engine?.beingWritten === true,
    );
    const address = params?.targetAddress ?? DEFAULT_ADDRESS;
    const engine: I2cTarget | undefined = I2cTarget.open(
      kernel,
      address,
      listener,
      wiringOf(attributes, params?.custom),
    );
    return engine;
  });
}

export function I2CTarget_start(handle: I2CTarget_Handle): void {
  DRIVER.use('start', handle)?.start();
}

export function I2CTarget_stop(handle: I2CTarget_Handle): void {
  DRIVER.use('stop', handle)?.stop();
}

export function I2CTarget_close(handle: I2CTarget_Handle): void {
  DRIVER.release(handle)?.close();
}
