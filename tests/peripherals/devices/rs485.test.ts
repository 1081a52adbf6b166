import { expect } from 'chai';
import { BASE, busy, read32, write32 } from 'tickwire/guest';
import { output } from '../../support/parts.js';
import { codesOf, runGuest } from '../../support/run.js';
import { open, read, typing, write } from '../../support/uart.js';

const [BUSY, TX_EMPTY] = [0x08, 0x80];
/** Unlike a sleep, this keeps the UART out of standby. */
const wait = (microseconds) => busy(96 * microseconds);
const flags = () => read32(BASE.uart0 + 0x18);

function run(guest, pins = {}, scenario = {}) {
  const devices = [
    { type: 'rs485', pins: { de: 'dio9', ...pins } },
    { type: 'terminal', via: 'rs485' },
  ];
  return runGuest(() => guest(open({ baudRate: 9600 }), output(9, 0)), { devices, ...scenario });
}

/** Sends "AB", and lowers DE some microseconds after `done` holds. */
const sending =
  (done, microseconds = 0) =>
  async (_, de) => {
    de(1);
    for (const byte of [0x41, 0x42]) write32(BASE.uart0, byte);
    while (!done());
    wait(microseconds);
    de(0);
    wait(3000);
  };

describe('an RS-485 transceiver', () => {
  it('passes what is sent while DE is high', async () => {
    const result = await run(sending(() => !(flags() & BUSY)));
    expect([result.output, codesOf(result)]).to.eql(['AB', []]);
  });

  it('turns the rest of a frame to ones when DE falls as the FIFO empties', async () => {
    // The start bit and five data bits are out: 0x42 becomes 0xE2.
    const { diagnostics } = await run(
      sending(() => flags() & TX_EMPTY, 620),
      {},
      {
        expect: [{ console: 'A' }, { console: { contains: 'B', count: 0 } }],
      },
    );
    expect(diagnostics.map(({ code }) => code)).to.eql(['rs485-frame-cut']);
    expect(diagnostics[0].message).to.match(/DE \(dio9\) falls 3\d\d\.?\d* µs before the stop bit/);
  });

  it('loses nothing when DE falls within the stop bit', async () => {
    const result = await run(sending(() => flags() & TX_EMPTY, 990));
    expect([result.output, codesOf(result)]).to.eql(['AB', []]);
  });

  it('passes nothing while DE is low', async () => {
    const result = await run((uart) => write(uart, 'AB').then(() => wait(3000)));
    expect([result.output, codesOf(result)]).to.eql(['', ['rs485-frame-cut']]);
  });

  it('hears a reply only once DE is low', async () => {
    const guest = (level, heard) => async (uart, de) => {
      de(level);
      expect((await read(uart, 2, 5000)).text).to.equal(heard);
    };
    const scenario = { steps: typing('ok', '1ms') };
    expect(codesOf(await run(guest(0, 'ok'), {}, scenario))).to.eql([]);
    expect(codesOf(await run(guest(1, ''), {}, scenario))).to.include('rs485-reply-lost');
  });

  it('echoes what is sent if RE is tied low', () =>
    run(
      async (uart, de) => {
        de(1);
        await write(uart, 'AB');
        expect((await read(uart, 2, 5000)).text).to.equal('AB');
      },
      { re: 'gnd' },
    ));
});
