import { expect } from 'chai';
import { simulate } from 'tickwire';
import { BASE, read32, usleep, write16, write32, write8 } from 'tickwire/guest';
import { referenceChip } from '../../../emulator/machine/reference-chip.js';
import { Random } from '../../../scheduler/random.js';

const { blocks } = referenceChip().bus;

describe('the register tables', () => {
  it('have no fields that overlap or pass bit 31', () => {
    for (const { name, registers } of blocks) {
      for (const register of Object.values(registers.table)) {
        let used = 0;
        for (const { mask, shift, width } of Object.values(register.fields)) {
          expect([used & mask, shift + width <= 32], `${name}.${register.name}`).to.deep.equal([
            0,
            true,
          ]);
          used |= mask;
        }
      }
    }
  });
});

describe('random register writes', () => {
  const devices = [
    { type: '24aa025' },
    { type: 'w25q80' },
    { type: 'loopback', bus: 'spi1' },
    { type: 'loopback', bus: 'uart1' },
    { type: 'loopback', bus: 'i2s0' },
  ];
  const helpers = blocks.filter(({ name }) => ['dma', 'evtsvt'].includes(name));

  for (const [seed, block] of blocks.entries()) {
    it(`to ${block.name} never crash or hang the host`, async () => {
      const random = new Random(seed + Number(process.env.TICKWIRE_FUZZ_SEED ?? 0));
      const pick = (items) => items[random.below(items.length)];
      const value = () =>
        pick([
          0,
          1,
          -1,
          random.below(16),
          random.below(4096),
          1 << random.below(32),
          random.below(2 ** 32),
          0x2000_0000 + 4 * random.below(512),
        ]);
      let writes = 0;
      async function guest() {
        for (let address = 0x2000_0000; address < 0x2000_0800; address += 4)
          write32(address, value());
        for (; writes < 1500; writes++) {
          // CLKENSET0 and CLKENSET1.
          for (const offset of [0x14, 0x18]) write32(BASE.clkctl + offset, -1);
          const { base, registers } = random.below(8) === 0 ? pick(helpers) : block;
          const address = base + pick(Object.values(registers.table)).offset;
          pick([write32, write32, write32, write16, write8, read32])(address, value());
          if (random.below(20) === 0) await usleep(random.below(100));
        }
      }
      // Diagnostics are expected, and those that are errors fail the run, but only at its end.
      const { reason } = await simulate({ guest, devices });
      expect(writes, reason).to.equal(1500);
      expect(reason).not.to.include('threw');
    });
  }
});
