// Where things are in the radio. What differs between chips is in their `RadioDescription`.

/** Each part's offset from the doorbell, and its bit in the doorbell's CLKCTL. */
export const PARTS = {
  pbe: { offset: 0x1000, clock: 1 },
  modem: { offset: 0x2000, clock: 2 },
  frontEnd: { offset: 0x3000, clock: 3 },
  sampler: { offset: 0x5000, clock: 4 },
  pbeRam: { offset: 0x1_0000, clock: 6 },
  bufferRam: { offset: 0x1_2000, clock: 10 },
  rxWindow: { offset: 0x1_3000, clock: 10 },
  txWindow: { offset: 0x1_3800, clock: 10 },
  modemRam: { offset: 0x1_4000, clock: 7 },
  frontEndRam: { offset: 0x1_6000, clock: 8 },
  samplerRam: { offset: 0x1_8000, clock: 11 },
} as const;

export type Part = keyof typeof PARTS;

/** Bit 0 of this register runs the processor of the PBE, the modem or the front end. */
export const ENABLE = 0x00;
export const INIT = 0x08;

/** The packet building engine. */
export const PBE = {
  API: 0x30,
  RFEAPI: 0x64,
  RFEMSGBOX: 0x70,
  SYNCA: 0x80,
  SYNCB: 0x88,
  PREAMBLE: 0x90,
  POLY0: 0xa0,
  POLY1: 0xa8,
  FCFG0: 0xb4,
  FCFG1: 0xb8,
  FCFG2: 0xbc,
  FCFG3: 0xc0,
  FCFG4: 0xc4,
  FCMD: 0x1a0,
  FSTAT: 0x1a4,
  RXFWP: 0x1a8,
  TXFWP: 0x1b8,
  RXFWRITABLE: 0x1c8,
  RXFREADABLE: 0x1cc,
  TXFWRITABLE: 0x1d0,
  TXFREADABLE: 0x1d4,
  FIRST_DATA_PORT: 0x1d8,
  LAST_DATA_PORT: 0x1f4,
} as const;

export const MODEM = {
  RFECMDIN: 0x9c,
  BAUD: 0xd4,
  BAUDPRE: 0xd8,
  MODMAIN: 0xdc,
  DEMMISC0: 0xe0,
  DEMMISC3: 0xec,
  DEMC1BE1: 0x11c,
  DEMC1BE2: 0x120,
  SPARE1: 0x128,
  DEMSWQU0: 0x134,
} as const;

export const FRONT_END = { MSGBOX: 0x54, PRE0: 0x100, PLLM0: 0x178 } as const;
/** From the front end's SPARE0. */
export const SPARE = { LOCKED: 0x10, POWER: 0x14 } as const;
/** From the front end's RSSI. */
export const AFTER_RSSI = { RSSIMAX: 0x04, DIVIDEND: 0x14, DIVISOR: 0x1c, QUOTIENT: 0x24 } as const;
export const FRONT_END_RAM = { RXIF: 0x81c, TXIF: 0x81e } as const;

export const SAMPLER = { CFG: 0x00, START: 0x04, STOP: 0x08, TRIG: 0x10 } as const;

/** The command RAM, which is the start of the buffer RAM. */
export const COMMAND = { MSGBOX: 0x04, ENDCAUSE: 0x06 } as const;

/** What every protocol counts and notes. */
export type Statistics = Readonly<
  Record<
    'NRXNOK' | 'NRXIGNORED' | 'NRXFIFOFULL' | 'NRXOK' | 'NTX' | 'LASTRSSI' | 'LASTTIME',
    number
  >
>;

export const GENERIC = {
  PHY: 0x20,
  PKTCFG: 0x24,
  NUMCRCBITS: 0x26,
  FIFOCFG: 0x28,
  WHITEINIT: 0x2c,
  CRCINIT: 0x30,
  LENCFG: 0x34,
  LENOFFSET: 0x36,
  FIRSTRXTIMEOUT: 0x38,
  RXTIMEOUT: 0x3a,
  OPCFG: 0x42,
  MAXLEN: 0x44,
  NRXNOK: 0x72,
  NRXIGNORED: 0x74,
  NRXFIFOFULL: 0x78,
  NRXOK: 0x7a,
  NTX: 0x7c,
  LASTRSSI: 0x80,
  LASTTIME: 0x88,
  NESB: 0x9e,
} as const;

/** As on the CC23x0. */
const BLUETOOTH = {
  PHY: 0x20,
  ADRMODE: 0x2e,
  FIFOCFG: 0x32,
  WHITEINIT: 0x38,
  CRCINIT: 0x3c,
  BACKOFFCNT: 0x42,
  SCANCFG: 0x44,
  AECFG: 0x46,
  MAXLEN: 0x50,
  FILTPOLICY: 0x52,
  OWNADRTYPE: 0x54,
  SCANATYPE: 0x56,
  PEERADRTYPE: 0x58,
  OWNADR: 0x5a,
  SCANADR: 0x60,
  PEERADR: 0x6c,
  NRXNOK: 0x7c,
  NRXIGNORED: 0x7e,
  NRXFIFOFULL: 0x82,
  NRXOK: 0x84,
  NTX: 0x86,
  LASTRSSI: 0x8c,
  FIRSTRXTIMEOUT: 0x8e,
  LASTTIME: 0x90,
  ADVCFG: 0x96,
  FL1MASK: 0xa2,
  FL2MASK: 0xa6,
  OPCFG: 0xb2,
  FL1: 0xb4,
  FL2: 0x134,
};

export type BluetoothOffsets = Readonly<typeof BLUETOOTH>;

export function bluetoothOffsets([early, late]: readonly [number, number]): BluetoothOffsets {
  const shifted = Object.entries(BLUETOOTH).map(([name, offset]) => [
    name,
    offset + (offset >= BLUETOOTH.CRCINIT ? late : offset > BLUETOOTH.PHY ? early : 0),
  ]);
  return Object.fromEntries(shifted) as BluetoothOffsets;
}

/** The doorbell's events. */
export const EVENT = {
  opDone: 1 << 0,
  pingResponse: 1 << 1,
  rxNok: 1 << 4,
  rxIgnored: 1 << 5,
  rxFifoFull: 1 << 7,
  rxOk: 1 << 8,
  txDone: 1 << 13,
  opError: 1 << 15,
  frontEndDone: 1 << 22,
  /** Channel 2 of SYSTIM; channels 3 and 4 follow. */
  systim: 1 << 29,
} as const;

/** Why an operation ended. Those from `txFifo` on are errors. */
export const END = {
  ok: 0,
  noSync: 2,
  rxError: 3,
  gracefulStop: 7,
  txFifo: 0xfa,
  synthesiser: 0xfb,
  hardStop: 0xfc,
  badOperation: 0xfe,
} as const;
