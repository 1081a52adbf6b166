import { join } from 'node:path';
import { expect } from 'chai';
import fc from 'fast-check';
import { createSimulation, simulate } from 'tickwire';
import { busy, now, read32, usleep, write32 } from 'tickwire/guest';
import { Power_getConstraintMask } from 'tickwire/ti/drivers';
import * as u from 'tickwire/ti/mcuplus';
import { folderWith } from '../../../support/files.js';
import {
  CALLBACK,
  LOOPBACK,
  MODES,
  open,
  pattern,
  transaction,
  typing,
} from '../../../support/uart.js';

const RUNS = { seed: 14, numRuns: 25 };
const KINDS = ['flip-bit', 'drop-byte', 'framing-error', 'break', 'clock-error', 'device-gone'];

const cases = fc.record({
  params: fc.record({
    baudRate: fc.constantFrom(460_800, 921_600, 3e6),
    transferMode: fc.constantFrom(...Object.values(MODES), MODES.dma),
    dataLength: fc.constantFrom(1, 3),
    parityType: fc.constantFrom(0, 3),
    readMode: fc.nat(1),
    writeMode: fc.nat(1),
    readReturnMode: fc.nat(1),
    rxTrigLvl: fc.constantFrom(1, 8),
    hwFlowControl: fc.boolean(),
  }),
  calls: fc.array(
    fc.record({
      verb: fc.constantFrom(
        'write',
        'read',
        'write',
        'read',
        'writeCancel',
        'readCancel',
        'flush',
        'sleep',
      ),
      size: fc.integer({ min: 1, max: 200 }),
      timeout: fc.nat(2),
    }),
    { minLength: 3, maxLength: 10 },
  ),
  faults: fc.array(
    fc.record({
      kind: fc.constantFrom(...KINDS),
      on: fc.constant('uart0'),
      at: fc.integer({ min: 1, max: 2000 }).map((us) => `${us}us`),
      duration: fc.constant('200us'),
    }),
    { maxLength: 2 },
  ),
  wiring: fc.constantFrom({ devices: [LOOPBACK] }, { steps: typing(pattern(300)) }),
});

/** A guest that makes the calls, and notes each start and end in `log`. */
function scenarioFor({ params, calls, faults, wiring }, log) {
  const ended = (_, { args, status, count, buf }) =>
    log.push({ ended: args, at: now(), status, bytes: [...buf.subarray(0, count)] });
  const guest = async () => {
    const handle = open({ ...params, readCallbackFxn: ended, writeCallbackFxn: ended });
    for (const [args, { verb, size, timeout }] of calls.entries()) {
      const trans = { ...transaction(pattern(size), timeout), args };
      if (verb === 'sleep') await usleep(size * 5);
      else if (verb === 'flush') await u.UART_flushTxFifo(handle);
      else if (verb.endsWith('Cancel')) u[`UART_${verb}`](handle, trans);
      else {
        const returned = await u[`UART_${verb}`](handle, trans);
        if (params[`${verb}Mode`] !== CALLBACK) ended(handle, trans);
        if (params[`${verb}Mode`] !== CALLBACK || returned === 0) log.push({ started: args });
      }
    }
    await usleep(1000);
    u.UART_readCancel(handle, {});
    u.UART_writeCancel(handle, {});
    await usleep(8000);
    log.push({ constraints: Power_getConstraintMask() });
    u.UART_close(handle);
  };
  return { guest, faults, ...wiring };
}

describe('random use of the UART', () => {
  it('ends each transaction exactly once, and leaks no constraint', () =>
    fc.assert(
      fc.asyncProperty(cases, async (plan) => {
        const log = [];
        const result = await simulate(scenarioFor(plan, log));
        expect(result.status, result.summary).to.equal('passed');
        const those = (key) =>
          log
            .filter((entry) => key in entry)
            .map((entry) => entry[key])
            .sort();
        expect(those('ended')).to.deep.equal(those('started'));
        expect(those('constraints')).to.deep.equal([0]);
      }),
      RUNS,
    ));

  it('gives the same results and times with and without tracing', () => {
    const vcd = join(folderWith(), 'uart.vcd');
    const run = async (plan, traced) => {
      const log = [];
      const simulation = await createSimulation(scenarioFor(plan, log), traced ? { vcd } : {});
      if (traced) for (const kind of ['frame', 'transfer', 'access']) simulation.on(kind, () => {});
      const { time, output, summary, diagnostics } = await simulation.run();
      return {
        log,
        time,
        output,
        summary,
        found: diagnostics.map(({ code, time, count }) => [code, time, count]),
      };
    };
    return fc.assert(
      fc.asyncProperty(cases, async (plan) => {
        expect(await run(plan, true)).to.deep.equal(await run(plan, false));
      }),
      RUNS,
    );
  });

  it('survives any writes to its registers', () => {
    const writes = fc.array(
      fc.tuple(
        fc.constantFrom(0, 0, 0, 1, 9, 10, 11, 12, 13, 14, 17, 18),
        fc.oneof(fc.nat(3), fc.integer()),
        fc.nat(2000),
      ),
      { minLength: 30, maxLength: 80 },
    );
    return fc.assert(
      fc.asyncProperty(writes, async (list) => {
        const guest = () => {
          const base = u.UART_getBaseAddr(open({ baudRate: 3e6, skipIntrReg: true }));
          for (const [word, value, cycles] of list) {
            write32(base + word * 4, value);
            busy(cycles);
            if (cycles % 4 === 0) read32(base);
          }
        };
        const result = await simulate({
          guest,
          devices: [LOOPBACK, { type: 'terminal' }],
          steps: typing(pattern(50)),
          allow: ['feature-not-modelled'],
        });
        expect(result.status, result.summary).to.equal('passed');
      }),
      RUNS,
    );
  });
});
