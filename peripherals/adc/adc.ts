import { BLOCK_NOT_ENABLED, BUSY_READ_EARLY } from '../../bus/diagnostics.js';
import type { DmaPort } from '../../bus/dma-port.js';
import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { type RegisterCell, RegisterFile, type RegisterHooks } from '../../bus/register-file.js';
import { Clock } from '../../scheduler/clock.js';
import type { Scheduler, Timer } from '../../scheduler/scheduler.js';
import { SECOND, US } from '../../scheduler/time.js';
import { formatVolts } from '../analog/inputs.js';
import type { Inspection } from '../devices/device.js';
import type { Converter } from './converter.js';
import { ADC_CLOCK_STOPPED, ADC_REFERENCE_OFF, ADC_SAMPLES_LOST } from './diagnostics.js';
import {
  ADC_REGISTERS,
  CLOCK_DIVIDERS,
  conversionCycles,
  INTERNAL_REFERENCE_VOLTS,
  REFERENCE,
  RESOLUTIONS,
  RESULT_SLOTS,
} from './registers.js';

const { CTL0, CTL1, CTL2, REFCFG, MEMCTL0: MEMCTL, RIS0: FLAG } = ADC_REGISTERS;
const WAKE_UP_TIME = 5 * US;
/** STA.BUSY rises this many cycles after a trigger. */
const BUSY_DELAY_CYCLES = 9;
/** The bits of CTL1.CONSEQ. */
const [SEQUENCE, REPEAT] = [1, 2];
/** The flags that the interrupt, the event and the DMA request each have. */
const FLAG_MASKS = [0xfff, 0x11c, 0xf00];

interface AdcPort {
  clockHz: number;
  scheduler: Scheduler;
  probe: Probe;
  converter: Converter;
  gate: Line;
  standby: Line;
  irq: Line;
  event: Line;
  trigger: Line;
  dma: DmaPort;
}

/** `holding` is a sample phase that lasts for as long as software keeps CTL1.SC set. */
type Phase = 'idle' | 'holding' | 'converting';

/** The 12-bit ADC's sequencer: single and repeated conversions over up to four result slots. */
export class Adc {
  readonly registers: RegisterFile<typeof ADC_REGISTERS>;
  /** How many results there have been. */
  conversions = 0;

  private readonly cells: Adc['registers']['cells'];
  private readonly controls: RegisterCell[];
  private readonly results: RegisterCell[];
  private readonly timer: Timer;
  private phase: Phase = 'idle';
  private slot = 0;
  /** Back-to-back conversions count cycles from their trigger, so rounding never adds up. */
  private origin = 0;
  private cycles = 0;
  private startedAt = 0;
  private sampledAt = 0;
  /** The flags of results that nobody has read. */
  private unread = 0;
  private requestsDma = false;
  private lost = 0;
  private busyFrom = 0;
  /** Reports why a result that is read now is not the one that software asked for. */
  private explainStale: (() => void) | undefined = undefined;
  private ignoredStart = false;
  private transfer?: { start: number; read: number[] };
  private readonly clock: Clock;

  constructor(private readonly port: AdcPort) {
    this.clock = new Clock(port.clockHz);
    this.registers = new RegisterFile(ADC_REGISTERS, port.probe, this.hooks());
    const cells = (this.cells = this.registers.cells);
    this.controls = [cells.MEMCTL0, cells.MEMCTL1, cells.MEMCTL2, cells.MEMCTL3];
    this.results = [cells.MEMRES0, cells.MEMRES1, cells.MEMRES2, cells.MEMRES3];
    this.timer = port.scheduler.timer('adc conversion', () => this.finish());
    port.dma.connect({ done: () => this.dmaDone() });
    port.trigger.watch((level) => {
      if (level && cells.CTL1.has(CTL1.TRIGSRC)) this.trigger();
    });
    for (const line of [port.gate, port.standby]) line.watch(() => this.clockChanged());
  }

  reset(): void {
    this.forgetStale();
    this.abort();
    this.unread = this.lost = 0;
    this.transfer = undefined;
    this.update();
  }

  /** At the end of the run. Software may still be waiting for a conversion that never began. */
  reportIgnoredStart(): void {
    if (this.ignoredStart) this.explainStale?.();
  }

  inspect(): Inspection {
    const input = this.controls[this.slot].get(MEMCTL.CHANSEL);
    return {
      phase: this.phase,
      slot: this.slot,
      input: `A${input} at ${formatVolts(this.port.converter.voltsAt(input, this.port.scheduler.now))}`,
      reference: formatVolts(this.reference),
      conversions: this.conversions,
      requestsDma: this.requestsDma,
    };
  }

  // Registers.

  private hooks(): Record<string, RegisterHooks> {
    const hooks: Record<string, RegisterHooks> = {
      CTL0: { write: (_, previous) => this.writeEnable(previous) },
      CTL1: { write: (_, previous) => this.writeStart(previous) },
      CTL2: { write: () => this.update() },
      STA: { value: () => Number(this.showsBusy), read: () => this.readStatus() },
    };
    for (const n of [0, 1, 2] as const) {
      const flags = (): RegisterCell => this.cells[`RIS${n}`];
      const assign = (value: number): void => {
        flags().value = value & FLAG_MASKS[n];
        this.update();
      };
      hooks[`IMASK${n}`] = { write: () => this.update() };
      hooks[`MIS${n}`] = { value: () => flags().value & this.cells[`IMASK${n}`].value };
      hooks[`ISET${n}`] = { write: (bits) => assign(flags().value | bits) };
      hooks[`ICLR${n}`] = { write: (bits) => assign(flags().value & ~bits) };
    }
    for (let slot = 0; slot < RESULT_SLOTS; slot++) {
      hooks[`MEMRES${slot}`] = { value: () => this.format(slot), read: () => this.take(slot) };
    }
    return hooks;
  }

  /** Clearing ENC lets the conversion in hand finish; setting it starts afresh. */
  private writeEnable(previous: number): void {
    const enabled = this.cells.CTL0.has(CTL0.ENC);
    if (enabled === (CTL0.ENC.from(previous) === 1)) return;
    if (enabled || this.phase === 'holding') this.abort();
    this.unread = this.lost = 0;
    this.transfer = undefined;
  }

  private writeStart(previous: number): void {
    const control = this.cells.CTL1;
    const start = control.has(CTL1.SC);
    if (this.phase === 'holding' && !start) {
      this.origin = this.port.scheduler.now;
      this.cycles = 0;
      this.convertAfter(0);
    } else if (start && !CTL1.SC.from(previous) && !control.has(CTL1.TRIGSRC)) {
      this.startBySoftware();
    }
    if (!control.has(CTL1.SAMPMODE)) control.set(CTL1.SC, false);
  }

  private startBySoftware(): void {
    if (this.cells.CTL0.has(CTL0.ENC)) return this.trigger();
    const message =
      'CTL1.SC was set while CTL0.ENC was clear, so nothing is converted; set ENC first';
    this.explainStale = this.port.probe.suspect(BLOCK_NOT_ENABLED, message);
    this.ignoredStart = true;
  }

  private get showsBusy(): boolean {
    return this.phase !== 'idle' && this.port.scheduler.now >= this.busyFrom;
  }

  private readStatus(): number {
    const { showsBusy } = this;
    if (!showsBusy && this.phase !== 'idle') {
      const message = `STA was read within ${BUSY_DELAY_CYCLES} cycles of the trigger, before BUSY rises, so the wait was skipped and the result is an old one; pause after setting CTL1.SC, or wait for the result's flag`;
      this.explainStale ??= this.port.probe.suspect(BUSY_READ_EARLY, message);
    }
    return Number(showsBusy);
  }

  private get bits(): number {
    return RESOLUTIONS[this.cells.CTL2.get(CTL2.RES)];
  }

  /** A result as it reads: unsigned, or signed and left-aligned. */
  private format(slot: number): number {
    const code = this.results[slot].value;
    return this.cells.CTL2.has(CTL2.DF) ? ((code << (16 - this.bits)) ^ 0x8000) & 0xffff : code;
  }

  private take(slot: number): number {
    const { RIS0, RIS1, RIS2 } = this.cells;
    const flag = FLAG.MEMRESIFG0.mask << slot;
    this.explainStale?.();
    this.forgetStale();
    if ((this.unread & flag) === 0) RIS0.value |= FLAG.UVIFG.mask;
    if (this.requestsDma) this.noteDmaRead(this.results[slot].value);
    this.unread &= ~flag;
    RIS0.value &= ~flag;
    RIS1.value &= ~flag;
    RIS2.value &= ~flag;
    this.update();
    return this.format(slot);
  }

  // Conversions.

  private get clocked(): boolean {
    return this.port.gate.level && !this.port.standby.level;
  }

  private get firstSlot(): number {
    return this.cells.CTL2.get(CTL2.STARTADD) % RESULT_SLOTS;
  }

  private get reference(): number {
    const { inputs, traits } = this.port.converter;
    const source = this.controls[this.slot].get(MEMCTL.VRSEL);
    if (source === REFERENCE.vdds) return inputs.vdds;
    if (source === REFERENCE.external) return traits.externalReference;
    return INTERNAL_REFERENCE_VOLTS[this.cells.REFCFG.get(REFCFG.REFVSEL)];
  }

  private trigger(): void {
    const { cells } = this;
    if (!cells.CTL0.has(CTL0.ENC) || !this.clocked) return;
    if (this.phase !== 'idle') {
      cells.RIS0.value |= FLAG.TOVIFG.mask;
      return this.update();
    }
    if ((cells.CTL1.get(CTL1.CONSEQ) & SEQUENCE) === 0) this.slot = this.firstSlot;
    this.forgetStale();
    this.startedAt = this.port.scheduler.now;
    this.busyFrom = this.startedAt + Math.floor((BUSY_DELAY_CYCLES * SECOND) / this.port.clockHz);
    this.origin = this.startedAt + (cells.CTL0.has(CTL0.PWRDN) ? 0 : WAKE_UP_TIME);
    this.cycles = 0;
    if (cells.CTL1.has(CTL1.SAMPMODE) && !cells.CTL1.has(CTL1.TRIGSRC)) this.phase = 'holding';
    else this.convertAfter(this.sampleCycles);
  }

  private get sampleCycles(): number {
    const { cells } = this;
    const clocks = this.controls[this.slot].has(MEMCTL.STIME) ? cells.SCOMP1 : cells.SCOMP0;
    return Math.max(1, clocks.value) * CLOCK_DIVIDERS[cells.CTL0.get(CTL0.SCLKDIV)];
  }

  private convertAfter(sampleCycles: number): void {
    const internal = this.controls[this.slot].get(MEMCTL.VRSEL) >= REFERENCE.internal;
    this.phase = 'converting';
    this.cycles += sampleCycles;
    this.sampledAt = this.origin + this.clock.duration(this.cycles);
    this.cycles += conversionCycles(this.bits, internal);
    this.timer.at(this.origin + this.clock.duration(this.cycles));
  }

  private finish(): void {
    const { slot, sampledAt, startedAt: start } = this;
    const { converter, probe } = this.port;
    const input = this.controls[slot].get(MEMCTL.CHANSEL);
    const code = this.convert(input);
    this.forgetStale();
    this.conversions++;
    this.advanceSequence();
    this.store(slot, code);
    if (!probe.wants.frame) return;
    const text = `A${input} ${formatVolts(converter.voltsAt(input, sampledAt))} = ${code}`;
    probe.emit('frame', { start, text, direction: 'in', data: [code] });
  }

  private convert(input: number): number {
    const { converter, probe } = this.port;
    const internal = this.controls[this.slot].get(MEMCTL.VRSEL) >= REFERENCE.internal;
    if (!internal || this.cells.REFCFG.has(REFCFG.REFEN)) {
      return converter.convert(input, this.sampledAt, this.reference, this.bits);
    }
    const message = `MEMCTL${this.slot} selects the internal reference, but REFCFG.REFEN is clear, so the result means nothing; set REFEN first`;
    probe.report(ADC_REFERENCE_OFF, message);
    return (1 << this.bits) - 1;
  }

  private forgetStale(): void {
    this.explainStale = undefined;
    this.ignoredStart = false;
  }

  private advanceSequence(): void {
    const { cells, slot } = this;
    const mode = cells.CTL1.get(CTL1.CONSEQ);
    const last = (mode & SEQUENCE) === 0 || slot === cells.CTL2.get(CTL2.ENDADD) % RESULT_SLOTS;
    const more = cells.CTL0.has(CTL0.ENC) && (!last || (mode & REPEAT) !== 0);
    this.slot = last ? this.firstSlot : (slot + 1) % RESULT_SLOTS;
    this.phase = 'idle';
    if (!more || this.controls[slot].has(MEMCTL.TRG) || cells.CTL1.has(CTL1.SAMPMODE)) return;
    this.startedAt = this.port.scheduler.now;
    this.convertAfter(this.sampleCycles);
  }

  private store(slot: number, code: number): void {
    const { cells } = this;
    const ready = FLAG.MEMRESIFG0.mask << slot;
    const forDma = (cells.IMASK2.value & ready) !== 0;
    let flags = ready;
    this.results[slot].value = code;
    if ((this.unread & ready) !== 0) {
      flags |= FLAG.OVIFG.mask;
      if (forDma) this.lost++;
    }
    if (this.controls[slot].has(MEMCTL.WINCOMP)) flags |= this.windowFlag(slot);
    this.unread |= ready;
    cells.RIS0.value |= flags;
    cells.RIS1.value |= flags & FLAG_MASKS[1];
    cells.RIS2.value |= ready;
    if (forDma) this.requestsDma = true;
    this.update();
  }

  private windowFlag(slot: number): number {
    const { CTL2: control, WCLOW, WCHIGH } = this.cells;
    const sign = control.has(CTL2.DF) ? 0x8000 : 0;
    const value = this.format(slot) ^ sign;
    if (value > (WCHIGH.value ^ sign)) return FLAG.HIGHIFG.mask;
    return value < (WCLOW.value ^ sign) ? FLAG.LOWIFG.mask : FLAG.INIFG.mask;
  }

  private abort(): void {
    this.timer.cancel();
    this.phase = 'idle';
    this.slot = this.firstSlot;
  }

  private clockChanged(): void {
    if (this.phase === 'idle' || this.clocked) return;
    if (this.cells.CTL0.has(CTL0.ENC)) {
      const message = this.port.standby.level
        ? 'the chip entered standby during a conversion; hold a constraint against standby'
        : "the ADC's clock was gated during a conversion; clear CTL0.ENC first";
      this.port.probe.report(ADC_CLOCK_STOPPED, message);
    }
    this.abort();
  }

  // DMA and interrupts.

  /** Results that are lost after the last buffer do no harm, so a gap is told once it closes. */
  private noteDmaRead(code: number): void {
    const { probe } = this.port;
    if (this.lost > 0) {
      const message = `${this.lost} samples were lost before DMA took the next; give it a buffer sooner, use larger buffers or sample more slowly`;
      this.lost = 0;
      probe.report(ADC_SAMPLES_LOST, message);
    }
    if (probe.wants.transfer)
      (this.transfer ??= { start: this.sampledAt, read: [] }).read.push(code);
  }

  private dmaDone(): void {
    const { transfer } = this;
    this.transfer = undefined;
    this.cells.CTL2.set(CTL2.DMAEN, false);
    this.cells.RIS0.value |= FLAG.DMADONE.mask;
    this.update();
    if (transfer) this.port.probe.emit('transfer', { ...transfer, written: [], status: 'ok' });
  }

  private update(): void {
    const { cells, port } = this;
    port.irq.set((cells.RIS0.value & cells.IMASK0.value) !== 0);
    port.event.set((cells.RIS1.value & cells.IMASK1.value) !== 0);
    // Only a new result makes a request: one left from an earlier run must not start a buffer.
    this.requestsDma &&=
      cells.CTL2.has(CTL2.DMAEN) && (cells.RIS2.value & cells.IMASK2.value) !== 0;
    port.dma.request(this.requestsDma, this.requestsDma);
  }
}
