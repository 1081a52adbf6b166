import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, unchanging } from '../../bus/register-file.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { Inspection } from '../devices/device.js';
import { I2cBus } from './bus.js';
import { Controller } from './controller.js';
import { Tap } from './monitor.js';
import { I2C_REGISTERS } from './registers.js';
import { Target } from './target.js';

const { CCR, CICR, CTPR, TACKCTL, TCTL } = I2C_REGISTERS;

export interface I2cPort {
  /** What messages call this chip's target. */
  name: string;
  scheduler: Scheduler;
  probe: Probe;
  irq: Line;
  gate: Line;
  standby: Line;
  clockHz: number;
  sendsAfterNack: boolean;
}

/** The I2C block: a controller and a target that share the pins and one interrupt. */
export class I2c {
  readonly registers: RegisterFile<typeof I2C_REGISTERS>;
  readonly cells: RegisterFile<typeof I2C_REGISTERS>['cells'];
  readonly name: string;
  readonly scheduler: Scheduler;
  readonly clockHz: number;
  readonly sendsAfterNack: boolean;
  readonly tap: Tap;
  readonly controller: Controller;
  bus: I2cBus;
  /** Why the block has no clock, while it has none. */
  stopped: string | undefined = undefined;

  private readonly target: Target;
  private readonly irq: Line;
  private targetActive = false;

  constructor(port: I2cPort) {
    this.name = port.name;
    this.scheduler = port.scheduler;
    this.clockHz = port.clockHz;
    this.sendsAfterNack = port.sendsAfterNack;
    this.irq = port.irq;
    this.tap = new Tap(port.probe, (fault) => this.bus.inject(fault));
    this.bus = new I2cBus(port.scheduler, this.tap);
    const controller = (this.controller = new Controller(this));
    const target = (this.target = new Target(this));
    this.registers = new RegisterFile(I2C_REGISTERS, port.probe, {
      TCTL: {
        write: (written) => {
          this.targetActive = TCTL.DA.from(written) === 1;
          this.configure();
        },
      },
      TDR: { read: () => target.readData(), write: (written) => target.writeData(written & 0xff) },
      TIMR: { write: () => this.update() },
      TMIS: { value: () => this.cells.TRIS.value & this.cells.TIMR.value },
      TICR: {
        write: (written) => {
          this.cells.TRIS.value &= ~written;
          this.update();
        },
      },
      TACKCTL: { write: (written) => target.acknowledge(!TACKCTL.NACK.from(written)) },
      CSTA: {
        value: () => controller.status(),
        read: () => controller.readStatus(),
        forecast: () => (controller.watchesReads ? undefined : unchanging(controller.status())),
      },
      CRIS: {
        read: () => {
          if (this.cells.CRIS.value && !controller.busy) controller.earlyStatus.endSeen();
          return this.cells.CRIS.value;
        },
        forecast: () => (controller.watchesReads ? undefined : unchanging(this.cells.CRIS.value)),
      },
      CCTL: { write: (written) => controller.writeCommand(written & 0xf) },
      CTPR: {
        write: (written, previous) => {
          if (CTPR.TPR_7.from(written)) this.cells.CTPR.value = previous;
        },
      },
      CIMR: { write: () => this.update() },
      CMIS: { value: () => this.cells.CRIS.value & this.cells.CIMR.value },
      CICR: {
        write: (written) => {
          if (written & CICR.IC.mask) this.cells.CRIS.value = 0;
          this.update();
        },
      },
      CCR: { write: () => this.configure() },
    });
    this.cells = this.registers.cells;
    this.bus.targets.all.push(target);
    for (const line of [port.gate, port.standby]) line.watch(() => this.followClock(port));
  }

  get loopback(): boolean {
    return (this.cells.CCR.value & CCR.LPBK.mask) !== 0;
  }

  /** Moves this block onto another board's bus, before any device is attached. */
  join(bus: I2cBus): void {
    bus.monitor.taps.push(this.tap);
    bus.targets.all.push(this.target);
    bus.idleWatchers.push(...this.bus.idleWatchers);
    this.bus = bus;
  }

  update(): void {
    const { CRIS, CIMR, TRIS, TIMR } = this.cells;
    this.irq.set(((CRIS.value & CIMR.value) | (TRIS.value & TIMR.value)) !== 0);
  }

  reset(): void {
    this.targetActive = false;
    this.tap.intended = undefined;
    this.controller.reset();
    this.target.reset();
    this.cells.TRIS.value = 0;
    this.update();
  }

  inspect(): Inspection {
    const { controller, target, bus } = this;
    return { controller: controller.inspect(), target: target.inspect(), bus: bus.inspect() };
  }

  private followClock({ gate, standby }: I2cPort): void {
    const gated = gate.level ? undefined : 'its clock was switched off';
    this.stopped = standby.level ? 'the chip entered standby' : gated;
    if (this.stopped === undefined) return this.controller.regainClock();
    this.controller.loseClock(this.stopped);
    this.target.loseClock();
  }

  private configure(): void {
    this.controller.setEnabled(this.cells.CCR.has(CCR.CFE));
    this.target.setListening(this.targetActive && this.cells.CCR.has(CCR.TFE));
  }
}
