import { expect } from 'chai';
import { BASE, read32, write16, write32, write8 } from 'tickwire/guest';
import { EXIT, msr, mov, peek, poke, RAM, runFirmware } from '../../emulator/cpu/support.js';
import { runGuest } from '../../support/run.js';

const [TER, TPR, TCR] = [0xe00, 0xe40, 0xe80].map((offset) => BASE.itm + offset);
const [DEMCR, DWT, TRCENA] = [0xe000_edfc, 0xe000_1000, 1 << 24];
const port = (n) => BASE.itm + 4 * n;
const outputOf = async (...code) => (await runFirmware({ reset: [code, EXIT] })).output;

describe('the ITM', () => {
  it('prints port 0 as text, in writes of any size, for expect to find', async () => {
    const { output } = await runGuest(
      () => {
        write8(port(0), 0x48);
        write16(port(0), 0x6c65);
        write32(port(0), 0xaaaa_aaaa);
        write32(port(0), 0x000a_6f6c);
      },
      { expect: [{ console: 'Hello' }] },
    );
    expect(output).to.equal('Hello\n');
  });

  it('prints other ports as lines, as text or not at all', async () => {
    const guest = () => {
      write32(TER, 0b1111);
      for (const n of [0, 1, 2, 3]) write16(port(n), 0x4141 + n);
    };
    const { output } = await runGuest(guest, { chip: { itm: { text: [0, 3], hide: [2] } } });
    expect(output).to.equal('AA\nitm port 1: 0x4142\nDA');
  });

  it('drops what goes to a disabled port, which says so', async () => {
    const { output } = await runGuest(() => {
      expect([read32(port(0)), read32(port(1))]).to.eql([1, 2]);
      write8(port(1), 0x41);
      write32(TCR, 0);
      write8(port(0), 0x41);
    });
    expect(output).to.equal('');
  });

  it('needs TRCENA from firmware that sets it up itself', async () => {
    const send = (letter) => poke(port(0), letter.charCodeAt(0));
    const code = [send('a'), poke(TCR, 1), send('b'), poke(DEMCR, TRCENA), send('c')];
    expect(await outputOf(code)).to.equal('ac');
  });

  it('takes writes from unprivileged code unless TPR forbids them', async () => {
    const setUp = [poke(TER, 0x101), poke(TPR, 2), mov(0, 1), msr(20, 0)];
    expect(await outputOf(setUp, poke(port(8), 1), poke(port(0), 0x41))).to.equal('A');
  });
});

describe("the DWT's comparators", () => {
  const watch = (bits) => [
    [poke(DEMCR, TRCENA), poke(TCR, 9), poke(DWT + 0x30, RAM + 4), poke(DWT + 0x38, bits)],
    [poke(RAM, 1), poke(RAM + 4, 7), peek(2, RAM + 4), peek(2, RAM + 8)],
  ];

  it('trace the reads and writes of a variable', async () => {
    expect(await outputOf(watch(0x82c))).to.equal(
      'dwt 1: write 0x00000007\ndwt 1: read 0x00000007\n',
    );
  });

  it('trace only its writes, with their place', async () => {
    expect(await outputOf(watch(0x83d))).to.match(/^dwt 1: write 0x00000007 in reset.*\n$/);
  });

  it('fail the run by name when set to do anything else', async () => {
    const { status, summary } = await runFirmware({ reset: [watch(0x12), EXIT] });
    expect([status, summary.includes('FUNCTION1')]).to.eql(['failed', true]);
  });
});
