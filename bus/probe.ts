import type { Scheduler } from '../scheduler/scheduler.js';
import { DiagnosticLog, type DiagnosticType } from './diagnostic-log.js';
import { FEATURE_NOT_MODELLED } from './diagnostics.js';
import { type EventDetails, type EventKind, EventStream, type SimEvent } from './events.js';
import { type Fault, type FaultKind, FaultSite } from './faults.js';
import { type Level, type Signal, Waves } from './waves.js';

/** What a bus has carried, for the closing summary. The wire's model adds to it. */
export interface BusUsage {
  readonly board: string;
  readonly name: string;
  transfers: number;
  bytes: number;
  /** In ns. */
  busyTime: number;
}

/** A program or an erase of memory that outlasts the supply. */
export interface Store {
  readonly board: string;
  /** `eeprom: write of 4 bytes at 0x0010`. */
  readonly what: string;
  readonly start: number;
  readonly end: number;
}

/** Everything that watches one simulation. Models reach it through a `Probe`. */
export class Observatory {
  readonly events = new EventStream();
  readonly diagnostics = new DiagnosticLog();
  readonly waves: Waves;
  readonly usage: BusUsage[] = [];
  readonly faultSites: FaultSite[] = [];
  /** How many stores have begun. */
  stores = 0;
  /** For a sweep of power cuts. */
  onStore: ((store: Store) => void) | undefined = undefined;
  /** @internal */
  muted = false;
  /** For each board: where its guest last used the named block. */
  readonly locators = new Map<string, (block: string) => string | undefined>();
  /** For each board with firmware: the innermost call in progress that is not a library's. */
  readonly callers = new Map<string, () => string>();

  constructor(readonly scheduler: Scheduler) {
    const flush = scheduler.timer('trace flush', () => this.waves.flush(scheduler.now));
    this.waves = new Waves(() => flush.after(0));
  }

  /** Reports nothing meanwhile: what a reset cuts off is no mistake of the software's. */
  quietly(action: () => void): void {
    this.muted = true;
    try {
      action();
    } finally {
      this.muted = false;
    }
  }

  probe(board: string, source: string): Probe {
    return new Probe(this, board, source, source);
  }
}

/** How one block, wire or device tells the outside what it does. */
export class Probe {
  /** Check the flag of a kind before building its event. */
  readonly wants: Readonly<Record<EventKind, boolean>>;
  readonly waves: Waves;

  constructor(
    private readonly observatory: Observatory,
    readonly board: string,
    readonly source: string,
    private readonly block: string,
    private readonly location?: string,
  ) {
    this.wants = observatory.events.wants;
    this.waves = observatory.waves;
  }

  /** A probe for a device on this bus. Its diagnostics name the guest's last use of the bus. */
  child(source: string): Probe {
    return new Probe(this.observatory, this.board, source, this.block);
  }

  /** A probe whose diagnostics name this place, and not where the software now is. */
  at(location: string | undefined): Probe {
    return new Probe(this.observatory, this.board, this.source, this.block, location);
  }

  emit<Kind extends EventKind>(
    kind: Kind,
    details: EventDetails[Kind],
    time = this.observatory.scheduler.now,
  ): void {
    const { board, source } = this;
    this.observatory.events.emit({ time, kind, board, source, ...details } as unknown as SimEvent);
  }

  needsEvery(kind: EventKind): boolean {
    return this.observatory.events.needsEvery(kind);
  }

  onWantsChange(watcher: () => void): void {
    this.observatory.events.onWantsChange(watcher);
  }

  /** `message` gives the cause and the remedy. Occurrences with different keys are not repeats. */
  report(
    type: DiagnosticType,
    message: string,
    key = '',
    time = this.observatory.scheduler.now,
  ): void {
    this.suspect(type, message, key, time)();
  }

  /** Fails the run, unless it allows this. `feature` is a subject: `SPI parity (CTL1.PEN)`. */
  unmodelled(feature: string): void {
    const message = `${feature} is not modelled; build without it, or allow ${FEATURE_NOT_MODELLED.code} to run on as if it were not there`;
    this.report(FEATURE_NOT_MODELLED, message, feature);
  }

  /** Like `report`, for what only later proves to be a mistake: the returned function reports it. */
  suspect(
    type: DiagnosticType,
    message: string,
    key = '',
    time = this.observatory.scheduler.now,
  ): () => void {
    const { board, source, observatory } = this;
    const { code, severity } = type;
    if (observatory.muted) return () => undefined;
    const location = this.locate();
    return () => {
      const diagnostic = { code, severity, time, board, source, message, location, count: 1 };
      if (observatory.diagnostics.add(diagnostic, key))
        this.emit('diagnostic', { diagnostic }, time);
    };
  }

  /** Where the software last used this block. */
  locate(): string | undefined {
    return this.location ?? this.observatory.locators.get(this.board)?.(this.block);
  }

  /** Like `locate` during an access, but it looks past drivers, which for firmware takes longer. */
  locateCaller(): string | undefined {
    return this.observatory.callers.get(this.board)?.() ?? this.locate();
  }

  /** Announces a program or an erase that begins now, so that a sweep can cut the power in it. */
  storing(what: string, duration: number): void {
    const { board, source, observatory } = this;
    const start = observatory.scheduler.now;
    observatory.stores++;
    observatory.onStore?.({ board, what: `${source}: ${what}`, start, end: start + duration });
  }

  /** How many stores any memory has announced. */
  get stores(): number {
    return this.observatory.stores;
  }

  /** Declares the wire `<source>_<suffix>`, or just `<source>`. Call it before the run starts. */
  signal(suffix: string, idle: Level): Signal {
    return this.waves.declare(this.board, suffix ? `${this.source}_${suffix}` : this.source, idle);
  }

  /** Declares this source's line in the summary of bus use. */
  usage(): BusUsage {
    const usage = { board: this.board, name: this.source, transfers: 0, bytes: 0, busyTime: 0 };
    this.observatory.usage.push(usage);
    return usage;
  }

  /** Declares that faults of these kinds can be injected here. */
  faultSite(kinds: readonly FaultKind[], apply: (fault: Fault) => void): FaultSite {
    const site = new FaultSite(this.board, this.source, kinds, (fault) => {
      this.emit('fault', { fault });
      apply(fault);
    });
    this.observatory.faultSites.push(site);
    return site;
  }
}
