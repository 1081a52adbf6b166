import { expect } from 'chai';
import { busy, now, read32, write32 } from 'tickwire/guest';
import { codesOf, runGuest } from '../../support/run.js';
import { LOOPBACK, typing } from '../../support/uart.js';
import { muxUart } from '../../support/pads.js';

// Offsets and bits are written out, so that these tests also check the register table.
const [DR, RSR, FR, IBRD, FBRD, LCRH, CTL, IFLS, IMSC, RIS, MIS, ICR] = [
  0x00, 0x04, 0x18, 0x24, 0x28, 0x2c, 0x30, 0x34, 0x38, 0x3c, 0x40, 0x44,
].map((offset) => 0x40034000 + offset);
const FLAG = { CTS: 1, BUSY: 8, RXFE: 0x10, TXFF: 0x20, RXFF: 0x40, TXFE: 0x80 };
const CAUSE = { CTS: 2, RX: 0x10, TX: 0x20, RT: 0x40, FE: 0x80, BE: 0x200, OE: 0x400, EOT: 0x800 };
const [ON, LBE, RTSEN, CTSEN] = [0x301, 0x80, 0x4000, 0x8000];
const FIFO_8N1 = 0x70;
/** At 1 Mbaud. */
const BIT = 1000;

function clockOn() {
  write32(0x40020014, 1 << 2);
  muxUart();
}

function setUp(ctl = ON, lcrh = FIFO_8N1, whole = 3, fraction = 0) {
  clockOn();
  write32(IBRD, whole);
  write32(FBRD, fraction);
  write32(LCRH, lcrh);
  write32(CTL, ctl);
}

const waitBits = (bits) => busy((bits * BIT * 96) / 1000);

function timeUntil(condition) {
  const start = now();
  while (!condition());
  return now() - start;
}

function send(...bytes) {
  for (const byte of bytes) {
    timeUntil(() => !(read32(FR) & FLAG.TXFF));
    write32(DR, byte);
  }
}

function drain() {
  const words = [];
  while (!(read32(FR) & FLAG.RXFE)) words.push(read32(DR));
  return words;
}

describe('the UART', () => {
  it('starts with empty FIFOs, and levels at half', () =>
    runGuest(() => {
      clockOn();
      expect([FR, CTL, IFLS, RIS].map(read32)).to.deep.equal([0x90, 0x300, 0x12, 0]);
    }));

  it('is busy for a frame of the fractional divisor', () =>
    runGuest(() => {
      setUp(ON, 0x7e, 312, 32);
      write32(DR, 0x55);
      expect(timeUntil(() => !(read32(FR) & FLAG.BUSY))).to.be.closeTo((12 * 1e9) / 9600, 150);
    }));

  for (const [name, ctl, lcrh, depth] of [
    ['8 bytes', 0, FIFO_8N1, 8],
    ['16 with FCEN', 0x40, FIFO_8N1, 16],
    ['1 without FEN', 0, 0x60, 1],
  ]) {
    it(`queues ${name}, and names one more`, async () => {
      const result = await runGuest(() => {
        setUp(ctl, lcrh);
        let count = 0;
        for (; !(read32(FR) & FLAG.TXFF); count++) write32(DR, 0x2e);
        expect([count, read32(FR) & FLAG.BUSY]).to.deep.equal([depth, FLAG.BUSY]);
        write32(DR, 0x21);
        write32(CTL, ON | ctl);
      });
      expect(result.output).to.equal('.'.repeat(depth));
      expect(codesOf(result)).to.deep.equal(['uart-tx-overflow']);
    });
  }

  for (const [select, level] of [
    [1, 2],
    [2, 4],
    [3, 6],
  ]) {
    it(`raises TX and RX at ${level} bytes for level ${select}`, () =>
      runGuest(() => {
        setUp(LBE);
        write32(IFLS, select | (select << 3));
        send(1, 2, 3, 4, 5, 6, 7, 8);
        write32(CTL, ON | LBE);
        const start = now();
        const seen = {};
        timeUntil(() => {
          const raw = read32(RIS);
          for (const cause of ['TX', 'RX', 'EOT'])
            if (raw & CAUSE[cause]) seen[cause] ??= now() - start;
          return raw & CAUSE.EOT;
        });
        expect(seen.TX).to.be.closeTo((7 - level) * 10 * BIT, 200);
        expect(seen.RX).to.be.closeTo((level * 10 - 0.5) * BIT, 200);
        expect(seen.EOT).to.be.closeTo(80 * BIT, 200);
      }));
  }

  it('times out 32 bits after the last byte, again after a clear, and only when unmasked', () =>
    runGuest(() => {
      setUp(ON | LBE);
      write32(IMSC, CAUSE.RT);
      send(1);
      expect(timeUntil(() => read32(MIS))).to.be.closeTo(41.5 * BIT, 200);
      write32(ICR, CAUSE.RT);
      expect(timeUntil(() => read32(MIS))).to.be.closeTo(32 * BIT, 200);
      expect([drain(), read32(MIS)]).to.deep.equal([[1], 0]);
      write32(IMSC, 0);
      send(2);
      waitBits(100);
      expect(read32(RIS) & CAUSE.RT).to.equal(0);
    }));

  it('keeps the first 8 bytes in an overrun, and marks the byte after the gap', () =>
    runGuest(
      () => {
        setUp();
        send(1, 2, 3, 4, 5, 6, 7, 8, 9, 10);
        waitBits(120);
        expect([read32(RSR), read32(RIS) & CAUSE.OE]).to.deep.equal([8, CAUSE.OE]);
        expect(drain()).to.deep.equal([1, 2, 3, 4, 5, 6, 7, 8]);
        write32(RSR, 0);
        send(11);
        waitBits(12);
        expect([drain(), read32(RSR)]).to.deep.equal([[0x800 | 11], 0]);
      },
      { devices: [LOOPBACK] },
    ));

  it('receives a break as one zero, and the byte after it whole', () =>
    runGuest(
      () => {
        setUp(ON, FIFO_8N1 | 1);
        waitBits(45);
        write32(LCRH, FIFO_8N1);
        send(0x41);
        waitBits(12);
        expect(drain()).to.deep.equal([0x500, 0x41]);
        expect(read32(RIS) & CAUSE.BE).to.equal(CAUSE.BE);
      },
      { devices: [LOOPBACK] },
    ));

  it('holds its bytes back while CTS is not asserted', async () => {
    const ready = (value) => ({ 'set-control': { device: 'terminal', control: 'ready', value } });
    const result = await runGuest(
      () => {
        setUp(ON | CTSEN);
        send(0x6f, 0x6b);
        timeUntil(() => !(read32(FR) & FLAG.BUSY));
        expect(now()).to.be.closeTo(100_000 + 20 * BIT, 200);
        expect(read32(RIS) & CAUSE.CTS).to.equal(CAUSE.CTS);
      },
      { steps: [ready(false), { delay: '100us' }, ready(true)] },
    );
    expect(result.output).to.equal('ok');
  });

  it('drops RTS at the receive level', () =>
    runGuest(
      () => {
        setUp(ON | RTSEN);
        waitBits(300);
        expect(drain()).to.deep.equal([1, 2, 3, 4]);
      },
      { steps: typing([1, 2, 3, 4, 5, 6, 7, 8, 9]) },
    ));

  it('names a byte that is sent with no divisor', async () => {
    const result = await runGuest(() => {
      setUp(ON, FIFO_8N1, 0);
      send(1);
    });
    expect(codesOf(result)).to.deep.equal(['uart-no-baud-rate']);
  });

  it('finishes the frame on the wire when it is disabled, and names the rest', async () => {
    const result = await runGuest(() => {
      setUp();
      send(0x61, 0x62, 0x63);
      write32(CTL, 0);
    });
    expect([result.output, codesOf(result)]).to.deep.equal(['a', ['uart-stopped-while-sending']]);
  });

  // Each expected word is worked out from the levels at the receiver's sampling points.
  const MISMATCHES = [
    ['a sender at half the rate', { baud: 500_000 }, [0x41], [0x106, 0xfe], 'uart-baud-mismatch'],
    ['a sender at twice the rate', { baud: 2_100_000 }, [0x00], [0xf8], 'uart-baud-mismatch'],
    ['a sender that is 3% fast', { baud: 1_030_000 }, [0x55, 0xa3, 0x00], [0x55, 0xa3, 0x00]],
    [
      '7E1 frames',
      { dataBits: 7, parity: 'even' },
      [0x41, 0x43],
      [0x41, 0xc3],
      'uart-format-mismatch',
    ],
    ['8E1 frames', { parity: 'even' }, [0x03], [0x103], 'uart-format-mismatch'],
    ['two stop bits', { stopBits: 2 }, [0x12, 0x34], [0x12, 0x34]],
  ];
  for (const [name, settings, sent, words, code] of MISMATCHES) {
    it(`samples ${name} as a bench would`, async () => {
      const result = await runGuest(
        () => {
          setUp();
          waitBits(120);
          expect(drain()).to.deep.equal(words);
        },
        { devices: [{ type: 'terminal', ...settings }], steps: typing(sent) },
      );
      expect(codesOf(result)).to.deep.equal(code ? [code] : []);
    });
  }

  const FAULTS = [
    [{ kind: 'flip-bit', byte: 1, bit: 4 }, [0x31, 0x22, 0x33], []],
    [{ kind: 'drop-byte', byte: 1 }, [0x31, 0x33], []],
    [{ kind: 'framing-error', byte: 1 }, [0x31, 0x132, 0x33], ['uart-framing-error']],
    [{ kind: 'break', duration: '15us' }, [0x500, 0x33], []],
    [{ kind: 'device-gone', duration: '5us' }, [0x32, 0x33], []],
    [{ kind: 'device-gone' }, [], []],
  ];
  for (const [fault, words, codes] of FAULTS) {
    it(`suffers the fault ${Object.values(fault).join(' ')}`, async () => {
      const result = await runGuest(
        () => {
          setUp();
          waitBits(120);
          expect(drain()).to.deep.equal(words);
        },
        { steps: typing('123'), faults: [{ on: 'uart0', transfer: 1, ...fault }] },
      );
      expect(codesOf(result)).to.deep.equal(codes);
    });
  }

  it('names a flipped bit under parity', async () => {
    const result = await runGuest(
      () => {
        setUp(ON, FIFO_8N1 | 6);
        waitBits(70);
        expect(drain()).to.deep.equal([0x230]);
      },
      { steps: typing('1'), faults: [{ kind: 'flip-bit', on: 'uart0', transfer: 1 }] },
    );
    expect(codesOf(result)).to.deep.equal(['uart-parity-error']);
  });

  it('sends at the wrong rate under a clock error', async () => {
    const result = await runGuest(
      () => {
        setUp();
        send(0x55);
        expect(timeUntil(() => !(read32(FR) & FLAG.BUSY))).to.be.closeTo((10 * BIT) / 1.25, 150);
      },
      { faults: [{ kind: 'clock-error', on: 'uart0', at: '0us', percent: 25 }] },
    );
    expect(result.output).to.not.equal('U');
    expect(codesOf(result)).to.deep.equal(['uart-baud-mismatch']);
  });
});
