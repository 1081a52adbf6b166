import type { Bus } from '../../bus/bus.js';
import { type Arena, GRANULE_BITS, RIGHTS } from './arena.js';

export type AccessKind = 'read' | 'write' | 'fetch';

/**
 * An MPU's check of one byte, which throws a `CpuFault` to refuse it. It returns true if the answer
 * holds for all 32 bytes of the granule, at this privilege, until `protect` is called again.
 */
export type Protection = (address: number, kind: AccessKind) => boolean;

/** Called before the access. It must not change memory. */
export type AccessListener = (address: number, size: number, write: boolean) => void;

export interface Watch {
  readonly start: number;
  readonly end: number;
  readonly listener: AccessListener;
  /** The listener may miss loads, which spares checking any. */
  readonly storesOnly?: boolean;
}

export function touches({ start, end }: Watch, address: number, size: number): boolean {
  return address < end && address + size > start;
}

/** Keeps the arena's grants, by which compiled code knows the accesses that nothing has to see. */
export class Grants {
  protection: Protection | undefined = undefined;
  watches: readonly Watch[] = [];

  constructor(
    private readonly arena: Arena,
    private readonly bus: Bus,
  ) {
    this.protect(undefined);
  }

  protect(protection: Protection | undefined): void {
    const { grants, flashOffset } = this.arena;
    this.protection = protection;
    grants.fill(protection ? 0 : ~RIGHTS.readRam);
    this.renew(0, flashOffset >> GRANULE_BITS);
  }

  setWatched(watch: Watch, watched: boolean): void {
    const { watches } = this;
    this.watches = watched ? [...watches, watch] : watches.filter((other) => other !== watch);
    this.renew(...this.granulesOf(watch));
  }

  /** Asks the MPU, unless it has already granted the right. `privilege` is a mask of `RIGHTS`. */
  consult(address: number, size: number, kind: AccessKind, privilege: number): void {
    const last = (address + size - 1) >>> 0;
    this.consultFor(address, kind, privilege);
    if ((address ^ last) >>> GRANULE_BITS) this.consultFor(last, kind, privilege);
  }

  private consultFor(address: number, kind: AccessKind, privilege: number): void {
    const { arena } = this;
    const protection = this.protection as Protection;
    const inRam = arena.ram.contains(address);
    const hasGranule =
      inRam || arena.flash.contains(address) || (kind === 'fetch' && this.bus.memoryAt(address));
    if (!hasGranule) return void protection(address, kind);
    const granule = arena.granuleOf(address);
    const read = inRam ? RIGHTS.readRam : RIGHTS.readFlash;
    const right = (kind === 'read' ? read : RIGHTS[kind]) & privilege;
    if (arena.grants[granule] & right || !protection(address, kind)) return;
    arena.grants[granule] |= right;
    if (inRam) this.withdrawWatched(granule, granule + 1);
  }

  private renew(first: number, end: number): void {
    this.arena.grants.fill(this.protection ? 0 : ~RIGHTS.readFlash, first, end);
    this.withdrawWatched(first, end);
  }

  private withdrawWatched(first: number, end: number): void {
    for (const watch of this.watches) {
      const [from, to] = this.granulesOf(watch);
      for (let granule = Math.max(first, from); granule < Math.min(end, to); granule++) {
        this.arena.grants[granule] &= RIGHTS.fetch;
      }
    }
  }

  /** The first in SRAM, and the one after the last. */
  private granulesOf({ start, end }: Watch): [number, number] {
    const { base, bytes } = this.arena.ram;
    const within = (address: number): number => Math.max(0, Math.min(address - base, bytes.length));
    return [within(start) >> GRANULE_BITS, ((within(end) - 1) >> GRANULE_BITS) + 1];
  }
}
