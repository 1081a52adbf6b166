import { hex } from '../../bus/format.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile } from '../../bus/register-file.js';
import { Clock } from '../../scheduler/clock.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { Inspection } from '../devices/device.js';
import { COMMANDS, CYCLES } from './commands.js';
import { VCE_BAD_COMMAND, VCE_NOT_READY, VCE_STALLED } from './diagnostics.js';
import { BadCommand, Job, UnmodelledCommand } from './job.js';
import { ELEMENT_BYTES, MICROCODE_BYTES, RAM_ELEMENTS, VCE_REGISTERS } from './registers.js';

const { ENABLE, IMASK, INIT, RIS } = VCE_REGISTERS;
const ALL_EVENTS = IMASK.API.mask | IMASK.SOFT1.mask | IMASK.SOFT2.mask | IMASK.MSGBOX.mask;

interface VcePort {
  clockHz: number;
  scheduler: Scheduler;
  probe: Probe;
  irq: Line;
  gate: Line;
  standby: Line;
}

/** The linear algebra accelerator. It stands in for the microcode, which it stores but never runs. */
export class Vce {
  readonly registers: RegisterFile<typeof VCE_REGISTERS>;
  /** In mirrored mode the two banks hold the same, so this one array serves as both. */
  readonly ram = new Uint8Array(RAM_ELEMENTS * ELEMENT_BYTES);
  readonly microcode = new Uint8Array(MICROCODE_BYTES);
  commandsDone = 0;
  /** In ns. */
  busyTime = 0;

  private readonly floats = new Float32Array(this.ram.buffer);
  private readonly clock: Clock;
  private readonly timer: Timer;
  private job: Job | undefined = undefined;
  private startedAt = 0;
  /** What is left of the command while its clock is stopped, in ns. */
  private remaining = 0;

  constructor(private readonly port: VcePort) {
    this.clock = new Clock(port.clockHz);
    this.timer = port.scheduler.timer('vce command', () => this.finish());
    this.registers = new RegisterFile(VCE_REGISTERS, port.probe, {
      IMASK: { write: () => this.update() },
      MIS: { value: () => this.maskedEvents() },
      ISET: { write: (bits) => this.change('RIS', 0, bits) },
      ICLR: { write: (bits) => this.change('RIS', bits, 0) },
      IMSET: { write: (bits) => this.change('IMASK', 0, bits) },
      IMCLR: { write: (bits) => this.change('IMASK', bits, 0) },
      ENABLE: { write: () => this.abandonIf(!this.enabled) },
      INIT: { write: (bits) => this.abandonIf(INIT.TOPSM.from(bits) === 1) },
      API: { write: () => this.start() },
    });
    port.gate.watch(() => this.followClock());
    port.standby.watch(() => this.followClock());
  }

  reset(): void {
    this.abandonIf(true);
    this.ram.fill(0);
    this.microcode.fill(0);
    this.update();
  }

  inspect(): Inspection {
    const { job, timer, commandsDone } = this;
    const activity = timer.armed ? 'busy' : job ? 'stalled' : 'idle';
    return {
      state: this.enabled ? activity : 'disabled',
      ...(job && { command: job.name, parameters: this.parameters() }),
      ...(timer.armed && { endsAt: timer.due }),
      commandsDone,
    };
  }

  private get enabled(): boolean {
    return this.registers.cells.ENABLE.has(ENABLE.TOPSM);
  }

  private parameters(): number[] {
    const { CMDPAR0, CMDPAR1, CMDPAR2, CMDPAR3, CMDPAR4, CMDPAR5 } = this.registers.cells;
    return [CMDPAR0, CMDPAR1, CMDPAR2, CMDPAR3, CMDPAR4, CMDPAR5].map(({ value }) => value);
  }

  private start(): void {
    const { probe, scheduler } = this.port;
    const { API, MSGBOX } = this.registers.cells;
    const command = COMMANDS[API.value];
    const name = command?.name ?? `command ${hex(API.value)}`;
    if (!this.acceptsCommand(name)) return;
    let cycles: number = CYCLES.command;
    this.job = new Job(name, this.floats, probe);
    try {
      if (!command) throw new UnmodelledCommand(`opcode ${hex(API.value)}`);
      cycles += command.run(this.job, this.parameters());
    } catch (error) {
      if (!(error instanceof BadCommand)) throw error;
      this.job = new Job(name, this.floats, probe);
      const message = `the ${name} gives no result: ${error.message}; check the opcode and its parameters (${this.parameters().join(', ')})`;
      probe.report(VCE_BAD_COMMAND, message, name);
      if (error instanceof UnmodelledCommand) probe.unmodelled(error.feature);
    }
    MSGBOX.value = 0;
    this.startedAt = scheduler.now;
    this.remaining = this.clock.duration(cycles);
    this.followClock();
  }

  private acceptsCommand(name: string): boolean {
    const complain = (message: string, key: string): void =>
      this.port.probe.report(VCE_NOT_READY, `the ${name} ${message}`, key);
    if (!this.enabled) {
      complain('is lost because the VCE is disabled; set ENABLE.TOPSM first', 'disabled');
    } else if (this.job) {
      complain(`is lost because the ${this.job.name} is still running; wait for RIS.API`, 'busy');
    } else if (this.microcode.every((byte) => byte === 0)) {
      complain('would not run on the chip, whose microcode RAM is empty; load it first', 'empty');
    }
    return this.enabled && !this.job;
  }

  private followClock(): void {
    const { job, timer, port } = this;
    const clocked = port.gate.level && !port.standby.level;
    if (!job || clocked === timer.armed) return;
    if (clocked) return timer.after(this.remaining);
    this.remaining = timer.due - port.scheduler.now;
    timer.cancel();
    const cause = port.standby.level ? 'the chip entered standby' : 'its clock was turned off';
    const message = `the ${job.name} stands still because ${cause}; wait for the command to end first`;
    port.probe.report(VCE_STALLED, message);
  }

  private abandonIf(condition: boolean): void {
    if (!condition) return;
    this.job = undefined;
    this.timer.cancel();
  }

  private finish(): void {
    const { probe, scheduler } = this.port;
    const job = this.job as Job;
    job.commit();
    this.job = undefined;
    this.commandsDone++;
    this.busyTime += scheduler.now - this.startedAt;
    this.registers.cells.MSGBOX.value = 1;
    this.change('RIS', 0, RIS.API.mask);
    if (probe.wants.frame) {
      probe.emit('frame', { start: this.startedAt, text: job.name, direction: 'both', data: [] });
    }
  }

  private change(name: 'RIS' | 'IMASK', clear: number, set: number): void {
    const cell = this.registers.cells[name];
    cell.value = ((cell.value & ~clear) | set) & ALL_EVENTS;
    this.update();
  }

  private maskedEvents(): number {
    return this.registers.cells.RIS.value & this.registers.cells.IMASK.value;
  }

  private update(): void {
    this.port.irq.set(this.maskedEvents() !== 0);
  }
}
