import { hex, plural } from '../../bus/format.js';
import type { Memory } from '../../bus/memory.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import type { Random } from '../../scheduler/random.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import type { FlashDescription } from '../description.js';
import type { Inspection } from '../devices/device.js';
import { INTERNAL_FLASH_NOT_ERASED, INTERNAL_FLASH_REFUSED } from './diagnostics.js';
import {
  BANK_ERASE_TIME,
  erase,
  ERASED,
  type Operation,
  program,
  SECTOR_ERASE_TIME,
} from './operations.js';
import {
  CCFG_PROTECTION,
  FLASH_BANKS,
  FLASH_STATUS,
  PROTECTION_REGISTERS,
  protectionOf,
  VIMS_REGISTERS,
} from './registers.js';

const { FLBSTA } = VIMS_REGISTERS;

export interface FlashPort {
  readonly scheduler: Scheduler;
  readonly probe: Probe;
  readonly vimsProbe: Probe;
  readonly random: Random;
  readonly layout: FlashDescription;
  readonly main: Memory;
  readonly ccfg: Memory;
}

/**
 * The chip's flash as the ROM works it, with the registers in VIMS that guard it. Each request
 * gives a status at once; `busy` means that the operation has begun.
 */
export class InternalFlash {
  readonly registers: RegisterFile<typeof VIMS_REGISTERS>;
  /** Each is told of bytes that have changed, which may be code. */
  readonly changeWatchers: ((address: number, length: number) => void)[] = [];
  readonly totals = { erases: 0, programs: 0 };
  operation: Operation | undefined = undefined;

  private readonly timer: Timer;

  constructor(private readonly port: FlashPort) {
    const onlyClears = PROTECTION_REGISTERS.map((name): [string, RegisterHooks] => [
      name,
      { write: (_, previous) => this.restrict(name, previous) },
    ]);
    this.registers = new RegisterFile(VIMS_REGISTERS, port.vimsProbe, {
      ...Object.fromEntries(onlyClears),
      FLBSTA: { value: () => FLBSTA.reset | FLBSTA.BUSY.of(Number(this.timer.armed)) },
    });
    this.timer = port.scheduler.timer('flash operation', () => this.end(1));
  }

  /** How many ns the operation in hand has left, or 0. */
  get timeLeft(): number {
    return this.timer.armed ? this.timer.due - this.port.scheduler.now : 0;
  }

  eraseSector(address: number): number {
    const what = `erase of the sector at ${hex(address, 8)}`;
    const length = this.port.layout.sectorSize;
    if (address % length !== 0) {
      return this.refuse(what, 'badAddress', `a sector starts at a multiple of ${hex(length)}`);
    }
    return this.change(what, address, length, (cells) => {
      this.totals.erases++;
      return { duration: SECTOR_ERASE_TIME, apply: erase([cells]) };
    });
  }

  /** Leaves protected sectors out. With one bank, the ROM takes no selector. */
  eraseBank(selector: number): number {
    const { main, layout } = this.port;
    const bank = layout.banks === 1 ? 0 : FLASH_BANKS.indexOf(selector);
    const what = `erase of bank ${bank < 0 ? hex(selector) : bank}`;
    if (bank < 0) return this.refuse(what, 'badLength', 'there is no such bank');
    if (this.operation) return this.refuseAsBusy(what);
    const length = main.bytes.length / layout.banks;
    const sectors = [];
    for (let at = bank * length; at < (bank + 1) * length; at += layout.sectorSize) {
      if (!this.guardOf(main.base + at))
        sectors.push(main.bytes.subarray(at, at + layout.sectorSize));
    }
    this.totals.erases++;
    const address = main.base + bank * length;
    return this.begin({ what, address, length, duration: BANK_ERASE_TIME, apply: erase(sectors) });
  }

  /** `fetch` gives the bytes, once it is known that they fit. */
  program(address: number, length: number, fetch: () => Uint8Array): number {
    if (length === 0) return FLASH_STATUS.success;
    const what = `program of ${plural(length, 'byte')} at ${hex(address, 8)}`;
    return this.change(what, address, length, (cells) => {
      const data = fetch().slice();
      const at = data.findIndex((byte, i) => byte !== ERASED && (byte & ~cells[i]) !== 0);
      if (at >= 0) {
        const message = `${hex(data[at])} is programmed over ${hex(cells[at])} at ${hex(address + at, 8)}, which gives ${hex(data[at] & cells[at])}; erase the sector first`;
        this.port.probe.report(INTERNAL_FLASH_NOT_ERASED, message);
      }
      this.totals.programs++;
      return program(cells, address, data);
    });
  }

  refuse(what: string, status: keyof typeof FLASH_STATUS, why: string): number {
    this.port.probe.report(INTERNAL_FLASH_REFUSED, `the ${what} failed: ${why}`, status);
    return FLASH_STATUS[status];
  }

  /** The boot code does this. */
  loadProtection(): void {
    const { ccfg, layout } = this.port;
    const words = PROTECTION_REGISTERS.filter((name) => name !== 'WEPRB1' || layout.banks > 1);
    for (const [index, name] of words.entries()) {
      this.registers.cells[name].value = ccfg.read(ccfg.base + CCFG_PROTECTION + 4 * index, 4);
    }
  }

  /** Any reset leaves the operation in hand half done. */
  reset(): void {
    if (this.operation) this.end(1 - this.timeLeft / this.operation.duration);
    this.loadProtection();
  }

  inspect(): Inspection {
    return this.operation ? { busyWith: this.operation.what, endsAt: this.timer.due } : {};
  }

  private restrict(name: (typeof PROTECTION_REGISTERS)[number], previous: number): void {
    const cell = this.registers.cells[name];
    cell.value = (cell.value & previous) >>> 0;
  }

  /** The bit that protects the sector at `address`, if one does. */
  private guardOf(address: number): string | undefined {
    const { main, layout } = this.port;
    const [name, bit] = main.contains(address)
      ? protectionOf(Math.floor((address - main.base) / layout.sectorSize), layout.banks)
      : (['WEPRAUX', 0] as const);
    return (this.registers.cells[name].value >>> bit) & 1
      ? undefined
      : `bit ${bit} of VIMS.${name}`;
  }

  private change(
    what: string,
    address: number,
    length: number,
    plan: (cells: Uint8Array) => Pick<Operation, 'duration' | 'apply'>,
  ): number {
    const { main, ccfg, layout } = this.port;
    const memory = [main, ccfg].find((it) => it.contains(address));
    if (!memory) return this.refuse(what, 'badAddress', 'that is not in flash');
    if (!memory.contains(address, length))
      return this.refuse(what, 'badLength', 'it runs past the end');
    if (this.operation) return this.refuseAsBusy(what);
    for (
      let at = address - (address % layout.sectorSize);
      at < address + length;
      at += layout.sectorSize
    ) {
      const guard = this.guardOf(at);
      if (guard)
        return this.refuse(what, 'failed', `${guard} protects the sector at ${hex(at, 8)}`);
    }
    const offset = address - memory.base;
    return this.begin({
      what,
      address,
      length,
      ...plan(memory.bytes.subarray(offset, offset + length)),
    });
  }

  private refuseAsBusy(what: string): number {
    return this.refuse(what, 'failed', `the ${this.operation?.what} is still in progress`);
  }

  private begin(operation: Operation): number {
    this.operation = operation;
    this.timer.after(operation.duration);
    this.port.probe.storing(operation.what, operation.duration);
    return FLASH_STATUS.busy;
  }

  private end(progress: number): void {
    const { scheduler, probe, random } = this.port;
    const { what, address, length, duration, apply } = this.operation as Operation;
    this.operation = undefined;
    this.timer.cancel();
    apply(progress, random);
    for (const watcher of this.changeWatchers) watcher(address, length);
    if (!probe.wants.frame) return;
    const start = Math.round(scheduler.now - progress * duration);
    const text = progress < 1 ? `${what}, torn` : what;
    probe.emit('frame', { start, text, direction: 'both', data: [] });
  }
}
