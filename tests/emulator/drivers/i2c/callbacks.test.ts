import { expect } from 'chai';
import { context, now, usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import * as mcu from 'tickwire/ti/mcuplus';
import { BANK, openWithCallback, runI2c, transaction } from '../../../support/i2c.js';

describe('I2C callbacks', () => {
  it('hear of an empty transaction in its turn, though the call gives true', () =>
    runI2c(
      {
        devices: [BANK],
        async guest() {
          const heard = [];
          const i2c = openWithCallback((_, { status }, ok) => heard.push([status, ok, context()]));
          void ti.I2C_transfer(i2c, transaction(0x20, [1]));
          expect(await ti.I2C_transfer(i2c, transaction(0x20))).to.be.true;
          await usleep(1000);
          expect(heard).to.deep.equal([
            [ti.I2C_STATUS_SUCCESS, true, 'swi'],
            [ti.I2C_STATUS_INVALID_TRANS, false, 'swi'],
          ]);
        },
      },
      ['i2c-transaction-empty'],
    ));

  it('leave the status alone when a transaction in flight is submitted again', () =>
    runI2c(
      {
        devices: [BANK],
        async guest() {
          const i2c = openWithCallback(() => undefined);
          const request = transaction(0x20, [1]);
          void ti.I2C_transfer(i2c, request);
          void ti.I2C_transfer(i2c, request);
          expect(request.status).to.equal(ti.I2C_STATUS_INCOMPLETE);
          await usleep(1000);
        },
      },
      ['transaction-reused'],
    ));

  it('leave it alone in the MCU+ API too', () =>
    runI2c(
      {
        devices: [BANK],
        async guest() {
          mcu.I2C_init();
          const i2c = mcu.I2C_open(0, {
            transferMode: mcu.I2C_MODE_CALLBACK,
            transferCallbackFxn() {},
          });
          const request = { ...mcu.I2C_Transaction_init(), ...transaction(0x20, [1]) };
          void mcu.I2C_transfer(i2c, request);
          expect(await mcu.I2C_transfer(i2c, request)).to.equal(mcu.SystemP_FAILURE);
          expect(request.status).to.equal(mcu.I2C_STS_SUCCESS);
          await usleep(1000);
        },
      },
      ['transaction-reused'],
    ));

  const WRITE_THEN_READ = {
    type: 'i2c-controller',
    transfers: [{ address: 0x42, write: [7, 8], read: 1 }],
  };

  it("tell a target of a write before its first byte's bits are in", async () => {
    const times = new Map();
    const { frames } = await runI2c({
      devices: [WRITE_THEN_READ],
      async guest() {
        ti.I2CTarget_init();
        const eventCallbackFxn = (_, event) =>
          void times.set(event, [...(times.get(event) ?? []), now()]);
        ti.I2CTarget_start(ti.I2CTarget_open(0, { eventCallbackFxn }));
        await usleep(3000);
      },
    });
    const address = frames.find(({ text }) => text === 'addr 0x42 W ACK');
    const [requested, ...others] = times.get(ti.I2CTarget_Event_WRITE_REQUESTED);
    expect(requested).to.be.closeTo(address.time, 10_000);
    expect(others).to.be.empty;
  });

  it('are not needed for a blocking target to count from the last START', () =>
    runI2c({
      devices: [WRITE_THEN_READ],
      async guest() {
        mcu.I2C_init();
        const request = {
          ...mcu.I2C_Transaction_init(),
          ...transaction(0, [9], 4),
          controllerMode: false,
        };
        expect(await mcu.I2C_transfer(mcu.I2C_open(0, null), request)).to.equal(
          mcu.SystemP_SUCCESS,
        );
        expect([request.readCount, request.writeCount]).to.deep.equal([0, 1]);
      },
    }));
});
