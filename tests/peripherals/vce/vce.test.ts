import { expect } from 'chai';
import fc from 'fast-check';
import { Line } from '../../../bus/line.js';
import { Observatory } from '../../../bus/probe.js';
import { OPCODE } from '../../../peripherals/vce/registers.js';
import { Scheduler } from '../../../scheduler/scheduler.js';
import { Vce } from '../cc2745r10.js';

function bench() {
  const scheduler = new Scheduler();
  const observatory = new Observatory(scheduler);
  const lines = { irq: new Line(), gate: new Line(true), standby: new Line() };
  const vce = new Vce({ scheduler, probe: observatory.probe('', 'vce'), ...lines });
  const { cells } = vce.registers;
  const write = (name, value) => cells[name].write(value, -1);
  vce.microcode[0] = 1;
  write('ENABLE', 1);
  return {
    ...lines,
    vce,
    cells,
    scheduler,
    write,
    ram: new Float32Array(vce.ram.buffer),
    codes: () => observatory.diagnostics.entries.map(({ code }) => code),
    issue(opcode, ...parameters) {
      parameters.forEach((value, i) => write(`CMDPAR${i}`, value));
      write('API', opcode);
    },
  };
}

describe('VCE', () => {
  it('shows no result until the command has taken its time, and then interrupts', () => {
    const { ram, issue, write, scheduler, irq, cells } = bench();
    ram.set([1, 2, 3, 4]);
    write('IMSET', 1);
    issue(OPCODE.vectorSum, 1, 0, 0, 1, 2, 1);
    expect([ram[4], cells.MSGBOX.read(), irq.level]).to.eql([0, 0, false]);
    scheduler.step();
    expect([ram[4], ram[5], cells.MSGBOX.read(), irq.level]).to.eql([4, 6, 1, true]);
    write('ICLR', cells.MIS.read());
    expect(irq.level).to.equal(false);
    expect(scheduler.nextDue).to.equal(Infinity);
  });

  for (const [name, opcode, expected] of [
    ['Hermitian', OPCODE.hermitianProduct, [2, 0, 0, 3, 5, 0]],
    ['symmetric', OPCODE.symmetricProduct, [0, 0, 0, 3, 3, 0]],
  ] as const) {
    it(`squares a ${name} matrix given as a triangle`, () => {
      const { ram, issue, scheduler } = bench();
      ram.set([1, 0, 0, 1, 2, 0]);
      issue(opcode, 2, 2, 0, 0, 3, 2);
      scheduler.step();
      expect([...ram.subarray(6, 12)]).to.eql(expected);
    });
  }

  it('stands still in standby, and goes on afterwards', () => {
    const { issue, scheduler, standby, codes } = bench();
    issue(OPCODE.sort, 100, 1, 0);
    const end = scheduler.nextDue;
    scheduler.advanceTo(100);
    standby.set(true);
    scheduler.advanceTo(1_000_100);
    standby.set(false);
    expect(scheduler.nextDue).to.equal(end + 1_000_000);
    expect(codes()).to.eql(['vce-stalled']);
  });

  it('loses a command while it is busy or disabled', () => {
    const { issue, write, scheduler, vce, codes } = bench();
    issue(OPCODE.nop);
    issue(OPCODE.nop);
    scheduler.step();
    write('ENABLE', 0);
    issue(OPCODE.nop);
    expect([scheduler.step(), vce.commandsDone]).to.eql([false, 1]);
    expect(codes()).to.eql(['vce-not-ready', 'vce-not-ready']);
  });

  it('says that the chip would need microcode', () => {
    const { issue, vce, codes } = bench();
    vce.microcode.fill(0);
    issue(OPCODE.configure, 0);
    expect(codes()).to.eql(['vce-not-ready']);
  });

  for (const [name, command] of Object.entries({
    'an unknown opcode': [0x1f],
    'interleaved mode': [OPCODE.configure, 1],
    'a result beyond the RAM': [OPCODE.toCartesian, 8, 0, 0, 8, 1020],
  })) {
    it(`ends ${name} with no result`, () => {
      const { issue, scheduler, cells, ram, codes } = bench();
      issue(command[0], ...command.slice(1));
      scheduler.step();
      expect([cells.RIS.read(), ram.some(Boolean)]).to.eql([1, false]);
      const gap = name.includes('beyond') ? [] : ['feature-not-modelled'];
      expect(codes()).to.eql(['vce-bad-command', ...gap]);
    });
  }

  it('ends every command, whatever its parameters and data', () => {
    const parameter = fc.oneof(fc.nat(3), fc.nat(40), fc.nat(1023), fc.nat());
    const parameters = fc.array(parameter, { minLength: 6, maxLength: 6 });
    const data = fc.array(fc.float(), { minLength: 1, maxLength: 40 });
    const { issue, scheduler, write, cells, ram } = bench();
    const ends = fc.property(fc.nat(31), parameters, data, (opcode, values, floats) => {
      ram.forEach((_, i) => (ram[i] = floats[i % floats.length]));
      write('ICLR', 1);
      issue(opcode, ...values);
      scheduler.step();
      return cells.RIS.read() === 1 && scheduler.nextDue === Infinity;
    });
    fc.assert(ends, { seed: 1, numRuns: 1500 });
  });
});
