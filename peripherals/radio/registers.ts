import { defineRegisters, type Field, ro, rw, wo } from '../../bus/registers.js';

/** One tick of TIME and START in ns, as in the system timer. */
export const RADIO_TICK = 250;
/** The most bytes in a packet. */
export const FIFO_BYTES = 4096;

/** `6 dBm`, `-0.5 dBm`, from a level in half dBm. */
export function formatPower(level: number): string {
  return `${level / 2} dBm`;
}

const events = (field: (bit: number) => Field): Record<'STARTED' | 'DONE', Field> => ({
  STARTED: field(0),
  DONE: field(1),
});

/** This layout is Tickwire's own. The real radio is in `../lrfd`. */
export const RADIO_REGISTERS = defineRegisters({
  CMD: {
    offset: 0x00,
    about: 'SEND sends the FIFO at START, or now if that is past; ABORT stops and empties it',
    fields: { SEND: wo(0), ABORT: wo(1) },
  },
  STAT: {
    offset: 0x04,
    about: 'Waiting for START, sending, and the bytes in the FIFO',
    fields: { ARMED: ro(0), ONAIR: ro(1), COUNT: ro(16, 13) },
  },
  TIME: { offset: 0x08, about: 'The time, in ticks of 250 ns', fields: { TICKS: ro(0, 32) } },
  START: { offset: 0x0c, about: 'When the preamble begins', fields: { TICKS: rw(0, 32) } },
  FREQ: { offset: 0x10, reset: 2_440_000_000, about: 'The carrier', fields: { HZ: rw(0, 32) } },
  RATE: { offset: 0x14, reset: 500_000, about: 'Bits per second', fields: { BPS: rw(0, 24) } },
  FORMAT: {
    offset: 0x18,
    reset: 0x02_04_04,
    about: 'How many bytes are sent around the contents of the FIFO',
    fields: { PREAMBLE: rw(0, 8), SYNC: rw(8, 8), CRC: rw(16, 8) },
  },
  SYNC: { offset: 0x1c, about: 'The sync word', fields: { WORD: rw(0, 32) } },
  POWER: {
    offset: 0x20,
    about: 'The output in half dBm, signed, unless RAW says that only PA is known',
    fields: { LEVEL: rw(0, 8), RAW: rw(8) },
  },
  PA: {
    offset: 0x24,
    about: "The amplifier's setting and temperature coefficient",
    fields: { VALUE: rw(0, 16), TEMPCOEFF: rw(16, 8) },
  },
  DATA: { offset: 0x28, about: 'Adds a byte to the FIFO', fields: { BYTE: wo(0, 8) } },
  IMASK: { offset: 0x44, about: 'Which events interrupt', fields: events(rw) },
  RIS: { offset: 0x48, about: 'A packet has begun, or has ended', fields: events(ro) },
  ICLR: { offset: 0x54, about: 'Clears events', fields: events(wo) },
});
