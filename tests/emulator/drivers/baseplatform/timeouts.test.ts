import { expect } from 'chai';
import * as bp from 'tickwire/baseplatform';
import { now, usleep } from 'tickwire/guest';
import { BANK } from '../../../support/i2c.js';
import { runGuest } from '../../../support/run.js';
import { BUSES } from './support.js';

/** The status of a call, and how many ms it took. */
async function timed(call) {
  const start = now();
  return [await call(), (now() - start) / 1e6];
}

describe("BASEplatform's timeouts", () => {
  for (const bit_rate of [3_000, 20_000, 100_000]) {
    it(`end an SPI transfer at ${bit_rate} Hz on time, and leave the bus usable`, () =>
      runGuest(
        async () => {
          const hndl = BUSES.spi.api.open({ bit_rate });
          const [status, ms] = await timed(() =>
            bp.bp_spi_xfer(hndl, BUSES.spi.sending(64), null, 1),
          );
          expect(status).to.equal(bp.BP_ERR_TIMEOUT);
          expect(ms).to.be.within(1, 1.1);
          const tf = { p_tx_buf: Uint8Array.of(0x5a), p_rx_buf: new Uint8Array(1) };
          expect(await bp.bp_spi_xfer(hndl, tf, null, 10)).to.equal(bp.BP_SUCCESS);
          expect(tf.p_rx_buf[0]).to.equal(0x5a);
        },
        { devices: BUSES.spi.devices },
      ));
  }

  const HELD = {
    devices: [BANK],
    faults: [{ kind: 'stuck-scl', on: 'i2c0', transfer: 1, byte: 1, duration: '20ms' }],
  };
  const { api, sending } = BUSES.i2c;
  for (const [name, call] of Object.entries({
    reset: api.reset,
    disable: api.disable,
    idle_wait: api.idle_wait,
    cfg_set: (hndl, timeout) => api.cfg_set(hndl, {}, timeout),
  })) {
    it(`fail ${name} while SCL is held, which then succeeds once it is let go`, () =>
      runGuest(async () => {
        const hndl = api.open();
        expect(await api.xfer(hndl, sending(4), null, 1)).to.equal(bp.BP_ERR_TIMEOUT);
        const [status, ms] = await timed(() => call(hndl, 2));
        expect(status).to.equal(bp.BP_ERR_TIMEOUT);
        expect(ms).to.be.within(2, 2.05);
        expect(await call(hndl, 50)).to.equal(bp.BP_SUCCESS);
        expect(now() / 1e6).to.be.within(20, 21);
      }, HELD));
  }

  it('do not start a bus recovery that would outlast them', () =>
    runGuest(async () => {
      const hndl = api.open();
      await usleep(10);
      expect(await bp.bp_i2c_bus_recover(hndl, 0)).to.equal(bp.BP_ERR_TIMEOUT);
      expect(await bp.bp_i2c_bus_recover(hndl, 1)).to.equal(bp.BP_SUCCESS);
    }));
});
