import { expect } from 'chai';
import { simulate } from 'tickwire';
import {
  BASE,
  createHwi,
  createSemaphore,
  EXCEPTION,
  now,
  read32,
  usleep,
  write32,
} from 'tickwire/guest';
import { codesOf, runGuest } from '../../support/run.js';
import { assetOf, bytes, exchange, inRam, link, MBSTA, submit, withHsm } from './support.js';

const readAsset = (id, buffer) => exchange(0x47, { 2: id, 3: buffer.length, 4: buffer.at }).code;

function standBy() {
  write32(BASE.clkctl + 0x24, 1 << 4);
  return usleep(50_000);
}

describe("the HSM's mailbox", () => {
  it('refuses work until the HSM has been booted', async () => {
    const result = await runGuest(() => {
      link();
      expect(exchange(0x17, { 4: 16 }).code).to.equal(-19);
      expect(read32(BASE.hsm + 0x3fe0) & (1 << 23)).to.equal(0);
      expect(exchange(0xcf).code).to.equal(0);
      expect(read32(BASE.hsm + 0x3fe0) & (1 << 23)).to.not.equal(0);
    });
    expect(result.diagnostics[0].message).to.include('boot it first');
  });

  it('tells the identity of who asks for system information', () =>
    withHsm(() => {
      const { code, hex } = exchange(0x0f, { 1: 0x1234_5678 });
      expect([code, hex(4, 4)]).to.deep.equal([0, '78563412']);
    }));

  it('interrupts when the result is ready, and writes the output no earlier', () =>
    withHsm(async () => {
      const [done, output] = [createSemaphore(), inRam(new Uint8Array(16))];
      for (const offset of [0x3e00, 0x3e04, 0x3e08]) write32(BASE.hsm + offset, 2);
      write32(BASE.hsm + 0x3e10, 2);
      createHwi(EXCEPTION.hsm, () => (write32(BASE.hsm + 0x3e10, 2), done.post()));
      const start = now();
      submit(0x04, { 2: 16, 3: output.at });
      expect([read32(MBSTA) & 2, output.hex()]).to.deep.equal([0, '00'.repeat(16)]);
      expect(await done.pend(400)).to.be.true;
      expect(now() - start).to.be.above(100_000);
      expect(output.hex()).to.not.equal('00'.repeat(16));
    }));

  it("draws random numbers from the run's seed", async () => {
    const draw = async (seed) => {
      let output;
      await withHsm(() => exchange(0x04, { 2: 16, 3: (output = inRam(new Uint8Array(16))).at }), {
        seed,
      });
      return output.hex();
    };
    expect(await draw(1))
      .to.equal(await draw(1))
      .and.not.equal(await draw(2));
  });

  it('gives back public assets only, and forgets deleted ones', async () => {
    const { diagnostics } = await withHsm(() => {
      const [open, secret, buffer] = [
        assetOf(bytes('0102')),
        assetOf(bytes('0304'), 0x800),
        inRam([0, 0]),
      ];
      expect([readAsset(open, buffer), readAsset(secret, buffer), buffer.hex()]).to.deep.equal([
        0,
        -7,
        '0102',
      ]);
      exchange(0x37, { 2: open });
      expect(readAsset(open, buffer)).to.equal(-13);
    });
    expect(diagnostics.map(({ code }) => code)).to.deep.equal([
      'hsm-token-refused',
      'hsm-token-refused',
    ]);
  });

  it('refuses an address where there is no memory', () =>
    withHsm(() => expect(exchange(0x04, { 2: 16, 3: 0x3000_0000 }).code).to.equal(-15)));

  it('keeps assets through standby only if it was put to sleep', async () => {
    const result = await withHsm(async () => {
      const [id, buffer] = [assetOf(bytes('07')), inRam([0])];
      exchange(0x4f);
      await standBy();
      link();
      expect([exchange(0x5f).code, readAsset(id, buffer)]).to.deep.equal([0, 0]);
      await standBy();
    });
    expect(codesOf(result)).to.deep.equal(['hsm-awake-in-standby']);
  });

  it('fails the run at a token that it does not know, by name', async () => {
    const { status, diagnostics } = await simulate({
      guest: () => (link(), exchange(0xcf), exchange(0x16)),
    });
    expect(status).to.equal('failed');
    expect(diagnostics[0].message).to.include("the HSM's token 0x16 (opcode 6, subcode 1)");
  });
});
