import { MessageChannel, type MessagePort, Worker } from 'node:worker_threads';
import type { EventKind } from '../../bus/events.js';
import type { ControlValue } from '../../peripherals/devices/device.js';
import { MS } from '../../scheduler/time.js';
import { InputError } from '../input/input-error.js';
import { DEFAULT_TIMEOUT } from '../run/options.js';
import { type Duration, toNanoseconds } from '../run/simulation.js';
import { setHostTimer } from '../run/host-timer.js';
import {
  type Answer,
  COMMAND_SENT,
  INTERRUPT_WANTED,
  type WorkerMessage,
  type WorkerSetup,
} from './protocol.js';
import type { Stop } from './stop.js';
import { guestLineOf } from '../run/worker-line.js';

/** A guest that has not stopped this long after it was asked to is not touching the hardware. */
const GRACE_MS = 2_000;

export interface DebugOptions {
  /** The model of every board's chip, such as `cc2340r5`. */
  chip?: string;
  until?: Duration;
  seed?: number;
  strict?: boolean;
  sanitize?: boolean;
  allow?: readonly string[];
  /** In addition to the scenario's, with the same keys. */
  faults?: readonly Record<string, unknown>[];
  /** The wall-clock time after which a command is interrupted. The default is 60 s. */
  timeout?: Duration;
  /** Takes the guest's output as it comes, in place of `output`. */
  stdout?: (text: string) => void;
  /** Takes each diagnostic as a line of text. */
  onDiagnostic?: (text: string) => void;
}

/** The guest can no longer be stopped, and the debugger has been closed. */
export class GuestSpinsError extends Error {}

/** The step debugger, for programs. Make it with `debug`. Commands run one after another. */
export class Debugger {
  /** Where the run stands. */
  stop: Stop = { time: 0, reason: '', eventNumber: 0 };
  /** What the guest has printed. A replay adds nothing to it. */
  output = '';
  /** @internal Commands and names, for completion. */
  names: readonly string[] = [];
  /** @internal Settles when the run stands at its start. */
  readonly opened: Promise<Answer>;

  private readonly worker: Worker;
  private readonly commands: MessagePort;
  private readonly flags = new Int32Array(new SharedArrayBuffer(8));
  private waiting: { resolve(answer: Answer): void; reject(error: Error): void } | undefined;
  private queue: Promise<unknown>;
  private deadline: NodeJS.Timeout | undefined;
  private closedBy: Error | undefined;

  /** @internal */
  constructor(
    file: string,
    private readonly options: DebugOptions,
  ) {
    const { port1, port2 } = new MessageChannel();
    const { chip, until, seed, strict, sanitize, allow, faults } = options;
    const workerData: WorkerSetup = {
      file,
      options: {
        until: until === undefined ? until : toNanoseconds(until),
        chip,
        seed,
        strict,
        sanitize,
        allow,
        faults,
      },
      commands: port2,
      flags: this.flags,
    };
    this.commands = port1;
    this.worker = new Worker(new URL('debug-worker.js', import.meta.url), {
      workerData,
      transferList: [port2],
      execArgv: [],
    })
      .on('message', (message: WorkerMessage) => {
        try {
          this.receive(message);
        } catch (error) {
          // From `stdout` or `onDiagnostic`, as when a pipe has closed.
          this.abandon(error as Error);
        }
      })
      .on('error', (error) => this.abandon(error))
      .on('exit', () =>
        this.abandon(new InputError('the guest ended the debugger with process.exit')),
      );
    this.queue = this.opened = this.nextAnswer();
  }

  /** Runs any command of `tickwire debug`, and gives what it would print. */
  async execute(line: string): Promise<string> {
    return (await this.ask(line)).text;
  }

  /** To the next event, the `count`th, or the next of a kind such as `frame`. */
  step(count = 1, kind?: EventKind): Promise<Stop> {
    return this.move(`step ${count} ${kind ?? ''}`);
  }

  run(duration: Duration): Promise<Stop> {
    return this.move(`run ${toNanoseconds(duration)}ns`);
  }

  continue(): Promise<Stop> {
    return this.move('continue');
  }

  back(count = 1): Promise<Stop> {
    return this.move(`back ${count}`);
  }

  goto(time: Duration): Promise<Stop> {
    return this.move(`goto ${toNanoseconds(time)}ns`);
  }

  /** Takes what the `break` command takes: `write i2c0.CCTL`. */
  async break(condition: string): Promise<void> {
    await this.ask(`break ${condition}`);
  }

  /** A register, a field or a device's control. */
  async read(name: string): Promise<ControlValue> {
    return (await this.ask(`print ${name}`)).value as ControlValue;
  }

  async set(name: string, value: ControlValue): Promise<void> {
    await this.ask(`set ${name} ${JSON.stringify(value)}`);
  }

  /** Stops the command that is running, wherever the run is. */
  interrupt(): void {
    if (!this.waiting || Atomics.exchange(this.flags, INTERRUPT_WANTED, 1) === 1) return;
    clearTimeout(this.deadline);
    this.deadline = setTimeout(() => void this.abandonSpinningGuest(), GRACE_MS);
  }

  async close(): Promise<void> {
    this.abandon(new InputError('the debugger has been closed'));
    await this.worker.terminate();
  }

  private async move(line: string): Promise<Stop> {
    await this.ask(line);
    return this.stop;
  }

  private ask(line: string): Promise<Answer> {
    const send = (): Promise<Answer> => {
      if (this.closedBy) return Promise.reject(this.closedBy);
      Atomics.store(this.flags, INTERRUPT_WANTED, 0);
      this.commands.postMessage(line);
      Atomics.store(this.flags, COMMAND_SENT, 1);
      Atomics.notify(this.flags, COMMAND_SENT);
      const limit = toNanoseconds(this.options.timeout ?? DEFAULT_TIMEOUT) / MS;
      this.deadline = setHostTimer(() => this.interrupt(), limit);
      return this.nextAnswer();
    };
    return (this.queue = this.queue.then(send, send));
  }

  private nextAnswer(): Promise<Answer> {
    // A debugger that is left open must not keep the process alive.
    this.worker.ref();
    return new Promise<Answer>((resolve, reject) => (this.waiting = { resolve, reject })).finally(
      () => {
        clearTimeout(this.deadline);
        this.waiting = undefined;
        if (!this.closedBy) this.worker.unref();
      },
    );
  }

  private receive(message: WorkerMessage): void {
    if (message.kind === 'names') this.names = message.names;
    else if (message.kind === 'diagnostic') this.options.onDiagnostic?.(message.text);
    else if (message.kind === 'refusal') this.waiting?.reject(new InputError(message.message));
    else if (message.kind === 'answer') {
      this.stop = message.stop;
      this.waiting?.resolve(message.answer);
    } else if (this.options.stdout) this.options.stdout(message.text);
    else this.output += message.text;
  }

  private async abandonSpinningGuest(): Promise<void> {
    const line = await guestLineOf(this.worker);
    const place = line ? ` at ${line}` : '';
    this.abandon(new GuestSpinsError(`the guest spins${place} without touching the hardware`));
  }

  private abandon(cause: Error): void {
    this.closedBy ??= cause;
    this.waiting?.reject(cause);
    void this.worker.terminate();
  }
}

/** Opens a scenario, guest or firmware file in the debugger, stopped at time 0. */
export async function debug(file: string, options: DebugOptions = {}): Promise<Debugger> {
  const opening = new Debugger(file, options);
  await opening.opened;
  return opening;
}
