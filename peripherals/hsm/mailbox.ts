import type { Bus } from '../../bus/bus.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { type RegisterCell, RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Inspection } from '../devices/device.js';
import type { Commands } from './commands.js';
import { HSM_AWAKE_IN_STANDBY } from './diagnostics.js';
import { MAILBOX_REGISTERS, TOKEN_WORDS } from './registers.js';
import { Token } from './token.js';

const { MBCTL, MBSTA, MODSTA } = MAILBOX_REGISTERS;
const [FREE, DONE] = [1, 2];

interface MailboxPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly bus: Bus;
  readonly irq: Line;
  readonly standby: Line;
}

/** How the CPU hands the HSM a token and gets its result. A token acts when its time is up. */
export class Mailbox {
  readonly registers: RegisterFile<typeof MAILBOX_REGISTERS>;
  tokensDone = 0;

  private readonly timer: Timer;
  private readonly words: RegisterCell[];
  private result: Uint32Array = new Uint32Array(TOKEN_WORDS);
  /** Submitted, and waiting for the HSM to be free. */
  private waiting = false;
  private running: Token | undefined = undefined;
  private resultFull = false;
  private linked = false;
  /** The interrupt sources as they were last seen, and their latched edges. */
  private levels = FREE;
  private edges = 0;

  constructor(
    private readonly port: MailboxPort,
    private readonly commands: Commands,
  ) {
    const names = Array.from({ length: TOKEN_WORDS }, (_, word) => `MB1W${word}`);
    const updating = (change: (bits: number) => unknown = () => undefined): RegisterHooks => ({
      write: (bits) => {
        change(bits);
        this.update();
      },
    });
    this.timer = port.scheduler.timer('hsm', () => this.finish());
    this.registers = new RegisterFile(MAILBOX_REGISTERS, port.probe, {
      ...Object.fromEntries(names.map((name, word) => [name, { value: () => this.result[word] }])),
      AICPOL: updating(),
      AICTYPE: updating(),
      AICEN: updating(),
      AICRSTA: { value: () => this.active },
      AICENSET: updating((bits) => (this.registers.cells.AICEN.value |= bits)),
      AICENSTA: { value: () => this.active & this.registers.cells.AICEN.value },
      AICACK: updating((bits) => (this.edges &= ~bits)),
      AICENCLR: updating((bits) => (this.registers.cells.AICEN.value &= ~bits)),
      MBSTA: { value: () => this.status },
      MBCTL: updating((bits) => this.control(bits)),
      MODSTA: {
        value: () =>
          MODSTA.reset |
          (commands.state === 'off' ? 0 : MODSTA.FWWRITTEN.mask | MODSTA.FWACPTD.mask),
      },
    });
    this.words = names.map((name) => (this.registers.cells as Record<string, RegisterCell>)[name]);
    port.standby.watch((entered) => entered && this.enterStandby());
  }

  reset(): void {
    this.commands.powerOff();
    this.forget();
  }

  inspect(): Inspection {
    const { state, assets } = this.commands;
    return { state, busy: this.running !== undefined, assets: assets.count };
  }

  private get status(): number {
    const { waiting, resultFull, linked } = this;
    const link = linked ? MBSTA.MB1LNKD : MBSTA.MB1AVAIL;
    return MBSTA.MB1IN.of(Number(waiting)) | MBSTA.MB1OUT.of(Number(resultFull)) | link.mask;
  }

  private get active(): number {
    const { AICPOL, AICTYPE } = this.registers.cells;
    return (
      (this.edges & AICTYPE.value) |
      (~(this.levels ^ AICPOL.value) & ~AICTYPE.value & (FREE | DONE))
    );
  }

  private control(bits: number): void {
    if (MBCTL.MB1LNK.from(bits) || MBCTL.MB1UNLNK.from(bits))
      this.linked = MBCTL.MB1LNK.from(bits) === 1;
    if (MBCTL.MB1OUT.from(bits)) this.resultFull = false;
    if (MBCTL.MB1IN.from(bits) && this.linked) this.waiting = true;
    this.update();
    if (!this.waiting || this.running || this.resultFull) return;
    this.waiting = false;
    this.running = new Token(
      Uint32Array.from(this.words, ({ value }) => value),
      this.port.bus,
    );
    this.timer.after(this.commands.timeFor(this.running));
  }

  private finish(): void {
    const token = this.running as Token;
    this.running = undefined;
    this.commands.run(token);
    this.tokensDone++;
    this.result = token.result;
    this.resultFull = true;
    this.update();
  }

  private update(): void {
    const { AICPOL, AICEN } = this.registers.cells;
    const levels = (this.waiting ? 0 : FREE) | (this.resultFull ? DONE : 0);
    this.edges |= (levels ^ this.levels) & ~(levels ^ AICPOL.value);
    this.levels = levels;
    this.port.irq.set((this.active & AICEN.value) !== 0);
  }

  /** The mailbox has no retention. An HSM that was put to sleep keeps its assets. */
  private enterStandby(): void {
    if (this.commands.state === 'off') return;
    if (this.commands.state === 'awake') {
      const message =
        'the chip entered standby with the HSM awake, which loses its assets; send the sleep token first';
      this.port.probe.report(HSM_AWAKE_IN_STANDBY, message);
      this.commands.powerOff();
    }
    this.registers.reset();
    this.forget();
  }

  private forget(): void {
    this.timer.cancel();
    this.running = undefined;
    this.result = new Uint32Array(TOKEN_WORDS);
    this.waiting = this.resultFull = this.linked = false;
    this.levels = FREE;
    this.edges = 0;
    this.update();
  }
}
