import { expect } from 'chai';
import { simulate } from 'tickwire';
import { busy, usleep } from 'tickwire/guest';
import { openI2c } from '../../support/i2c.js';
import { codesOf, runGuest } from '../../support/run.js';
import * as uart from '../../support/uart.js';

const wire = (from, to) => ({ connect: [`a.dio${from}`, `b.dio${to}`] });

async function heardOver(links, params = {}) {
  let text;
  const sender = async () => {
    const handle = uart.open(params, 1);
    await usleep(100);
    await uart.write(handle, 'hi');
    busy(96_000);
  };
  const receiver = async () => void ({ text } = await uart.read(uart.open(params, 1), 4, 3));
  const result = await runGuest(undefined, {
    boards: { a: { guest: sender }, b: { guest: receiver } },
    links,
  });
  expect(codesOf(result)).to.deep.equal([]);
  return text;
}

describe('a link of pins', () => {
  it('carries a serial line from TX to RX, and not from TX to TX', async () => {
    expect(await heardOver([wire(21, 22)])).to.equal('hi');
    expect(await heardOver([wire(21, 21)])).to.equal('');
  });

  it('carries RTS to CTS', async () => {
    expect(await heardOver([wire(21, 22), wire(24, 23)], { hwFlowControl: true })).to.equal('hi');
  });

  it('adds nothing to a link of the same ports', async () => {
    expect(await heardOver([wire(21, 22), { connect: ['a.uart1', 'b.uart1'] }])).to.equal('hi');
  });

  it('fails the run rather than drop I2C silently', async () => {
    const guest = () => void openI2c();
    const boards = { a: { guest }, b: { guest } };
    const { status, summary } = await simulate({ boards, links: [wire(27, 27), wire(28, 28)] });
    expect(status).to.equal('failed');
    expect(summary).to.contain('feature-not-modelled');
    await runGuest(undefined, { boards, links: [wire(27, 27), { connect: ['a.i2c0', 'b.i2c0'] }] });
  });
});
