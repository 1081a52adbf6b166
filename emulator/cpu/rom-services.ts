import { BusFault } from '../../bus/bus.js';
import { hex } from '../../bus/format.js';
import { INTERNAL_FLASH_BUSY } from '../../peripherals/flash/diagnostics.js';
import { FLASH_KEY, FLASH_STATUS } from '../../peripherals/flash/registers.js';
import { SECOND, US } from '../../scheduler/time.js';
import { Unsupported } from './faults.js';
import type { Pace } from './pace.js';
import type { CorePort } from './port.js';
import { AWAIT_FLASH, ROM_ENTRIES } from './rom.js';
import { RomHash } from './rom-hash.js';
import type { Sleep } from './sleep.js';
import { type CoreState, SP } from './state.js';

/** While the ROM waits for flash, an interrupt is taken at most this late. */
const POLL_INTERVAL = 5 * US;
const SHA_STATUS = { success: 0, unsupported: -102, nullInput: -104 };

/** Takes r0 to r3 and gives r0, if it returns anything. */
type Service = (...args: number[]) => number | void;

/** What the stand-in ROM's functions do. */
export class RomServices {
  private readonly hash: RomHash;

  constructor(
    private readonly port: Pick<CorePort, 'bus' | 'flash' | 'programmer' | 'power' | 'probe'>,
    private readonly state: CoreState,
    private readonly pace: Pace,
    private readonly sleep: Pick<Sleep, 'rest'>,
  ) {
    this.hash = new RomHash(port.bus, (cycles) => pace.stall(cycles));
  }

  /** Serves the BKPT of a stub. */
  call(number: number): void {
    const { r } = this.state;
    const name = ROM_ENTRIES[number];
    const service = number === AWAIT_FLASH ? this.awaitFlash : this.services[name];
    if (!service)
      throw new Unsupported(`it called the ROM function ${name}, which is not modelled`);
    r[0] = service(r[0] >>> 0, r[1] >>> 0, r[2] >>> 0, r[3] >>> 0) ?? r[0];
  }

  /** Holds back a handler that needs flash, from its vector at `vector` on, while flash is busy. */
  checkHandler(name: () => string, vector: number, handler: number): void {
    const { flash, programmer, probe } = this.port;
    const { operation } = programmer;
    if (operation === undefined || !(flash.contains(vector) || flash.contains(handler))) return;
    const message = `the ${name()} interrupt came during the ${operation.what}, and needs flash; disable interrupts around the call`;
    probe.report(INTERNAL_FLASH_BUSY, message);
    this.wait(programmer.timeLeft);
  }

  private readonly services: Record<string, Service | undefined> = {
    HapiEnterStandby: () => this.sleep.rest('standby'),
    HapiResetDevice: () => this.port.power.requestReset('system'),
    HapiCountBits: (word) => word.toString(2).replaceAll('0', '').length,
    HapiClz: (word) => Math.clz32(word),
    HapiCrc32: (data, length) => this.hash.crc32(this.bytesAt(data, length)),
    HapiFlashSectorErase: (key, address) =>
      this.refuseKey(key) ?? this.port.programmer.eraseSector(address),
    HapiFlashBankErase: (key, bank) => this.refuseKey(key) ?? this.port.programmer.eraseBank(bank),
    HapiFlashProgram: (key, data, address, length) =>
      this.refuseKey(key) ??
      this.port.programmer.program(address, length, () => this.bytesAt(data, length)),
    HapiSha256SwStart: (object, type) => this.startHash(object, type),
    HapiSha256SwAddData: (object, data, length) => {
      if (object === 0) return SHA_STATUS.nullInput;
      this.hash.add(object, this.bytesAt(data, length));
      return SHA_STATUS.success;
    },
    HapiSha256SwFinalize: (object, digest) => {
      if (object === 0 || digest === 0) return SHA_STATUS.nullInput;
      this.hash.finish(object, digest);
      return SHA_STATUS.success;
    },
    HapiSha256SwHashData: (object, type, data, length) => {
      const status = this.startHash(object, type);
      if (status !== SHA_STATUS.success) return status;
      this.hash.add(object, this.bytesAt(data, length));
      this.hash.finish(object, this.port.bus.read(this.state.r[SP] >>> 0, 4));
      return status;
    },
    HapiSha256SWProcessBlock: (digest, block) => this.hash.processBlock(digest, block),
  };

  /** The stub calls this for as long as the status is `busy`. */
  private readonly awaitFlash: Service = (status) => {
    const { timeLeft } = this.port.programmer;
    if (status !== FLASH_STATUS.busy) return status;
    if (this.port.programmer.operation === undefined) return FLASH_STATUS.success;
    this.wait(this.state.primask ? timeLeft : Math.min(timeLeft, POLL_INTERVAL));
    return status;
  };

  private wait(duration: number): void {
    this.pace.stall(Math.ceil((duration * this.pace.clock.hz) / SECOND));
  }

  private refuseKey(key: number): number | undefined {
    if (key === FLASH_KEY) return undefined;
    return this.port.programmer.refuse('call', 'badKey', `${hex(key, 8)} is not FLASH_API_KEY`);
  }

  private startHash(object: number, type: number): number {
    if (object === 0) return SHA_STATUS.nullInput;
    if ((type & 0xff) !== 0) return SHA_STATUS.unsupported;
    this.hash.start(object);
    return SHA_STATUS.success;
  }

  private bytesAt(address: number, length: number): Uint8Array {
    const { bus } = this.port;
    if (length === 0) return new Uint8Array();
    bus.catchUp();
    const memory = bus.memoryAt(address, length);
    if (!memory)
      throw new BusFault(address, false, `the ${length} bytes there are not all in one memory`);
    return memory.bytes.subarray(address - memory.base, address - memory.base + length);
  }
}
