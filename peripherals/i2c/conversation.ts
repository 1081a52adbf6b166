import { hex } from '../../bus/format.js';
import type { Scheduler } from '../../scheduler/scheduler.js';
import { SECOND } from '../../scheduler/time.js';
import { checkClock } from '../board/clock-limit.js';
import { Chorus } from './attachment.js';
import { I2C_ADDRESS_CONFLICT } from './diagnostics.js';
import type { BusFaults } from './faults.js';
import type { Monitor } from './monitor.js';
import { TEN_BIT_HEADER } from './registers.js';
import type { Attachment, Targets } from './targets.js';

/** What a controller reads when nobody drives SDA. */
export const RELEASED = 0xff;

const GENERAL_CALL = 0;

/** What the next byte from the controller means. */
type Expecting = 'address' | 'low address' | 'data';

/** The targets' side of a transfer, byte by byte and with no timing: who hears what, and answers. */
export class Conversation {
  /** The target that has acknowledged its address. */
  target: Attachment | undefined = undefined;
  address = 0;
  reading = false;
  /** True from an ACK in a read until a NACK: the target drives SDA at the next clock. */
  targetSends = false;
  expecting: Expecting = 'address';
  /** The number of the next byte in this transfer, counting addresses. */
  frame = 0;
  /** Of SCL, in ns. */
  period = Infinity;

  /** Stays selected over a repeated START, after which only the header is sent. */
  private tenBitTarget: Attachment | undefined = undefined;

  constructor(
    private readonly scheduler: Scheduler,
    private readonly targets: Targets,
    private readonly faults: BusFaults,
    private readonly monitor: Monitor,
  ) {}

  start(repeated: boolean): void {
    if (!repeated) this.frame = 0;
    this.target = undefined;
    this.targetSends = false;
    this.expecting = 'address';
  }

  /** Hands over a byte from the controller, and gives the ACK. */
  deliver(byte: number): boolean {
    if (this.expecting !== 'data') return this.deliverAddress(byte);
    const target = this.presentTarget();
    if (target === undefined || this.faults.take('nack', this.frame, target.name)) return false;
    if (this.faults.take('drop-byte', this.frame, target.name)) return true;
    return target.device.write?.(byte) !== false;
  }

  /** The target's next byte. */
  fetch(): number {
    const target = this.presentTarget();
    if (target?.device.read === undefined) return RELEASED;
    if (this.faults.take('drop-byte', this.frame, target.name)) target.device.read();
    return target.device.read() & 0xff;
  }

  stop(): void {
    this.presentTarget()?.device.stop?.();
    this.tenBitTarget = undefined;
    this.start(false);
  }

  private presentTarget(): Attachment | undefined {
    const { target } = this;
    return target && this.targets.present(target, this.scheduler.now) ? target : undefined;
  }

  private deliverAddress(byte: number): boolean {
    const { targets } = this;
    const { now } = this.scheduler;
    const secondByte = this.expecting === 'low address';
    this.expecting = 'data';
    if (secondByte) {
      this.address = ((this.address & 3) << 8) | byte;
      this.tenBitTarget = targets.find(this.address, true, now);
      return this.select(this.tenBitTarget);
    }
    const address = (this.address = byte >> 1);
    this.reading = (byte & 1) === 1;
    if ((address & ~3) === TEN_BIT_HEADER && targets.hasHeader(address, now)) {
      if (!this.reading) {
        this.expecting = 'low address';
        return true;
      }
      this.address = this.tenBitTarget?.address ?? address;
      return this.select(this.tenBitTarget);
    }
    const called = byte === GENERAL_CALL ? targets.findCalled(now) : undefined;
    const target =
      called ?? targets.find(address, false, now) ?? targets.find(undefined, false, now);
    const { driver } = this.monitor;
    if (target === undefined && driver) targets.missed(address, driver.probe);
    return this.select(target);
  }

  private select(target: Attachment | undefined): boolean {
    if (target === undefined) return false;
    const { faults, frame } = this;
    this.monitor.answeredBy(target.name);
    if (target instanceof Chorus) this.checkChorus(target);
    else this.checkClock(target);
    if (faults.removes(target, frame) || faults.take('nack', frame, target.name)) return false;
    if (target.device.start?.(this.reading, this.address) === false) return false;
    this.target = target;
    this.targetSends = this.reading;
    return true;
  }

  private checkClock({ probe, device }: Attachment): void {
    if (probe) checkClock(probe, SECOND / this.period, device.maxClock);
  }

  private checkChorus({ name, members }: Chorus): void {
    if (this.address === GENERAL_CALL) return;
    for (const member of members) this.checkClock(member);
    const message = `${name} answer together at ${hex(this.address)}, so each takes the other's writes and a read gives the AND of their bytes; give them different addresses`;
    this.monitor.blamed.report(I2C_ADDRESS_CONFLICT, message, name);
  }
}
