import { join } from 'node:path';
import { expect } from 'chai';
import { createSimulation } from 'tickwire';
import { Random } from '../../../scheduler/random.js';
import { folderWith } from '../../support/files.js';
import { codesOf } from '../../support/run.js';
import { build, buildText, PROGRAMS, runOnQemu, runOnTickwire } from './toolchain.js';

const M0 = ['-mcpu=cortex-m0plus', '-mfloat-abi=soft'];
const CHIP = 'cc2340r5';
const SEQUENCES = 1200;
const ROUNDS = 4;

function instructionMaker(random) {
  const upTo = (max, min = 0) => min + random.below(max - min + 1);
  const pick = (text) => text.split('|')[random.below(text.split('|').length)];
  const [low, any] = [7, 12].map((top) => () => `r${upTo(top)}`);
  const access = (make) => () => {
    const [base, other] = [`r${upTo(3)}`, `r${upTo(7, 4)}`];
    return `ldr ${base}, =scratch + 64; ${make(base, other)}`;
  };
  const makers = [
    () =>
      `${pick('ands|eors|lsls|lsrs|asrs|adcs|sbcs|rors|tst|negs|cmp|cmn|orrs|muls|bics|mvns')} ${low()}, ${low()}`,
    () => `${pick('adds|subs')} ${low()}, ${low()}, ${pick(`${low()}|#${upTo(7)}`)}`,
    () => `${pick('adds|subs|movs|cmp')} ${low()}, #${upTo(255)}`,
    () => `${pick('lsls|lsrs|asrs')} ${low()}, ${low()}, #${upTo(31, 1)}`,
    () => `${pick('add|mov|cmp')} ${any()}, ${any()}`,
    () => `${pick('sxtb|sxth|uxtb|uxth|rev|rev16|revsh|movs')} ${low()}, ${low()}`,
    () => `b${pick('eq|ne|cs|cc|mi|pl|vs|vc|hi|ls|ge|lt|gt|le')} 1f; adds ${low()}, #1; 1:`,
    () => `${pick(`mrs ${any()}, apsr|dmb|dsb|isb|nop`)}`,
    () =>
      `push {r${upTo(3)}, r${upTo(7, 4)}}; ldr ${low()}, [sp, #4]; pop {r${upTo(3)}, r${upTo(7, 4)}}`,
    access((base, t) => `${pick('ldr|str|ldrh|strh|ldrb|strb')} ${t}, [${base}, #${4 * upTo(7)}]`),
    access(
      (base, m) =>
        `movs ${m}, #${2 * upTo(60)}; ${pick('ldrsb|ldrsh|ldrh|strh|strb')} ${low()}, [${base}, ${m}]`,
    ),
    access((base, t) => `${pick('ldm|stm')} ${base}!, {r4-r${upTo(7, 5)}}; mov ${t}, ${base}`),
  ];
  return () => makers[random.below(makers.length)]();
}

async function expectAsOnQemu(elf, thresholds) {
  const qemu = runOnQemu(elf, CHIP);
  expect(qemu.output).not.to.be.empty;
  for (const threshold of thresholds) {
    const { output, summary } = await runOnTickwire(elf, threshold, {
      chip: CHIP,
      allow: ['hard-fault'],
    });
    const [ours, theirs] = [output, qemu.output].map((text) => text.split('\n'));
    const line = theirs.findIndex((text, i) => text !== ours[i]);
    expect(ours[line], `line ${line}; ${summary}`).to.equal(theirs[line]);
    expect(ours).to.have.length(theirs.length);
  }
  return qemu.output;
}

describe("the Cortex-M0+, against QEMU's Cortex-M0", () => {
  it('leaves the same registers, flags and memory after random sequences', async () => {
    const make = instructionMaker(new Random(Number(process.env.TICKWIRE_SEED ?? 1)));
    const names = Array.from({ length: SEQUENCES }, (_, i) => `sequence${i}`);
    const body = (i) => Array.from({ length: [1, 1, 2, 8][i % 4] }, make).join('; ');
    const assembly = [
      '.syntax unified; .thumb; .text',
      ...names.map((name, i) => `.thumb_func; ${name}: ${body(i)}; bx lr; .ltorg`),
      `.align 2; .global sequences; sequences: .word ${names}, 0\n`,
    ].join('\n');
    const generated = join(folderWith({ 'generated.s': assembly }), 'generated.s');
    const elf = build(
      [join(PROGRAMS, 'armv6-m-sequences.c'), generated],
      [...M0, '-O2', `-DROUNDS=${ROUNDS}`],
    );
    const output = await expectAsOnQemu(elf, [255, 1]);
    expect(output.trim().split('\n')).to.have.length(SEQUENCES * ROUNDS);
  });

  for (const [program, level] of [
    ['armv6-m', '-O1'],
    ['integers', '-O2'],
    ['integers', '-Os'],
  ]) {
    it(`prints the same for ${program}.c at ${level}`, async () => {
      await expectAsOnQemu(build([join(PROGRAMS, `${program}.c`)], [...M0, level]), [undefined, 1]);
    });
  }

  it("tells from an ELF file's attributes that it is for the other core", async () => {
    const source = 'int main(void) { return 0; }';
    const onM33 = await (await createSimulation(buildText(source, M0))).run();
    expect(codesOf(onM33)).to.deep.equal(['image-for-other-chip']);
    const onM0 = await (await createSimulation(buildText(source), { chip: CHIP })).run();
    expect(codesOf(onM0)).to.include.members(['image-for-other-chip', 'hard-fault']);
  });
});
