// Just enough of an assembler and a linker to make firmware with no toolchain.
import { join } from 'node:path';
import { createSimulation } from 'tickwire';
import { EXCEPTION } from '../../../peripherals/chips/cc2745r10.js';
import { CORE_EXCEPTION } from '../../../peripherals/description.js';
import { folderWith } from '../../support/files.js';

export const RAM = 0x2000_0000;
export const STACK_TOP = 0x2000_8000;

// prettier-ignore
export const SCS = {
  SYST_CSR: 0xe000e010, SYST_RVR: 0xe000e014, SYST_CVR: 0xe000e018, ISER: 0xe000e100,
  ISPR: 0xe000e200, VTOR: 0xe000ed08, AIRCR: 0xe000ed0c, SCR: 0xe000ed10, CCR: 0xe000ed14,
  SHCSR: 0xe000ed24, CFSR: 0xe000ed28, HFSR: 0xe000ed2c, BFAR: 0xe000ed38, CPACR: 0xe000ed88,
};

export const [NOP, WFE, WFI, SEV, SPIN, RETURN] = [0xbf00, 0xbf20, 0xbf30, 0xbf40, 0xe7fe, 0x4770];
export const [CPSID, CPSIE, UDF, PUSH_LR, POP_PC] = [0xb672, 0xb662, 0xde00, 0xb500, 0xbd00];

const moveHalf = (opcode, d, half) => [
  opcode | (((half >> 11) & 1) << 10) | (half >> 12),
  (((half >> 8) & 7) << 12) | (d << 8) | (half & 0xff),
];
/** MOVW and MOVT: two cycles. */
export const mov = (d, value) => [
  moveHalf(0xf240, d, value & 0xffff),
  moveHalf(0xf2c0, d, value >>> 16),
];
export const ldr = (t, n) => 0x6800 | (n << 3) | t;
export const str = (t, n) => 0x6000 | (n << 3) | t;
export const addImmediate = (d, byte) => 0x3000 | (d << 8) | byte;
export const add = (d, m) => 0x1800 | (m << 6) | (d << 3) | d;
export const mul = (d, m) => 0x4340 | (m << 3) | d;
export const msr = (special, n) => [0xf380 | n, 0x8800 | special];
/** These use r0 and r1. */
export const poke = (address, value) => [mov(0, address), mov(1, value), str(1, 0)];
export const peek = (t, address) => [mov(0, address), ldr(t, 0)];
export const semihost = (operation, argument) => [mov(0, operation), mov(1, argument), 0xbeab];
export const EXIT = semihost(0x18, 0x20026);
export const sysTickEvery = (cycles) => [poke(SCS.SYST_RVR, cycles - 1), poke(SCS.SYST_CSR, 7)];
export const callAddress = (address) => [mov(3, address | 1), 0x4798];
export const callRom = (entry) => [mov(3, 0x0f00_004c + entry * 4), ldr(3, 3), 0x4798];

const length = (code) => [code].flat(Infinity).length;
export const forever = (...body) => [body, 0xe000 | (-(length(body) + 2) & 0x7ff)];
/** Counts in r7: three cycles a turn beside the body, and one for the last. */
export const repeat = (count, ...body) => [
  mov(7, count),
  body,
  0x3f01,
  0xd100 | (-(length(body) + 3) & 0xff),
];

/** Where the nth function of an image starts. */
export const addressOf = (index) => 0x200 * (index + 1);

const VECTORS = { reset: 1, ...CORE_EXCEPTION, ...EXCEPTION };

/** The contents of flash. A function that is named after an exception is its handler. */
export function flashOf(functions) {
  const entries = Object.entries(functions);
  const flash = Buffer.alloc(addressOf(entries.length));
  flash.writeUInt32LE(STACK_TOP, 0);
  entries.forEach(([name, code], index) => {
    if (name in VECTORS) flash.writeUInt32LE(addressOf(index) | 1, VECTORS[name] * 4);
    [code].flat(Infinity).forEach((half, i) => flash.writeUInt16LE(half, addressOf(index) + i * 2));
  });
  return flash;
}

const words = (...values) => Buffer.from(Uint32Array.from(values.flat()).buffer);

export function elfOf(functions, { physical = 0, virtual = 0, labels = {} } = {}) {
  const flash = flashOf(functions);
  const names = `\0${Object.keys({ ...functions, ...labels }).join('\0')}\0`;
  const symbols = words(
    ...Object.keys(functions).map((name, i) => [
      names.indexOf(`\0${name}\0`) + 1,
      addressOf(i) | 1,
      0x200,
      0x12,
    ]),
    ...Object.entries(labels).map(([name, at]) => [names.indexOf(`\0${name}\0`) + 1, at, 0, 0x10]),
  );
  const flashAt = 52 + 32;
  const symbolsAt = flashAt + flash.length;
  const namesAt = symbolsAt + symbols.length;
  const sectionsAt = namesAt + names.length;
  return Buffer.concat([
    words(0x464c457f, 0x010101, 0, 0, 2 | (40 << 16), 1, 0, 52, sectionsAt, 0),
    words(52 | (32 << 16), 1 | (40 << 16), 2 | (1 << 16)),
    words(1, flashAt, virtual, physical, flash.length, flash.length, 5, 4),
    flash,
    symbols,
    Buffer.from(names),
    words(0, 2, 0, 0, symbolsAt, symbols.length, 1, 0, 4, 16),
    words(0, 3, 0, 0, namesAt, names.length, 0, 0, 1, 0),
  ]);
}

export function fileOf(contents, name = 'app.elf') {
  return join(folderWith({ [name]: contents }), name);
}

export const firmwareOf = (functions) => fileOf(elfOf(functions));

export async function boot(functions, scenario = {}, options = {}) {
  const simulation = await createSimulation(
    { firmware: firmwareOf(functions), ...scenario },
    options,
  );
  const { machine } = simulation.session;
  const [{ chip, guest }] = machine.boards;
  return { simulation, machine, chip, core: guest.core, r: guest.core.state.r };
}

/** The result of the run, with the registers `r` and the chip as they were left. */
export async function runFirmware(functions, scenario?, options?) {
  const booted = await boot(functions, scenario, options);
  return { ...booted, ...(await booted.simulation.run()) };
}

/** Tick handlers mix r4, which the main loop keeps changing, into r5: any slip in timing shows. */
export const RACY = {
  reset: [
    sysTickEvery(211),
    mov(2, RAM),
    mov(6, 33),
    // cmp r4, r6; ite hi; addhi r4, #3; addls r4, #5
    repeat(
      1500,
      ldr(1, 2),
      add(4, 1),
      0x42b4,
      0xbf8c,
      addImmediate(4, 3),
      addImmediate(4, 5),
      str(7, 2),
    ),
    poke(SCS.SYST_CSR, 0),
    EXIT,
  ],
  SysTick: [mul(5, 6), add(5, 4), RETURN],
};

/** A handler that mixes the whole frame of what it interrupted into r8: flags, PC and all. */
export const MIX_FRAME = [
  // ldr r0, [sp, #4n]; eor r8, r0, r8, ror #3
  [0, 1, 2, 3, 6, 7].map((n) => [0x9800 | n, 0xea80, 0x08f8]),
  RETURN,
];

/** All that a board's firmware has left behind. */
export function remainsOf({ chip, guest: { core } }) {
  return {
    registers: [...core.r.subarray(0, 16), core.state.xpsr],
    cycle: core.pace.cycle,
    memory: Buffer.from(chip.ram.bytes.subarray(0, 256)).toString('hex'),
  };
}
