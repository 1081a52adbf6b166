import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import { Comparator, type ComparatorPort } from '../comparator/comparator.js';
import type { Inspection } from '../devices/device.js';
import { TRIM_LOCKED } from './diagnostics.js';
import { SYS0_REGISTERS, UNLOCK_KEY } from './sys0-registers.js';

/** The lock closes by itself after 32 cycles at 24 MHz without a write. */
const UNLOCK_TIME = (32 * SECOND) / 24e6;
const TRIMS = ['TMUTE0', 'TMUTE1', 'TMUTE2', 'TMUTE3', 'TMUTE4', 'TMUTE5'] as const;

interface Sys0Port {
  scheduler: Scheduler;
  probe: Probe;
  comparator: ComparatorPort;
  setAdcOffsetTrim(offset: number): void;
}

/** The page of system settings that holds the comparator and the analog trims. */
export class Sys0 {
  readonly registers: RegisterFile<typeof SYS0_REGISTERS>;

  private readonly comparator: Comparator;
  private unlockedUntil = -1;

  constructor(private readonly port: Sys0Port) {
    const trimHooks = TRIMS.map((name): [string, RegisterHooks] => [
      name,
      { write: (_, previous) => this.writeTrim(name, previous) },
    ]);
    this.registers = new RegisterFile(SYS0_REGISTERS, port.probe, {
      MUNLOCK: {
        write: (key) => {
          this.unlockedUntil = key === UNLOCK_KEY ? port.scheduler.now + UNLOCK_TIME : -1;
        },
      },
      LPCMPCFG: { write: (_, previous) => this.comparator.configured(previous) },
      ...Object.fromEntries(trimHooks),
    });
    this.comparator = new Comparator(port.comparator, this.registers.cells.LPCMPCFG);
  }

  reset(): void {
    this.unlockedUntil = -1;
    this.port.setAdcOffsetTrim(0);
    this.comparator.reset();
  }

  inspect(): Inspection {
    return { comparator: this.comparator.inspect(), trimsLocked: this.locked };
  }

  private get locked(): boolean {
    return this.port.scheduler.now > this.unlockedUntil;
  }

  private writeTrim(name: (typeof TRIMS)[number], previous: number): void {
    const { cells } = this.registers;
    if (this.locked) {
      cells[name].value = previous;
      const message = `${name} is locked and the write is lost; write the key to MUNLOCK just before, with interrupts off`;
      this.port.probe.report(TRIM_LOCKED, message, name);
      return;
    }
    this.unlockedUntil = this.port.scheduler.now + UNLOCK_TIME;
    this.port.setAdcOffsetTrim((cells.TMUTE2.get(SYS0_REGISTERS.TMUTE2.OFFSET) << 20) >> 20);
  }
}
