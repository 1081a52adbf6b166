import { expect } from 'chai';
import { createSimulation } from 'tickwire';
import { usleep } from 'tickwire/guest';
import { record } from 'tickwire/testing';
import { I2C_init, I2C_open, I2C_transfer } from 'tickwire/ti/drivers';
import { rejectionOf } from '../../support/run.js';

const TRANSFERS = 200;

const reader = (fault, seed = 1) => ({
  seed,
  faults: [fault],
  devices: [{ type: '24aa025' }],
  async guest() {
    I2C_init();
    const i2c = I2C_open(0, null);
    for (let i = 1; i <= TRANSFERS; i++) {
      if (
        !(await I2C_transfer(i2c, {
          targetAddress: 0x50,
          readBuf: new Uint8Array(1),
          readCount: 1,
        }))
      )
        console.log(i);
      await usleep(800);
    }
  },
});

describe('faults', () => {
  it('strike the nth transfer', async () => {
    expect((await record(reader({ kind: 'nack', transfer: 3 }))).output).to.equal('3\n');
  });

  it('strike the first transfer after a time', async () => {
    // A round takes about 1 ms, so 4.5 ms lies in the sleep after the fifth.
    expect((await record(reader({ kind: 'nack', on: 'i2c0', at: '4.5ms' }))).output).to.equal(
      '6\n',
    );
  });

  it('strike by a chance that follows the seed', async () => {
    const fault = { kind: 'nack', chance: 0.25 };
    const [first, again, other] = await Promise.all(
      [1, 1, 2].map((seed) => record(reader(fault, seed))),
    );
    expect(first.output).to.equal(again.output).and.not.equal(other.output);
    // Three standard deviations around 50.
    expect(first.output.trim().split('\n').length).to.be.within(32, 68);
  });

  it("let a bus's transfer set off interrupt latency", async () => {
    const times = [];
    for (const duration of ['0', '300us']) {
      times.push(
        (await record(reader({ kind: 'interrupt-latency', on: 'i2c0', transfer: 2, duration })))
          .time,
      );
    }
    expect(times[1] - times[0]).to.be.closeTo(300_000, 10_000);
  });

  it('are reported when they never strike', async () => {
    expect(await record(reader({ kind: 'nack', transfer: TRANSFERS + 1 }))).to.have.reported(
      'fault-never-injected',
    );
  });

  for (const [fault, message] of [
    [{ kind: 'nack' }, 'exactly one of at, transfer and chance'],
    [{ kind: 'nak', at: 0 }, 'did you mean "nack"'],
    [{ kind: 'break', on: 'i2c0', at: 0 }, 'i2c0 cannot have break'],
    [{ kind: 'flip-bit', at: 0 }, 'say with "on" where'],
    [{ kind: 'device-gone', device: 'nobody', at: 0 }, 'no device is named "nobody"'],
  ]) {
    it(`are refused with "${message}"`, async () => {
      expect(await rejectionOf(createSimulation(reader(fault)))).to.include(message);
    });
  }
});
