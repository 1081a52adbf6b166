import { join } from 'node:path';
import { expect } from 'chai';
import { createSimulation, simulate } from 'tickwire';
import { BASE, busy, createTimer, now, read32, usleep, write32 } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { MS, US } from '../../../scheduler/time.js';
import * as asm from '../../emulator/cpu/support.js';
import { folderWith } from '../../support/files.js';
import { codesOf, runGuest } from '../../support/run.js';

const [RSTCTL, RSTSTA, AONRSTA1, AONRSET1] = [0x2c, 0x30, 0x3c, 0x40].map((at) => BASE.pmctl + at);
const [CNT, LOCK] = [BASE.ckmd + 0x300, BASE.ckmd + 0x308];
const KEY = 0x1acce551;
const RAM = 0x2000_0100;

/** A guest that runs the nth function at its nth boot. */
function boots(...functions) {
  let boot = 0;
  return () => functions[boot++]();
}

const sleepLong = () => usleep(1_000_000);

describe('a reset of a guest', () => {
  for (const [cause, status, keepsRam, first, faults] of [
    ['PMCTL', 0x46, true, () => write32(RSTCTL, 1), []],
    ['the watchdog', 0x36, true, () => (write32(LOCK, KEY), write32(CNT, 0)), []],
    ['the pin', 0x01, false, sleepLong, [{ kind: 'reset', at: '1ms' }]],
    ['a power cut', 0x00, false, sleepLong, [{ kind: 'power-cut', at: '1ms' }]],
  ]) {
    it(`by ${cause} shows in RSTSTA, and ${keepsRam ? 'keeps' : 'loses'} SRAM and the flags`, async () => {
      let found;
      const guest = boots(
        async () => {
          write32(RAM, 7);
          write32(AONRSET1, 5);
          await first();
          expect.fail('it went on');
        },
        () => (found = [read32(RSTSTA), read32(RAM), read32(AONRSTA1)]),
      );
      await runGuest(guest, { faults });
      expect(found).to.deep.equal(keepsRam ? [status, 7, 5] : [status, 0, 0]);
    });
  }

  it('evaluates its module afresh', async () => {
    const folder = folderWith({
      'main.ts': `import { Power_reset, PowerLPF3_getResetReason } from 'tickwire/ti/drivers';
        let count = 0;
        export default function () {
          console.log(++count);
          if (PowerLPF3_getResetReason() === 0) Power_reset();
        }`,
    });
    const { output, summary } = await runGuest(join(folder, 'main.ts'));
    expect(output).to.equal('1\n1\n');
    expect(summary).to.match(/reset: .*, by a request to PMCTL in .*main.ts:5/);
  });

  it('breaks into a long computation, and lets no catch or timer go on', async () => {
    let bootedAt;
    const guest = boots(
      () => {
        createTimer(() => console.log('timer')).start(5000);
        try {
          busy(96_000_000);
        } catch {
          console.log('caught');
        }
      },
      () => ((bootedAt = now()), usleep(10_000)),
    );
    const faults = [{ kind: 'reset', at: '2ms', duration: '1ms' }];
    const { output } = await runGuest(guest, { faults });
    expect(output).to.equal('');
    expect(bootedAt).to.be.within(3350 * US, 3360 * US);
  });

  it('may come from a handler that interrupts a computation', async () => {
    let bootedAt;
    const guest = boots(
      () => (createTimer(() => ti.Power_reset()).start(1000), busy(96_000_000)),
      () => (bootedAt = now()),
    );
    await runGuest(guest);
    expect(bootedAt).to.be.within(1350 * US, 1370 * US);
  });

  it('leaves another board running', async () => {
    let ticks = 0;
    const boards = {
      b: { guest: () => (createTimer(() => (ticks++, busy(960))).start(100, 100), sleepLong()) },
      a: { guest: boots(() => busy(960_000), sleepLong) },
    };
    const faults = [{ kind: 'reset', on: 'a', at: '1005us' }];
    const { status, summary } = await simulate({ boards, faults, until: '20050us' });
    expect([status, ticks]).to.deep.equal(['passed', 200]);
    expect(summary).to.include('a.reset: 1.005 ms, by the reset pin').and.not.include('b.reset');
  });

  it('starts the system timer from zero, and is an event', async () => {
    let microseconds;
    const guest = boots(sleepLong, () => (microseconds = read32(BASE.systim + 0x104)));
    const simulation = await createSimulation({ guest, faults: [{ kind: 'reset', at: '50ms' }] });
    const events = [];
    simulation.on('reset', ({ time, cause }) => events.push([time, cause]));
    await simulation.run();
    expect(events).to.deep.equal([[50 * MS, 'pin']]);
    expect(microseconds).to.be.below(5);
  });
});

describe('the expectation reset', () => {
  for (const [reset, status] of [
    [{ cause: 'system', count: 1 }, 'passed'],
    [{ cause: 'watchdog' }, 'failed'],
    [{ count: 0 }, 'failed'],
  ]) {
    it(`${JSON.stringify(reset)} has ${status} after one request`, async () => {
      const guest = boots(ti.Power_reset, () => undefined);
      expect((await simulate({ guest, expect: [{ reset }] })).status).to.equal(status);
    });
  }
});

describe('a shutdown', () => {
  const devices = [{ type: 'button', name: 'wake', pin: 'dio0' }];
  const press = { 'set-control': { device: 'wake', control: 'pressed', value: true } };
  const release = { 'set-control': { ...press['set-control'], value: false } };
  const shutDown = () => {
    ti.GPIO_init();
    ti.GPIO_setConfig(16, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_HIGH);
    ti.GPIO_setConfig(0, ti.GPIO_CFG_IN_PU | ti.GPIO_CFG_SHUTDOWN_WAKE_LOW);
    ti.Power_shutdown(0, 0);
  };
  const pinIs = (expected) => ({ 'expect-pin': { pin: 16, expected } });

  it('ends at a level, and holds the pins until they are released', async () => {
    const reasons = [];
    const guest = boots(shutDown, async () => {
      reasons.push(ti.PowerLPF3_getResetReason());
      ti.GPIO_init();
      ti.GPIO_setConfig(16, ti.GPIO_CFG_OUT_STD | ti.GPIO_CFG_OUT_LOW);
      await usleep(5000);
      ti.GPIO_setConfig(0, ti.GPIO_CFG_IN_NOPULL);
      ti.PowerLPF3_releaseLatches();
      reasons.push(ti.PowerLPF3_getResetReason());
    });
    const steps = [
      { delay: '1s' },
      press,
      { delay: '3ms' },
      pinIs(1),
      { delay: '4ms' },
      pinIs(0),
      release,
    ];
    const { summary } = await runGuest(guest, { devices, steps, strict: true });
    expect(reasons).to.deep.equal([0x3_0000, 0]);
    expect(summary).to.match(/shutdown 999\.\d+ ms/);
  });

  it('is named when nothing ends it', async () => {
    const { status, reason } = await simulate({ guest: shutDown, devices });
    expect(status).to.equal('hung');
    expect(reason).to.include('chip is in shutdown');
  });
});

describe('the watchdog', () => {
  const start = (ms) => {
    ti.Watchdog_init();
    const handle = ti.Watchdog_open(ti.CONFIG_WATCHDOG_0);
    ti.Watchdog_setReload(handle, ti.Watchdog_convertMsToTicks(handle, ms));
    return handle;
  };

  it('stays quiet while it is fed', async () => {
    const result = await runGuest(async () => {
      const handle = start(10);
      for (let i = 0; i < 20; i++) await usleep(9000).then(() => ti.Watchdog_clear(handle));
    });
    expect(codesOf(result)).to.deep.equal([]);
  });

  it('bites in standby, and says when and where it was last fed', async () => {
    const { diagnostics } = await runGuest(
      boots(
        () => (start(125), sleepLong()),
        () => undefined,
      ),
    );
    const [{ code, time, message }] = diagnostics;
    expect(code).to.equal('watchdog-reset');
    expect(time).to.be.within(125 * MS - 31 * US, 125 * MS + 31 * US);
    expect(message).to.match(/last fed at \S+ \S+ from .*reset.test.ts:\d+, for 125 ms/);
  });

  it('locks itself at each feed, and counts down at 32,768 Hz', async () => {
    const result = await runGuest(async () => {
      write32(LOCK, KEY);
      expect(read32(LOCK)).to.equal(0);
      write32(CNT, 32_768);
      await usleep(250_000);
      write32(CNT, 32_768);
      expect([read32(LOCK), read32(CNT)]).to.deep.equal([1, 24_576]);
    });
    expect(codesOf(result)).to.deep.equal(['watchdog-locked']);
  });
});

describe('a boot loop', () => {
  it('is named, and ends a run that has no until', async () => {
    const result = await simulate({ guest: () => ti.Power_reset() });
    expect([result.status, codesOf(result)]).to.deep.equal(['failed', ['boot-loop']]);
    expect(result.reason).to.include('boot loop: a request to PMCTL has reset the chip');
  });

  it('is not seen in software that resets on purpose and gets further each time', async () => {
    const result = await runGuest(() => {
      write32(RAM, read32(RAM) + 1);
      if (read32(RAM) <= 50) ti.Power_reset();
    });
    expect(codesOf(result)).to.deep.equal([]);
    expect(result.summary).to.include('50 resets in all');
  });
});

describe('a reset of firmware', () => {
  /** Runs `first` after power-on. After any other reset it exits, with RSTSTA in r4. */
  const twice = (first) => [
    asm.peek(4, RSTSTA),
    0x2c00,
    0xd000 | (asm.EXIT.flat(9).length - 1),
    asm.EXIT,
    first,
  ];

  for (const [cause, status, code, handlers, codes] of [
    ['AIRCR', 0x16, [asm.poke(asm.SCS.AIRCR, 0x05fa_0004), asm.UDF], {}, []],
    ['a lock-up', 0x26, asm.UDF, { HardFault: asm.UDF }, ['hard-fault']],
    [
      'the watchdog, out of a fault handler',
      0x36,
      [asm.poke(LOCK, KEY), asm.poke(CNT, 8192), asm.UDF],
      { HardFault: asm.SPIN },
      ['hard-fault', 'watchdog-reset'],
    ],
  ]) {
    it(`by ${cause} boots it again`, async () => {
      const result = await asm.runFirmware({ reset: twice(code), ...handlers });
      expect([result.r[4], codesOf(result)]).to.deep.equal([status, codes]);
      expect(result.status).to.equal(codes.length > 0 ? 'failed' : 'passed');
    });
  }

  it('puts the core back as at power-on', async () => {
    const { SCS } = asm;
    const dirty = [
      asm.CPSID,
      asm.sysTickEvery(100),
      asm.poke(SCS.ISER, -1 >>> 0),
      asm.poke(SCS.ISPR, 1),
      asm.poke(SCS.VTOR, asm.RAM),
      asm.mov(5, 5),
      asm.poke(SCS.AIRCR, 0x05fa_0304),
    ];
    const { chip, core, status } = await asm.runFirmware({ reset: twice(dirty) });
    const registers = [SCS.SYST_RVR, SCS.ISER, SCS.ISPR, SCS.VTOR].map((at) =>
      chip.bus.peek(at, 4),
    );
    expect([status, core.state.primask, core.state.r[5]]).to.deep.equal(['passed', 0, 0]);
    expect(registers).to.deep.equal([0, 0, 0, 0]);
  });
});

describe('a reset in the middle of an I2C read', () => {
  const devices = [{ type: 'i2c-registers', address: 0x30 }];
  const faults = [{ kind: 'reset', at: '300us' }];
  const read = async () => {
    ti.I2C_init();
    const transaction = {
      targetAddress: 0x30,
      writeCount: 0,
      readBuf: new Uint8Array(8),
      readCount: 8,
    };
    console.log(await ti.I2C_transfer(ti.I2C_open(0, null), transaction));
  };

  it('leaves the part holding SDA, and is named as the cause', async () => {
    const { output, diagnostics } = await runGuest(read, { devices, faults });
    expect(output).to.equal('false\n');
    expect(diagnostics.at(-1).message).to.match(/the reset at 0.300 ms cut a transfer off/);
  });

  it('leaves the bus free if it is a power cut, which the part suffers too', async () => {
    const result = await runGuest(read, { devices, faults: [{ ...faults[0], kind: 'power-cut' }] });
    expect([result.output, codesOf(result)]).to.deep.equal(['true\n', []]);
  });

  it('frees a clock that a part was stretching, if it is a power cut', async () => {
    const measure = async () => {
      ti.I2C_init();
      const [writeBuf, readBuf] = [Uint8Array.of(0xe3), new Uint8Array(3)];
      const transaction = { targetAddress: 0x40, writeBuf, writeCount: 1, readBuf, readCount: 3 };
      await usleep(now() > 0.5 * MS ? 20_000 : 0);
      console.log(await ti.I2C_transfer(ti.I2C_open(0, null), transaction));
    };
    const cut = { kind: 'power-cut', at: '5ms' };
    const { output } = await runGuest(measure, { devices: [{ type: 'sht21' }], faults: [cut] });
    expect(output).to.equal('true\n');
  });
});
