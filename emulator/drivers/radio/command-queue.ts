import { RADIO_REGISTERS, RADIO_TICK } from '../../../peripherals/radio/registers.js';
import { formatDuration, US } from '../../../scheduler/time.js';
import { Alarm } from '../../kernel/alarm.js';
import { TRANSACTION_REUSED } from '../../kernel/diagnostics.js';
import type { Swi } from '../../kernel/handlers.js';
import type { Kernel } from '../../kernel/kernel.js';
import type { Call, Task } from '../../kernel/task.js';
import { releaseDependency, setDependency, StandbyHold } from '../power/resources.js';
import type { RCL_CmdGenericTx } from './command.js';
import * as rcl from './constants.js';
import {
  LRF_EventOpDone,
  lrfEvents,
  RCL_EventCmdStarted,
  RCL_EventLastCmdDone,
  RCL_EventStartRejected,
  RCL_EventTxBufferFinished,
  rclEvents,
} from './events.js';
import { type Setup, Transmitter } from './transmitter.js';

const { RIS } = RADIO_REGISTERS;
/** The least notice that an absolute start needs. */
const LEAST_NOTICE = 50 * US;
/** From the scheduling of an immediate command to its preamble. */
const IMMEDIATE_DELAY = 140 * US;
/** How long before its start a command wakes the chip and is put into the radio. */
const SETUP_MARGIN = 390 * US;

/** One submission of a command. Times are in ns. */
interface Entry {
  readonly cmd: RCL_CmdGenericTx;
  readonly setup: Setup;
  readonly call: Call;
  readonly waiters: Task[];
  /** Its absolute start, if it has one. */
  readonly wanted: number | undefined;
  start: number;
  armed: boolean;
  /** The strongest stop that the guest has asked for. */
  stopType: number;
}

/**
 * The command that has the radio, and the one after it. Tasks and the interrupt only leave
 * requests; one Swi acts on them, so no step is ever interrupted by another.
 */
export class CommandQueue {
  readonly transmitter: Transmitter;

  private readonly entries: Entry[] = [];
  private readonly swi: Swi;
  private readonly alarm: Alarm;
  private readonly hold: StandbyHold;
  private radioEvents = 0;

  constructor(private readonly kernel: Kernel) {
    this.transmitter = new Transmitter(kernel);
    this.hold = new StandbyHold(kernel, 'radio');
    this.swi = kernel.handlers.createSwi(() => this.advance());
    this.alarm = new Alarm(kernel, 'radio schedule', () => this.advance());
    const interrupt = (): void => {
      this.radioEvents |= this.transmitter.takeEvents();
      this.swi.post();
    };
    kernel.handlers.createHwi(kernel.chip.exceptions.radio, interrupt, { awaitsInput: false });
  }

  submit(cmd: RCL_CmdGenericTx, setup: Setup, call: Call): number {
    const { common } = cmd;
    if (this.find(cmd)) {
      const message =
        'this command is still pending; pend on it, or stop it, before submitting it again';
      this.kernel.probe('radio').report(TRANSACTION_REUSED, message);
      return rcl.RCL_CommandStatus_Error_AlreadySubmitted;
    }
    if (this.entries.length === 2) {
      const message =
        'the radio holds one command and one after it; pend on the first before submitting a third';
      return (common.status = this.transmitter.fail(
        rcl.RCL_CommandStatus_Error_CommandQueueFull,
        message,
      ));
    }
    const ticks = Math.floor((this.kernel.now - this.origin) / RADIO_TICK);
    const wanted =
      common.scheduling === rcl.RCL_Schedule_AbsTime
        ? this.origin + (ticks + ((common.timing.absStartTime - ticks) | 0)) * RADIO_TICK
        : undefined;
    common.status = rcl.RCL_CommandStatus_Queued;
    this.entries.push({
      cmd,
      setup,
      call,
      waiters: [],
      wanted,
      start: 0,
      armed: false,
      stopType: 0,
    });
    this.request();
    return common.status;
  }

  async pend(cmd: RCL_CmdGenericTx): Promise<number> {
    const { tasks } = this.kernel;
    const entry = this.find(cmd);
    if (entry) await tasks.block('its radio command to end', Infinity, entry.waiters);
    else await tasks.reschedule(true);
    return cmd.common.status;
  }

  stop(cmd: RCL_CmdGenericTx, stopType: number): void {
    const entry = this.find(cmd);
    if (entry) entry.stopType = Math.max(entry.stopType, stopType);
    this.request();
  }

  /** The pending commands of the client that has this setup. */
  pending(setup: Setup): RCL_CmdGenericTx[] {
    return this.entries.filter((entry) => entry.setup === setup).map(({ cmd }) => cmd);
  }

  /** When the radio's timer was 0. */
  private get origin(): number {
    return this.kernel.hardware.resets.bootedAt;
  }

  private find(cmd: RCL_CmdGenericTx): Entry | undefined {
    return this.entries.find((entry) => entry.cmd === cmd);
  }

  private request(): void {
    this.swi.post();
    this.kernel.charge(1);
  }

  private advance(): void {
    this.alarm.stop();
    const current = this.entries.at(0);
    if (!current) return;
    this.kernel.calls.blame('radio', current.call);
    this.followRadio(current);
    const checkedAt = this.kernel.now;
    for (const entry of this.entries.toReversed()) {
      const status = this.stopStatus(entry);
      if (status !== undefined) this.end(entry, status);
    }
    if (this.entries[0] !== current) return;
    const status = this.schedule(current) ?? this.armIfDue(current);
    if (status !== undefined) return this.end(current, status);
    const setUpAt = current.armed ? Infinity : current.start - SETUP_MARGIN;
    const deadlines = [this.timeout(current), this.evictionTime()].filter(
      (time) => time > checkedAt,
    );
    this.alarm.start(Math.max(Math.min(setUpAt, ...deadlines) - this.kernel.now, 0));
  }

  private followRadio(entry: Entry): void {
    const { cmd } = entry;
    const events = this.radioEvents;
    this.radioEvents = 0;
    if (!entry.armed) return;
    if (events & RIS.STARTED.mask) {
      cmd.common.status = rcl.RCL_CommandStatus_Active;
      notify(cmd, RCL_EventCmdStarted.value);
    }
    if (events & RIS.DONE.mask) {
      const buffer = cmd.txBuffers.shift();
      if (buffer) buffer.state = rcl.RCL_BufferStateFinished;
      this.end(entry, rcl.RCL_CommandStatus_Finished);
    }
  }

  /** Fixes the start of a command that has come to the front. Returns a status if it fails. */
  private schedule(entry: Entry): number | undefined {
    const { common } = entry.cmd;
    if (entry.start !== 0) return undefined;
    const { now } = this.kernel;
    const notice = (entry.wanted ?? Infinity) - now;
    if (notice < LEAST_NOTICE && !common.allowDelay) {
      const when = `${formatDuration(Math.abs(notice))} ${notice < 0 ? 'in the past' : 'away'}`;
      const message = `absStartTime is ${when}, but the radio needs ${formatDuration(LEAST_NOTICE)}; start later, or set allowDelay`;
      return this.transmitter.fail(rcl.RCL_CommandStatus_Error_StartTooLate, message);
    }
    entry.start = Math.max(entry.wanted ?? now + IMMEDIATE_DELAY, now + LEAST_NOTICE);
    common.status = rcl.RCL_CommandStatus_Scheduled;
    return undefined;
  }

  private armIfDue(entry: Entry): number | undefined {
    if (entry.armed || this.kernel.now < entry.start - SETUP_MARGIN) return undefined;
    entry.armed = true;
    setDependency(this.kernel, 'radio');
    this.hold.take();
    return this.transmitter.arm(
      entry.cmd,
      entry.setup,
      Math.ceil(Math.max(entry.start - this.origin, 0) / RADIO_TICK),
    );
  }

  private timeout({ cmd, start }: Entry): number {
    const { relHardStopTime } = cmd.common.timing;
    return relHardStopTime > 0 && start !== 0 ? start + relHardStopTime * RADIO_TICK : Infinity;
  }

  /** When the second command claims the radio from the first. */
  private evictionTime(): number {
    const next = this.entries.at(1);
    if (!next || next.cmd.common.conflictPolicy === rcl.RCL_ConflictPolicy_NeverInterrupt) {
      return Infinity;
    }
    return (next.wanted ?? 0) - IMMEDIATE_DELAY;
  }

  /** The status with which a command must stop now, if it must. */
  private stopStatus(entry: Entry): number | undefined {
    const { now } = this.kernel;
    const onAir = entry.cmd.common.status === rcl.RCL_CommandStatus_Active;
    if (!onAir && entry.stopType !== rcl.RCL_StopType_None) {
      return rcl.RCL_CommandStatus_DescheduledApi;
    }
    if (entry.stopType === rcl.RCL_StopType_Hard) return rcl.RCL_CommandStatus_HardStopApi;
    if (now >= this.timeout(entry)) return rcl.RCL_CommandStatus_HardStopTimeout;
    if (entry !== this.entries[0] || now < this.evictionTime()) return undefined;
    if (!onAir) return rcl.RCL_CommandStatus_DescheduledScheduling;
    const polite = this.entries[1].cmd.common.conflictPolicy === rcl.RCL_ConflictPolicy_Polite;
    return polite ? undefined : rcl.RCL_CommandStatus_HardStopScheduling;
  }

  private end(entry: Entry, status: number): void {
    const { cmd, waiters } = entry;
    const sent = status === rcl.RCL_CommandStatus_Finished;
    if (entry.armed) {
      if (!sent) this.transmitter.abort();
      this.transmitter.takeEvents();
      this.radioEvents = 0;
      this.hold.release();
      releaseDependency(this.kernel, 'radio');
    }
    this.entries.splice(this.entries.indexOf(entry), 1);
    cmd.common.status = status;
    for (const task of [...waiters]) this.kernel.tasks.wake(task, true);
    this.swi.post();
    const late = status === rcl.RCL_CommandStatus_Error_StartTooLate;
    const cause = sent ? RCL_EventTxBufferFinished.value : late ? RCL_EventStartRejected.value : 0;
    notify(cmd, RCL_EventLastCmdDone.value | cause, sent ? LRF_EventOpDone.value : 0);
  }
}

/** Calls the command's callback with those of the events that it asked for. */
function notify(cmd: RCL_CmdGenericTx, rclBits: number, lrfBits = 0): void {
  const { callback, rclCallbackMask, lrfCallbackMask } = cmd.common.runtime;
  const fromRcl = rclEvents(rclBits & rclCallbackMask.value);
  const fromRadio = lrfEvents(lrfBits & lrfCallbackMask.value);
  if (fromRcl.value !== 0 || fromRadio.value !== 0) callback?.(cmd, fromRadio, fromRcl);
}
