import { expect } from 'chai';
import fc from 'fast-check';
import { Line } from '../../../bus/line.js';
import { Observatory } from '../../../bus/probe.js';
import { Air } from '../../../peripherals/radio/air.js';
import { Antenna } from '../../../peripherals/radio/antenna.js';
import { Radio } from '../../../peripherals/radio/radio.js';
import { RADIO_REGISTERS } from '../../../peripherals/radio/registers.js';
import { Scheduler } from '../../../scheduler/scheduler.js';

function bench() {
  const scheduler = new Scheduler();
  const observatory = new Observatory(scheduler);
  const lines = { irq: new Line(), gate: new Line(true), standby: new Line() };
  const probe = observatory.probe('', 'radio');
  const antenna = new Antenna(new Air(), scheduler, probe);
  const radio = new Radio({ scheduler, probe, antenna, ...lines });
  const write = (name, value) => radio.registers.cells[name].write(value, -1);
  return { ...lines, radio, scheduler, observatory, write };
}

describe('radio', () => {
  it('loses the rest of a packet when the chip enters standby', () => {
    const { write, scheduler, standby, radio, observatory } = bench();
    for (const byte of [1, 2, 3, 4]) write('DATA', byte);
    write('CMD', 1);
    scheduler.advanceTo((8 + 2) * 16_000);
    standby.set(true);
    expect(radio.summary()).to.eql([
      'radio: 0.000 ms, 2 bytes at 0 dBm on 2440 MHz, 160 µs on air, aborted',
    ]);
    expect(observatory.diagnostics.entries.map(({ code }) => code)).to.eql(['radio-packet-lost']);
  });

  it('lists the first packets in the summary and counts the rest', () => {
    const { write, scheduler, radio } = bench();
    for (let i = 0; i < 20; i++) {
      write('CMD', 1);
      while (scheduler.step());
    }
    expect(radio.summary()).to.have.length(17).and.include('radio: 4 more packets');
  });

  it('comes to rest after any register writes, at the same time whether traced or not', () => {
    const name = fc.constantFrom('CMD', 'CMD', ...Object.keys(RADIO_REGISTERS));
    const writes = fc.array(fc.tuple(name, fc.oneof(fc.nat(3), fc.nat()), fc.nat(100_000)), {
      minLength: 20,
    });
    const run = (steps, traced) => {
      const { write, scheduler, radio, observatory } = bench();
      if (traced) observatory.events.onAny(() => radio.inspect());
      for (const [register, value, delay] of steps) {
        write(register, value);
        scheduler.advanceTo(scheduler.now + delay);
      }
      while (scheduler.step());
      expect(radio.busy).to.equal(false);
      return [scheduler.now, radio.summary()];
    };
    const same = fc.property(
      writes,
      (steps) => void expect(run(steps, true)).to.eql(run(steps, false)),
    );
    fc.assert(same, { seed: 3, numRuns: 100 });
  });
});
