import { expect } from 'chai';
import sinon from 'sinon';
import { Bus, BusFault } from '../../bus/bus.js';
import { Line } from '../../bus/line.js';
import { Memory } from '../../bus/memory.js';
import { Observatory } from '../../bus/probe.js';
import { RegisterFile } from '../../bus/register-file.js';
import { defineRegisters, ro, rw, unmodelled, w1c, wo } from '../../bus/registers.js';
import { Scheduler } from '../../scheduler/scheduler.js';

const BASE = 0x4001_0000;
const RAM = 0x2000_0000;
const TABLE = defineRegisters({
  WORD: { offset: 0, reset: 0x1122_3344, fields: { ALL: rw(0, 32) } },
  MIXED: {
    offset: 4,
    reset: 0x0f30,
    fields: { RW: rw(0, 4), RO: ro(4, 4), FLAGS: w1c(8, 4), GO: wo(12), ODD: unmodelled(rw(13)) },
  },
  FIFO: { offset: 8, fields: { DATA: ro(0, 8) } },
  STATUS: { offset: 16, reset: 5, fields: { BITS: ro(0, 8) } },
  COMMAND: { offset: 16, fields: { BITS: wo(0, 8) } },
});

describe('Bus', () => {
  let bus, gate, fifo, command, observatory;
  const messages = () =>
    observatory.diagnostics.entries.map(({ code, message }) => `${code} ${message}`);

  beforeEach(() => {
    [bus, gate, fifo, command] = [new Bus(), new Line(true), [7, 8], sinon.spy()];
    observatory = new Observatory(new Scheduler());
    const registers = new RegisterFile(TABLE, observatory.probe('', 'block'), {
      FIFO: { value: () => fifo[0], read: () => fifo.shift() },
      COMMAND: { write: command },
    });
    bus.mapRegisters('block', BASE, registers, gate);
    bus.mapMemory(new Memory('ram', RAM, new Uint8Array(16)));
  });

  for (const [name, base] of [
    ['registers', BASE],
    ['RAM', RAM],
  ]) {
    it(`gives little-endian 8, 16 and 32-bit access to ${name}`, () => {
      bus.write(base, 0xa1b2_c3d4, 4);
      bus.write(base + 1, 0x1ff, 1);
      expect([bus.read(base, 4), bus.read(base + 2, 2), bus.read(base + 3, 1)]).to.deep.equal([
        0xa1b2_ffd4, 0xa1b2, 0xa1,
      ]);
    });
  }

  it('stores RW bits, keeps RO bits, clears W1C bits and forgets WO bits', () => {
    bus.write(BASE + 4, 0x15c9, 4);
    expect(bus.read(BASE + 4, 4)).to.equal(0x0a39);
    expect(messages()).to.be.empty;
  });

  it('leaves W1C bits alone when another byte of the register is written', () => {
    bus.write(BASE + 4, 0x01, 1);
    expect(bus.read(BASE + 4, 4)).to.equal(0x0f31);
  });

  it('peeks without side effects, even at an unclocked block', () => {
    gate.set(false);
    expect([bus.peek(BASE + 8, 4), bus.peek(BASE + 8, 4)]).to.deep.equal([7, 7]);
    gate.set(true);
    expect([bus.read(BASE + 8, 4), bus.read(BASE + 8, 4)]).to.deep.equal([7, 8]);
  });

  it('reads the first and writes the second of two registers at one offset', () => {
    bus.write(BASE + 16, 3, 4);
    expect(command.args.map(([value]) => value)).to.deep.equal([3]);
    expect(bus.read(BASE + 16, 4)).to.equal(5);
  });

  it('faults on an unmapped, unclocked or misaligned address', () => {
    expect(() => bus.read(0x6000_0000, 4)).to.throw(
      BusFault,
      /read of 0x60000000: nothing is mapped/,
    );
    expect(() => bus.write(RAM + 14, 0, 4)).to.throw(BusFault, 'nothing is mapped');
    expect(() => bus.read(BASE + 2, 4)).to.throw(BusFault, 'aligned');
    gate.set(false);
    expect(() => bus.write(BASE, 0, 4)).to.throw(BusFault, 'the clock of block is off');
  });

  it('tells what is not modelled from what the guest did wrong, and counts repeats', () => {
    for (const offset of [4, 8, 8, 12]) bus.write(BASE + offset, 0x2000, 4);
    expect(messages()).to.have.lengthOf(3);
    expect(messages()[0]).to.match(/^feature-not-modelled MIXED.ODD/);
    expect(messages()[1]).to.match(/^register-read-only FIFO/);
    expect(messages()[2]).to.match(/^register-not-modelled .*0x00C/);
    expect(observatory.diagnostics.entries[1].count).to.equal(2);
  });

  it('tells hooks of each access until they are removed', () => {
    const hook = sinon.spy();
    const unwatch = bus.watch(hook);
    bus.write(BASE + 16, 3, 1);
    unwatch();
    bus.read(RAM, 4);
    expect(hook.args).to.deep.equal([
      [
        {
          address: BASE + 16,
          size: 1,
          value: 3,
          write: true,
          target: 'block',
          register: 'COMMAND',
        },
      ],
    ]);
  });
});
