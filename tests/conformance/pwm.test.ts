import { join } from 'node:path';
import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import { folderWith } from '../support/files.js';
import { runGuest } from '../support/run.js';
import { CENTRED, mux, OUT0, startPwm, timer } from '../support/timers.js';
import { decodeVcd } from './support.js';

async function record(guest) {
  const vcd = join(folderWith(), 'pwm.vcd');
  await runGuest(guest, {}, { vcd });
  return (pin, annotation) => decodeVcd(vcd, `pwm:data=dio${pin}`, `pwm=${annotation}`, 100);
}

describe("sigrok's PWM decoder", () => {
  it('reads each duty and the period from the trace of an edge-aligned signal', async () => {
    const decode = await record(async () => {
      const { write } = startPwm(25);
      await usleep(1500);
      for (const PC0CC of [1, 600, 999]) {
        write({ PC0CC });
        await usleep(2000);
      }
      await usleep(1000);
    });
    expect(decode(16, 'duty-cycle').map(parseFloat)).to.eql([25, 25, 0.1, 0.1, 60, 60, 99.9, 99.9]);
    expect(new Set(decode(16, 'period'))).to.eql(new Set(['1000.0 μs']));
  });

  it('reads a centred signal and its complement', async () => {
    const decode = await record(async () => {
      mux('lgpt0_c0', 17);
      mux('lgpt0_c0n', 24);
      timer(0, { TGT: 2400, C0CC: 720, C0CFG: CENTRED | OUT0, CTL: 3 });
      await usleep(1000);
    });
    const duties = (pin) => decode(pin, 'duty-cycle').slice(1, 9).map(parseFloat);
    expect([duties(17), duties(24)]).to.eql([Array(8).fill(70), Array(8).fill(30)]);
  });
});
