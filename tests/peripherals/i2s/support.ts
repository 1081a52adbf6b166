import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { alloc, now, read32, write32 } from 'tickwire/guest';
import { folderWith } from '../../support/files.js';
import { runGuest } from '../../support/run.js';
import { muxI2s } from '../../support/pads.js';

const I2S_BASE = 0x400c_1000;
const CLKCTL_CLKENSET0 = 0x4002_0014;

/** From TI's register description, not from our table. */
export const OFFSETS = {
  AIFWCLKSRC: 0x00,
  AIFDMACFG: 0x04,
  AIFDIRCFG: 0x08,
  AIFFMTCFG: 0x0c,
  AIFWMASK0: 0x10,
  AIFWMASK1: 0x14,
  AIFINPTNXT: 0x20,
  AIFINPTR: 0x24,
  AIFOPTNXT: 0x28,
  AIFOUTPTR: 0x2c,
  STMPCTL: 0x34,
  STMPXCPT0: 0x38,
  STMPXPER: 0x3c,
  STMPWCPT0: 0x40,
  STMPWPER: 0x44,
  STMPINTRIG: 0x48,
  STMPOTRIG: 0x4c,
  STMPWSET: 0x50,
  STMPWADD: 0x54,
  STMPXPRMIN: 0x58,
  STMPWCNT: 0x5c,
  STMPXCNT: 0x60,
  IRQMASK: 0x70,
  IRQFLAGS: 0x74,
  IRQSET: 0x78,
  IRQCLR: 0x7c,
  AIFMCLKDIV: 0x80,
  AIFBCLKDIV: 0x84,
  AIFWCLKDIV: 0x88,
  AIFCLKCTL: 0x8c,
  CLKCFG: 0x1000,
  ADFSCTRL1: 0x1004,
  ADFSCTRL2: 0x1008,
};
export const [PTRERR, WCLKERR, BUSERR, WCLKTOUT, DMAOUT, DMAIN, XCNTCPT] = [1, 2, 4, 8, 16, 32, 64];
export const LOOPBACK = { devices: [{ type: 'loopback', bus: 'i2s0' }] };
/** With the settings of `begin`: BCLK is 1 MHz, and a frame has 32 cycles. */
export const FRAME = 32_000;

export const get = (name) => read32(I2S_BASE + OFFSETS[name]);

export function set(values) {
  for (const [name, value] of Object.entries(values))
    write32(I2S_BASE + OFFSETS[name], value as number);
}

export function powerUp() {
  write32(CLKCTL_CLKENSET0, 1 << 20);
  muxI2s();
}

export function format({ bits = 16, dual = true, rising = true, wide = false, delay = 1 } = {}) {
  return bits | (+dual << 5) | (+rising << 6) | (+wide << 7) | (delay << 8);
}

export function waitFor(flag) {
  while (!(get('IRQFLAGS') & flag));
  return now();
}

/**
 * TI's start-up sequence for I2S with AD0 out and AD1 in, with two buffers each way. Gives what
 * will be received, and the time at which the clocks started.
 */
export function begin(
  words,
  frames,
  registers = {},
  { type = Uint16Array as never, inWords = words.length } = {},
) {
  const [sent, received] = [
    alloc<Uint16Array>(words.length, type),
    alloc<Uint16Array>(inWords, type),
  ];
  sent.set(words);
  powerUp();
  const { AIFCLKCTL = 3, ...rest } = registers as Record<string, number>;
  set({ AIFWCLKSRC: 6, AIFDIRCFG: 0x12, AIFBCLKDIV: 96, AIFWCLKDIV: 16, STMPWPER: 1000 });
  set({ STMPINTRIG: 3, STMPOTRIG: 3, ...rest });
  set({ AIFOPTNXT: sent.address, AIFINPTNXT: received.address, AIFDMACFG: frames - 1 });
  set({
    AIFOPTNXT: sent.address + sent.byteLength / 2,
    AIFINPTNXT: received.address + received.byteLength / 2,
  });
  set({ STMPCTL: 1, AIFCLKCTL });
  return { sent, received, startedAt: now() };
}

/** Distinct words of `bits` bits. */
export function pattern(count, bits = 16) {
  return Array.from({ length: count }, (_, n) => Math.imul(n + 1, 0x9e37_79b1) >>> (32 - bits));
}

/** Runs a guest with a VCD, and gives each wire's changes as [time, level]. */
export async function traced(guest, scenario = {}) {
  const vcd = join(folderWith(), 'trace.vcd');
  const result = await runGuest(guest, scenario, { vcd });
  const [names, wires] = [{}, {}];
  let time = 0;
  for (const line of readFileSync(vcd, 'utf8').split('\n')) {
    const declared = /^\$var wire 1 (\w+) i2s0_(\w+)/.exec(line);
    if (declared) wires[(names[declared[1]] = declared[2])] = [];
    else if (line[0] === '#') time = Number(line.slice(1));
    else if (time > 0) wires[names[line.slice(1)]]?.push([time, Number(line[0])]);
  }
  return { result, vcd, wires: wires as Record<string, [number, number][]> };
}

/** A wire's levels at each sampling edge of BCLK, as text. */
export function sampled(wires, name, rising = true) {
  let next = 0;
  return wires.bclk
    .filter(([, level]) => level === Number(rising))
    .map(([time]) => {
      while (wires[name][next]?.[0] < time) next++;
      return wires[name][next - 1]?.[1] ?? 0;
    })
    .join('');
}

/** A PCM WAV file of unsigned or signed `samples`. */
export function wav(samples, { rate = 48_000, channels = 2, bits = 16 } = {}) {
  const size = bits / 8;
  const file = Buffer.alloc(44 + samples.length * size);
  file.write('RIFF....WAVEfmt ....................data');
  const fields = [
    file.length - 8,
    16,
    1 | (channels << 16),
    rate,
    rate * channels * size,
    (channels * size) | (bits << 16),
    file.length - 44,
  ];
  [4, 16, 20, 24, 28, 32, 40].forEach((at, i) => file.writeUInt32LE(fields[i], at));
  samples.forEach((sample, n) => file.writeUIntLE(sample & (2 ** bits - 1), 44 + n * size, size));
  return file;
}
