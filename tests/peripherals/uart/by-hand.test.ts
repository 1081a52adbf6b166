import { expect } from 'chai';
import { busy, usleep } from 'tickwire/guest';
import { record } from 'tickwire/testing';
import * as ti from 'tickwire/ti/drivers';
import { receiveByHand, sendByHand } from '../../support/by-hand.js';
import { codesOf, runGuest } from '../../support/run.js';
import * as uart from '../../support/uart.js';

const terminal = (options) => ({ devices: [{ type: 'terminal', ...options }] });

describe('a serial line by hand', () => {
  it('gives the frames and the transfer that the block gives', async () => {
    const essenceOf = async (guest) => {
      const run = await record(
        { guest, ...terminal({ pins: { tx: 1 } }) },
        { events: ['frame', 'transfer'] },
      );
      return [
        run.output,
        (run.events as never[])
          .filter(({ kind }) => kind === 'frame' || kind === 'transfer')
          .map(({ source, text, direction, written }) => [source, text, direction, written]),
      ];
    };
    const byHand = await essenceOf(() => sendByHand('hi', 1, 115_200));
    expect(byHand).to.deep.equal(await essenceOf(() => uart.write(uart.open(), 'hi')));
    expect(byHand[0]).to.equal('hi');
  });

  it('reaches a device with no pins on the usual ones, if it has a baud rate', async () => {
    const guest = () => sendByHand('hi', 1, 9600);
    expect((await runGuest(guest, terminal({ baud: 9600 }))).output).to.equal('hi');
    expect((await runGuest(guest)).output).to.equal('');
  });

  it('names the wrong baud rate', async () => {
    const result = await runGuest(
      () => sendByHand('UUUU', 8, 8000),
      terminal({ baud: 9600, pins: { tx: 8 } }),
    );
    expect(codesOf(result)).to.include('uart-baud-mismatch');
  });

  it('is read from the edges that a device makes', async () => {
    const guest = () => {
      ti.GPIO_setConfig(9, ti.GPIO_CFG_IN_NOPULL);
      expect(receiveByHand(9, 9600) + receiveByHand(9, 9600)).to.equal('ok');
    };
    const scenario = { ...terminal({ baud: 9600, pins: { rx: 9 } }), steps: uart.typing('ok') };
    expect(codesOf(await runGuest(guest, scenario))).to.deep.equal([]);
  });

  it('keeps what a device has to send while RX is only parked', async () => {
    const guest = async () => {
      ti.GPIO_setConfig(2, ti.GPIO_CFG_IN_PD);
      await usleep(1000);
      expect((await uart.read(uart.open(), 2)).text).to.equal('ok');
    };
    await runGuest(guest, {
      ...terminal({ baud: 115_200, pins: { rx: 2 } }),
      steps: uart.typing('ok'),
    });
  });
});

describe('a device behind a transceiver', () => {
  it('gets only what passes while the way is open, and a frame that is cut off ends in ones', async () => {
    const model = ({ pin, relay }) => (
      pin('de').watch((level) => relay('out', level === 1)),
      { channels: 1 }
    );
    const heard = [];
    const devices = [
      { type: 'custom', bus: 'uart0', name: 'driver', model, pins: { de: 8 } },
      {
        type: 'custom',
        bus: 'uart0',
        via: 'driver',
        model: () => ({ receive: (byte) => heard.push(byte) }),
      },
    ];
    const guest = async () => {
      const handle = uart.open({ baudRate: 10_000 });
      await uart.write(handle, [1]);
      busy(192_000);
      ti.GPIO_setConfig(8, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_HIGH);
      await uart.write(handle, [2, 0]);
      busy(144_000);
      ti.GPIO_write(8, 0);
      busy(192_000);
    };
    await runGuest(guest, { devices });
    expect(heard).to.deep.equal([2, 0xf0]);
  });
});
