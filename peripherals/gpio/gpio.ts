import type { Line } from '../../bus/line.js';
import type { Probe } from '../../bus/probe.js';
import { RegisterFile, type RegisterHooks, steady } from '../../bus/register-file.js';
import type { Inspection } from '../devices/device.js';
import { EventFlags } from '../system/flags.js';
import type { Ioc } from './ioc.js';
import { MOST_PINS } from './ioc-registers.js';
import type { MissedEdges } from './missed-edges.js';
import { byteViewName, GPIO_REGISTERS } from './registers.js';

const { DIOSEL, EVTEN } = GPIO_REGISTERS.EVTCFG.fields;

interface GpioPort {
  probe: Probe;
  ioc: Ioc;
  missed: MissedEdges;
  pinCount: number;
  irq: Line;
  standby: Line;
  /** Those that EVTCFG and EVTCFG1 publish. */
  events: readonly [Line, Line];
}

/** Outputs, inputs and edge interrupts. Each state word has a bit for each pin. */
export class Gpio {
  readonly registers: RegisterFile<typeof GPIO_REGISTERS>;

  private out = 0;
  private enabled = 0;
  private unmasked = 0;
  private readonly allPins: number;
  private readonly edges: EventFlags;
  /** Edges that came in standby on pins that may not wake the chip. They wait for it to wake. */
  private edgesInStandby = 0;

  constructor(private readonly port: GpioPort) {
    this.allPins = 2 ** port.pinCount - 1;
    this.edges = new EventFlags(port.irq, this.allPins, () => this.followInterrupts());
    port.ioc.onConfigure((pin) => {
      if (((this.edges.mask & ~this.edges.raised) >> pin) & 1) port.missed.armed(pin);
    });
    this.registers = new RegisterFile(GPIO_REGISTERS, port.probe, this.hooks());
    port.ioc.onEdge = (pin, wakes) => this.edge(pin, wakes);
    port.standby.watch(() => {
      if (this.edgesInStandby === 0) return;
      this.edges.raise(this.edgesInStandby);
      this.edgesInStandby = 0;
    });
  }

  reset(): void {
    this.setOutputs(0, 0);
    this.edgesInStandby = 0;
    this.edges.reset();
    this.port.missed.reset();
  }

  inspect(): Inspection {
    const pins = (bits: number): number[] =>
      Array.from({ length: MOST_PINS }, (_, pin) => pin).filter((pin) => (bits >> pin) & 1);
    return {
      drivenHigh: pins(this.enabled & this.out),
      drivenLow: pins(this.enabled & ~this.out),
      inputsHigh: pins(this.port.ioc.inputs),
      interruptsEnabled: pins(this.edges.mask),
      edgesPending: pins(this.edges.raised),
    };
  }

  private hooks(): Record<string, RegisterHooks> {
    const { ioc } = this.port;
    const setOut = (out: number): void => this.setOutputs(out, this.enabled);
    const setEnabled = (enabled: number): void => this.setOutputs(this.out, enabled);
    const state = (value: () => number, set: (value: number) => void): RegisterHooks => ({
      value,
      write: (bits, _, lanes) => set((value() & ~lanes) | bits),
    });
    const hooks: Record<string, RegisterHooks> = {
      ...this.edges.hooks(),
      DOUT31_0: state(() => this.out, setOut),
      DOUTSET31_0: { write: (bits) => setOut(this.out | bits) },
      DOUTCLR31_0: { write: (bits) => setOut(this.out & ~bits) },
      DOUTTGL31_0: { write: (bits) => setOut(this.out ^ bits) },
      DOE31_0: state(() => this.enabled, setEnabled),
      DOESET31_0: { write: (bits) => setEnabled(this.enabled | bits) },
      DOECLR31_0: { write: (bits) => setEnabled(this.enabled & ~bits) },
      DOETGL31_0: { write: (bits) => setEnabled(this.enabled ^ bits) },
      DIN31_0: { ...steady(() => ioc.inputs), read: () => this.readInputs(0, MOST_PINS) },
    };
    for (const prefix of ['DOUT', 'DOUTTGL', 'DOE', 'DIN']) {
      const { value, write } = hooks[`${prefix}31_0`];
      for (let first = 0; first < MOST_PINS; first += 4) {
        hooks[byteViewName(prefix, first)] = {
          ...(value && steady(() => bitsToBytes(value() >>> first))),
          read:
            prefix === 'DIN' ? () => bitsToBytes(this.readInputs(first, 4) >>> first) : undefined,
          write: (bytes, _, lanes) =>
            write?.(bytesToBits(bytes) << first, 0, bytesToBits(lanes) << first),
        };
      }
    }
    return hooks;
  }

  private readInputs(first: number, count: number): number {
    const { ioc, missed } = this.port;
    while (ioc.beforeRead.length > 0) ioc.beforeRead.pop()?.();
    missed.noticed(first, count);
    return ioc.inputs;
  }

  private followInterrupts(): void {
    const { mask, raised } = this.edges;
    const fresh = mask & ~this.unmasked;
    this.unmasked = mask;
    for (let pins = fresh | (mask & raised); pins !== 0; pins &= pins - 1) {
      const pin = 31 - Math.clz32(pins & -pins);
      if ((raised >> pin) & 1) this.port.missed.noticed(pin, 1);
      else this.port.missed.armed(pin);
    }
  }

  private setOutputs(out: number, enabled: number): void {
    let changed = (((out ^ this.out) & enabled) | (enabled ^ this.enabled)) & this.allPins;
    this.out = out & this.allPins;
    this.enabled = enabled & this.allPins;
    for (; changed !== 0; changed &= changed - 1) {
      const bit = changed & -changed;
      const drive = !(this.enabled & bit) ? 'off' : this.out & bit ? 'high' : 'low';
      this.port.ioc.setGpioOutput(31 - Math.clz32(bit), drive);
    }
  }

  private edge(pin: number, wakes: boolean): void {
    const { standby, events } = this.port;
    if (standby.level && !wakes) this.edgesInStandby |= 1 << pin;
    else this.edges.raise(1 << pin);
    const { EVTCFG, EVTCFG1 } = this.registers.cells;
    [EVTCFG, EVTCFG1].forEach((config, index) => {
      if (config.has(EVTEN) && config.get(DIOSEL) === pin) events[index].pulse();
    });
  }
}

function bitsToBytes(bits: number): number {
  return (bits & 1) | ((bits & 2) << 7) | ((bits & 4) << 14) | ((bits & 8) << 21);
}

function bytesToBits(bytes: number): number {
  return (bytes & 1) | ((bytes >> 7) & 2) | ((bytes >> 14) & 4) | ((bytes >> 21) & 8);
}
