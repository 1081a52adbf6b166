import { defineRegisters, type RegisterSpec, ro, rw, wo } from '../../bus/registers.js';
import { flagRegisters } from '../system/flag-registers.js';

/** What an operation encrypts, in TRG.AESOP and AUTOCFG.AESSRC. */
export const SOURCE = { text: 1, buffer: 2, textXorBuffer: 3 } as const;
/** The bits of AUTOCFG.TRGAES. */
export const TRIGGER = {
  textWritten: 1,
  textRead: 2,
  bufferWritten: 4,
  bufferWrittenOnce: 8,
} as const;
/** DMA.TRGCHA and DMA.TRGCHB. */
export const REQUEST = { start: 1, done: 2, textWritten: 3, textRead: 4 } as const;
/** The bits of DMA.DONEACT. */
export const DONE_ACTION = {
  gate: 1,
  gateOnceConsumed: 2,
  clearTextOnA: 4,
  clearTextOnB: 8,
} as const;
/** The bits of RIS. */
export const EVENT = { done: 1, start: 2, channelA: 4, channelB: 8 } as const;

/** The 16-byte windows on the data, in the order of DMA.ADRCHA. */
export const WINDOWS = ['TXT', 'TXTX', 'BUF', 'TXTXBUF'] as const;
export type Window = (typeof WINDOWS)[number];
export type Words<Name extends string> = `${Name}${0 | 1 | 2 | 3}`;

function words<Name extends string>(
  name: Name,
  offset: number,
  access: typeof rw,
  about: string,
): Record<Words<Name>, RegisterSpec> {
  const entries = [0, 1, 2, 3].map((n) => [
    `${name}${n}`,
    { offset: offset + 4 * n, about, fields: { VAL: access(0, 32) } },
  ]);
  return Object.fromEntries(entries) as Record<Words<Name>, RegisterSpec>;
}

export const AES_REGISTERS = defineRegisters({
  TRG: {
    offset: 0x10,
    about: 'Starts an operation, or a DMA request',
    fields: { AESOP: wo(0, 2).oneOf(SOURCE), DMACHB: wo(2), DMACHA: wo(3) },
  },
  ABORT: {
    offset: 0x14,
    about: 'Stops, and clears TXT, BUF, DMA and AUTOCFG',
    fields: { ABORTAES: wo(0) },
  },
  CLR: { offset: 0x18, about: 'Clears data', fields: { BUF: wo(0), TXT: wo(1) } },
  STA: {
    offset: 0x1c,
    about: 'Busy; a block waits in BUF; the key is whole',
    fields: { STATE: ro(0), BUFSTA: ro(1), KEYSTATE: ro(2) },
  },
  DMA: {
    offset: 0x20,
    about: 'When each channel is requested, the window that it moves, and what its end does',
    fields: {
      TRGCHA: rw(0, 3).oneOf(REQUEST),
      ADRCHA: rw(4, 2).oneOf(WINDOWS),
      TRGCHB: rw(8, 3).oneOf(REQUEST),
      ADRCHB: rw(12, 2).oneOf(WINDOWS),
      DONEACT: rw(16, 4),
    },
  },
  DMACHA: { offset: 0x24, about: "Channel A's data", fields: { VAL: rw(0, 32) } },
  DMACHB: { offset: 0x28, about: "Channel B's data", fields: { VAL: rw(0, 32) } },
  AUTOCFG: {
    offset: 0x2c,
    about: 'Which accesses start an operation, its input, the counter in BUF, and bus halting',
    fields: {
      TRGAES: rw(0, 4),
      AESSRC: rw(4, 2).oneOf(SOURCE),
      TRGTXT: rw(8, 2).oneOf(['off', 'textRead', 'xorRead']),
      CTRENDN: rw(17),
      CTRALIGN: rw(18),
      CTRSIZE: rw(19, 3).oneOf(['off', 'bits8', 'bits16', 'bits32', 'bits64', 'bits128']),
      BUSHALT: rw(24),
      CLRAESDN: rw(25),
      CLRAESST: rw(26),
      CHADNCLR: rw(27),
      CHBDNCLR: rw(28),
    },
  },
  ...words('KEY', 0x50, wo, 'The 128-bit key'),
  ...words('TXT', 0x70, rw, 'The result of the last operation'),
  ...words('TXTX', 0x80, wo, 'XORs into TXT'),
  ...words('BUF', 0x90, rw, 'The next input, or a counter'),
  ...words('TXTXBUF', 0xa0, ro, 'TXT XOR BUF'),
  ...flagRegisters(
    (make) => ({ AESDONE: make(0), AESSTART: make(1), CHADONE: make(2), CHBDONE: make(3) }),
    4,
    0x104,
  ),
});
