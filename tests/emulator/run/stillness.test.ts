import { expect } from 'chai';
import { simulate } from 'tickwire';
import { BASE, createHwi, createSemaphore, createTimer, usleep, write32 } from 'tickwire/guest';
import { I2C_init, I2C_open, I2C_transfer } from 'tickwire/ti/drivers';
import { MS, SECOND, US } from '../../../scheduler/time.js';
import { rejectionOf } from '../../support/run.js';
import { open, write } from '../../support/uart.js';
import * as a from '../cpu/support.js';

const FURTHEST_US = 0xffbf_ffff;
const { systim, evtsvt } = BASE;

/** Leads channel 0 to CPUIRQ0, which then ends a WFI without being taken. */
const SET_UP = [a.CPSID, a.poke(evtsvt + 0x404, 35), a.poke(a.SCS.ISER, 1)];
/** Sets the compare as far ahead as it goes, as a tickless kernel does, and waits. */
const LONG_SLEEP = [
  a.peek(2, systim + 0x104),
  a.mov(3, FURTHEST_US),
  a.add(2, 3),
  a.mov(0, systim + 0x120),
  a.str(2, 0),
  a.poke(0xe000_e280, 1),
  a.WFI,
];
const print = (character) => [a.poke(a.RAM, character.charCodeAt(0)), a.semihost(3, a.RAM)];
const run = (reset, scenario = {}) => a.runFirmware({ reset: [SET_UP, reset] }, scenario);

const TICKING = {
  type: 'custom',
  bus: 'i2c0',
  address: 1,
  model({ after }) {
    const tick = () => after(10 * MS, tick);
    tick();
    return { read: () => 0 };
  },
};

describe('firmware that sleeps as long as its timer allows', () => {
  it('wakes every 71.5 minutes for a day', async () => {
    const { output, status } = await run(a.forever(LONG_SLEEP, print('x')), { until: '1d' });
    expect([status, output.length]).to.eql(['passed', Math.floor(86_400e6 / FURTHEST_US)]);
  });

  it('is no deadlock while it counts a week of silent wake-ups towards its work', async () => {
    const { output, status, time } = await run([a.repeat(141, LONG_SLEEP), print('x'), a.EXIT]);
    expect([status, output]).to.eql(['passed', 'x']);
    expect(time).to.be.closeTo(141 * FURTHEST_US * US, SECOND);
  });

  it('is a deadlock, dated to its last work, if waking never changes anything', async () => {
    const { exitCode, reason, time } = await run([LONG_SLEEP, print('x'), a.forever(LONG_SLEEP)]);
    expect(exitCode).to.equal(3);
    expect(reason).to.match(/^deadlock at 4290772\.\d+ ms[^]*waits for an interrupt in reset/);
    expect(time).to.be.closeTo(FURTHEST_US * US, MS);
  });

  it('passes once its steps are done, and the wait for evidence does not count as the run', async () => {
    const { status, summary } = await run([print('x'), a.forever(LONG_SLEEP)], {
      steps: [{ 'wait-serial': 'x' }, { delay: '5ms' }],
      expect: [{ duration: { atLeast: '5ms', atMost: '6ms' } }],
    });
    expect(status, summary).to.equal('passed');
    expect(summary).to.match(/idle [45][.\d]* ms/);
  });

  it('is left to run until a fault that is planned for later than the evidence takes', async () => {
    const faults = [{ kind: 'interrupt-latency', at: '55d' }];
    const { status, diagnostics } = await run(a.forever(LONG_SLEEP), { faults });
    expect([status, diagnostics]).to.eql(['hung', []]);
  });
});

describe('the overflow of the system timer', () => {
  it('interrupts with no one reading the time', async () => {
    const { status, time } = await simulate({
      async guest() {
        const overflowed = createSemaphore();
        write32(evtsvt + 0x404, 16);
        createHwi(16, () => (write32(systim + 0x5c, 1 << 6), overflowed.post()));
        write32(systim + 0x58, 1 << 6);
        await overflowed.pend();
      },
    });
    expect(status).to.equal('passed');
    expect(time).to.be.closeTo(2 ** 32 * US, MS);
  });
});

describe('beside a device that ticks for ever', () => {
  const beside = (scenario) => simulate({ devices: [TICKING], timeout: '30s', ...scenario });

  for (const until of [undefined, '1h']) {
    it(`a step fails at once when the guest has ended, with until ${until}`, async () => {
      const steps = [{ 'wait-serial': 'never' }];
      const { exitCode, reason, time } = await beside({ guest() {}, steps, until });
      expect([exitCode, time < MS]).to.eql([1, true]);
      expect(reason).to.include('has ended, but step 1 is still waiting for "never"');
    });

    it(`a guest's deadlock is found at once, with until ${until}`, async () => {
      const { exitCode, reason } = await beside({ guest: () => createSemaphore().pend(), until });
      expect(exitCode).to.equal(3);
      expect(reason).to.match(/^deadlock at 0\.00\d ms/);
    });
  }

  it('a step fails at once when firmware has exited', async () => {
    const scenario = { devices: [TICKING], steps: [{ 'wait-serial': 'never' }] };
    const { exitCode, time } = await run(a.EXIT, scenario);
    expect([exitCode, time < MS]).to.eql([1, true]);
  });

  it('firmware that nothing wakes is a deadlock', async () => {
    const { exitCode, reason } = await run(a.WFI, { devices: [TICKING] });
    expect([exitCode, reason.slice(0, 8)]).to.eql([3, 'deadlock']);
  });

  it('a timer of a guest that has returned may still meet a step', async () => {
    const guest = () => createTimer(() => console.log('late')).start(500_000);
    const { status } = await beside({ guest, steps: [{ 'wait-serial': 'late' }] });
    expect(status).to.equal('passed');
  });

  it('a write that a device holds back with CTS is no deadlock', async () => {
    function model({ after, setReady }) {
      after(0, () => setReady(false));
      after(50 * MS, () => setReady(true));
      return {};
    }
    const { status, time } = await simulate({
      async guest() {
        const handle = open({ hwFlowControl: true });
        await usleep(10);
        await write(handle, 'more than the FIFO holds');
      },
      devices: [{ type: 'custom', bus: 'uart0', flowControl: true, model }],
    });
    expect([status, time > 50 * MS]).to.eql(['passed', true]);
  });

  it('a transfer that a device holds up is no deadlock', async () => {
    const { status, time } = await beside({
      async guest() {
        I2C_init();
        const read = { targetAddress: 1, readBuf: new Uint8Array(1), readCount: 1 };
        expect(await I2C_transfer(I2C_open(0, null), read)).to.equal(true);
      },
      faults: [{ kind: 'stretch', transfer: 1, duration: '2s' }],
    });
    expect([status, time > 2 * SECOND]).to.eql(['passed', true]);
  });
});

describe('wait-serial with a timeout', () => {
  async function guest() {
    for (let i = 1; ; i++) {
      await usleep(10_000);
      console.log(`line ${i}`);
    }
  }
  const waitFor = (timeout) =>
    simulate({
      guest,
      until: '1s',
      steps: [{ 'wait-serial': 'line 2' }, { 'wait-serial': 'line 5', timeout }],
    });

  it('fails the run that long after the step began', async () => {
    const { exitCode, reason, time } = await waitFor('25ms');
    expect(exitCode).to.equal(1);
    expect(reason).to.include('step 2 is still waiting for "line 5" after its timeout of 25 ms');
    expect(time).to.be.closeTo(45 * MS, MS);
  });

  it('does nothing once the text has come', async () => {
    expect(await waitFor('35ms')).to.include({ status: 'passed', time: SECOND });
  });

  it('is refused on any other step', async () => {
    const steps = [{ delay: '1ms', timeout: '1s' }];
    expect(await rejectionOf(simulate({ guest, steps }))).to.include('only wait-serial takes');
  });
});
