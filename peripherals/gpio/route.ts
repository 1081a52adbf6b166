import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatTime } from '../../scheduler/time.js';
import type { PinDescription } from '../description.js';
import { PIN_INPUT_OFF, PIN_NOT_MUXED, PIN_TAKEN, PIN_WRONG_MODE } from './diagnostics.js';
import type { Ioc } from './ioc.js';

/** What a block does with a wire. An I2C line is `shared`: open-drain, and read back. */
export type WireUse = 'out' | 'in' | 'shared';

/** What a pad does to a signal that crosses it. */
export type Passage = 'through' | 'inverted' | 'cut';

interface RoutePort {
  readonly ioc: Ioc;
  readonly pins: PinDescription;
  readonly scheduler: Scheduler;
}

/** The way from one wire of a block to the board. It is worked out when a pad changes. */
export class Route {
  /** The pins that carry it. */
  pins: readonly number[] = [];
  /** True while something is wrong with it that has not been named. */
  unnamedFault = true;
  /** Set for a wire on which the device expects an inverted signal. */
  wantsInversion = false;

  private lost: { pin: number; time: number } | undefined = undefined;
  private readonly watchers: (() => void)[] = [];

  constructor(
    private readonly port: RoutePort,
    private readonly probe: Probe,
    /** The pin function: `uart0_tx`. */
    readonly name: string,
    private readonly use: WireUse,
  ) {
    port.ioc.onConfigure((pin) => this.follow(pin));
  }

  /** The pin that the chip's LaunchPad has for it. */
  get usualPin(): number {
    return this.port.pins.board[this.name];
  }

  /** Calls `watcher` after a pad that carries or carried it has changed. */
  watch(watcher: () => void): void {
    this.watchers.push(watcher);
  }

  /** What becomes of the signal between the block and `pin`. */
  passage(pin: number): Passage {
    if (!this.pins.includes(pin)) return 'cut';
    const { input, inverted } = this.port.ioc.settings(pin);
    if (this.use === 'out' ? this.isStuck(pin) : !input) return 'cut';
    return inverted === this.wantsInversion ? 'through' : 'inverted';
  }

  /** The block is using the wire. Names what is wrong with it, once until its pads next change. */
  check(): void {
    if (!this.unnamedFault) return;
    this.unnamedFault = false;
    const fault = this.fault();
    if (fault) this.probe.report(fault.type, fault.message, this.name);
  }

  private follow(pin: number): void {
    const carries = this.port.ioc.use(pin) === this.name;
    const others = this.pins.filter((other) => other !== pin);
    if (!carries && others.length === this.pins.length) return;
    this.pins = carries ? [...others, pin] : others;
    if (!carries) this.lost = { pin, time: this.port.scheduler.now };
    this.unnamedFault = true;
    for (const watcher of this.watchers) watcher();
  }

  private fault(): { type: DiagnosticType; message: string } | undefined {
    if (this.pins.length === 0) return this.absence();
    const faults = this.pins.map((pin) => this.faultOf(pin));
    return faults.includes(undefined) ? undefined : faults[0];
  }

  private absence(): { type: DiagnosticType; message: string } {
    const { name, lost, usualPin } = this;
    const { ioc, pins } = this.port;
    const { use, touched } = ioc.settings(lost?.pin ?? usualPin);
    const rival = use === 'gpio' ? 'GPIO' : use === 'other' ? 'another block' : use;
    if (lost && touched) {
      const message = `dio${lost.pin} carried ${name} until ${formatTime(lost.time)}, and now serves ${rival}; use another pin for one of the two`;
      return { type: PIN_TAKEN, message };
    }
    const offers = Object.entries(pins.functions[name]).map(
      ([pin, port]) => `${port} on dio${pin}`,
    );
    const usual = touched ? `, and its usual dio${usualPin} serves ${rival}` : '';
    const message = `no pin carries ${name}${lost ? ` since ${formatTime(lost.time)}` : usual}; set PORTCFG to ${offers.join(', or ')}`;
    return { type: PIN_NOT_MUXED, message };
  }

  private faultOf(pin: number): { type: DiagnosticType; message: string } | undefined {
    const { input, inverted, releases } = this.port.ioc.settings(pin);
    const fault = (
      type: DiagnosticType,
      what: string,
    ): { type: DiagnosticType; message: string } => ({
      type,
      message: `dio${pin} carries ${this.name}, but ${what}`,
    });
    if (this.use !== 'out' && !input) {
      return fault(
        PIN_INPUT_OFF,
        `its input buffer is off, so the block reads low; set IOC${pin}.INPEN`,
      );
    }
    if (inverted !== this.wantsInversion) {
      const what = inverted ? 'it inverts every bit' : 'it does not invert, as the device expects';
      return fault(PIN_WRONG_MODE, `${what}; correct IOC${pin}.IOMODE`);
    }
    if (this.use === 'shared' && releases !== 1) {
      return fault(
        PIN_WRONG_MODE,
        `it is not open-drain, so it fights a device that pulls the line low; set IOC${pin}.IOMODE to 2`,
      );
    }
    if (this.use !== 'out' || !this.isStuck(pin)) return undefined;
    const what = releases
      ? 'open-drain and nothing pulls it up'
      : 'open-source and nothing pulls it down';
    return fault(PIN_WRONG_MODE, `it is ${what}; turn on its pull, or clear IOC${pin}.IOMODE`);
  }

  /** Whether an output leaves one of its levels to a pull that is not there. */
  private isStuck(pin: number): boolean {
    const { ioc } = this.port;
    const { releases, pull } = ioc.settings(pin);
    const needed = releases ? 'up' : 'down';
    return releases !== undefined && pull !== needed && !ioc.pin(pin).has(`pull-${needed}`);
  }
}
