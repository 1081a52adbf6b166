import { expect } from 'chai';
import { Counter } from '../../../peripherals/lgpt/counter.js';
import { Random } from '../../../scheduler/random.js';
import { CENTRED, OUT0, PULSE, PWM, TOGGLE } from '../../support/timers.js';

const [ONCE, UP, UP_AND_DOWN] = [1, 2, 3];

function counterOf(mode, target, configs = [], compares = [], settings = {}) {
  const counter = Object.assign(new Counter(255), settings);
  counter.values.splice(0, 1 + compares.length, target, ...compares);
  counter.configs.splice(0, configs.length, ...configs);
  counter.setMode(mode);
  return counter;
}

/** What `look` gives after each tick. */
const trace = (counter, ticks, look) =>
  Array.from({ length: ticks }, () => {
    counter.raised = 0;
    counter.run(1, 0, 0);
    return look(counter);
  }).join('');
const count = (counter) => counter.count;
const output = (counter) => counter.outputs & 1;
const flag = (mask) => (counter) => Number((counter.raised & mask) !== 0);

describe("an LGPT's counter", () => {
  it('counts up once, up again and again, or up and down', () => {
    expect(trace(counterOf(ONCE, 3), 6, count)).to.equal('123333');
    expect(trace(counterOf(UP, 3), 8, count)).to.equal('12301230');
    expect(trace(counterOf(UP_AND_DOWN, 3), 9, count)).to.equal('123210123');
  });

  it('runs on to its top when the target is set below the count', () => {
    const counter = counterOf(UP, 100);
    counter.run(50, 0, 0);
    counter.values[0] = 10;
    counter.raised = 0;
    expect(counter.run(Infinity, 1, 0)).to.equal(256 - 50 + 10);
  });

  it('sets the flag of the target on reaching it, or with INTP a tick later', () => {
    expect(trace(counterOf(UP, 3), 8, flag(1))).to.equal('00100010');
    expect(trace(counterOf(UP, 3, [], [], { lateFlags: true }), 8, flag(1))).to.equal('00010001');
  });

  it('gives an edge-aligned duty of CC / (TGT + 1), from none to all', () => {
    const waves = [0, 1, 3, 4].map((cc) => trace(counterOf(UP, 3, [PWM | OUT0], [cc]), 8, output));
    expect(waves).to.deep.equal(['00000000', '10001000', '11101110', '11111111']);
  });

  it('gives a centred duty of 1 - CC / TGT', () => {
    const wave = (cc) => trace(counterOf(UP_AND_DOWN, 4, [CENTRED | OUT0], [cc]), 8, output);
    expect([0, 1, 3, 5].map(wave)).to.deep.equal(['11111111', '01111110', '00011000', '00000000']);
  });

  it('pulses for two ticks', () => {
    expect(trace(counterOf(UP, 5, [PULSE | OUT0], [1]), 12, output)).to.equal('011000011000');
  });

  it('disables a channel whose action does not repeat', () => {
    const counter = counterOf(UP, 2, [(TOGGLE - 8) | OUT0], [1]);
    expect(trace(counter, 7, output)).to.equal('0111111');
    expect(counter.configs[0]).to.equal(0);
  });

  it('lets the lowest channel win an output', () => {
    const [clear, set] = [0xc | OUT0, 0xd | OUT0];
    expect(trace(counterOf(UP, 2, [set, clear], [1, 1]), 2, output)).to.equal('01');
    expect(trace(counterOf(UP, 2, [clear, set], [1, 1]), 2, output)).to.equal('00');
  });

  it('flags a compare only in the direction that CMPDIR names', () => {
    const flags = (compareDirection) =>
      trace(counterOf(UP_AND_DOWN, 3, [TOGGLE], [1], { compareDirection }), 6, flag(0x100));
    expect([0, 1, 2].map(flags)).to.deep.equal(['010001', '010000', '000001']);
  });

  it('skips ahead to just where single ticks lead', () => {
    const random = new Random(7);
    for (let trial = 0; trial < 400; trial++) {
      const three = (make) => [make(), make(), make()];
      const counter = counterOf(
        1 + random.below(3),
        random.below(12),
        three(() => random.below(16) | (random.below(8) << 8)),
        three(() => random.below(14)),
        { lateFlags: trial % 2 === 0, queued: 0 },
      );
      counter.pipeline.forEach((_, i) => (counter.pipeline[i] = random.below(14)));
      Object.assign(counter, { queued: random.below(16), count: random.below(14), raised: 0 });
      const slow = new Counter(255);
      slow.copyFrom(counter);
      const limit = 1 + random.below(600);
      const [flags, outputs] = trial % 3 ? [0, 0] : [1 << random.below(11), random.below(8)];
      const before = slow.outputs;
      let ticks = 0;
      do ticks += slow.run(1, 0, 0);
      while (ticks < limit && !(slow.raised & flags) && !((slow.outputs ^ before) & outputs));
      expect(counter.run(limit, flags, outputs), `trial ${trial}`).to.equal(ticks);
      expect(counter, `trial ${trial}`).to.deep.equal(slow);
    }
  });
});
