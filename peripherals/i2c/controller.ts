import type { RegisterCell } from '../../bus/register-file.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { formatDuration, formatFrequency, formatTime, SECOND, US } from '../../scheduler/time.js';
import type { Inspection } from '../devices/device.js';
import { ACK, type I2cBus, type Initiator, LOST, NACK, type Step } from './bus.js';
import { EarlyStatusCheck, KeptBusCheck } from './command-checks.js';
import {
  I2C_CLOCK_STOPPED,
  I2C_COMMAND_IGNORED,
  I2C_START_WITHOUT_STOP,
  I2C_STRETCH_TIMEOUT,
} from './diagnostics.js';
import type { Tap } from './monitor.js';
import { CYCLES_PER_TPR, I2C_REGISTERS } from './registers.js';

const { CCTL, CSTA, CTA } = I2C_REGISTERS;
const RUN = CCTL.RUN.mask;
const START = CCTL.START.mask;
const STOP = CCTL.STOP.mask;
const ACKNOWLEDGE = CCTL.ACK.mask;
const ADDRESS_NACK = CSTA.ERR.mask | CSTA.ADRACKN.mask;
const DATA_NACK = CSTA.ERR.mask | CSTA.DATACKN.mask;

/** A hold of SCL shorter than this many periods is not why a transfer was given up. */
const NOTABLE_STRETCH = 9;

/** Lines that have rested for this long carry no slow transfer. */
const QUIET_TIME = 100 * US;

export interface ControllerPort {
  readonly scheduler: Scheduler;
  readonly tap: Tap;
  readonly bus: I2cBus;
  readonly clockHz: number;
  /** The hardware bug: a write goes on to its first data byte after an address NACK. */
  readonly sendsAfterNack: boolean;
  readonly cells: Readonly<Record<'CTA' | 'CDR' | 'CTPR' | 'CRIS' | 'CIMR', RegisterCell>>;
  update(): void;
}

/** Where a command has got to. */
type Stage = 'idle' | 'start' | 'address' | 'data' | 'stop';

/** The controller half of the block: it turns each command in CCTL into steps on the bus. */
export class Controller implements Initiator {
  period = 0;
  step: Step | undefined = undefined;
  value = 0;
  readonly tap: Tap;
  readonly earlyStatus: EarlyStatusCheck;

  private readonly keptBus: KeptBusCheck;
  private enabled = false;
  /** It knows nothing of a START before this. */
  private watchingSince = 0;
  private namedStart = -1;
  private staleStatus = 0;
  private stage: Stage = 'idle';
  private command = 0;
  /** A STOP asked for during a byte, or a START during the STOP. */
  private queued = 0;
  private ownsBus = false;
  private receiving = false;
  private errors = 0;
  /** Set by a disable, until the lines have been let go. */
  private abandoning = false;

  constructor(private readonly port: ControllerPort) {
    this.tap = port.tap;
    this.earlyStatus = new EarlyStatusCheck(port.tap.probe, port.scheduler, port.clockHz);
    this.keptBus = new KeptBusCheck(port.tap.probe, port.scheduler);
  }

  /** Whether the wires are in use for a command. */
  get busy(): boolean {
    return this.stage !== 'idle';
  }

  status(): number {
    if (this.port.scheduler.now < this.earlyStatus.staleUntil) return this.staleStatus;
    const taken = this.port.bus.busy || this.seesOpenStart;
    const busBusy = taken && !this.leaving ? CSTA.BUSBSY.mask : 0;
    const own = this.busy ? CSTA.BUSY.mask : this.ownsBus ? 0 : CSTA.IDLE.mask;
    return own | this.errors | busBusy;
  }

  /** Whether a read of the status could change its value or a finding, so that none may be skipped. */
  get watchesReads(): boolean {
    const unnamedStart =
      !this.port.bus.busy && this.seesOpenStart && this.port.bus.openStart.at !== this.namedStart;
    return this.earlyStatus.watchesReads || this.keptBus.watchesReads || unnamedStart;
  }

  readStatus(): number {
    const { bus, scheduler } = this.port;
    const { at = 0, lastChange } = bus.openStart;
    this.earlyStatus.statusRead(this.busy);
    this.keptBus.statusRead();
    if (!this.busy && !bus.busy && this.seesOpenStart && scheduler.now - lastChange > QUIET_TIME) {
      const message = `the START at ${formatTime(at)} was followed by no STOP, so BUSBSY stays set though both lines are high; send a STOP from the pins, or disable and enable the controller`;
      if (at !== this.namedStart) this.tap.probe.report(I2C_START_WITHOUT_STOP, message);
      this.namedStart = at;
    }
    return this.status();
  }

  /** Without its clock the block lets go of the lines, and never ends the command. */
  loseClock(cause: string): void {
    if (!this.enabled || this.leaving || (!this.busy && !this.ownsBus)) return;
    const message = `${cause} during a transfer, which is cut off with no STOP; wait until CSTA.BUSY and BUSBSY are clear first`;
    this.tap.probe.report(I2C_CLOCK_STOPPED, message);
    this.letGo();
    const { wedge } = this.port.bus.held;
    if (wedge) wedge.cutOffAt = undefined;
  }

  regainClock(): void {
    this.watchingSince = this.port.scheduler.now;
  }

  finishRun(cutShort: boolean): void {
    if (!this.busy) this.earlyStatus.movedOn();
    this.keptBus.finish(cutShort);
  }

  setEnabled(enabled: boolean): void {
    if (enabled === this.enabled) return;
    this.enabled = enabled;
    if (enabled) return this.regainClock();
    this.keptBus.resumed();
    const { bus } = this.port;
    this.queued = 0;
    if (bus.withdraw(this)) this.stage = 'idle';
    if (!this.busy && !this.ownsBus) return;
    this.abandoning = true;
    if (!this.busy) this.advance('stop', 'release');
    else if (this.ownsBus && this.stage !== 'stop') bus.abandon(this);
  }

  reset(): void {
    this.enabled = false;
    this.letGo();
  }

  writeCommand(command: number): void {
    this.earlyStatus.movedOn();
    if (!this.enabled) {
      if (command & START) this.ignore('the controller is disabled; set CCR.CFE first');
    } else if (!this.busy) {
      this.staleStatus = this.status();
      this.begin(command);
      if (this.busy) this.earlyStatus.commandBegan();
    } else if (this.stage === 'stop' || this.abandoning) {
      if (command & START) this.queued = command;
    } else if ((command & (START | RUN | STOP)) === STOP) {
      this.cutShort();
    } else if (command !== 0) {
      this.ignore('the last command is still running; wait for CSTA.BUSY to clear');
    }
  }

  done(result: number): void {
    const { stage, command } = this;
    if (result === LOST) {
      this.errors = this.abandoning ? 0 : CSTA.ARBLST.mask;
      this.ownsBus = false;
    } else if (stage === 'stop') {
      this.ownsBus = false;
    } else if (this.abandoning) {
      return this.advance('stop', 'release');
    } else if (stage === 'start') {
      this.ownsBus = true;
      this.receiving = this.port.cells.CTA.has(CTA.RS);
      return this.advance('address', 'send', this.port.cells.CTA.value);
    } else if (stage === 'address') {
      if (result === NACK) this.errors = ADDRESS_NACK;
      const goesOn = result === ACK || (this.port.sendsAfterNack && !this.receiving);
      if (goesOn && command & RUN) return this.moveByte();
    } else if (this.receiving) {
      this.port.cells.CDR.value = result;
    } else if (result === NACK) {
      this.errors |= DATA_NACK;
    }
    if (this.ownsBus && command & STOP) this.advance('stop', 'stop');
    else this.finish();
  }

  inspect(): Inspection {
    const { stage, ownsBus, receiving } = this;
    return { stage, ownsBus, receiving, scl: formatFrequency(SECOND / this.programmedPeriod()) };
  }

  /** TI's driver goes on without waiting for the STOP that follows a NACK. */
  private get leaving(): boolean {
    return this.stage === 'stop' && this.errors !== 0;
  }

  private get seesOpenStart(): boolean {
    return this.enabled && (this.port.bus.openStart.at ?? -1) >= this.watchingSince;
  }

  private letGo(): void {
    this.ownsBus = this.receiving = this.abandoning = false;
    this.stage = 'idle';
    this.command = this.queued = this.errors = this.earlyStatus.staleUntil = 0;
    this.earlyStatus.endSeen();
    this.keptBus.forget();
    this.port.bus.drop(this);
  }

  private begin(command: number): void {
    if (command & (START | RUN | STOP)) this.keptBus.resumed();
    this.command = command;
    if (command & START) {
      this.errors = 0;
      this.period = this.programmedPeriod();
      this.advance('start', 'start');
    } else if (this.ownsBus && command & RUN) {
      this.errors = 0;
      this.moveByte();
    } else if (this.ownsBus && command & STOP) {
      this.advance('stop', 'stop');
    }
  }

  private programmedPeriod(): number {
    return (CYCLES_PER_TPR * (this.port.cells.CTPR.value + 1) * SECOND) / this.port.clockHz;
  }

  private moveByte(): void {
    if (this.receiving) this.advance('data', 'receive', this.command & ACKNOWLEDGE ? ACK : NACK);
    else this.advance('data', 'send', this.port.cells.CDR.value);
  }

  private advance(stage: Stage, step: Step, value = 0): void {
    this.stage = stage;
    this.port.bus.request(this, step, value);
  }

  /** A STOP during a command: the byte is finished first, however long its target takes. */
  private cutShort(): void {
    const { bus, scheduler } = this.port;
    const { stall } = bus;
    const heldFor = stall ? Math.round(scheduler.now - stall.since) : 0;
    if (stall && heldFor > NOTABLE_STRETCH * this.period) {
      const whole = bus.held.sclFreeAt - stall.since;
      const needs = bus.held.sclLow && whole < Infinity ? ` of ${formatDuration(whole)}` : '';
      const message = `the transfer was given up after ${stall.holder} had held SCL for ${formatDuration(heldFor)}${needs}; allow it more time`;
      this.tap.probe.report(I2C_STRETCH_TIMEOUT, message);
    }
    this.command |= STOP;
    if (bus.withdraw(this)) this.finish();
  }

  private finish(): void {
    const { queued, abandoning } = this;
    this.stage = 'idle';
    this.queued = 0;
    this.abandoning = false;
    if (queued !== 0) return this.begin(queued);
    if (abandoning) return;
    if (this.ownsBus) this.keptBus.kept(this.errors !== 0);
    if (this.port.cells.CIMR.value !== 0) this.earlyStatus.endSeen();
    this.port.cells.CRIS.value = 1;
    this.port.update();
  }

  private ignore(why: string): void {
    this.tap.probe.report(I2C_COMMAND_IGNORED, `the write to CCTL is lost: ${why}`);
  }
}
