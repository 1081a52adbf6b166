import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { US } from '../../scheduler/time.js';
import type { ChipDescription } from '../description.js';
import type { Inspection } from '../devices/device.js';
import { CKMD_EVENT, CKMD_REGISTERS, SLOW_CLOCK } from './ckmd-registers.js';
import { EventFlags } from '../system/flags.js';
import type { Watchdog } from './watchdog.js';

const { AMPADCCTL, HFXTCTL, AMPSTAT, AFOSCCTL, AFTRACKCTL, STAT, CTL, LFCLKSEL } = CKMD_REGISTERS;
const { HFXTGOOD, HFXTAMPGOOD, AMPSETTLED, TDCDONE, LFCLKGOOD, LFTICK, AFOSCGOOD } = CKMD_EVENT;

/** Estimates. */
const CRYSTAL_START = 300 * US;
const AUDIO_OSCILLATOR_START = 20 * US;
/** The period counter takes both edges of a 48 MHz clock. */
const COUNTER_HZ = 96e6;
const AMPLITUDE_STATE = { idle: 0, ramping: 4, settled: 15 };
const COUNTER_RUN_COMMANDS = [1, 2];

interface ClockModulePort {
  scheduler: Scheduler;
  probe: Probe;
  irq: Line;
  standby: Line;
  watchdog: Watchdog;
  clocks: ChipDescription['clocks'];
}

/** The oscillators. They are ideal; what is modelled is the waiting that start-up code does. */
export class ClockModule {
  readonly registers: RegisterFile<typeof CKMD_REGISTERS>;

  private readonly flags: EventFlags;
  private readonly crystalTimer: Timer;
  private readonly audioTimer: Timer;
  private readonly counterTimer: Timer;
  private readonly tickTimer: Timer;
  private crystal: keyof typeof AMPLITUDE_STATE = 'idle';
  /** When LFTICK is next raised. It needs a timer only while it may interrupt. */
  private nextTick = SLOW_CLOCK.edge(1);

  constructor(private readonly port: ClockModulePort) {
    const { scheduler, probe, irq, standby } = port;
    this.flags = new EventFlags(irq, 0xff_ffff, () => this.scheduleTick());
    this.tickTimer = scheduler.timer('slow clock tick', () => this.flags.raise(LFTICK));
    this.audioTimer = scheduler.timer('audio oscillator', () => this.flags.raise(AFOSCGOOD));
    this.counterTimer = scheduler.timer('period counter', () => this.finishCount());
    this.crystalTimer = scheduler.timer('crystal start-up', () => {
      this.crystal = 'settled';
      this.flags.raise(HFXTGOOD | HFXTAMPGOOD | AMPSETTLED);
    });
    this.registers = new RegisterFile(CKMD_REGISTERS, probe, this.hooks());
    standby.watch(() => this.updateCrystal());
  }

  /** The clock that AFCLKSEL gives the I2S block, if it selects one that runs. */
  get audioHz(): number | undefined {
    const { cells } = this.registers;
    const ratio = cells.AFTRACKCTL.get(AFTRACKCTL.RATIO);
    const running = cells.AFOSCCTL.has(AFOSCCTL.EN) && ratio !== 0;
    const oscillator = running
      ? Math.round((this.port.clocks.peripheral * 2 ** 28) / ratio)
      : undefined;
    return [undefined, oscillator, this.port.clocks.cpu, this.port.clocks.peripheral][
      cells.AFCLKSEL.value
    ];
  }

  reset(): void {
    this.port.watchdog.reset();
    this.flags.reset();
    this.audioTimer.cancel();
    this.counterTimer.cancel();
    this.updateCrystal();
  }

  /** The software starts. */
  get crystalIsOn(): boolean {
    return this.crystal !== 'idle';
  }

  start(): void {
    this.awaitNextTick();
  }

  inspect(): Inspection {
    return {
      crystal: this.crystal,
      counting: this.counterTimer.armed,
      audioHz: this.audioHz,
      ...this.port.watchdog.inspect(),
    };
  }

  private hooks(): { [Name in keyof typeof CKMD_REGISTERS]?: RegisterHooks } {
    const { flags } = this;
    const { scheduler } = this.port;
    const settled = (): number => Number(this.crystal === 'settled');
    return {
      ...flags.hooks(),
      ...this.port.watchdog.hooks((name) => this.registers.cells[name]),
      RIS: { value: () => flags.raised | (scheduler.now >= this.nextTick ? LFTICK : 0) },
      ICLR: {
        write: (bits) => {
          if (bits & LFTICK) this.awaitNextTick();
          // AMPSETTLED is a level: it cannot be cleared while the crystal runs.
          flags.clear(this.crystal === 'settled' ? bits & ~AMPSETTLED : bits);
        },
      },
      HFXTCTL: { write: () => this.updateCrystal() },
      AMPADCCTL: { write: (_, previous) => this.measureAmplitude(previous) },
      HFXTSTAT: { value: settled },
      AMPSTAT: { value: () => AMPSTAT.STATE.of(AMPLITUDE_STATE[this.crystal]) | (settled() * 3) },
      LFCLKSEL: { write: (bits) => LFCLKSEL.MAIN.from(bits) !== 0 && flags.raise(LFCLKGOOD) },
      AFOSCCTL: {
        write: (_, previous) => {
          if (!this.registers.cells.AFOSCCTL.has(AFOSCCTL.EN)) this.audioTimer.cancel();
          else if (!AFOSCCTL.EN.from(previous)) this.audioTimer.after(AUDIO_OSCILLATOR_START);
        },
      },
      CTL: { write: (bits) => this.command(CTL.CMD.from(bits)) },
    };
  }

  /** The crystal stops in standby, and starts again afterwards. */
  private updateCrystal(): void {
    if (this.port.standby.level || !this.registers.cells.HFXTCTL.has(HFXTCTL.EN)) {
      this.crystal = 'idle';
      this.crystalTimer.cancel();
      this.flags.clear(AMPSETTLED);
    } else if (this.crystal === 'idle') {
      this.crystal = 'ramping';
      this.crystalTimer.after(CRYSTAL_START);
    }
  }

  /** A conversion that software starts is over at once. */
  private measureAmplitude(previous: number): void {
    const control = this.registers.cells.AMPADCCTL;
    const starts = control.has(AMPADCCTL.SARSTRT) && !AMPADCCTL.SARSTRT.from(previous);
    if (!starts || !control.has(AMPADCCTL.SWOVR) || !control.has(AMPADCCTL.ADCEN)) return;
    this.flags.raise(control.has(AMPADCCTL.SRCSEL) ? CKMD_EVENT.ADCPEAKUPD : CKMD_EVENT.ADCBIASUPD);
  }

  private awaitNextTick(): void {
    this.nextTick = SLOW_CLOCK.edge(SLOW_CLOCK.cyclesAt(this.port.scheduler.now) + 1);
  }

  private scheduleTick(): void {
    const { mask, raised } = this.flags;
    this.tickTimer.at(mask & ~raised & LFTICK ? this.nextTick : Infinity);
  }

  private get periods(): number {
    return Math.max(this.registers.cells.TRIGCNTLOAD.value, 1);
  }

  private command(command: number): void {
    const { cells } = this.registers;
    const start = SLOW_CLOCK.cyclesAt(this.port.scheduler.now) + 1;
    const runs = COUNTER_RUN_COMMANDS.includes(command);
    cells.RESULT.value = 0;
    cells.STAT.set(STAT.DONE, false);
    this.counterTimer.at(runs ? SLOW_CLOCK.edge(start + this.periods) : Infinity);
  }

  private finishCount(): void {
    const { cells } = this.registers;
    cells.RESULT.value = Math.round((this.periods * COUNTER_HZ) / SLOW_CLOCK.hz);
    cells.STAT.set(STAT.DONE, true);
    this.flags.raise(TDCDONE);
  }
}
