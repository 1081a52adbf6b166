import { expect } from 'chai';
import { simulate } from 'tickwire';
import * as ti from 'tickwire/ti/drivers';
import { BANK, exchange, openI2c, runI2c } from '../../support/i2c.js';
import { rejectionOf } from '../../support/run.js';

const bank = (name, value, more = {}) => ({ ...BANK, name, registers: { 0: value }, ...more });
const custom = (name, address, face) => ({
  type: 'custom',
  bus: 'i2c0',
  name,
  address,
  model: () => face,
});

function mux() {
  const face = { channels: 4, openChannels: 0, write: (mask) => void (face.openChannels = mask) };
  return custom('mux', 0x70, face);
}

describe('devices on I2C', () => {
  it('answer together at one address, ANDed, and are named', async () => {
    const guest = async () => expect(await exchange(openI2c(), 0x20, [0], 1)).to.deep.equal([0x0c]);
    const run = await runI2c({ guest, devices: [bank('a', 0x3c), bank('b', 0x0f)] }, [
      'i2c-address-conflict',
    ]);
    expect(run.diagnostics[0].message).to.contain('a and b answer together at 0x20');
  });

  it('are reached behind a multiplexer only while their channel is open', async () => {
    const guest = async () => {
      const i2c = openI2c();
      const answers = [];
      for (const mask of [0, 2, 8]) {
        await exchange(i2c, 0x70, [mask]);
        answers.push(await exchange(i2c, 0x20, [0], 1));
      }
      expect(answers).to.deep.equal([ti.I2C_STATUS_ADDR_NACK, [1], [3]]);
    };
    await runI2c({
      guest,
      devices: [bank('a', 1, { via: 'mux.1' }), mux(), bank('b', 3, { via: 'mux.3' })],
    });
  });

  it('cannot sit behind a channel that does not exist', async () => {
    const errorOf = (via) =>
      rejectionOf(simulate({ guest() {}, devices: [mux(), BANK, bank('a', 0, { via })] }));
    expect(await errorOf('mux.4')).to.contain('via: name a channel from mux.0 to mux.3');
    expect(await errorOf('bank.0')).to.contain('bank has no channels');
  });

  it('name a clock above their limit, and only when they are addressed', async () => {
    const devices = [custom('slow', 0x30, { maxClock: 100_000, read: () => 1 }), BANK];
    const read = (bitRate, address) => () => exchange(openI2c({ bitRate }), address, [], 1);
    await runI2c({ guest: read(ti.I2C_100kHz, 0x30), devices });
    await runI2c({ guest: read(ti.I2C_400kHz, 0x20), devices });
    const run = await runI2c({ guest: read(ti.I2C_400kHz, 0x30), devices }, [
      'device-clock-too-fast',
    ]);
    expect(run.diagnostics[0].message).to.match(/400 kHz, but slow takes at most 100 kHz/);
  });

  it('all hear a general call, if they listen to it', async () => {
    const heard = [];
    const listener = (name, address) =>
      custom(name, address, { write() {}, generalCall: (byte) => void heard.push([name, byte]) });
    const guest = async () => expect(await exchange(openI2c(), 0, [6])).to.deep.equal([]);
    await runI2c({ guest, devices: [listener('a', 0x30), BANK, listener('b', 0x31)] });
    expect(heard).to.deep.equal([
      ['a', 6],
      ['b', 6],
    ]);
  });
});
