import { fillDefaults } from '../../kernel/driver-support.js';
import { type ConfigTable, LEAST_URGENT } from '../config-table.js';
import { SoleInstance } from '../sole-instance.js';
import { ComparatorInstance, type Edge } from './instance.js';

export const Comparator_STATUS_RESERVED = -32;
export const Comparator_STATUS_SUCCESS = 0;
export const Comparator_STATUS_ERROR = -1;

export const Comparator_OUTPUT_HIGH = 0;
export const Comparator_OUTPUT_LOW = 1;
export const Comparator_OUTPUT_NOT_AVAILABLE = 2;
export type Comparator_OutputLevel = 0 | 1 | 2;

export const Comparator_TRIGGER_NONE = 0;
export const Comparator_TRIGGER_RISING = 1;
export const Comparator_TRIGGER_FALLING = 2;
export type Comparator_Trigger = 0 | 1 | 2;

/** Runs in the comparator's Hwi. */
export type Comparator_CallBackFxn = (
  handle: Comparator_Handle,
  returnValue: number,
  trigger: Comparator_Trigger,
) => void;

export interface Comparator_Params {
  callbackFxn: Comparator_CallBackFxn | null;
  trigger: Comparator_Trigger;
}

export interface Comparator_FxnTable {
  closeFxn(handle: Comparator_Handle): void;
  getLevelFxn(handle: Comparator_Handle): Comparator_OutputLevel;
  getTriggerFxn(handle: Comparator_Handle): Comparator_Trigger;
  initFxn(handle: Comparator_Handle): void;
  openFxn(
    handle: Comparator_Handle,
    params?: Partial<Comparator_Params> | null,
  ): Comparator_Handle | null;
  setTriggerFxn(handle: Comparator_Handle, trigger: Comparator_Trigger): number;
  startFxn(handle: Comparator_Handle): number;
  stopFxn(handle: Comparator_Handle): void;
}

export interface Comparator_Config {
  readonly fxnTablePtr: Readonly<Comparator_FxnTable>;
  readonly object?: object;
  readonly hwAttrs?: { readonly intPriority?: number };
}

export type Comparator_Handle = Comparator_Config;

export const Comparator_config: readonly Comparator_Config[] = [
  {
    fxnTablePtr: {
      closeFxn: close,
      getLevelFxn: getLevel,
      getTriggerFxn: getTrigger,
      initFxn: () => DRIVER.init(),
      openFxn: open,
      setTriggerFxn: setTrigger,
      startFxn: start,
      stopFxn: stop,
    },
    hwAttrs: { intPriority: LEAST_URGENT },
  },
];

const DRIVER = new SoleInstance<ComparatorInstance, Comparator_Handle>(
  'Comparator',
  'comparator',
  Comparator_config,
);
/** By trigger. */
const EDGES: readonly Edge[] = [undefined, 'rising', 'falling'];

const isTrigger = (trigger: number): boolean => [...EDGES.keys()].includes(trigger);
const triggerOf = (edge: Edge): Comparator_Trigger => EDGES.indexOf(edge) as Comparator_Trigger;

/** A `table` of the guest's own takes the place of the driver's. */
export function Comparator_init(table?: ConfigTable<Comparator_Config>): void {
  DRIVER.init(table);
}

export function Comparator_Params_init(
  params?: Partial<Comparator_Params> | null,
): Comparator_Params {
  return fillDefaults<Comparator_Params>(
    { callbackFxn: null, trigger: Comparator_TRIGGER_RISING },
    params,
  );
}

/** Sets the comparator up. It gives no output until `Comparator_start`. */
export function Comparator_open(
  index: number,
  params?: Partial<Comparator_Params> | null,
): Comparator_Handle | null {
  return DRIVER.dispatchOpen(index, params ?? Comparator_Params_init());
}

export function Comparator_close(handle: Comparator_Handle): void {
  DRIVER.table('close', handle).closeFxn(handle);
}

/** Spins for the 110 µs that the output takes to settle. */
export function Comparator_start(handle: Comparator_Handle): number {
  return DRIVER.table('start', handle).startFxn(handle);
}

export function Comparator_stop(handle: Comparator_Handle): void {
  DRIVER.table('stop', handle).stopFxn(handle);
}

export function Comparator_getLevel(handle: Comparator_Handle): Comparator_OutputLevel {
  return DRIVER.table('getLevel', handle).getLevelFxn(handle);
}

export function Comparator_getTrigger(handle: Comparator_Handle): Comparator_Trigger {
  return DRIVER.table('getTrigger', handle).getTriggerFxn(handle);
}

/** A running comparator is stopped and started again, and misses any edge in those 110 µs. */
export function Comparator_setTrigger(
  handle: Comparator_Handle,
  trigger: Comparator_Trigger,
): number {
  return DRIVER.table('setTrigger', handle).setTriggerFxn(handle, trigger);
}

// The driver's own function table.

function open(
  handle: Comparator_Handle,
  params?: Partial<Comparator_Params> | null,
): Comparator_Handle | null {
  const { callbackFxn, trigger = Comparator_TRIGGER_NONE } = params ?? Comparator_Params_init();
  return DRIVER.open(handle, (kernel, { attributes }) => {
    if (!isTrigger(trigger)) return `${trigger} is not a trigger`;
    const onEdge = (): void =>
      callbackFxn?.(handle, Comparator_STATUS_SUCCESS, triggerOf(instance.edge));
    const instance = new ComparatorInstance(kernel, EDGES[trigger], onEdge, attributes.intPriority);
    return instance;
  });
}

function close(handle: Comparator_Handle): void {
  DRIVER.release(handle)?.close();
}

function start(handle: Comparator_Handle): number {
  const instance = DRIVER.use('start', handle);
  if (!instance || instance.running) return Comparator_STATUS_ERROR;
  instance.start();
  return Comparator_STATUS_SUCCESS;
}

function stop(handle: Comparator_Handle): void {
  DRIVER.use('stop', handle)?.stop();
}

function getLevel(handle: Comparator_Handle): Comparator_OutputLevel {
  const instance = DRIVER.use('getLevel', handle);
  if (!instance?.running) return Comparator_OUTPUT_NOT_AVAILABLE;
  return instance.high ? Comparator_OUTPUT_HIGH : Comparator_OUTPUT_LOW;
}

function getTrigger(handle: Comparator_Handle): Comparator_Trigger {
  return triggerOf(DRIVER.use('getTrigger', handle)?.edge);
}

function setTrigger(handle: Comparator_Handle, trigger: Comparator_Trigger): number {
  const instance = DRIVER.use('setTrigger', handle);
  if (!instance || !isTrigger(trigger)) return Comparator_STATUS_ERROR;
  instance.setEdge(EDGES[trigger]);
  return Comparator_STATUS_SUCCESS;
}
