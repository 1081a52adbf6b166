import { expect } from 'chai';
import { BASE, createHwi, EXCEPTION, now, read32, usleep, write32 } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { PMUD_REGISTERS as R } from '../../../peripherals/monitor/registers.js';
import { runGuest } from '../../support/run.js';

const read = (name) => read32(BASE.pmud + R[name].offset);
const write = (values) =>
  Object.entries(values).forEach(([name, value]) => write32(BASE.pmud + R[name].offset, +value));
const set = (delay, control, value) => [
  { delay },
  { 'set-control': { device: 'chip', control, value } },
];

/** With the coefficients that TI publishes for its sensor. */
const celsius = () => Math.round((((read('TEMP') << 15) >> 21) * 1094172 - 7043721) / 2 ** 22);

describe('the battery and temperature monitor', () => {
  for (const temperature of [-40, -1, 25, 125]) {
    it(`reads ${temperature} °C after TI's correction`, () =>
      runGuest(() => void expect(celsius()).to.equal(temperature), { chip: { temperature } }));
  }

  it('follows the controls only while it is on', () =>
    runGuest(
      async () => {
        await usleep(5000);
        expect([celsius(), read('BAT')]).to.deep.equal([25, 0x300]);
        write({ CTL: 3 });
        await usleep(1000);
        expect([celsius(), read('BAT')]).to.deep.equal([60, 0x280]);
      },
      { chip: { vdds: 3 }, steps: [...set('1ms', 'temperature', 60), ...set(0, 'supply', 2.5)] },
    ));

  for (const [limit, value, flag, control, inside, outside] of [
    ['BATTUL', 0x380, 1, 'supply', 3.5, 3.51],
    ['BATTLL', 0x200, 2, 'supply', 2, 1.99],
    ['TEMPUL', 50 << 8, 4, 'temperature', 50, 52],
    ['TEMPLL', (-10 << 8) & 0x1ffff, 8, 'temperature', -12, -13],
  ] as const) {
    it(`interrupts once the ${control} is beyond ${limit}`, () =>
      runGuest(
        async () => {
          const seen = [];
          createHwi(EXCEPTION.pmu, () => {
            seen.push([Math.floor(now() / 1e6), read('EVENT') & 15]);
            write({ EVENTMASK: 0 });
          });
          write({ [limit]: value, EVENTMASK: 15, CTL: 3 });
          await usleep(9000);
          expect(seen).to.deep.equal([[4, flag]]);
        },
        { steps: [...set('2ms', control, inside), ...set('2ms', control, outside)] },
      ));
  }

  it('sets a cleared flag again at the next measurement while its cause lasts', () =>
    runGuest(async () => {
      write({ BATTLL: 0x400, CTL: 3 });
      await usleep(300);
      write({ EVENT: 2, TEMPUPD: 1 });
      expect([read('EVENT'), read('TEMPUPD'), read('BATUPD')]).to.deep.equal([0x10, 0, 1]);
      await usleep(300);
      expect(read('EVENT')).to.equal(0x32);
    }));

  it('moves the supply that the comparator sees', () =>
    runGuest(
      async () => {
        const crossings = [];
        ti.Comparator_init();
        const callbackFxn = () => crossings.push(Math.floor(now() / 1e6));
        ti.Comparator_start(ti.Comparator_open(0, { ...ti.Comparator_Params_init(), callbackFxn }));
        await usleep(5000);
        expect(crossings).to.deep.equal([3]);
      },
      { devices: [{ type: 'analog-constant', voltage: 1.5 }], steps: set('3ms', 'supply', 2.9) },
    ));
});
