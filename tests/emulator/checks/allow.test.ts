import { expect } from 'chai';
import { simulate } from 'tickwire';
import { BASE, createSemaphore, read32, read8, usleep, write32 } from 'tickwire/guest';
import { codesOf, rejectionOf, runGuest } from '../../support/run.js';

const { clkctl, uart0, spi0, adc, sys0 } = BASE;
const FCFG = 0x4e00_0000;

const clocked = (action) => () => (write32(clkctl + 0x14, -1), action());
const useIrda = clocked(() => write32(uart0 + 0x30, 0x302));
const writeReserved = () => write32(clkctl + 0xff0, 1);

describe('a feature that is not modelled', () => {
  for (const [name, guest] of Object.entries({
    'IrDA (CTL.SIREN)': useIrda,
    'parity (CTL1.PEN)': clocked(() => write32(spi0 + 0x104, 0x24)),
    'the CRC (RXCRC, TXCRC)': clocked(() => read32(spi0 + 0x118)),
    'an ad-hoc conversion (CTL3)': clocked(() => write32(adc + 0x10c, 1)),
  })) {
    it(`fails a run that is not strict, naming ${name} and the line`, async () => {
      const { exitCode, reason } = await simulate({ guest });
      expect(exitCode).to.equal(1);
      expect(reason).to.include(name).and.include('allow.test.ts:');
    });
  }

  it('is the reason given when the software then hangs', async () => {
    const { exitCode, reason } = await simulate({
      guest: () => (useIrda(), createSemaphore().pend()),
    });
    expect(exitCode).to.equal(1);
    expect(reason).to.match(/^feature-not-modelled[^]*then: deadlock/);
  });

  it('soon ends a run that would go on for ever', async () => {
    const { exitCode, time } = await simulate({
      async guest() {
        for (useIrda(); ;) await usleep(1000);
      },
    });
    expect([exitCode, time < 1e9]).to.eql([1, true]);
  });

  it('is not excused by an expectation that the guest passes', async () => {
    const { status } = await simulate({ guest: useIrda, expect: [{ status: 'passed' }] });
    expect(status).to.equal('failed');
  });

  it('leaves a setting that only qualifies it stored, with no diagnostic', async () => {
    const result = await runGuest(
      clocked(() => {
        write32(uart0 + 0x20, 26);
        expect(read32(uart0 + 0x20)).to.equal(26);
      }),
    );
    expect(codesOf(result)).to.eql([]);
  });
});

describe('constants that stand in for what a chip holds', () => {
  const bytesAt = (offset, length) => Array.from({ length }, (_, i) => read8(FCFG + offset + i));

  it('are named when they are not right', async () => {
    const result = await runGuest(() => read32(sys0 + 0x3fc));
    expect(codesOf(result)).to.eql(['stand-in-value']);
  });

  it('give each board its own UUID and addresses, and the number of the part', async () => {
    const seen = [];
    function guest() {
      seen.push(...[bytesAt(96, 8), bytesAt(104, 6), bytesAt(112, 8)].map(String));
      expect(read32(FCFG + 140) & 0xff_ffff).to.equal(0xe8_af23);
    }
    await runGuest(undefined, { boards: { left: { guest }, right: { guest } } });
    expect(new Set(seen).size).to.equal(6);
  });

  it('take the Bluetooth address from the scenario, least significant byte first', () =>
    runGuest(() => expect(bytesAt(104, 6)).to.eql([6, 5, 4, 3, 2, 0xc1]), {
      chip: { bleAddress: 'C1:02:03:04:05:06' },
    }));
});

describe('allow', () => {
  const statusOf = async (guest, allow) => (await simulate({ guest, strict: true, allow })).status;

  it('lets a strict run live with the diagnostics that it lists, and no others', async () => {
    expect(await statusOf(writeReserved, ['register-not-modelled'])).to.equal('passed');
    expect(await statusOf(writeReserved, ['register-read-only'])).to.equal('failed');
  });

  it('can be held to one gap by its text', async () => {
    const only = (contains) => [{ code: 'feature-not-modelled', contains }];
    expect(await statusOf(useIrda, only('SIREN'))).to.equal('passed');
    expect(await statusOf(useIrda, only('LINEN'))).to.equal('failed');
  });

  it('refuses a misspelt code', async () => {
    expect(await rejectionOf(statusOf(useIrda, ['feature-not-modeled']))).to.include(
      'feature-not-modelled',
    );
  });
});
