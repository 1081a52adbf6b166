import { BOARD } from '../../peripherals/board/board.js';
import type { ControlValue } from '../../peripherals/devices/device.js';
import type { Drive, Pin, PinDriver } from '../../peripherals/gpio/pin.js';
import { formatDuration } from '../../scheduler/time.js';
import type { Machine } from '../machine/machine.js';
import * as f from '../input/fields.js';
import { parseBoolean, parseBytes } from '../input/quantities.js';
import type { Source } from '../input/source.js';
import { suggest } from '../input/suggest.js';

/** How much unmatched output a later `wait-serial` can still find. */
const LOOK_BACK = 64 * 1024;

const ACTIONS = [
  'delay',
  'wait-serial',
  'write-serial',
  'set-control',
  'set-pin',
  'expect-pin',
] as const;

const serialData = () =>
  f.scalar('text or a list of bytes', { type: ['string', 'number', 'array'] }, (value) => {
    if (typeof value !== 'object') return new TextEncoder().encode(String(value));
    const bytes = parseBytes(value);
    return bytes && Uint8Array.from(bytes);
  });

const controlValue = () =>
  f.scalar('a number, text, true or false', { type: ['number', 'string', 'boolean'] }, (value) =>
    typeof value === 'object' ? undefined : (value as ControlValue),
  );

const pinDrive = () =>
  f.scalar(
    '0, 1 or release',
    { type: ['number', 'string', 'boolean'] },
    (value): Drive | undefined => {
      const word = String(value).trim().toLowerCase();
      if (word === 'release' || word === 'z') return 'off';
      const high = word === 'high' || (word === 'low' ? false : parseBoolean(value));
      return high === undefined ? undefined : high ? 'high' : 'low';
    },
  );

const stepShape = () => ({
  name: f.optional(f.text(), 'A label for messages.'),
  board: f.optional(f.text(), 'The board that the step concerns, where there are several.'),
  delay: f.optional(f.duration(), 'Lets simulated time pass.'),
  'wait-serial': f.optional(f.text(), 'Waits until the output contains this text.'),
  timeout: f.optional(
    f.duration(),
    'Fails the run if wait-serial waits this long, in simulated time.',
  ),
  'write-serial': f.optional(serialData(), 'Types text or bytes into the terminal.'),
  device: f.optional(f.text(), 'The terminal for write-serial, if not the one on uart0.'),
  'set-control': f.optional(
    f.struct({
      device: f.optional(f.text(), 'The name of the device.'),
      'part-id': f.optional(f.text(), "Wokwi's word for device."),
      control: f.required(f.text(), 'The name of the control.'),
      value: f.required(controlValue(), 'Its new value.'),
    }),
    'Changes a control of a device.',
  ),
  'set-pin': f.optional(
    f.struct({
      pin: f.required(f.pin(), 'The pin.'),
      value: f.required(pinDrive(), 'Its level, 0 or 1, or release to let go of it.'),
    }),
    'Drives a pin of the chip from outside.',
  ),
  'expect-pin': f.optional(
    f.struct({
      'part-id': f.optional(f.text(), "Wokwi's word for board; ignored when there is just one."),
      pin: f.required(f.pin(), 'The pin.'),
      expected: f.optional(f.boolean(), 'Its level, 0 or 1.'),
      value: f.optional(f.boolean(), 'Another word for expected.'),
    }),
    'Fails the run unless a pin is at a level.',
  ),
});

export const stepField = () => f.struct(stepShape());

type Step = f.ValuesOf<ReturnType<typeof stepShape>>;

/** Does a step's work. It returns false if the step has to wait, and is then called again. */
type Action = () => boolean;

/** Plays a scenario's steps in order, in simulated time. */
export class StepRunner {
  private readonly actions: Action[];
  private readonly timer;
  private readonly deadline;
  /** For each board, the output that no `wait-serial` has consumed. */
  private readonly unread = new Map<string, string>();
  private readonly pinDrivers = new Map<Pin, PinDriver>();
  private index = 0;
  /** What the current step waits to read, if it does. */
  private awaited: string | undefined;
  private stopListening: (() => void) | undefined;

  constructor(
    private readonly machine: Machine,
    private readonly steps: readonly Step[],
    private readonly source: Source,
  ) {
    this.timer = machine.scheduler.timer('scenario step', () => this.proceed());
    this.deadline = machine.scheduler.limitTimer('timeout of a step', () => this.timeOut());
    this.actions = steps.map((step, index) => this.prepare(step, source.at(index)));
    if (steps.some((step) => step['wait-serial'] !== undefined)) {
      this.stopListening = machine.observatory.events.on('console', ({ board, text }) =>
        this.hear(board, text),
      );
    }
    if (steps.length > 0) this.timer.at(0);
  }

  get exist(): boolean {
    return this.steps.length > 0;
  }

  get done(): boolean {
    return this.index === this.steps.length;
  }

  /** True while the steps will go on by themselves. */
  get delaying(): boolean {
    return this.timer.armed;
  }

  /** Why the steps are not done. */
  describeWait(): string {
    const what = this.awaited === undefined ? 'its delay to end' : JSON.stringify(this.awaited);
    return `${this.label(this.index)} is still waiting for ${what}`;
  }

  private label(index: number): string {
    const { place } = this.source.at(index);
    return `step ${this.steps[index].name ?? index + 1}${place ? ` (${place})` : ''}`;
  }

  private proceed(): void {
    while (!this.done && this.actions[this.index]()) this.index++;
    if (this.done) this.stopListening?.();
  }

  private timeOut(): void {
    const { machine, index } = this;
    // Text that has come by now is in time.
    machine.catchUp();
    if (this.timer.armed) return;
    const waited = formatDuration(this.steps[index].timeout ?? 0);
    const headline = `${this.describeWait()} after its timeout of ${waited}`;
    machine.control.halt('failed', [headline, ...machine.describe()].join('\n  '));
  }

  private hear(board: string, text: string): void {
    let unread = (this.unread.get(board) ?? '') + text;
    if (this.awaited !== undefined && unread.includes(this.awaited)) this.timer.after(0);
    else if (unread.length > 2 * LOOK_BACK) unread = unread.slice(-LOOK_BACK);
    this.unread.set(board, unread);
  }

  private prepare(step: Step, source: Source): Action {
    if (ACTIONS.filter((action) => step[action] !== undefined).length !== 1) {
      source.reject(`a step takes exactly one of ${ACTIONS.join(', ')}`);
    }
    if (step.timeout !== undefined && step['wait-serial'] === undefined)
      source.at('timeout').reject('only wait-serial takes a timeout');
    if (step.delay !== undefined) return this.delay(step.delay);
    if (step['wait-serial'] !== undefined)
      return this.waitSerial(step['wait-serial'], step, source);
    if (step['write-serial']) return this.writeSerial(step['write-serial'], step, source);
    if (step['set-control']) return this.setControl(step['set-control'], step, source);
    if (step['set-pin']) return this.setPin(step['set-pin'], step, source);
    return this.expectPin(step['expect-pin'] as NonNullable<Step['expect-pin']>, step, source);
  }

  private delay(duration: number): Action {
    let started = false;
    return () => {
      if (started) return true;
      started = true;
      this.timer.after(duration);
      return false;
    };
  }

  private waitSerial(text: string, step: Step, source: Source): Action {
    const only = step.board && this.machine.board(step.board, source.at('board')).chip.name;
    return () => {
      for (const [board, unread] of this.unread) {
        const found = only && board !== only ? -1 : unread.indexOf(text);
        if (found < 0) continue;
        this.unread.set(board, unread.slice(found + text.length));
        this.awaited = undefined;
        this.deadline.cancel();
        return true;
      }
      if (this.awaited === undefined) this.deadline.after(step.timeout ?? Infinity);
      this.awaited = text;
      return false;
    };
  }

  private writeSerial(bytes: Uint8Array, step: Step, source: Source): Action {
    const name = step.device ?? 'terminal';
    const { device } = this.machine.device(name, step.board, source);
    if (!device.send) source.reject(`${name} is not a terminal`);
    return () => {
      device.send?.(bytes);
      return true;
    };
  }

  private setControl(change: NonNullable<Step['set-control']>, step: Step, at: Source): Action {
    const source: Source = at.at('set-control');
    const name = change.device ?? change['part-id'] ?? source.reject('it needs a device');
    const { controls = {} } = this.machine.device(name, step.board, source).device;
    if (!Object.hasOwn(controls, change.control)) {
      const hint = suggest(change.control, Object.keys(controls));
      source.at('control').reject(`${name} has no control "${change.control}"; ${hint}`);
    }
    return () => {
      try {
        controls[change.control].set(change.value);
      } catch (error) {
        if (error instanceof RangeError) source.at('value').reject(error.message);
        throw error;
      }
      return true;
    };
  }

  private setPin({ pin, value }: NonNullable<Step['set-pin']>, step: Step, source: Source): Action {
    const { chip } = this.machine.board(step.board, source);
    const net = chip.get(BOARD).net(pin, (why) => source.at('set-pin', 'pin').reject(why));
    const driver = this.pinDrivers.get(net) ?? net.attach('a set-pin step');
    this.pinDrivers.set(net, driver);
    return () => {
      driver.set(value);
      return true;
    };
  }

  private expectPin(check: NonNullable<Step['expect-pin']>, step: Step, at: Source): Action {
    const { machine } = this;
    const source: Source = at.at('expect-pin');
    const expected = check.expected ?? check.value ?? source.reject('it needs an expected level');
    const partId = machine.boards.length > 1 ? check['part-id'] : undefined;
    const { chip } = machine.board(step.board ?? partId, source);
    source.parse(f.pin(chip.description.pins.count - 1), check.pin);
    return () => {
      const level = chip.pinLevel(check.pin);
      if (level === Number(expected)) return true;
      const reason = `expected dio${check.pin} to be ${Number(expected)}, but it is ${level}`;
      return machine.control.halt('failed', `${this.label(this.index)}: ${reason}`);
    };
  }
}
