import type { Diagnostic } from './diagnostic-log.js';
import type { Fault } from './faults.js';
import type { AccessSize } from './memory.js';

export interface BusAccess {
  address: number;
  size: AccessSize;
  value: number;
  write: boolean;
  /** The name of the block or memory. */
  target: string;
  register?: string;
}

/** How a transfer can end: `ok`, or the first thing that went wrong. */
export const TRANSFER_STATUSES = [
  'ok',
  'address-nack',
  'data-nack',
  'arbitration-lost',
  'sda-stuck',
  'abandoned',
  'cut-short',
  'contention',
  'framing-error',
  'parity-error',
  'break',
  'overrun',
  'lost-in-standby',
  'aborted',
  'stopped',
  'bus-error',
  'wclk-error',
  'crc-error',
] as const;

export type TransferStatus = (typeof TRANSFER_STATUSES)[number];

/** What became of a packet on the air. */
export const PACKET_STATUSES = ['ok', 'collided', 'lost', 'aborted'] as const;

export type PacketStatus = (typeof PACKET_STATUSES)[number];

/** `system` is a write to PMCTL, `cpu` one to AIRCR, and `shutdown` the wake-up from it. */
export const RESET_CAUSES = [
  'power-on',
  'pin',
  'shutdown',
  'watchdog',
  'system',
  'cpu',
  'lock-up',
  'debugger',
] as const;

export type ResetCause = (typeof RESET_CAUSES)[number];

/** In `reset` the chip is held or booting; in `off` it has no supply. */
export type PowerState = 'active' | 'idle' | 'standby' | 'reset' | 'shutdown' | 'off';

/** What each kind of event carries, beside its kind, time, board and source. */
export interface EventDetails {
  /** Of a register, by the guest or by DMA. Memory accesses are too many to be events. */
  access: BusAccess;
  interrupt: { phase: 'enter' | 'exit'; exception: number; name: string };
  task: { task: string; state: 'running' | 'blocked' | 'done'; waitsFor?: string };
  /** One unit on a wire (a byte, a sample frame, a START), sent when it ends. */
  frame: {
    start: number;
    /** As a logic analyser would label it: `addr 0x50 W ACK`. */
    text: string;
    /** `out` leaves the chip, `in` enters it. */
    direction: 'out' | 'in' | 'both';
    /** The words that it carries; for `both`, those going out and then those coming in. */
    data: number[];
  };
  /** A whole transaction (START to STOP, select to deselect, a burst), sent when it ends. */
  transfer: {
    start: number;
    address?: number;
    /** The device that was addressed or selected. */
    device?: string;
    /** From the controller's side; for a UART, from the chip's. */
    written: number[];
    read: number[];
    status: TransferStatus;
  };
  /** A radio packet, from the board that sent it, when it ends. */
  packet: {
    start: number;
    text: string;
    /** In Hz. */
    frequency: number;
    /** Symbols per second. */
    rate: number;
    /** Symbols for each bit, on Bluetooth's coded PHY. */
    spreading?: number;
    /** In Bluetooth, the access address. */
    syncWord: number;
    /** The header and the payload. */
    data: number[];
    crc: number[];
    /** In dBm, if it is known. */
    power?: number;
    /** Only a Bluetooth packet has a channel, and only one of advertising a type. */
    channel?: number;
    type?: string;
    status: PacketStatus;
  };
  pin: { pin: number; level: 0 | 1 };
  power: { state: PowerState };
  /** Sent as the software stops; for `shutdown` and `power-on`, as the chip comes back. */
  reset: { cause: ResetCause };
  /** Text that the guest printed, by `console.log` or to a terminal. */
  console: { text: string };
  /** A driver's instrumentation. */
  log: { level: 1 | 2; text: string };
  fault: { fault: Fault };
  diagnostic: { diagnostic: Diagnostic };
}

export type EventKind = keyof EventDetails;

export type EventOf<Kind extends EventKind> = {
  kind: Kind;
  time: number;
  board: string;
  /** The block, wire or device: `i2c0`, `eeprom`. */
  source: string;
} & EventDetails[Kind];

export type SimEvent = { [Kind in EventKind]: EventOf<Kind> }[EventKind];

const NOBODY_LISTENS: Record<EventKind, boolean> = {
  access: false,
  interrupt: false,
  task: false,
  frame: false,
  transfer: false,
  packet: false,
  pin: false,
  power: false,
  reset: false,
  console: false,
  log: false,
  fault: false,
  diagnostic: false,
};

export const EVENT_KINDS = Object.keys(NOBODY_LISTENS) as EventKind[];

type Listener = (event: SimEvent) => void;

/** The one stream that feeds traces, the debugger, assertions and the report. */
export class EventStream {
  /** Emitters check this before they build an event, so that silence costs nothing. */
  readonly wants = { ...NOBODY_LISTENS };

  private readonly listeners = new Map<EventKind, readonly Listener[]>();
  private readonly undemanding = new Set<unknown>();
  private readonly wantsWatchers: (() => void)[] = [];

  /** Adds a listener, and returns what removes it. */
  on<Kind extends EventKind>(kind: Kind, listener: (event: EventOf<Kind>) => void): () => void {
    const added = listener as unknown as Listener;
    const current = (): readonly Listener[] => this.listeners.get(kind) ?? [];
    this.replace(kind, [...current(), added]);
    return () =>
      this.replace(
        kind,
        current().filter((other) => other !== added),
      );
  }

  /** Like `on`, for a listener that does without the events that a model can save itself. */
  overhear<Kind extends EventKind>(kind: Kind, listener: (event: EventOf<Kind>) => void): void {
    this.undemanding.add(listener);
    this.on(kind, listener);
  }

  /** Whether some listener must have every event of a kind. */
  needsEvery(kind: EventKind): boolean {
    return this.listeners.get(kind)?.some((listener) => !this.undemanding.has(listener)) ?? false;
  }

  /** Listens to several kinds at once. */
  onAny(listener: Listener, kinds: readonly EventKind[] = EVENT_KINDS): () => void {
    const removers = kinds.map((kind) => this.on(kind, listener as (event: unknown) => void));
    return () => removers.forEach((remove) => remove());
  }

  /** Calls `watcher` after `wants` or `needsEvery` changes, for models that must leave a fast path. */
  onWantsChange(watcher: () => void): void {
    this.wantsWatchers.push(watcher);
  }

  emit(event: SimEvent): void {
    for (const listener of this.listeners.get(event.kind) ?? []) listener(event);
  }

  private replace(kind: EventKind, listeners: readonly Listener[]): void {
    const needed = this.needsEvery(kind);
    this.listeners.set(kind, listeners);
    if (this.wants[kind] === listeners.length > 0 && needed === this.needsEvery(kind)) return;
    this.wants[kind] = listeners.length > 0;
    for (const watcher of this.wantsWatchers) watcher();
  }
}
