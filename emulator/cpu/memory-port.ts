import { type Bus, BusFault, type MappedBlock } from '../../bus/bus.js';
import type { AccessSize } from '../../bus/memory.js';
import type { Forecast } from '../../bus/register-file.js';
import { type Arena, RIGHTS } from './arena.js';
import { unalignedAccess } from './faults.js';
import { type AccessListener, Grants, type Protection, touches } from './grants.js';
import type { Journal } from './journal.js';
import { LazySpans } from './lazy-spans.js';
import type { Pace } from './pace.js';
import { type CoreState, SLOT } from './state.js';
import { Care } from './translate/access-writer.js';

const PERIPHERALS_START = 0x4000_0000;
const PRIVATE_START = 0xe000_0000;
/** The ITM's stimulus ports come first, and decide for themselves who may write. */
const STIMULUS_END = PRIVATE_START + 0x400;
const [PRIVILEGED, UNPRIVILEGED] = [0x0f, 0xf0];
const NOWHERE = 1;
/** A polling loop reads fewer registers than this. */
const LOOP_READS = 5;

/**
 * The core's loads and stores, at signed 32-bit addresses. They go straight to SRAM and flash
 * unless something must see them on the bus, and cost the same either way.
 */
export class MemoryPort {
  /** For each block, the address of the instruction that last used it. */
  readonly lastUses = new Map<string, number>();
  /** An instruction that has read a register, with no write to one and few other reads since. */
  polledAt = NOWHERE;

  private readonly grants: Grants;
  private readonly lazySpans: LazySpans;
  private readonly data: DataView;
  private readonly ramBase: number;
  private readonly flashBase: number;
  /** Bytes at offsets below these are within reach; they are 0 while the bus must be used. */
  private ramEnd = 0;
  private flashEnd = 0;
  private rights = 0;
  private checks = false;
  private otherReads = 0;

  constructor(
    private readonly bus: Bus,
    private readonly arena: Arena,
    private readonly state: CoreState,
    private readonly pace: Pace,
    private readonly journal: Journal,
  ) {
    this.data = arena.data;
    this.ramBase = arena.ram.base;
    this.flashBase = arena.flash.base;
    this.grants = new Grants(arena, bus);
    this.lazySpans = new LazySpans(bus, this.grants);
  }

  /** Turns an MPU on or off. Call it again whenever its regions change. */
  protect(protection: Protection | undefined): void {
    this.grants.protect(protection);
    this.pace.endBurst();
  }

  /** Follows the core's accesses to a range of SRAM from the next instruction on. Returns what stops that. */
  watch(start: number, end: number, listener: AccessListener, storesOnly = false): () => void {
    const watch = { start, end, listener, storesOnly };
    this.grants.setWatched(watch, true);
    this.pace.endBurst();
    return () => this.grants.setWatched(watch, false);
  }

  /** Called before each burst. Says what compiled code must look out for. */
  choosePaths(): Care {
    const { bus, arena } = this;
    const direct = !bus.watchesMemory;
    // A model that lags behind the clock may owe SRAM some data.
    const ramIsDirect = this.lazySpans.update() && direct;
    const { trapsUnaligned } = this.state;
    const { protection, watches } = this.grants;
    const isGuarded = protection !== undefined || watches.length > 0;
    let guardsLoads = protection !== undefined || !ramIsDirect;
    for (let i = 0; i < watches.length; i++) guardsLoads ||= !watches[i].storesOnly;
    this.ramEnd = ramIsDirect ? arena.ram.bytes.length : 0;
    this.flashEnd = direct ? arena.flash.bytes.length : 0;
    this.rights = ramIsDirect ? 0xff : RIGHTS.fetch | (direct ? RIGHTS.readFlash : 0);
    this.checks = trapsUnaligned || isGuarded;
    return (
      (trapsUnaligned ? Care.alignment : 0) |
      (guardsLoads ? Care.rights : isGuarded ? Care.writeRights : 0)
    );
  }

  /** Called before compiled code runs. */
  publishRights(): void {
    this.state.r[SLOT.rights] = this.rights & this.privilege;
  }

  /** Bytes and halfwords are zero-extended. */
  read(address: number, size: AccessSize): number {
    if (this.checks) this.check(address >>> 0, size, false);
    const offset = this.offsetOf(address, size);
    if (offset < 0) {
      const foreseen = this.journal.isOpen ? this.readAhead(address >>> 0, size) : undefined;
      if (foreseen !== undefined) return foreseen;
      this.approach(address >>> 0, false);
      return this.bus.read(address >>> 0, size) | 0;
    }
    return this.dataAt(offset, size);
  }

  /** What SRAM or flash holds, if an access to it would have no other effect. It may fault. */
  peek(address: number, size: AccessSize, write: boolean): number | undefined {
    const offset = this.offsetOf(address, size);
    if (offset < 0 || (write && offset >= this.ramEnd)) return undefined;
    this.checkRights(address >>> 0, size, write);
    const isWatched = this.grants.watches.some((watch) => touches(watch, address >>> 0, size));
    return isWatched ? undefined : this.dataAt(offset, size);
  }

  /** What a register would read as from the current instruction on, for `cycles`. It may fault. */
  forecast(address: number, size: AccessSize, cycles: number): Forecast | undefined {
    const { pace } = this;
    const soon = pace.lead(0);
    if (soon < 0 || (address >>> 0 >= PRIVATE_START && !this.state.privileged)) return undefined;
    this.checkRights(address >>> 0, size, false);
    return this.bus.forecast(address >>> 0, size, soon, pace.lead(cycles));
  }

  /** The cycles that an access adds. */
  waitAt(address: number): number {
    const isPeripheral = address >>> 0 >= PERIPHERALS_START && address >>> 0 < PRIVATE_START;
    return isPeripheral ? this.pace.timing.peripheralWait : 0;
  }

  write(address: number, value: number, size: AccessSize): void {
    if (this.checks) this.check(address >>> 0, size, true);
    const offset = (address - this.ramBase) >>> 0;
    if (offset + size > this.ramEnd) {
      this.approach(address >>> 0, true);
      return this.bus.write(address >>> 0, value, size);
    }
    const { data, journal } = this;
    if (journal.isOpen) journal.note(offset);
    this.arena.ram.noteWrite?.(address >>> 0, size);
    if (size === 4) data.setInt32(offset, value, true);
    else if (size === 2) data.setInt16(offset, value, true);
    else data.setInt8(offset, value);
  }

  checkFetch(address: number, size: number): void {
    if (this.grants.protection === undefined || address & 1) return;
    this.grants.consult(address >>> 0, size, 'fetch', this.privilege);
  }

  /** Called before an instruction does what the journal could not undo. */
  leavePrivacy(): void {
    this.journal.refuseIfOpen();
  }

  private get privilege(): number {
    return this.state.privileged ? PRIVILEGED : UNPRIVILEGED;
  }

  /** The place in the arena's data, or −1 if the bus must be used. */
  private offsetOf(address: number, size: AccessSize): number {
    const inRam = (address - this.ramBase) >>> 0;
    if (inRam + size <= this.ramEnd) return inRam;
    const inFlash = (address - this.flashBase) >>> 0;
    return inFlash + size <= this.flashEnd ? this.arena.flashOffset + inFlash : -1;
  }

  private dataAt(offset: number, size: AccessSize): number {
    const { data } = this;
    if (size === 4) return data.getInt32(offset, true);
    return size === 2 ? data.getUint16(offset, true) : data.getUint8(offset);
  }

  /** Reads a register without moving the clock, if its value can be foreseen. */
  private readAhead(address: number, size: AccessSize): number | undefined {
    const forecast = this.forecast(address, size, 0);
    if (forecast === undefined) return undefined;
    const { name } = this.bus.blockAt(address) as MappedBlock;
    this.journal.set(this.lastUses, name, this.state.pc);
    this.notePolling(false);
    this.pace.stall(this.waitAt(address));
    return forecast[0] | 0;
  }

  private notePolling(write: boolean): void {
    const { pc } = this.state;
    if (
      !write &&
      this.polledAt !== NOWHERE &&
      pc !== this.polledAt &&
      ++this.otherReads < LOOP_READS
    )
      return;
    this.polledAt = write ? NOWHERE : pc;
    this.otherReads = 0;
  }

  private checkRights(address: number, size: AccessSize, write: boolean): void {
    const { protection } = this.grants;
    if (this.state.trapsUnaligned && address & (size - 1)) throw unalignedAccess(address);
    if (protection) this.grants.consult(address, size, write ? 'write' : 'read', this.privilege);
  }

  private check(address: number, size: AccessSize, write: boolean): void {
    this.checkRights(address, size, write);
    for (const watch of this.grants.watches) {
      if (!touches(watch, address, size)) continue;
      this.leavePrivacy();
      this.pace.synchronise();
      watch.listener(address, size, write);
    }
  }

  private approach(address: number, write: boolean): void {
    const { state, pace, bus } = this;
    this.leavePrivacy();
    pace.synchronise();
    const block = bus.blockAt(address);
    if (block === undefined) {
      bus.catchUp();
    } else {
      this.lastUses.set(block.name, state.pc);
      this.notePolling(write);
    }
    if (address >= STIMULUS_END && !state.privileged)
      throw new BusFault(address, write, 'it needs privileged mode');
    pace.stall(this.waitAt(address));
  }
}
