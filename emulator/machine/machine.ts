import { qualify } from '../../bus/diagnostic-log.js';
import { Observatory } from '../../bus/probe.js';
import type { DeviceType } from '../../peripherals/board/device-type.js';
import type { Device } from '../../peripherals/devices/device.js';
import { Air } from '../../peripherals/radio/air.js';
import { Random } from '../../scheduler/random.js';
import { Scheduler } from '../../scheduler/scheduler.js';
import type { Chip, ChipPort } from './chip.js';
import { RunControl } from '../../bus/run-control.js';
import { ARGUMENTS } from '../input/source.js';
import { suggest } from '../input/suggest.js';
import { ConsoleOutput } from './console-output.js';
import { explainError } from './explain-error.js';
import type { Software } from './software.js';

/** A chip with the software that it runs. */
export interface Board {
  readonly chip: Chip;
  readonly guest: Software;
}

export interface AttachedDevice {
  readonly board: string;
  readonly name: string;
  readonly type: DeviceType;
  readonly bus: string;
  readonly device: Device;
}

export type Steerable = Omit<AttachedDevice, 'type'>;

export interface MachineOptions {
  seed: number;
  writesFiles: boolean;
  write(data: string | Uint8Array): void;
}

/** The parts of one simulation: boards and devices on one scheduler. */
export class Machine implements ChipPort {
  readonly scheduler = new Scheduler();
  readonly observatory = new Observatory(this.scheduler);
  readonly control = new RunControl(explainError);
  readonly air = new Air();
  readonly random: Random;
  readonly writesFiles: boolean;
  readonly output: ConsoleOutput;
  readonly boards: Board[] = [];
  /** By `name`, or `board.name` where boards have names. */
  readonly devices = new Map<string, AttachedDevice>();
  /** Run once at the end, however the run ends. */
  readonly finishers: (() => void)[] = [];
  /** Called when the software may have done its last work, to note how things stand. */
  readonly restWatchers: (() => void)[] = [];
  /** Set if it had: what followed the latest call of `restWatchers` does not count as the run. */
  restedAt: number | undefined = undefined;
  /** Whether a device or an on-chip block is the user's own. */
  hasCustomModels = false;

  constructor(options: MachineOptions, boardCount: number) {
    this.random = new Random(options.seed);
    this.writesFiles = options.writesFiles;
    this.output = new ConsoleOutput(this.observatory, options.write, boardCount > 1);
  }

  /** The length of the run, so far or in all. */
  get duration(): number {
    return this.restedAt ?? this.scheduler.now;
  }

  /** Whether all software has come to its end. */
  get returned(): boolean {
    return this.boards.every(({ guest }) => guest.returned);
  }

  /** Whether no software is running code. */
  get asleep(): boolean {
    for (const { guest } of this.boards) if (!guest.asleep) return false;
    return true;
  }

  /** A line for each task or core: what it waits for, and where. */
  describe(): string[] {
    return this.boards.flatMap(({ guest }) => guest.describe());
  }

  /** Whether a wire still carries what software gave it. */
  get sending(): boolean {
    return this.boards.some(({ chip }) => chip.stillSending.some((isSending) => isSending()));
  }

  /** The name may be left out when there is just one board. */
  board(name: string | undefined, asker = ARGUMENTS): Board {
    const { boards } = this;
    const found = boards.find(({ chip }) => (name ? chip.name === name : boards.length === 1));
    if (found) return found;
    const names = boards.map(({ chip }) => chip.name).filter(Boolean);
    if (!name) return asker.reject(`name one of the boards ${names.join(', ')}`);
    return asker.reject(`no board is named "${name}"; ${suggest(name, names)}`);
  }

  /** The devices, and each chip as the device `chip` unless one has taken that name. */
  get steerable(): Map<string, Steerable> {
    const chips = this.boards.map(({ chip: { name: board, controls } }) => {
      const entry = { board, name: 'chip', bus: '', device: { controls } };
      return [qualify(board, 'chip'), entry] as const;
    });
    return new Map<string, Steerable>([...chips, ...this.devices]);
  }

  /** The board may be left out when only one has a device of that name. */
  device(name: string, board?: string, asker = ARGUMENTS): Steerable {
    const devices = this.steerable;
    const exact = devices.get(qualify(board ?? '', name));
    if (exact) return exact;
    const matches = [...devices.values()].filter((entry) => !board && entry.name === name);
    if (matches.length > 1) asker.reject(`several boards have a "${name}"; name the board too`);
    const hint = suggest(name, this.devices.keys());
    return matches[0] ?? asker.reject(`no device is named "${name}"; ${hint}`);
  }

  /** Brings every lazy model up to the clock. */
  catchUp(): void {
    for (const { chip } of this.boards) chip.bus.catchUp();
    this.output.flush();
  }
}
