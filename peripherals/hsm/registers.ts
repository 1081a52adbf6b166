import { defineRegisters, type RegisterSpec, ro, rw, unmodelled, wo } from '../../bus/registers.js';

export const TOKEN_WORDS = 64;

const sources = (make: typeof rw): RegisterSpec['fields'] => ({
  MB1FREE: make(0),
  MB1DONE: make(1),
  MB2FREE: make(2),
  MB2DONE: make(3),
  MBLNKABL: make(4),
  SPARE: make(5, 3),
});

const mailbox = Array.from({ length: TOKEN_WORDS }, (_, word): [string, RegisterSpec] => [
  `MB1W${word}`,
  {
    offset: 4 * word,
    about: 'Takes a word of the command token, and gives a word of the result',
    fields: { MEM: rw(0, 32) },
  },
]);

/** The mailbox and its interrupt controller. */
export const MAILBOX_REGISTERS = defineRegisters({
  ...Object.fromEntries(mailbox),
  AICPOL: {
    offset: 0x3e00,
    about: 'Sources that are active high, or on a rise',
    fields: sources(rw),
  },
  AICTYPE: { offset: 0x3e04, about: 'Sources whose edges are latched', fields: sources(rw) },
  AICEN: { offset: 0x3e08, about: 'Sources that interrupt', fields: sources(rw) },
  AICRSTA: { offset: 0x3e0c, about: 'Active sources', fields: sources(ro) },
  AICENSET: { offset: 0x3e0c, about: 'Ones set AICEN', fields: sources(wo) },
  AICENSTA: { offset: 0x3e10, about: 'AICRSTA and AICEN', fields: sources(ro) },
  AICACK: { offset: 0x3e10, about: 'Ones clear latched edges', fields: sources(wo) },
  AICENCLR: { offset: 0x3e14, about: 'Ones clear AICEN', fields: sources(wo) },
  AICOPT: {
    offset: 0x3e18,
    reset: 5,
    about: 'The number of sources',
    fields: { INPUTS: ro(0, 6) },
  },
  AICVER: {
    offset: 0x3e1c,
    reset: 0x36c9,
    about: "The interrupt controller's signature",
    fields: { NUM: ro(0, 8), NUMCMPL: ro(8, 8) },
  },
  MBSTA: {
    offset: 0x3f00,
    about: 'A command waits; a result waits; linked; free to link',
    fields: { MB1IN: ro(0), MB1OUT: ro(1), MB1LNKD: ro(2), MB1AVAIL: ro(3) },
  },
  MBCTL: {
    offset: 0x3f00,
    about: 'Submits the command; frees the result; links; unlinks',
    fields: {
      MB1IN: wo(0),
      MB1OUT: wo(1),
      MB1LNK: wo(2),
      MB1UNLNK: wo(3),
      MB2: unmodelled(wo(4, 4), "the HSM's second mailbox"),
    },
  },
  MBLNKID: {
    offset: 0x3f08,
    about: 'The host that is linked; there is one',
    fields: { ID: rw(0, 8) },
  },
  MBLCKOUT: { offset: 0x3f10, about: 'Hosts that are locked out', fields: { HOSTS: rw(0, 32) } },
  MODSTA: {
    offset: 0x3fe0,
    reset: 0x200,
    about: "The state of the HSM's firmware",
    fields: { CRC24OK: ro(9), FWWRITTEN: ro(20), FWACPTD: ro(23) },
  },
  OPTIONS2: {
    offset: 0x3ff4,
    reset: 0x200,
    about: 'Its firmware must be booted',
    fields: { PROGRAM: ro(9) },
  },
  OPTIONS: {
    offset: 0x3ff8,
    reset: 0x12,
    about: 'Two mailboxes of 256 bytes',
    fields: { NMB: ro(0, 4), MBSIZE: ro(4, 2) },
  },
  VERSION: {
    offset: 0x3ffc,
    reset: 0x7d82,
    about: "The HSM's signature",
    fields: { NUM: ro(0, 8), NUMCMPL: ro(8, 8) },
  },
});

export const HSM_REGISTERS = defineRegisters({
  CTL: {
    offset: 0x4,
    about: "The host's identity, the firewall, and the handshake for writing OTP; stored only",
    fields: {
      PKABORT: unmodelled(rw(1), 'aborting a public-key operation'),
      OTPEVTEN: rw(2),
      OTPEVTCLR: wo(3),
      DMAFWDIS: rw(6),
      CPUIDSEL: rw(30),
      CPUIDUNLK: rw(31),
    },
  },
});
