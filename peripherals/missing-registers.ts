type Gap = readonly [first: number, last: number, feature: string];

const IDENTITY: Gap = [0x000, 0x004, 'the identity of the block (DESC, DESCEX)'];

/**
 * Registers that the chip has and a block's table lacks, where reading 0 or losing a write would
 * change what software does. Trim and test registers are not listed, and only draw a warning.
 */
const GAPS: Readonly<Record<string, readonly Gap[] | undefined>> = {
  adc: [
    [0x10c, 0x10c, 'an ad-hoc conversion (CTL3)'],
    [0x160, 0x160, 'the FIFO of results (FIFODATA)'],
    [0x170, 0x170, 'an ad-hoc conversion (ASCRES)'],
  ],
  ckmd: [
    IDENTITY,
    [0x0ec, 0x0ec, 'the state of the tracking loop (TRACKSTAT)'],
    [0x0f4, 0x0f4, 'the state of the slow clock (LFCLKSTAT2)'],
    [0x160, 0x168, 'the state of the audio tracking loop (TRACKSTATAF)'],
    [0x214, 0x224, 'the prescaler and trigger count of the period counter'],
  ],
  clkctl: [IDENTITY],
  cpu: [
    [0x380, 0x3bc, 'TrustZone (NVIC_ITNS)'],
    [0xd40, 0xd84, "the core's feature registers"],
    [0xdd4, 0xde8, 'TrustZone (the SAU)'],
  ],
  dwt: [[0x008, 0x01c, 'profiling in the DWT']],
  evtsvt: [IDENTITY, [0x400, 0x4fc, 'this route of events']],
  evtull: [IDENTITY, [0x400, 0x400, 'an event as the NMI (NMISEL)']],
  gpio: [IDENTITY],
  ioc: [IDENTITY],
  lrfd: [IDENTITY, [0x010, 0x010, 'triggering SYSTIM and DMA by hand (SYSTDMATRIG)']],
  pmctl: [IDENTITY],
  pmud: [[0x0a0, 0x0a0, 'the load meter of the DC/DC converter (DCDCSTAT)']],
  rtc: [[0x068, 0x068, 'the time since the last reading (DTIME)']],
  spi: [
    [0x118, 0x11c, 'the CRC (RXCRC, TXCRC)'],
    [0x120, 0x130, 'the header of a transfer (TXFHDR)'],
  ],
  sys0: [IDENTITY, [0x7f8, 0x7f8, 'the number of the part (PARTID)']],
  systim: [IDENTITY, [0x134, 0x134, 'the heartbeat (TIMEBIT)']],
  vce: [IDENTITY, [0x830, 0xc2c, 'direct use of the sequencer and its units']],
  vims: [
    IDENTITY,
    [0x100, 0x100, 'blocking access to flash (FLBLCK)'],
    [0x400, 0x40c, 'the protection of flash from reads (RDPR)'],
    [0x430, 0x434, "the cache's counters (CNTHIT, CNTMISS)"],
  ],
};

/** What the chip has at an offset of a block where the model has no register, if that matters. */
export function missingFeatureAt(block: string, offset: number): string | undefined {
  const gaps = GAPS[block] ?? GAPS[block.replace(/\d+$/, '')];
  return gaps?.find(([first, last]) => offset >= first && offset < last + 4)?.[2];
}
