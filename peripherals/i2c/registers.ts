import { defineRegisters, ro, rw, wo } from '../../bus/registers.js';

/** One period of SCL is this many cycles of the I2C clock, times TPR + 1. */
export const CYCLES_PER_TPR = 20;

/** CSTA shows a command this many cycles of the I2C clock after it is written. */
export const BUSY_DELAY_CYCLES = 4;

/** The upper five bits of the first byte of a 10-bit address, as a 7-bit address. */
export const TEN_BIT_HEADER = 0x78;

/** The 7-bit address that opens a transfer to a 10-bit one. */
export function tenBitHeader(address: number): number {
  return TEN_BIT_HEADER | ((address >> 8) & 3);
}

export const I2C_REGISTERS = defineRegisters({
  TOAR: { offset: 0x00, about: 'The address that the target answers.', fields: { OAR: rw(0, 7) } },
  TSTA: {
    offset: 0x04,
    about: 'What the target waits for, holding SCL low. Writes here go to TCTL.',
    fields: { RREQ: ro(0), TREQ: ro(1), FBR: ro(2) },
  },
  TCTL: { offset: 0x04, about: 'Makes the target listen.', fields: { DA: wo(0) } },
  TDR: {
    offset: 0x08,
    about: 'Target data. Reading it answers RREQ; writing it answers TREQ.',
    fields: { DATA: rw(0, 8) },
  },
  TIMR: {
    offset: 0x0c,
    about: 'Which target events interrupt.',
    fields: { DATAIM: rw(0), STARTIM: rw(1), STOPIM: rw(2) },
  },
  TRIS: {
    offset: 0x10,
    about: 'Target events since they were last cleared.',
    fields: { DATARIS: ro(0), STARTRIS: ro(1), STOPRIS: ro(2) },
  },
  TMIS: {
    offset: 0x14,
    about: 'TRIS under TIMR.',
    fields: { DATAMIS: ro(0), STARTMIS: ro(1), STOPMIS: ro(2) },
  },
  TICR: {
    offset: 0x18,
    about: 'Clears bits of TRIS.',
    fields: { DATAIC: wo(0), STARTIC: wo(1), STOPIC: wo(2) },
  },
  TACKCTL: {
    offset: 0x20,
    about:
      'Not on the real chip. With MANUAL set, a received byte is answered by a write here, not by the read of TDR. WRITING says that the last address was for a write.',
    fields: { MANUAL: rw(0), NACK: rw(1), WRITING: ro(2) },
  },
  CTA: {
    offset: 0x800,
    about: 'The address and direction that the next START sends.',
    fields: { RS: rw(0), SA: rw(1, 7) },
  },
  CSTA: {
    offset: 0x804,
    reset: 0x20,
    about: 'The state of the controller and the result of its last command. Writes go to CCTL.',
    fields: {
      BUSY: ro(0),
      ERR: ro(1),
      ADRACKN: ro(2),
      DATACKN: ro(3),
      ARBLST: ro(4),
      IDLE: ro(5),
      BUSBSY: ro(6),
    },
  },
  CCTL: {
    offset: 0x804,
    about: 'A command: START with the address, one data byte (RUN), then STOP, each if set.',
    fields: { RUN: wo(0), START: wo(1), STOP: wo(2), ACK: wo(3) },
  },
  CDR: { offset: 0x808, about: 'The byte to send, or that received.', fields: { DATA: rw(0, 8) } },
  CTPR: {
    offset: 0x80c,
    reset: 1,
    about: 'SCL is the I2C clock over 20 × (TPR + 1). A write with TPR_7 set is ignored.',
    fields: { TPR: rw(0, 7), TPR_7: wo(7) },
  },
  CIMR: { offset: 0x810, about: 'Lets the controller interrupt.', fields: { IM: rw(0) } },
  CRIS: { offset: 0x814, about: 'Set when a command ends.', fields: { RIS: ro(0) } },
  CMIS: { offset: 0x818, about: 'CRIS under CIMR.', fields: { MIS: ro(0) } },
  CICR: { offset: 0x81c, about: 'Clears CRIS.', fields: { IC: wo(0) } },
  CCR: {
    offset: 0x820,
    about: 'Enables the controller and the target. In loopback no device is reached.',
    fields: { LPBK: rw(0), CFE: rw(4), TFE: rw(5) },
  },
});
