import { resolve } from 'node:path';
import type { Diagnostic } from '../../bus/diagnostic-log.js';
import { EVENT_KINDS, type EventKind, type EventOf } from '../../bus/events.js';
import { hex } from '../../bus/format.js';
import type { Device } from '../../peripherals/devices/device.js';
import { InputError } from '../input/input-error.js';
import { running } from '../kernel/kernel.js';
import { parseDuration } from '../input/quantities.js';
import { readScenarioFile, type ScenarioInput } from '../scenario/scenario-file.js';
import { Source } from '../input/source.js';
import { suggest } from '../input/suggest.js';
import { findRegister, peekRegister } from '../machine/register-names.js';
import type { RunResult } from './result.js';
import { type Services, Session } from './session.js';

/** Nanoseconds, or text such as `'5ms'`. */
export type Duration = number | string;

export interface BoardSpec {
  /** The first task, or the path of a module that exports it. */
  guest?: string | (() => unknown);
  firmware?: string;
  chip?: Record<string, unknown>;
  devices?: readonly ({ type: string } & Record<string, unknown>)[];
  peripherals?: readonly Record<string, unknown>[];
}

/** What a scenario file holds, as an object. */
export interface Scenario extends BoardSpec {
  version?: number;
  name?: string;
  boards?: Record<string, BoardSpec>;
  links?: readonly ({ connect: readonly string[] } & Record<string, unknown>)[];
  until?: string;
  timeout?: string;
  seed?: number;
  strict?: boolean;
  /** Turns on the checks on firmware that cost time. */
  sanitize?: boolean;
  /** Judges the run by the Unity tests that it prints. */
  unity?: boolean;
  allow?: readonly (string | { code: string; contains?: string })[];
  steps?: readonly Record<string, unknown>[];
  faults?: readonly Record<string, unknown>[];
  expect?: readonly Record<string, unknown>[];
  sweep?: { on?: readonly string[]; accept?: readonly string[]; patience?: string };
  golden?: string | Record<string, unknown>;
}

export interface SimulationOptions {
  /** What the paths in a scenario object are relative to. The default is the working folder. */
  folder?: string;
  /** The model of every board's chip, such as `cc2340r5`. */
  chip?: string;
  until?: Duration;
  /** The wall-clock limit; Infinity for none. */
  timeout?: Duration;
  seed?: number;
  strict?: boolean;
  /** Turns on the checks on firmware that cost time. */
  sanitize?: boolean;
  /** Codes of diagnostics that do not fail the run, in addition to the scenario's. */
  allow?: readonly string[];
  /** A file for the waveforms. */
  vcd?: string;
  /** A file for the events, as JSON Lines. */
  trace?: string;
  /** A file for the radio packets, as pcapng. */
  pcap?: string;
  /** A file for the timeline of the run, as one HTML page. */
  report?: string;
  /** A file for the firmware's time by function, as a `.cpuprofile`. */
  profile?: string;
  /** A file for the firmware's coverage, as LCOV. */
  coverage?: string;
  /** False keeps devices from saving images and recordings. */
  writeFiles?: boolean;
  /** Takes the guest's output as it comes, in place of `output`. */
  stdout?: (data: string | Uint8Array) => void;
}

/** A look at one board. Nothing here changes the run. */
export interface BoardView {
  /** A register or a field: `i2c0.CSTA`, `i2c0.CSTA.BUSY`. */
  register(name: string): number;
  /** A copy of `length` bytes on the bus. */
  memory(address: number, length: number): Uint8Array;
  pin(pin: number): 0 | 1;
}

export function toNanoseconds(duration: Duration): number {
  const time = typeof duration === 'number' ? duration : parseDuration(duration);
  if (time !== undefined && time >= 0) return time;
  throw new InputError(
    `expected nanoseconds or a time such as "5ms", got ${JSON.stringify(duration)}`,
  );
}

/** One run of a scenario. Make it with `createSimulation`. */
export class Simulation {
  /** @internal */
  readonly session: Session;

  /** @internal */
  constructor(session: Session) {
    this.session = session;
  }

  /** Simulated ns. */
  get now(): number {
    return this.session.machine.scheduler.now;
  }

  /** What the guest has printed so far. */
  get output(): string {
    this.session.machine.catchUp();
    return this.session.output;
  }

  get diagnostics(): readonly Diagnostic[] {
    return this.session.machine.observatory.diagnostics.entries;
  }

  /** Runs to the end. A guest's failure is a result, not a rejection. */
  run(): Promise<RunResult> {
    return this.session.run();
  }

  /**
   * Runs for a while, and gives the result if the run ended. Guest code cannot be paused between
   * two awaits, so the pause may come a little later.
   */
  runFor(duration: Duration): Promise<RunResult | undefined> {
    return this.session.runUntil(this.now + toNanoseconds(duration));
  }

  /** Ends a paused run, and completes its files. */
  stop(): RunResult {
    return this.session.finish();
  }

  /** Listens to one kind of event, and returns what stops listening. */
  on<Kind extends EventKind>(kind: Kind, listener: (event: EventOf<Kind>) => void): () => void {
    if (!EVENT_KINDS.includes(kind)) {
      throw new InputError(`no event is named "${kind}"; ${suggest(kind, EVENT_KINDS)}`);
    }
    return this.session.machine.observatory.events.on(kind, (event) => {
      // A listener is the host's code, whatever guest code is on the stack below it.
      const { kernel } = running;
      running.kernel = undefined;
      try {
        listener(event);
      } finally {
        running.kernel = kernel;
      }
    });
  }

  /** By its name, or as `board.name`. */
  device(name: string): Device {
    this.session.machine.catchUp();
    return this.session.machine.device(name).device;
  }

  /** The name may be left out when there is just one board. */
  board(name?: string): BoardView {
    const { chip } = this.session.machine.board(name);
    const peekByte = (address: number): number => {
      const byte = chip.bus.peek(address, 1);
      if (byte === undefined) throw new InputError(`nothing is mapped at ${hex(address, 8)}`);
      return byte;
    };
    return {
      register: (register) => peekRegister(chip, findRegister(chip, register)),
      memory: (address, length) => Uint8Array.from({ length }, (_, i) => peekByte(address + i)),
      pin: (pin) => chip.pinLevel(pin),
    };
  }
}

function scenarioInput(scenario: Scenario | string, folder = '.'): Promise<ScenarioInput> {
  return typeof scenario === 'string'
    ? readScenarioFile(scenario)
    : Promise.resolve({ data: scenario, source: new Source(resolve(folder), () => '') });
}

/** @internal */
export async function openSimulation(
  scenario: Scenario | string,
  { folder, until, timeout, ...rest }: SimulationOptions,
  services: Services,
): Promise<Simulation> {
  const input = await scenarioInput(scenario, folder);
  const options = {
    ...rest,
    until: until === undefined ? undefined : toNanoseconds(until),
    timeout: timeout === undefined ? undefined : toNanoseconds(timeout),
  };
  return new Simulation(await Session.open(input, options, services));
}
