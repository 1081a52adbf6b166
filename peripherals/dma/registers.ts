import { defineRegisters, type RegisterSpec, ro, rw, w1c, wo } from '../../bus/registers.js';

const MOST_CHANNELS = 12;

/** Where the alternate structures begin: after room for a power of two of primary ones. */
export const alternateOffset = (channels: number): number => (channels > 8 ? 0x100 : 0x80);

export const dmaRegisters = (channels: number) => {
  const alignment = Math.log2(2 * alternateOffset(channels));
  /** Reads give the state of each channel; writing ones sets it. */
  const setter = (offset: number, about: string): RegisterSpec => ({
    offset,
    about,
    fields: { CHNLS: rw(0, channels) },
  });
  const strobe = (offset: number, about: string): RegisterSpec => ({
    offset,
    about,
    fields: { CHNLS: wo(0, channels) },
  });

  return defineRegisters({
    STATUS: {
      offset: 0x00,
      reset: (channels - 1) << 16,
      about: 'Whether the controller is on, and how many channels it has',
      fields: { MASTERENABLE: ro(0), STATE: ro(4, 4), TOTALCHANNELS: ro(16, 5) },
    },
    CFG: {
      offset: 0x04,
      about: 'Turns the controller on',
      fields: { MASTERENABLE: wo(0), PRTOCTRL: wo(5, 3) },
    },
    CTRL: {
      offset: 0x08,
      about: 'Address of the control table',
      fields: { BASEPTR: rw(alignment, 32 - alignment) },
    },
    ALTCTRL: {
      offset: 0x0c,
      reset: alternateOffset(channels),
      about: 'Address of the alternate control structures',
      fields: { BASEPTR: ro(0, 32) },
    },
    WAITONREQ: {
      offset: 0x10,
      reset: 0xff,
      about: 'Channels that wait for their request to fall',
      fields: { CHNLSTATUS: ro(0, channels) },
    },
    SOFTREQ: strobe(0x14, 'Makes a request from software'),
    SETBURST: setter(
      0x18,
      'Channels that ignore single requests, until a burst leaves less than another; ones set',
    ),
    CLEARBURST: strobe(0x1c, 'Ones let channels serve single requests'),
    SETREQMASK: setter(0x20, 'Channels that ignore their trigger; ones set'),
    CLEARREQMASK: strobe(0x24, 'Ones let channels serve their trigger'),
    SETCHANNELEN: setter(0x28, 'Enabled channels; ones set'),
    CLEARCHANNELEN: strobe(0x2c, 'Ones disable channels'),
    SETCHNLPRIALT: setter(0x30, 'Channels on their alternate structure; ones set'),
    CLEARCHNLPRIALT: strobe(0x34, 'Ones select the primary structure'),
    SETCHNLPRIORITY: setter(0x38, 'Channels of high priority; ones set'),
    CLEARCHNLPRIORITY: strobe(0x3c, 'Ones select normal priority'),
    ERROR: { offset: 0x4c, about: 'A transfer met a bus error', fields: { STATUS: w1c(0) } },
    REQDONE: {
      offset: 0x504,
      about: 'Channels that have finished a cycle',
      fields: { CHNLS: w1c(0, channels) },
    },
    DONEMASK: {
      offset: 0x520,
      about: "Channels that raise the controller's interrupt when done, not the peripheral's",
      fields: { CHNLS: rw(0, channels) },
    },
  });
};

/** The offsets are the same on every chip. */
export const DMA_REGISTERS = dmaRegisters(MOST_CHANNELS);

/** A control structure in RAM. Its pointers name the last item, not the first. */
export const DMA_ENTRY = { sourceEnd: 0, destinationEnd: 4, control: 8, size: 16 } as const;
export const DMA_MAX_ITEMS = 1024;

/** The fields of a structure's control word. Sizes and increments are powers of two. */
export const DMA_CONTROL = {
  MODE: rw(0, 3),
  ITEMS_MINUS_1: rw(4, 10),
  ARBITRATION: rw(14, 4),
  SOURCE_SIZE: rw(24, 2),
  SOURCE_INCREMENT: rw(26, 2),
  DESTINATION_SIZE: rw(28, 2),
  DESTINATION_INCREMENT: rw(30, 2),
} as const;
export const DMA_NO_INCREMENT = 3;
export const DMA_MODE = { stop: 0, basic: 1, auto: 2, pingPong: 3 } as const;
