import { expect } from 'chai';
import { BOOT_TIME } from '../../../peripherals/power/resets.js';
import { Random } from '../../../scheduler/random.js';
import { US } from '../../../scheduler/time.js';
import { DOORBELL, FRONT_END, IRQ, MODEM, PBE, radioBench, RAM, TX } from '../../support/lrfd.js';

const PACKET = [1, 0x55];

describe("the radio's registers", () => {
  it('show each pair of 16-bit registers as a word too', () => {
    const { a } = radioBench();
    a.write(MODEM + 0x4a8, 0x1234_5678);
    a.write(MODEM + 0x151, 0xab, 1);
    expect([0x150, 0x154, 0x4a8].map((at) => a.read(MODEM + at))).to.eql([
      0xab78, 0x1234, 0x1234_ab78,
    ]);
  });

  it('divide, and reverse bits', () => {
    const { a } = radioBench();
    a.write(FRONT_END + 0x520, 2 ** 31);
    a.write(FRONT_END + 0x524, 1000);
    a.write(PBE + 0x154, 0x8003);
    expect([a.read(FRONT_END + 0x528), a.read(PBE + 0x164)]).to.eql([2_147_483, 0xc001]);
  });

  it('fault while their part has no clock', () => {
    const { a } = radioBench();
    a.write(DOORBELL + 4, 0x7db);
    expect(() => a.read(MODEM)).to.throw('that part of the radio has no clock');
    expect(a.read(PBE)).to.equal(1);
    a.write(0x4002_0020, 2);
    expect(() => a.read(RAM)).to.throw('has no clock');
  });

  it("do not pretend to have the FIFOs' ports and thresholds", () => {
    const { a, findings } = radioBench();
    expect(() => a.read(PBE + 0x1d8)).to.throw('is not modelled');
    a.write(DOORBELL + 0x44, 1 << 16);
    expect(findings().join()).to.match(
      /^feature-not-modelled: an interrupt from the radio's FIFOs/,
    );
  });

  it('raise each interrupt by its own mask, until it is cleared there', () => {
    const { a, run } = radioBench();
    const levels = () => [22, 23].map((n) => a.chip.interrupts.line(n).level);
    a.generic()
      .transmit(PACKET)
      .write(DOORBELL + 0x84, IRQ.done);
    run(1000);
    expect(levels()).to.eql([false, true]);
    a.write(DOORBELL + 0x44, 1 << 29);
    a.write(DOORBELL + 0x94, IRQ.done);
    expect(levels()).to.eql([true, false]);
  });

  it('are cleared by standby, which cuts a packet short and keeps the memories', () => {
    const { a, run, packets, findings } = radioBench();
    a.generic().transmit(PACKET);
    run(200);
    a.chip.standby.pulse();
    expect(findings().join()).to.match(/^radio-packet-lost: .* the chip entered standby/);
    a.write(DOORBELL + 4, 0x7df);
    expect([packets[0].status, a.read(PBE + 0x440), a.read(0x4009_0000)]).to.eql([
      'aborted',
      0,
      0x1234,
    ]);
  });

  it('miss an event of SYSTIM in standby, and see it when the channel is armed again', () => {
    const { a, run } = radioBench();
    a.trigger(2, 100).chip.standby.set(true);
    run(200);
    a.chip.standby.set(false);
    expect(a.read(DOORBELL + 0x48)).to.equal(0);
    a.write(0x4002_2144, 1 << 2);
    run(1);
    expect(a.read(DOORBELL + 0x48)).to.equal(1 << 29);
  });

  it('come to rest at a reset, whatever was written to them', () => {
    for (let seed = 1; seed <= 8; seed++) {
      const { a, b, run } = radioBench();
      const random = new Random(seed);
      a.generic();
      b.generic().listen();
      for (let n = 0; n < 300; n++) {
        const value = random.below(2 ** (1 + random.below(16)));
        const unit = [PBE, MODEM, RAM][random.below(3)];
        a.write(unit + 4 * (3 + random.below(unit === RAM ? 50 : 115)), value);
        if (n % 5 === 0) a.queue(PACKET).start([1, 5, 6, 8, 9, 16, 17][random.below(7)]);
        run(random.below(200));
      }
      a.chip.resets.request('pin');
      run(BOOT_TIME / US + 1);
      const timers = a.chip.scheduler.pending().filter(({ name }) => name.startsWith('radio'));
      expect([timers, a.chip.air.flights.size]).to.eql([[], 0]);
      expect(a.chip.bus.peek(RAM, 4)).to.equal(undefined);
    }
  });
});

describe('an operation of the radio', () => {
  it('can be posted once the PBE has microcode and has answered in its message box', () => {
    const { a, findings } = radioBench();
    const boot = () => (a.set({ 4: 0 }).write(PBE, 1), a.read(RAM + 4, 2));
    expect(boot()).not.to.equal(0);
    a.write(0x4009_0000, 0);
    expect(boot()).to.equal(0);
    a.start(TX);
    expect(findings().join()).to.match(/^radio-not-ready: .* no microcode/);
  });

  it('starts at once if its trigger has just passed', () => {
    const { a, run, packets } = radioBench();
    a.generic().set({ 0x42: 4 }).queue(PACKET).trigger(2, 10);
    run(20);
    a.write(PBE + 0x30, TX);
    run(1000);
    expect(packets[0].start).to.equal(110 * US);
  });

  const MISTAKES = {
    'no whole entry': [0xfa, (radio) => radio.write(PBE + 0x1a0, 7)],
    'no frequency': [0xfb, (radio) => radio.write(FRONT_END + 0x4bc, 0)],
    'crystal is off': [0xfb, (radio) => radio.write(0x4000_1084, 0)],
    'front end is off': [0xfb, (radio) => radio.write(FRONT_END, 0)],
    'NESB\\) is not modelled': [0xfe, (radio) => radio.set({ 0x9e: 4 })],
    'test transmission is not modelled': [0xfe, (radio) => radio.set({ 0x42: 0x604 })],
  };
  for (const [cause, [code, spoil]] of Object.entries(MISTAKES)) {
    it(`sends nothing, and says why: ${cause.replace('\\)', '')}`, () => {
      const { a, run, packets, findings } = radioBench();
      spoil(a.generic().transmit(PACKET));
      run(1000);
      expect([packets, a.events, a.endCause]).to.eql([[], IRQ.error, code]);
      expect(findings().join()).to.match(new RegExp(cause));
    });
  }
});

describe("the radio's transmit power", () => {
  const setting = (gain, bias) => (gain << 8) | (bias << 2);
  const TABLE = [
    [-40, 0, setting(1, 10)],
    [0, 64, setting(6, 20)],
    [5, 64, setting(6, 25)],
    [16, 200, setting(7, 60)],
  ];

  function powerAt(value, temperature = 25) {
    const { a, run, packets } = radioBench({ temperature });
    const entries = TABLE.flatMap(([level, factor, it]) => [level, factor, it & 0xff, it >> 8]);
    a.chip.flash.bytes.set([TABLE.length, 0, 0, 0, ...entries], 0x1234);
    a.write(FRONT_END + 0xb0, value);
    a.generic().transmit(PACKET);
    run(1000);
    return packets[0].power;
  }

  it("is that of the setting's entry in the firmware's table", () => {
    expect(TABLE.map(([, , value]) => powerAt(value))).to.eql([-20, 0, 2.5, 8]);
  });

  it('allows for the bias that is added in the heat, up to its limit', () => {
    expect([powerAt(setting(6, 25), 45), powerAt(setting(7, 63), 85)]).to.eql([0, 8]);
  });

  it('is unknown for a setting that the table lacks', () => {
    expect([powerAt(setting(5, 20)), powerAt(setting(6, 40))]).to.eql([undefined, undefined]);
  });
});

describe("the receiver's noise", () => {
  function sample(radio, run, receiving = true) {
    expect(radio.read(FRONT_END + 0x54)).to.equal(4);
    radio.write(PBE + 0x64, 4);
    expect(radio.read(DOORBELL + 0x48)).to.equal(0);
    run(45);
    expect(radio.read(DOORBELL + 0x48)).to.equal(1 << 22);
    if (receiving) radio.write(PBE + 0x64, 3);
    [1, 2048, 2051, 0, 1].forEach((value, n) => radio.write(0x4008_5000 + 4 * n, value));
    return [0, 1, 2, 3, 4].map((n) => radio.read(0x4009_0000 + 4 * n));
  }

  it('fills the words asked for, differently on each board and alike in each run', () => {
    const [first, again] = [radioBench(), radioBench()];
    const words = sample(first.a, first.run);
    expect([new Set(words).size, words[4]]).to.eql([5, 0]);
    expect(sample(again.a, again.run)).to.eql(words);
    expect(sample(first.b, first.run)).not.to.eql(words);
  });

  it('is all zeros while the receiver is off', () => {
    const { a, run } = radioBench();
    expect(sample(a, run, false)).to.eql([0, 0, 0, 0, 0]);
  });
});
