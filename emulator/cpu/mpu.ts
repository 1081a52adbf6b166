import { hex } from '../../bus/format.js';
import type { RegisterFile, RegisterHooks } from '../../bus/register-file.js';
import { CpuFault } from './faults.js';
import type { AccessKind, Protection } from './grants.js';
import { MPU_ALIASES, MPU_REGIONS, REGION_BASE, REGION_LIMIT, SCS_REGISTERS } from './registers.js';

const { MPU_CTRL } = SCS_REGISTERS;

/** The private peripheral bus, which no region can cover. */
const PRIVATE = { start: 0xe000_0000, end: 0xe010_0000 };
const GRANULE = 32;
const ACCESSES = { read: 'read of', write: 'write to', fetch: 'fetch from' };

interface MpuPort {
  cells(): RegisterFile<typeof SCS_REGISTERS>['cells'];
  isPrivileged(): boolean;
  /** True in the HardFault and NMI handlers, and while FAULTMASK is set. */
  isAboveFaults(): boolean;
  protect(protection: Protection | undefined): void;
}

/** The memory protection unit of Armv8-M. */
export class Mpu {
  private readonly bases = new Uint32Array(MPU_REGIONS);
  private readonly limits = new Uint32Array(MPU_REGIONS);

  constructor(private readonly port: MpuPort) {}

  hooks(): Record<string, RegisterHooks> {
    const hooks: Record<string, RegisterHooks> = { MPU_CTRL: { write: () => this.update() } };
    for (const [alias, suffix] of MPU_ALIASES.entries()) {
      // An alias stands for one of the four regions among which RNR's is.
      const region = (): number => {
        const chosen = this.port.cells().MPU_RNR.value;
        return alias === 0 ? chosen : (chosen & ~3) | alias;
      };
      const window = (values: Uint32Array): RegisterHooks => ({
        value: () => values[region()],
        write: (bits, _, lanes) => {
          values[region()] = (values[region()] & ~lanes) | bits;
          this.update();
        },
      });
      hooks[`MPU_RBAR${suffix}`] = window(this.bases);
      hooks[`MPU_RLAR${suffix}`] = window(this.limits);
    }
    return hooks;
  }

  reset(): void {
    this.bases.fill(0);
    this.limits.fill(0);
    this.update();
  }

  /** For what privileged code does on behalf of the rest: LDRT, STRT and the return to a thread. */
  checkUnprivileged(address: number, size: number, kind: AccessKind): void {
    if (!this.port.cells().MPU_CTRL.has(MPU_CTRL.ENABLE) || this.standsAside) return;
    for (let at = address; at < address + size; at = (Math.floor(at / GRANULE) + 1) * GRANULE) {
      this.check(at >>> 0, kind, false);
    }
  }

  private get standsAside(): boolean {
    return !this.port.cells().MPU_CTRL.has(MPU_CTRL.HFNMIENA) && this.port.isAboveFaults();
  }

  private update(): void {
    const { port } = this;
    if (!port.cells().MPU_CTRL.has(MPU_CTRL.ENABLE)) return port.protect(undefined);
    port.protect((address, kind) => {
      if (this.standsAside) return false;
      this.check(address, kind, port.isPrivileged());
      return true;
    });
  }

  private check(address: number, kind: AccessKind, privileged: boolean): void {
    if (address >= PRIVATE.start && address < PRIVATE.end) return;
    const objection = this.objection(address, kind, privileged);
    if (objection === undefined) return;
    const message = `the MPU refused a ${ACCESSES[kind]} ${hex(address, 8)}: ${objection}`;
    throw kind === 'fetch'
      ? new CpuFault('IACCVIOL', message)
      : new CpuFault('DACCVIOL', message, address);
  }

  private objection(address: number, kind: AccessKind, privileged: boolean): string | undefined {
    let found = -1;
    for (let n = 0; n < MPU_REGIONS; n++) {
      if (!REGION_LIMIT.EN.from(this.limits[n])) continue;
      if (address < this.first(n) || address > this.last(n)) continue;
      if (found >= 0) return `${this.describe(found)} and ${this.describe(n)} overlap there`;
      found = n;
    }
    if (found < 0) {
      if (!privileged) return 'no region covers it, and the code is unprivileged';
      const hasDefault = this.port.cells().MPU_CTRL.has(MPU_CTRL.PRIVDEFENA);
      return hasDefault ? undefined : 'no region covers it, and PRIVDEFENA is off';
    }
    const base = this.bases[found];
    if (!privileged && !REGION_BASE.NP.from(base))
      return `${this.describe(found)} is for privileged code only`;
    if (kind === 'write' && REGION_BASE.RO.from(base))
      return `${this.describe(found)} is read-only`;
    if (kind === 'fetch' && REGION_BASE.XN.from(base))
      return `${this.describe(found)} is execute-never`;
    return undefined;
  }

  private first(n: number): number {
    return REGION_BASE.BASE.from(this.bases[n]) * GRANULE;
  }

  private last(n: number): number {
    return (REGION_LIMIT.LIMIT.from(this.limits[n]) + 1) * GRANULE - 1;
  }

  private describe(n: number): string {
    return `region ${n} (${hex(this.first(n), 8)} to ${hex(this.last(n), 8)})`;
  }
}
