import { expect } from 'chai';
import fc from 'fast-check';
import sinon from 'sinon';
import { createSimulation } from 'tickwire';
import { usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { codesOf } from '../../../support/run.js';

/** Runs `body` with an open radio, and collects what was sent. */
async function withRadio(body, config?) {
  const simulation = await createSimulation({
    async guest() {
      ti.RCL_init();
      const handle = ti.RCL_open({}, config ?? ti.LRF_configGfsk500Kbps)!;
      const submit = (cmd) => ti.RCL_Command_submit(handle, cmd);
      await body({ handle, submit, send: (cmd) => (submit(cmd), ti.RCL_Command_pend(cmd)) });
    },
  });
  const seen = { frame: [], transfer: [], power: [] };
  for (const [kind, events] of Object.entries<unknown[]>(seen)) {
    simulation.on(kind as 'frame', (event) => events.push(event));
  }
  const result = await simulation.run();
  expect(result.status, result.summary).to.equal('passed');
  return { ...result, ...(seen as Record<keyof typeof seen, Record<string, never>[]>) };
}

function command({ bytes = [1, 2, 3], power = {}, inUs = NaN, ...common } = {}) {
  const cmd = ti.RCL_CmdGenericTx_DefaultRuntime();
  const buffer = new Uint32Array(ti.RCL_TxBuffer_len_u32(3, 1, bytes.length - 1));
  ti.RCL_TxBuffer_init(buffer, 3, 1, bytes.length - 1).set(bytes);
  ti.RCL_TxBuffer_put(cmd.txBuffers, buffer);
  cmd.txPower = power;
  if (!Number.isNaN(inUs)) {
    cmd.common.scheduling = ti.RCL_Schedule_AbsTime;
    cmd.common.timing.absStartTime =
      ti.RCL_Scheduler_getCurrentTime() + ti.RCL_SCHEDULER_SYSTIM_US(inUs);
  }
  Object.assign(cmd.common, common);
  return cmd;
}

const long = (options = {}) => command({ bytes: new Array(200).fill(7), ...options });

describe('RCL', () => {
  describe('transmit power', () => {
    it('keeps dBm, fraction and rawValue in step', () => {
      const cmd = ti.RCL_CmdGenericTx_Default();
      cmd.txPower = { dBm: 7, fraction: 0 };
      expect(cmd.txPower.rawValue).to.equal(14);
      cmd.txPower = { rawValue: -9 };
      expect({ ...cmd.txPower }).to.eql({ dBm: -5, fraction: 1, rawValue: -9 });
      cmd.txPower.dBm = 3;
      expect(cmd.txPower.rawValue).to.equal(7);
      cmd.txPower.fraction = 0;
      expect(cmd.txPower.rawValue).to.equal(6);
    });

    it('copies a special value instead of sharing it', () => {
      const cmd = ti.RCL_CmdGenericTx_Default();
      cmd.txPower = ti.LRF_TxPower_Use_Max;
      cmd.txPower.rawValue = 14;
      expect([cmd.txPower.dBm, ti.LRF_TxPower_Use_Max.rawValue]).to.eql([7, 125]);
    });

    for (const [dBm, actual] of [
      [7, 6],
      [-5, -8],
      [15, 10],
    ]) {
      it(`rounds ${dBm} dBm down to ${actual} dBm, and gives both in a note`, async () => {
        const { summary, diagnostics } = await withRadio(({ send }) =>
          send(command({ power: { dBm } })),
        );
        expect(summary).to.include(`3 bytes at ${actual} dBm`);
        expect(diagnostics.map(({ severity }) => severity)).to.eql(['note']);
        expect(diagnostics[0].message).to.include(`${dBm} dBm`).and.include(`${actual} dBm`);
      });
    }

    for (const [name, power, text] of [
      ['an entry itself', { rawValue: 11 }, '5.5 dBm'],
      ['the minimum', ti.LRF_TxPower_Use_Min, '-10 dBm'],
      ['the maximum', ti.LRF_TxPower_Use_Max, '8 dBm'],
    ] as const) {
      it(`sends at ${name} with no note`, async () => {
        const powerTable = [{ dBm: -10 }, { dBm: 5, fraction: 1 }, { rawValue: 16 }].map(
          (power) => ({ power }),
        );
        const result = await withRadio(({ send }) => send(command({ power })), {
          txPowerTable: { numEntries: 3, powerTable },
        });
        expect(result.frame[0].text).to.include(`at ${text}`);
        expect(codesOf(result)).to.eql([]);
      });
    }

    it('sends at a raw setting, whose power it knows only from the table', async () => {
      const { frame } = await withRadio(
        async ({ send }) => {
          for (const value of [31520, 99]) {
            ti.RCL_Command_setRawTxPower(value, 80);
            await send(command({ power: ti.LRF_TxPower_Use_Raw }));
          }
        },
        [{ power: { dBm: 4 }, value: 99 }],
      );
      expect(frame[0].text).to.include('at raw power 0x7B20');
      expect(frame[1].text).to.include('at 4 dBm');
    });

    for (const [name, power] of Object.entries({
      'a power below the table': { dBm: -21, fraction: 1 },
      'raw power that was never set': ti.LRF_TxPower_Use_Raw,
      'no power': ti.LRF_TxPower_None,
    })) {
      it(`fails for ${name}`, async () => {
        const result = await withRadio(async ({ send }) => {
          expect(await send(command({ power }))).to.equal(ti.RCL_CommandStatus_Error_Param);
        });
        expect([result.frame, codesOf(result)]).to.eql([[], ['rcl-power-unavailable']]);
      });
    }
  });

  describe('commands', () => {
    it('sends a packet at its start time, for as long as its bits take', async () => {
      let cmd;
      const { transfer, power } = await withRadio(async ({ send }) => {
        expect(await send((cmd = command({ inUs: 20_000 })))).to.equal(
          ti.RCL_CommandStatus_Finished,
        );
      });
      const start = cmd.common.timing.absStartTime * 250;
      expect(transfer[0]).to.deep.include({
        start,
        time: start + (10 + 3) * 16_000,
        written: [1, 2, 3],
        status: 'ok',
      });
      expect(power.find(({ state }) => state === 'standby')?.time).to.be.below(start);
    });

    it('goes through its states, and calls back for the events in the mask', () =>
      withRadio(async ({ submit }) => {
        const [cmd, callback] = [long(), sinon.spy()];
        const [buffer] = cmd.txBuffers;
        cmd.common.runtime.callback = callback;
        cmd.common.runtime.rclCallbackMask = ti.RCL_EventLastCmdDone;
        expect(submit(cmd)).to.equal(ti.RCL_CommandStatus_Scheduled);
        await usleep(300);
        expect([cmd.common.status, buffer.state]).to.eql([
          ti.RCL_CommandStatus_Active,
          ti.RCL_BufferStateInUse,
        ]);
        await ti.RCL_Command_pend(cmd);
        expect([cmd.txBuffers, buffer.state]).to.eql([[], ti.RCL_BufferStateFinished]);
        expect(callback.args.map(([, , events]) => [events.value, events.lastCmdDone])).to.eql([
          [2, 1],
        ]);
      }));

    it('lets a callback submit the command again for its next buffer', async () => {
      const { transfer } = await withRadio(async ({ submit }) => {
        const cmd = command({ bytes: [1] });
        cmd.txBuffers.push(...command({ bytes: [2] }).txBuffers);
        cmd.common.runtime.rclCallbackMask.value |= ti.RCL_EventLastCmdDone.value;
        cmd.common.runtime.callback = () => cmd.txBuffers.length > 0 && submit(cmd);
        submit(cmd);
        await usleep(5000);
      });
      expect(transfer.map(({ written }) => written)).to.eql([[1], [2]]);
    });

    it('takes a command written as a literal', () =>
      withRadio(async ({ send }) => {
        const cmd = { rfFrequency: 2_402_000_000, txBuffers: command().txBuffers };
        expect(await send(cmd)).to.equal(ti.RCL_CommandStatus_Finished);
      }));

    for (const [name, make, status] of [
      [
        'a start time in the past',
        () => command({ inUs: -10 }),
        ti.RCL_CommandStatus_Error_StartTooLate,
      ],
      [
        'no buffer',
        () => ti.RCL_CmdGenericTx_Default(),
        ti.RCL_CommandStatus_Error_MissingTxBuffer,
      ],
      [
        'a buffer that was not set up',
        () => Object.assign(command(), { txBuffers: [new Uint8Array(32)] }),
        ti.RCL_CommandStatus_Error_TxBufferCorruption,
      ],
      [
        'no frequency',
        () => Object.assign(command(), { rfFrequency: 0 }),
        ti.RCL_CommandStatus_Error_Synth,
      ],
    ] as const) {
      it(`fails with ${name}`, async () => {
        const result = await withRadio(async ({ send }) =>
          expect(await send(make())).to.equal(status),
        );
        expect([result.frame, codesOf(result)]).to.eql([[], ['rcl-command-failed']]);
      });
    }

    it('starts late if delay is allowed', () =>
      withRadio(async ({ send }) => {
        expect(await send(command({ inUs: -10, allowDelay: true }))).to.equal(
          ti.RCL_CommandStatus_Finished,
        );
      }));

    for (const [name, stopType, afterUs, status, sent] of [
      [
        'deschedules a command that has not begun',
        ti.RCL_StopType_Graceful,
        0,
        ti.RCL_CommandStatus_DescheduledApi,
        [],
      ],
      [
        'finishes the packet on a graceful stop',
        ti.RCL_StopType_Graceful,
        400,
        ti.RCL_CommandStatus_Finished,
        ['ok'],
      ],
      [
        'cuts the packet short on a hard stop',
        ti.RCL_StopType_Hard,
        400,
        ti.RCL_CommandStatus_HardStopApi,
        ['aborted'],
      ],
    ] as const) {
      it(name, async () => {
        const { transfer } = await withRadio(async ({ submit }) => {
          const cmd = long();
          submit(cmd);
          await usleep(afterUs);
          ti.RCL_Command_stop(cmd, stopType);
          expect(await ti.RCL_Command_pend(cmd)).to.equal(status);
        });
        expect(transfer.map((packet) => packet.status)).to.eql(sent);
      });
    }

    it('stops at the hard stop time', () =>
      withRadio(async ({ send }) => {
        const cmd = long();
        cmd.common.timing.relHardStopTime = ti.RCL_SCHEDULER_SYSTIM_MS(1);
        expect(await send(cmd)).to.equal(ti.RCL_CommandStatus_HardStopTimeout);
      }));

    for (const [name, conflictPolicy, status] of [
      [
        'interrupts',
        ti.RCL_ConflictPolicy_AlwaysInterrupt,
        ti.RCL_CommandStatus_HardStopScheduling,
      ],
      ['politely waits for', ti.RCL_ConflictPolicy_Polite, ti.RCL_CommandStatus_Finished],
      ['waits for', ti.RCL_ConflictPolicy_NeverInterrupt, ti.RCL_CommandStatus_Finished],
    ] as const) {
      it(`${name} a packet on the air, by the second command's policy`, () =>
        withRadio(async ({ submit, send }) => {
          const first = long();
          submit(first);
          await usleep(400);
          expect(await send(command({ conflictPolicy }))).to.equal(ti.RCL_CommandStatus_Finished);
          expect(first.common.status).to.equal(status);
        }));
    }

    it('names a second submission, a full queue, an early close and a closed handle', async () => {
      const result = await withRadio(({ handle, submit }) => {
        const cmd = command({ inUs: 1000 });
        submit(cmd);
        expect(submit(cmd)).to.equal(ti.RCL_CommandStatus_Error_AlreadySubmitted);
        expect(submit(command({ inUs: 9000 }))).to.equal(ti.RCL_CommandStatus_Queued);
        expect(submit(command())).to.equal(ti.RCL_CommandStatus_Error_CommandQueueFull);
        ti.RCL_close(handle);
        expect(submit(cmd)).to.equal(ti.RCL_CommandStatus_Error_Setup);
      });
      expect(codesOf(result)).to.eql([
        'transaction-reused',
        'rcl-command-failed',
        'close-while-pending',
        'driver-handle-closed',
      ]);
    });

    it('ends each accepted command once, and then allows standby, whatever is called', async () => {
      const step = fc.record({
        inUs: fc.oneof(fc.constant(NaN), fc.integer({ min: -100, max: 2000 })),
        conflictPolicy: fc.nat(2),
        allowDelay: fc.boolean(),
        stopType: fc.nat(3),
        waitUs: fc.nat(600),
      });
      const property = fc.asyncProperty(fc.array(step, { maxLength: 12 }), async (steps) => {
        const { power } = await withRadio(async ({ submit }) => {
          const callbacks: sinon.SinonSpy[] = [];
          for (const { stopType, waitUs, ...options } of steps) {
            const [cmd, callback] = [command(options), sinon.spy()];
            Object.assign(cmd.common.runtime, {
              callback,
              rclCallbackMask: ti.RCL_EventLastCmdDone,
            });
            if (submit(cmd) !== ti.RCL_CommandStatus_Error_CommandQueueFull)
              callbacks.push(callback);
            await usleep(waitUs);
            ti.RCL_Command_stop(cmd, stopType);
          }
          await usleep(50_000);
          expect(callbacks.filter(({ callCount }) => callCount !== 1)).to.eql([]);
        });
        expect(power.findLast(({ state }) => state !== 'active')?.state).to.equal('standby');
      });
      await fc.assert(property, { seed: 2, numRuns: 40 });
    });
  });

  it('never rounds part of a dBm up', () => {
    const { txPower } = ti.RCL_CmdGenericTx_DefaultRuntime();
    for (const [dBm, halves] of [
      [-4.5, -9],
      [-4.7, -10],
      [-0.2, -1],
      [4.5, 9],
      [4.4, 8],
    ]) {
      txPower.dBm = dBm;
      expect(txPower.rawValue, `${dBm} dBm`).to.equal(halves);
    }
  });
});
