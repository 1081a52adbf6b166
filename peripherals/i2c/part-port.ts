import type { DiagnosticType } from '../../bus/diagnostic-log.js';
import type { Probe } from '../../bus/probe.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import type { I2cBus } from './bus.js';

/** A part's connection to its bus. */
export class PartPort {
  constructor(
    readonly probe: Probe,
    private readonly scheduler: Scheduler,
    private readonly bus: I2cBus,
  ) {}

  get now(): number {
    return this.scheduler.now;
  }

  /** What the driver means to write in this transfer, where one is known. Only for diagnostics. */
  get intended(): Uint8Array | undefined {
    return this.bus.monitor.driver?.intended;
  }

  stretch(duration: number): void {
    this.bus.stretch(duration);
  }

  report(type: DiagnosticType, message: string): void {
    this.probe.report(type, message);
  }
}
