import { expect } from 'chai';
import { BusFault } from '../../../bus/bus.js';
import { RESET_CAUSES } from '../../../bus/events.js';
import { referenceChip } from '../../../emulator/machine/reference-chip.js';
import { CC2340R5 } from '../../../peripherals/chips/cc2340r5.js';
import { BOOT_TIME } from '../../../peripherals/power/resets.js';
import { Random } from '../../../scheduler/random.js';
import { MS, US } from '../../../scheduler/time.js';

const SEEDS = Number(process.env.SEEDS ?? 40);
/** Writing these would reset the chip before the test does. */
const RESETTING = ['pmctl.SHTDWN', 'pmctl.RSTCTL'];
/** The cause of the reset and the flags that outlast it have tests of their own. */
const RETAINED = /^pmctl\.(RSTSTA|SLPCTL|SYSFSTA|AONRSTA1)$/;
/** Totals of the whole run, and what is on the nets outside, which no reset reaches. */
const HISTORY = ['conversions', 'commandsDone', 'standbys', 'times', 'since', 'input'];

/** Writes to the registers of a few blocks, with values that tend to start things. */
function stir(chip, random, writes) {
  const { bus, scheduler, description } = chip;
  const blocks = Array.from({ length: 4 }, () => bus.blocks[random.below(bus.blocks.length)]);
  const values = [
    () => random.below(2 ** 32),
    () => random.below(2 ** 10),
    () => random.below(16),
    () => 0xffff_ffff,
    () => description.memories.sram.base + 512 * random.below(8),
  ];
  for (const offset of [0x14, 0x18]) bus.write(description.base.clkctl + offset, -1, 4);
  for (let i = 0; i < writes; i++) {
    const { name, base, registers } = blocks[random.below(blocks.length)];
    const table = Object.values(registers.table);
    const register = table[random.below(table.length)];
    const value = values[random.below(values.length)]();
    if (RESETTING.includes(`${name}.${register.name}`)) continue;
    try {
      bus.write(base + register.offset, value, 4);
    } catch (error) {
      if (!(error instanceof BusFault)) throw error;
    }
    scheduler.advanceTo(scheduler.now + random.below(3 * US));
  }
}

function snapshot({ bus, peripherals, interrupts, scheduler, description }) {
  const registers = bus.blocks.flatMap(({ name, base, registers: { table } }) =>
    Object.values(table).map((it) => [`${name}.${it.name}`, bus.peek(base + it.offset, 4)]),
  );
  const states = [...peripherals].map(([name, { model }]) => [name, model.inspect?.()]);
  const json = (state) =>
    JSON.stringify(state, (key, it) =>
      HISTORY.includes(key) || /^dio/.test(key) ? undefined : it,
    );
  const raised = Object.entries(description.exceptions).filter(
    ([, n]) => interrupts.line(n).level || interrupts.pending[n],
  );
  return [
    ...registers.filter(([name]) => !RETAINED.test(name)).map((it) => it.join(' = ')),
    ...states.map(([name, state]) => `${name}: ${json(state)}`),
    ...raised.map(([name]) => `interrupt ${name}`),
    ...scheduler.pending().map(({ name }) => `timer ${name}`),
  ];
}

/** What holds for one chip and not for the other. */
function differences(a, b) {
  const [left, right] = [new Set(snapshot(a)), new Set(snapshot(b))];
  return [...left, ...right].filter((fact) => left.has(fact) !== right.has(fact));
}

/** Resets the chip and lets it boot. */
function reset(chip, cause) {
  const { resets, scheduler } = chip;
  resets.request(cause);
  scheduler.advanceTo(scheduler.now);
  if (cause === 'shutdown') {
    resets.wake();
    chip.bus.write(chip.description.base.pmctl + 0x0c, 1, 4);
  }
  scheduler.advanceTo(scheduler.now + BOOT_TIME);
  expect(resets.stopped).to.equal(false);
}

describe('a reset at any instant', () => {
  for (let seed = 1; seed <= SEEDS; seed++) {
    const cause = RESET_CAUSES[seed % RESET_CAUSES.length];
    const model = seed % 5 === 0 ? CC2340R5 : undefined;
    it(`leaves every block as at power-on (seed ${seed}, ${cause})`, () => {
      const [used, fresh] = [referenceChip(model), referenceChip(model)];
      const random = new Random(seed);
      stir(used, random, 50 + random.below(400));
      expect(differences(used, fresh)).not.to.deep.equal([]);
      reset(used, cause);
      expect(differences(used, fresh).join('\n')).to.equal('');
      for (const { scheduler } of [used, fresh]) scheduler.advanceTo(scheduler.now + 2 * MS);
      expect(differences(used, fresh).join('\n')).to.equal('');
    });
  }
});
