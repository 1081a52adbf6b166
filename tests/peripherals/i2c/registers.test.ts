import { expect } from 'chai';
import fc from 'fast-check';
import { simulate } from 'tickwire';
import { busy, createHwi, now, read32, usleep, write32 } from 'tickwire/guest';
import { BANK, EEPROM, runI2c } from '../../support/i2c.js';
import { muxI2c } from '../../support/pads.js';

// From TI's register documentation, not from the model's table.
const I2C0 = 0x4003_8000;
const [TOAR, TSTA, TDR, TIMR, TRIS, TICR] = [0, 4, 8, 0xc, 0x10, 0x18].map((at) => I2C0 + at);
const [CTA, CSTA, CDR, CTPR, CIMR, CRIS, CMIS, CICR, CCR] = Array.from(
  { length: 9 },
  (_, i) => I2C0 + 0x800 + 4 * i,
);
const [RUN, START, STOP, ACK] = [1, 2, 4, 8];
const [BUSY, ERR, ADRACKN, DATACKN, ARBLST, IDLE, BUSBSY] = [1, 2, 4, 8, 16, 32, 64];
const [LPBK, CFE, TFE] = [1, 0x10, 0x20];

function powerUp(functions = CFE) {
  write32(0x4002_0014, 1 << 6);
  muxI2c();
  write32(CCR, functions);
  write32(CTPR, 5);
}

function command(bits) {
  write32(CSTA, bits);
  busy(8);
  while (read32(CSTA) & BUSY);
  return read32(CSTA);
}

describe('I2C registers', () => {
  it('moves bytes with START, repeated START and STOP', async () => {
    const guest = () => {
      powerUp();
      expect(read32(CSTA)).to.equal(IDLE);
      write32(CTA, 0x20 << 1);
      write32(CDR, 7);
      expect(command(START | RUN)).to.equal(BUSBSY);
      write32(CTA, (0x20 << 1) | 1);
      command(START | RUN | ACK);
      expect(read32(CDR)).to.equal(0xab);
      expect(command(RUN | STOP)).to.equal(IDLE);
      expect(read32(CDR)).to.equal(0xcd);
    };
    const { wire } = await runI2c({
      guest,
      devices: [{ ...BANK, registers: { 7: 0xab, 8: 0xcd } }],
    });
    expect(wire.join(', ')).to.equal(
      'START, addr 0x20 W ACK, write 0x07 ACK, RESTART, addr 0x20 R ACK, read 0xAB ACK, read 0xCD NACK, STOP',
    );
  });

  for (const tpr of [1, 5, 23, 127]) {
    it(`takes nine periods of 20 × ${tpr + 1} cycles for a byte`, async () => {
      const guest = () => {
        powerUp();
        write32(CTPR, tpr);
        write32(CTPR, 0x80 | 9);
        write32(CTA, 0x40);
        command(START | RUN | STOP);
      };
      const { frames } = await runI2c({ guest, devices: [BANK] });
      expect(frames[2].time - frames[1].time).to.be.closeTo((9 * 20 * (tpr + 1)) / 0.048, 1);
    });
  }

  it('flags an address NACK and keeps the bus until the STOP', async () => {
    const guest = () => {
      powerUp();
      write32(CTA, 0x66);
      expect(command(START | RUN)).to.equal(ERR | ADRACKN | BUSBSY);
      expect(command(STOP)).to.equal(ERR | ADRACKN | IDLE);
    };
    expect((await runI2c({ guest })).wire).to.deep.equal(['START', 'addr 0x33 W NACK', 'STOP']);
  });

  it('sends a data byte after an address NACK on a board with the bug', async () => {
    const guest = () => {
      powerUp();
      write32(CTA, 0x66);
      write32(CDR, 0x5a);
      expect(command(START | RUN | STOP)).to.equal(ERR | ADRACKN | DATACKN | IDLE);
    };
    const { wire, transfers } = await runI2c({ guest, chip: { i2cNackBug: true } });
    expect(wire).to.deep.equal(['START', 'addr 0x33 W NACK', 'write 0x5A NACK', 'STOP']);
    expect(transfers[0].status).to.equal('address-nack');
  });

  it('interrupts after each command, a lone STOP included, but not for RUN while idle', async () => {
    let interrupts = 0;
    const guest = () => {
      powerUp();
      createHwi(28, () => {
        interrupts += read32(CMIS);
        write32(CICR, 1);
      });
      write32(CIMR, 1);
      write32(CTA, 0x40);
      for (const bits of [RUN, START | RUN, STOP, STOP]) command(bits);
      expect(read32(CRIS)).to.equal(0);
    };
    await runI2c({ guest, devices: [BANK] });
    expect(interrupts).to.equal(2);
  });

  it('finishes the byte before a STOP that is written while busy', async () => {
    const guest = () => {
      powerUp();
      write32(CTA, 0x40);
      write32(CSTA, START | RUN);
      expect(command(STOP)).to.equal(IDLE);
    };
    const { wire } = await runI2c({ guest, devices: [BANK] });
    expect(wire.slice(2)).to.deep.equal(['write 0x00 ACK', 'STOP']);
  });

  it('runs a START that is written during the STOP after a NACK', async () => {
    const guest = () => {
      powerUp();
      write32(CTA, 0x66);
      command(START | RUN);
      write32(CSTA, STOP);
      busy(8);
      expect(read32(CSTA) & BUSBSY).to.equal(0);
      write32(CTA, 0x40);
      expect(command(START | RUN | STOP)).to.equal(IDLE);
    };
    const { transfers } = await runI2c({ guest, devices: [BANK] });
    expect(transfers.map(({ status }) => status)).to.deep.equal(['address-nack', 'ok']);
  });

  it('reports a command that is written while busy', async () => {
    const guest = () => {
      powerUp();
      write32(CTA, 0x40);
      write32(CSTA, START | RUN);
      command(RUN | STOP);
    };
    await runI2c({ guest, devices: [BANK] }, ['i2c-command-ignored', 'i2c-no-stop']);
  });

  it('loses arbitration to an SDA that is stuck', async () => {
    const guest = async () => {
      powerUp();
      await usleep(20);
      expect(command(START | RUN)).to.equal(ARBLST | IDLE | BUSBSY);
    };
    await runI2c({ guest, faults: [{ kind: 'stuck-sda', on: 'i2c0', at: '10us' }] });
  });

  it('holds SCL as a target until software has served each byte', async () => {
    const guest = () => {
      powerUp(TFE);
      write32(TOAR, 0x42);
      write32(TSTA, 1);
      const request = () => {
        while (read32(TSTA) === 0);
        return read32(TSTA);
      };
      expect([request(), read32(TRIS), read32(TDR)]).to.deep.equal([5, 3, 0x11]);
      expect([request(), read32(TDR)]).to.deep.equal([1, 0x22]);
      expect(request()).to.equal(2);
      busy(96_000);
      write32(TDR, 0x33);
      write32(TICR, 7);
      const start = now();
      while (read32(TRIS) !== 4);
      expect(now() - start).to.be.within(90_000, 100_000);
    };
    const transfers = [{ at: '20us', address: 0x42, write: [0x11, 0x22], expect: [0x33] }];
    const run = await runI2c({ guest, devices: [{ type: 'i2c-controller', transfers }] });
    expect(run.transfers[0].time - run.transfers[0].start).to.be.above(1_450_000);
  });

  it('reaches only its own target in loopback', async () => {
    const guest = () => {
      powerUp(CFE | TFE | LPBK);
      write32(TOAR, 0x42);
      write32(TSTA, 1);
      write32(CTA, 0x50 << 1);
      expect(command(START | RUN | STOP) & ADRACKN).to.equal(ADRACKN);
      write32(CTA, 0x42 << 1);
      write32(CDR, 0x99);
      write32(CSTA, START | RUN | STOP);
      while (read32(TSTA) === 0);
      expect(read32(TDR)).to.equal(0x99);
    };
    await runI2c({ guest, devices: [EEPROM] });
  });

  it('survives random writes, and works once it is disabled and enabled again', async () => {
    const write = fc.tuple(
      fc.constantFrom(
        TOAR,
        TSTA,
        TDR,
        TIMR,
        TICR,
        I2C0 + 0x20,
        CTA,
        CSTA,
        CSTA,
        CSTA,
        CDR,
        CTPR,
        CCR,
      ),
      fc.oneof(
        fc.nat(15),
        fc.constantFrom(0x10, 0x30, 0x31, 0x42, 0x84, 0x85, 0x40, 0x41),
        fc.integer(),
      ),
      fc.nat(60),
    );
    const registers = Object.fromEntries(Array.from({ length: 4 }, (_, i) => [i, 0xff]));
    const device = { ...BANK, size: 4, registers, readOnly: [0, 1, 2, 3] };
    await fc.assert(
      fc.asyncProperty(fc.array(write, { minLength: 60, maxLength: 120 }), async (writes) => {
        const guest = async () => {
          powerUp();
          for (const [address, value, pause] of writes) {
            write32(address, value);
            busy(96 * pause);
          }
          write32(CCR, 0);
          await usleep(3000);
          powerUp();
          write32(CTA, 0x40);
          write32(CDR, 0);
          // The on-chip target may have been cut off while it sent a zero.
          expect(command(START | RUN | STOP)).to.be.oneOf([IDLE, IDLE | ARBLST | BUSBSY]);
        };
        const result = await simulate({ guest, devices: [device], until: '1s' });
        expect(result.status, result.summary).to.equal('passed');
      }),
      { seed: 1, numRuns: 40 },
    );
  });
});
