import { expect } from 'chai';
import { simulate } from 'tickwire';
import { usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { codesOf, rejectionOf, runGuest } from '../../support/run.js';

/** A device with pins only. */
const inverter = ({ pin }) => {
  const [input, output] = [pin('in'), pin('out')];
  input.watch((level) => output.drive(1 - level));
  output.drive(1 - input.level);
  return {};
};
const gate = (name, pins) => ({ type: 'custom', name, model: inverter, pins });
const idle = () => undefined;

/** What dio9 reads while dio8 is driven low and then high. */
async function responseOf(devices, input = ti.GPIO_CFG_IN_NOPULL) {
  const levels = [];
  const guest = () => {
    ti.GPIO_setConfig(9, input);
    ti.GPIO_setConfig(8, ti.GPIO_CFG_OUT_STD);
    for (const level of [0, 1]) {
      ti.GPIO_write(8, level);
      levels.push(ti.GPIO_read(9));
    }
  };
  expect(codesOf(await runGuest(guest, { devices }))).to.deep.equal([]);
  return levels;
}

describe("a device's pins", () => {
  it('watch and drive the pins of the chip', async () => {
    expect(await responseOf([gate('a', { in: 'dio8', out: 'dio9' })])).to.deep.equal([1, 0]);
  });

  it("join another device's, wherever that is listed", async () => {
    const devices = [gate('b', { in: 'a.out', out: 9 }), gate('a', { in: 8 })];
    expect(await responseOf(devices)).to.deep.equal([0, 1]);
  });

  it('can be tied to a rail', async () => {
    expect(await responseOf([gate('a', { in: 'vdd', out: 9 })])).to.deep.equal([0, 0]);
    expect(await responseOf([gate('a', { in: 'GND', out: 9 })])).to.deep.equal([1, 1]);
  });

  it('leave the level to a pull once released', async () => {
    const model = ({ pin }) => {
      pin('in').watch((level) => (level ? pin('out').release() : pin('out').drive(0)));
      pin('out').drive(0);
      return {};
    };
    const devices = [{ type: 'custom', model, pins: { in: 8, out: 9 } }];
    expect(await responseOf(devices, ti.GPIO_CFG_IN_PU)).to.deep.equal([0, 1]);
    expect(await responseOf(devices, ti.GPIO_CFG_IN_PD)).to.deep.equal([0, 0]);
  });

  it('light an LED that is wired to them', async () => {
    const devices = [gate('a', { in: 'gnd' }), { type: 'led', pin: 'a.out' }];
    expect((await runGuest(idle, { devices })).summary).to.contain('led: lit 1 time');
  });

  it('are listed in the summary if the model never asks for them', async () => {
    const { summary } = await runGuest(idle, { devices: [gate('a', { in: 8, out: 9, mosi: 5 })] });
    expect(summary).to.contain('a: its model never asked for the pin mosi');
  });

  it('are named when they fight the chip', async () => {
    const guest = () => void ti.GPIO_setConfig(9, ti.GPIO_CFG_OUT_STD);
    const result = await runGuest(guest, { devices: [gate('a', { out: 9 })] });
    expect(result.diagnostics[0].message).to.contain("a drives the pin high while the chip's dio9");
  });

  it('fail the run in the name of a device whose watcher throws', async () => {
    const model = ({ pin }) => (pin('in').watch(() => pin('out').drive(7)), {});
    const devices = [{ type: 'custom', name: 'odd', model, pins: { in: 8, out: 9 } }];
    const result = await simulate({
      guest: idle,
      devices,
      steps: [{ 'set-pin': { pin: 8, value: 1 } }],
    });
    expect(result.status).to.equal('failed');
    expect(result.summary).to.match(/device odd.*drive takes 0 or 1, not 7/s);
  });

  for (const [devices, error] of [
    [[gate('a', { in: 8, otu: 9 })], 'pins.otu: the model asks for no such pin; did you mean'],
    [[gate('a', { in: 'b.out' })], 'pins.in: no other device is named "b"'],
    [[gate('a', {}), gate('b', { in: 'a.q' })], 'a has no pin "q"; it has in, out'],
    [[gate('a', { in: 'dio99' })], 'expected a pin from dio0 to dio30'],
    [[{ type: 'custom', model: () => ({ write: idle }), pins: {} }], 'its entry needs a bus'],
  ] as const) {
    it(`are refused with "${error}"`, async () => {
      expect(await rejectionOf(simulate({ guest: idle, devices } as never))).to.contain(error);
    });
  }
});

describe('a set-pin step', () => {
  it('drives a pin, and lets go of it', async () => {
    const edges = [];
    const guest = async () => {
      ti.GPIO_setConfig(9, ti.GPIO_CFG_IN_PU | ti.GPIO_CFG_IN_INT_BOTH_EDGES);
      ti.GPIO_setCallback(9, () => edges.push(ti.GPIO_read(9)));
      ti.GPIO_enableInt(9);
      await usleep(9000);
    };
    const steps = [0, 1, 'low', 'release'].flatMap((value) => [
      { delay: '1ms' },
      { 'set-pin': { pin: 'dio9', value } },
    ]);
    await runGuest(guest, { steps });
    expect(edges).to.deep.equal([0, 1, 0, 1]);
  });
});

describe("a device's work at the end of the run", () => {
  it('fails the run if it throws', async () => {
    const model = ({ onFinish }) => (onFinish(() => expect.fail('no good')), {});
    const devices = [{ type: 'custom', name: 'odd', model, pins: {} }];
    const { status, summary } = await simulate({ guest: idle, devices });
    expect(status).to.equal('failed');
    expect(summary).to.match(/odd.*no good/s);
  });
});

describe('a cold start', () => {
  async function poweredOn(chip, entry) {
    const times = [];
    const model = ({ now }) => ({ powerOn: () => times.push(now()) });
    await runGuest(() => usleep(10), {
      chip,
      devices: [{ type: 'custom', model, pins: {}, ...entry }],
    });
    return times;
  }

  it('happens only where the board or the device asks for it', async () => {
    expect(await poweredOn({}, {})).to.deep.equal([]);
    expect(await poweredOn({}, { coldStart: true })).to.deep.equal([0]);
    expect(await poweredOn({ coldStart: true }, {})).to.deep.equal([0]);
    expect(await poweredOn({ coldStart: true }, { coldStart: false })).to.deep.equal([]);
  });
});
