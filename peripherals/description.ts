/** A stretch of the address space. */
export interface Region {
  readonly base: number;
  readonly size: number;
}

export interface CoreDescription {
  /** As CMSIS names it. */
  readonly name: 'CM33' | 'CM0PLUS';
  readonly priorityBits: number;
  readonly fpu: boolean;
}

export interface FlashDescription {
  readonly sectorSize: number;
  readonly banks: number;
}

export interface PinDescription {
  readonly count: number;
  /** Where each function is offered, as `{ pin: PORTCFG }`. */
  readonly functions: Readonly<Record<string, Readonly<Record<number, number>>>>;
  /** The analog input of each pin that has one. */
  readonly analogInputs: Readonly<Record<number, number>>;
  /** The pins of the comparator's pads A1 to A3. */
  readonly comparator: readonly [number, number, number];
  /** The wiring of the chip's LaunchPad, and free pins for the buses that it leaves open. */
  readonly board: Readonly<Record<string, number>>;
}

export interface EventRoutes {
  /** The events that a selector can choose, by their number. A block's name means its interrupt. */
  readonly numbers: Readonly<Record<string, number>>;
  /** The offset in EVTSVT of the register that says what caused an NMI, if it has one. */
  readonly nmi?: number;
  /** By n, the offset of the register that selects the event of the interrupt CPUIRQn. */
  readonly interrupts: Readonly<Record<number, number>>;
  /** The registers that select an event for a block, and what the event then does. */
  readonly inputs: Readonly<Record<string, { offset: number; purpose: string }>>;
  /** By channel, the offset of the register that selects a DMA channel's trigger. */
  readonly dmaChannels: readonly number[];
  /** Channels from this one on are triggered by any event, not by a peripheral's requests. */
  readonly firstEventChannel: number;
  /** For each peripheral trigger: its value in DMACHnSEL, and the DMA channels that have it. */
  readonly dmaTriggers: Readonly<Record<string, { id: number; channels: readonly number[] }>>;
}

export interface TimerDescription {
  /** The width of its counter. */
  readonly bits: 16 | 24 | 32;
  /** Whether it has the dead band, fault input and parking that a motor needs. */
  readonly deadBand: boolean;
}

/** Where the radios (LRFD) of two families differ. */
export interface RadioDescription {
  /** The offset of the PBE's PHAOUT0. */
  readonly bitReverser: number;
  /** The offsets of the front end's SPARE0 and RSSI. */
  readonly frontEndSpares: number;
  readonly signalStrength: number;
  /** If so, the receiver's mixer turns the other way. */
  readonly swapsIAndQ: boolean;
  /** Where the bias current is in a setting of the amplifier. */
  readonly biasShift: number;
  readonly modemRamSize: number;
  /** How far Bluetooth's settings are from the CC23x0's: those before CRCINIT, and the rest. */
  readonly bluetoothShift: readonly [number, number];
}

/** What sets one chip apart from another. Models, the core, drivers and tools all read it. */
export interface ChipDescription {
  /** The part number. */
  readonly name: string;
  readonly family: string;
  readonly core: CoreDescription;
  /** In Hz. `peripheral` is the clock of the serial blocks and the ADC. */
  readonly clocks: { readonly cpu: number; readonly peripheral: number };
  /** `fcfg` holds the factory's values, `ccfg` the boot configuration and `scfg` that of security. */
  readonly memories: Readonly<
    Record<'flash' | 'sram' | 'rom' | 'fcfg' | 'ccfg', Region> & { scfg?: Region }
  >;
  /** Where FCFG holds the chip's addresses and numbers, and the number of the part. */
  readonly identity?: { readonly offset: number; readonly partId: number };
  /** Where FCFG holds the corrections for the ADC. */
  readonly adcTrims: number;
  readonly flash: FlashDescription;
  /** The address of each block, and of the memories inside blocks. */
  readonly base: Readonly<Record<string, number>>;
  /** The exception number of each interrupt line. */
  readonly exceptions: Readonly<Record<string, number>>;
  /** Each gated block's number: 32 times its bank of CLKCTL's registers, plus its bit. */
  readonly clockGates: Readonly<Record<string, number>>;
  /**
   * The general-purpose timers. `lgpt0` has the pin functions `lgpt0_c0` and `lgpt0_c0n`, the events
   * `lgpt0C0`, `lgpt0Dma` and `lgpt0Adc`, and the selectors `LGPT0IN0SEL` and `LGPT0TENSEL`.
   */
  readonly timers: Readonly<Record<string, TimerDescription>>;
  readonly radio: RadioDescription;
  readonly pins: PinDescription;
  readonly events: EventRoutes;
  /** By block, the names in its model's table that are not registers of this chip. */
  readonly absentRegisters?: Readonly<Record<string, RegExp | undefined>>;
  /** Blocks of the real chip that have no model. */
  readonly unmodelled: readonly (readonly [name: string, base: number, size: number])[];
}

/** The exceptions of any Cortex-M core, which only firmware has. */
export const CORE_EXCEPTION = {
  NMI: 2,
  HardFault: 3,
  MemManage: 4,
  BusFault: 5,
  UsageFault: 6,
  SVCall: 11,
  PendSV: 14,
  SysTick: 15,
} as const;

export function exceptionName(chip: ChipDescription, exception: number): string {
  const isIt = ([, number]: [string, number]): boolean => number === exception;
  const entry =
    Object.entries(chip.exceptions).find(isIt) ?? Object.entries(CORE_EXCEPTION).find(isIt);
  return entry?.[0] ?? `exception ${exception}`;
}

/** False for Armv6-M, which has no configurable faults, BASEPRI, stack limits or trace. */
export const isMainline = ({ core }: ChipDescription): boolean => core.name !== 'CM0PLUS';

export function contains({ base, size }: Region, address: number): boolean {
  return address >= base && address < base + size;
}

const RADIO_SIZE = 0x1_9000;

/** Says what the real chip has at an address where the bus has nothing. */
export function explainUnmapped(chip: ChipDescription, address: number): string | undefined {
  if (contains({ base: chip.base.lrfd, size: RADIO_SIZE }, address)) {
    return "that part of the radio has no clock (see CLKCTL, and the doorbell's CLKCTL), or is not modelled";
  }
  const block = chip.unmodelled.find(([, base, size]) => contains({ base, size }, address));
  return block && `that is ${block[0]}, which Tickwire does not model`;
}
