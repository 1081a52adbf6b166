import { type Bus, BusFault } from '../../bus/bus.js';
import { hex } from '../../bus/format.js';
import type { AccessSize } from '../../bus/memory.js';
import { CYCLES } from './costs.js';
import { CpuFault } from './faults.js';
import type { Pace } from './pace.js';
import type { CorePort } from './port.js';
import type { CoreState } from './state.js';

const PERIPHERALS_START = 0x4000_0000;
const PRIVATE_START = 0xe000_0000;

/**
 * The core's loads and stores, at signed 32-bit addresses. They go straight to SRAM and flash
 * unless something must see them on the bus, and cost the same either way.
 */
export class MemoryPort {
  /** For each block, the address of the instruction that last used it. */
  readonly lastUses = new Map<string, number>();

  private readonly bus: Bus;
  private readonly ram: DataView;
  private readonly flash: DataView;
  private readonly ramBase: number;
  private readonly ramSize: number;
  private readonly flashSize: number;
  /** A word at an offset below these is within reach; they are 0 while the bus must be used. */
  private ramEnd = 0;
  private flashEnd = 0;

  constructor(
    { bus, ram, flash }: Pick<CorePort, 'bus' | 'ram' | 'flash'>,
    private readonly state: CoreState,
    private readonly pace: Pace,
  ) {
    this.bus = bus;
    this.ram = ram.view;
    this.flash = flash.view;
    this.ramBase = ram.base;
    this.ramSize = ram.bytes.length;
    this.flashSize = flash.bytes.length;
  }

  /** Called before each burst. A model that lags behind the clock may owe SRAM some data. */
  choosePaths(): void {
    const direct = this.bus.hooks.length === 0 && !this.state.trapsUnaligned;
    this.ramEnd = direct && !this.bus.hasLazyModels ? this.ramSize - 3 : 0;
    this.flashEnd = direct ? this.flashSize - 3 : 0;
  }

  read32(address: number): number {
    const offset = (address - this.ramBase) >>> 0;
    if (offset < this.ramEnd) return this.ram.getInt32(offset, true);
    return address >>> 0 < this.flashEnd
      ? this.flash.getInt32(address, true)
      : this.read(address, 4);
  }

  read16(address: number): number {
    const offset = (address - this.ramBase) >>> 0;
    if (offset < this.ramEnd) return this.ram.getUint16(offset, true);
    return address >>> 0 < this.flashEnd
      ? this.flash.getUint16(address, true)
      : this.read(address, 2);
  }

  read8(address: number): number {
    const offset = (address - this.ramBase) >>> 0;
    if (offset < this.ramEnd) return this.ram.getUint8(offset);
    return address >>> 0 < this.flashEnd ? this.flash.getUint8(address) : this.read(address, 1);
  }

  write32(address: number, value: number): void {
    const offset = (address - this.ramBase) >>> 0;
    if (offset < this.ramEnd) this.ram.setInt32(offset, value, true);
    else this.write(address, value, 4);
  }

  write16(address: number, value: number): void {
    const offset = (address - this.ramBase) >>> 0;
    if (offset < this.ramEnd) this.ram.setInt16(offset, value, true);
    else this.write(address, value, 2);
  }

  write8(address: number, value: number): void {
    const offset = (address - this.ramBase) >>> 0;
    if (offset < this.ramEnd) this.ram.setInt8(offset, value);
    else this.write(address, value, 1);
  }

  unaligned(address: number): never {
    throw new CpuFault('UNALIGNED', `an access to ${hex(address, 8)} that must be aligned`);
  }

  private read(address: number, size: AccessSize): number {
    this.approach(address >>> 0, size, false);
    return this.bus.read(address >>> 0, size) | 0;
  }

  private write(address: number, value: number, size: AccessSize): void {
    this.approach(address >>> 0, size, true);
    this.bus.write(address >>> 0, value, size);
  }

  private approach(address: number, size: AccessSize, write: boolean): void {
    const { state, pace, bus } = this;
    if (this.state.trapsUnaligned && address & (size - 1)) this.unaligned(address);
    pace.synchronise();
    const block = bus.blockAt(address);
    if (block === undefined) bus.catchUp();
    else this.lastUses.set(block.name, state.pc);
    if (address >= PRIVATE_START) {
      if (!state.privileged) throw new BusFault(address, write, 'it needs privileged mode');
    } else if (address >= PERIPHERALS_START) {
      pace.stall(CYCLES.peripheralWait);
    }
  }
}
