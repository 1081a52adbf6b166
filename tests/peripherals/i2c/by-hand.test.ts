import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { i2cByHand } from '../../support/by-hand.js';
import { BANK, EEPROM, exchange, openI2c, runI2c } from '../../support/i2c.js';

const FILLED = { ...BANK, registers: { 0: 0x5a, 1: 0x81 } };

describe('I2C by hand', () => {
  it('gives the frames, transfers and diagnostics that the block gives', async () => {
    const work = (open) => async () => {
      const transfer = open();
      await transfer(0x50, [0x0f, 1, 2]);
      await usleep(4000);
      expect(await transfer(0x50, [0x0f], 2)).to.deep.equal([1, 0xff]);
      await transfer(0x33, []);
    };
    const byBlock = () => {
      const i2c = openI2c();
      return (address, written, count) =>
        exchange(i2c, address, written.length ? written : [0], count);
    };
    const [block, hand] = [
      await runI2c({ guest: work(byBlock), devices: [EEPROM] }, ['eeprom-page-wrap']),
      await runI2c({ guest: work(() => i2cByHand().exchange), devices: [EEPROM] }, [
        'eeprom-page-wrap',
      ]),
    ];
    const essence = ({ transfers }) =>
      transfers.map(({ device, status, written, read }) => ({ device, status, written, read }));
    expect(hand.wire).to.deep.equal(block.wire);
    expect(essence(hand)).to.deep.equal(essence(block));
  });

  it('reaches a device on pins of its own, while the block has the usual ones', async () => {
    const guest = async () => {
      const i2c = openI2c();
      expect(i2cByHand({ scl: 6, sda: 8 }).exchange(0x20, [0], 2)).to.deep.equal([0x5a, 0x81]);
      expect(await exchange(i2c, 0x20, [0], 1)).to.deep.equal([7]);
    };
    const near = { ...BANK, name: 'near', registers: { 0: 7 }, pins: { scl: 27, sda: 28 } };
    await runI2c({ guest, devices: [{ ...FILLED, pins: { scl: 6, sda: 8 } }, near] });
  });

  it('waits out a stretch, and is named if it does not', async () => {
    const devices = [{ ...FILLED, stretch: '200us' }];
    const guest = () => expect(i2cByHand().exchange(0x20, [0], 1)).to.deep.equal([0x5a]);
    expect((await runI2c({ guest, devices })).summary).to.contain(
      'SCL held by bank 1 time, for up to 200 µs',
    );
    const hasty = () =>
      expect(i2cByHand({ waits: false }).exchange(0x20, [0], 1)).to.deep.equal([0]);
    await runI2c({ guest: hasty, devices }, ['i2c-stretch-ignored', 'i2c-no-stop']);
  });

  it('is held to the highest clock rate of a device', async () => {
    const devices = [
      { type: 'custom', bus: 'i2c0', address: 9, model: () => ({ maxClock: 1e5, write() {} }) },
    ];
    await runI2c({ guest: () => i2cByHand().exchange(9, []), devices });
    await runI2c({ guest: () => i2cByHand({ cycles: 50 }).exchange(9, []), devices }, [
      'device-clock-too-fast',
    ]);
  });

  it('wedges the bus by acknowledging the last byte, and the block then finds it so', async () => {
    const guest = async () => {
      const hand = i2cByHand();
      hand.start();
      hand.send(0x41);
      hand.receive(true);
      hand.stop();
      expect(ti.GPIO_read(28)).to.equal(0);
      expect(await exchange(openI2c(), 0x20, [0])).to.equal(ti.I2C_STATUS_BUS_BUSY);
    };
    await runI2c({ guest, devices: [BANK] }, ['i2c-bus-wedged']);
  });

  it('fights the ACK with a push-pull SDA', async () => {
    const guest = () => i2cByHand({ pull: ti.GPIO_CFG_OUT_STD }).exchange(0x20, []);
    await runI2c({ guest, devices: [BANK] }, ['pin-contention']);
  });

  it('needs pull-ups, from the board or the pins', async () => {
    const bare = () =>
      i2cByHand({ pull: ti.GPIO_CFG_OUT_OD_NOPULL, waits: false }).exchange(0x20, [0], 1);
    expect((await runI2c({ guest: bare, devices: [FILLED] })).transfers[0].read).to.deep.equal([
      0x5a,
    ]);
    const run = await runI2c({ guest: bare, chip: { pullUps: false }, devices: [FILLED] }, [
      'i2c-no-pull-up',
    ]);
    expect(run.transfers).to.deep.equal([]);
  });

  it('is named when it never makes a STOP', async () => {
    const guest = () => {
      const hand = i2cByHand();
      hand.start();
      hand.send(0x40);
    };
    await runI2c({ guest, devices: [BANK] }, ['i2c-no-stop']);
  });

  it('leaves one of the usual pins alone while it has another use', async () => {
    const guest = () => {
      ti.GPIO_setConfig(28, ti.GPIO_CFG_IN_NOPULL);
      expect(ti.GPIO_read(28)).to.equal(0);
      ti.GPIO_setConfig(27, ti.GPIO_CFG_IN_NOPULL);
      expect([ti.GPIO_read(27), ti.GPIO_read(28)]).to.deep.equal([1, 1]);
    };
    await runI2c({ guest, devices: [BANK] });
  });

  it('meets injected faults', async () => {
    const guest = () => expect(i2cByHand().exchange(0x20, [0])).to.equal('NACK');
    await runI2c({ guest, devices: [BANK], faults: [{ kind: 'nack', on: 'i2c0', transfer: 1 }] });
  });

  it("is served by another chip's target", async () => {
    const target = async () => {
      ti.I2CSlave_init();
      await ti.I2CSlave_write(ti.I2CSlave_open(0, null), Uint8Array.of(0x12, 0x34), 2);
    };
    const guest = async () => {
      await usleep(100);
      const hand = i2cByHand({ waits: false });
      const paced = async (step) => [step(), await usleep(100)][0];
      hand.start();
      expect(await paced(() => hand.send(0x85))).to.equal(true);
      expect([await paced(() => hand.receive(true)), hand.receive(false)]).to.deep.equal([
        0x12, 0x34,
      ]);
      hand.stop();
    };
    await runI2c({
      boards: { a: { guest }, b: { guest: target } },
      links: [{ connect: ['a.i2c0', 'b.i2c0'] }],
    });
  });
});
