import { expect } from 'chai';
import fc from 'fast-check';
import * as bp from 'tickwire/baseplatform';
import { createSwi, createTask, createTimer, usleep } from 'tickwire/guest';
import { Power_getConstraintMask, Power_getDependencyCount } from 'tickwire/ti/drivers';
import { runGuest } from '../../../support/run.js';
import { LOOPBACK } from '../../../support/uart.js';
import { BUSES, moduleOf } from './support.js';

const VERBS = ['xfer', 'xfer_async', 'xfer', 'xfer_async', 'abort', 'idle_wait', 'sleep'];
const RARE_VERBS = ['enable', 'disable', 'reset', 'cfg_set', 'start in a Swi', 'abort in a timer'];

const call = fc.record({
  verb: fc.constantFrom(...VERBS, ...RARE_VERBS),
  size: fc.integer({ min: 1, max: 30 }),
  timeout: fc.nat(3),
  /** The other direction or role, or a callback that starts another transfer. */
  twist: fc.boolean(),
});
const tasks = fc.array(fc.array(call, { minLength: 4, maxLength: 12 }), {
  minLength: 1,
  maxLength: 3,
});

const FAULTS = {
  i2c: ['nack', 'stretch', 'arbitration-lost', 'stuck-sda'],
  spi: ['flip-bit', 'clock-error'],
  uart: ['framing-error', 'break', 'drop-byte'],
};

const receiving = {
  i2c: (size) => ({ slave_addr: 0x20, p_rx_buf: new Uint8Array(size) }),
  spi: (size) => ({ p_rx_buf: new Uint8Array(size) }),
  uart: BUSES.uart.sending,
};

describe('BASEplatform under random calls from tasks and handlers', () => {
  for (const [bus, { api, cfg, resource, devices, sending }] of Object.entries(BUSES)) {
    const back = bus === 'uart' ? moduleOf(bus, 'rx') : api;
    const otherCfg = bus === 'uart' ? { partial_rx: true } : { mode: bp.BP_MODE_SLAVE };

    async function guest(scripts, launches) {
      const hndl = api.open(cfg);
      const launch = (lane, tf, timeout, again = false) => {
        const entry = { status: undefined, callbacks: 0 };
        const callback = () => (entry.callbacks++, again && launch(lane, { ...tf }, 0));
        launches.push(entry);
        return lane.xfer_async(hndl, { ...tf, callback }, timeout).then((s) => (entry.status = s));
      };
      const perform = ({ verb, size, timeout, twist }) => {
        const [lane, tf] = twist ? [back, receiving[bus](size)] : [api, sending(size)];
        if (verb === 'sleep') return usleep(size * 40);
        if (verb === 'xfer') return lane.xfer(hndl, tf, null, timeout);
        if (verb === 'xfer_async') return launch(lane, tf, timeout, size % 2 === 0);
        if (verb === 'start in a Swi') return createSwi(() => launch(lane, tf, timeout)).post();
        if (verb === 'abort in a timer') return createTimer(() => lane.abort(hndl)).start(size * 9);
        if (verb === 'cfg_set') return api.cfg_set(hndl, twist ? otherCfg : cfg, timeout);
        return lane[verb](hndl, timeout);
      };
      const play = async (script) => {
        for (const step of script) await perform(step);
      };
      const running = scripts.map((script, priority) =>
        createTask(() => play(script), { priority }),
      );
      for (const task of running) await task.join();
      await usleep(300);
      // A reset waits for a stretched clock to be let go.
      expect(await api.reset(hndl, 1000)).to.equal(bp.BP_SUCCESS);
      await usleep(1000);
      // An enabled UART stays awake.
      if (bus !== 'uart') expect(Power_getConstraintMask()).to.equal(0);
      expect(await api.disable(hndl, 0)).to.equal(bp.BP_SUCCESS);
      expect([Power_getDependencyCount(resource), Power_getConstraintMask()]).to.eql([0, 0]);
    }

    it(`${bus} ends each transfer exactly once, and leaks no mutex, clock or constraint`, () =>
      fc.assert(
        fc.asyncProperty(tasks, fc.subarray(FAULTS[bus]), async (scripts, kinds) => {
          const launches = [];
          const faults = kinds.map((kind) => ({ kind, on: `${bus}0`, chance: 0.2 }));
          const scenario = { devices: bus === 'uart' ? [LOOPBACK] : devices, faults };
          await runGuest(() => guest(scripts, launches), scenario);
          for (const { status, callbacks } of launches) {
            expect(callbacks).to.equal(status === bp.BP_SUCCESS ? 1 : 0);
          }
        }),
        { seed: 4, numRuns: 40 },
      ));
  }
});
