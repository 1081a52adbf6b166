import { expect } from 'chai';
import fc from 'fast-check';
import { Bus } from '../../../bus/bus.js';
import { Line } from '../../../bus/line.js';
import { Memory } from '../../../bus/memory.js';
import { Observatory } from '../../../bus/probe.js';
import { RegisterFile } from '../../../bus/register-file.js';
import { defineRegisters, rw } from '../../../bus/registers.js';
import { DMA_REGISTERS } from '../../../peripherals/dma/registers.js';
import { Scheduler } from '../../../scheduler/scheduler.js';
import { Dma } from '../cc2745r10.js';

const [RAM, DMA, DATA] = [0x2000_0000, 0x400c_4000, 0x4003_0000];
const BUFFER = RAM + 0x400;
const [BASIC, AUTO, PING_PONG] = [1, 2, 3];
const [FIXED_SOURCE, FIXED_DESTINATION] = [3 << 26, 3 << 30];

/** A controller, some RAM, and a peripheral on channel 0 that keeps what it is sent. */
function bench() {
  const scheduler = new Scheduler();
  const observatory = new Observatory(scheduler);
  const probe = observatory.probe('', 'dma');
  const bus = new Bus();
  const ram = new Uint8Array(0x1000);
  ram.set([1, 2, 3, 4, 5, 6, 7, 8, 9, 10], BUFFER - RAM);
  bus.mapMemory(new Memory('sram', RAM, ram));
  const [gate, standby, doneIrq, errorEvent] = [true, false, false, false].map((l) => new Line(l));
  const dma = new Dma({ scheduler, probe, bus, gate, standby, doneIrq, errorEvent });
  const port = dma.port('spi0tx', DATA);
  const peripheral = { got: [], room: Infinity, heard: [] };
  const write = (value) => {
    if (peripheral.got.push(value) >= peripheral.room) port.request(false, false);
  };
  const table = defineRegisters({ DATA: { offset: 0, fields: { VAL: rw(0, 32) } } });
  bus.mapRegisters('spi0', DATA, new RegisterFile(table, probe, { DATA: { write } }));
  bus.mapRegisters('dma', DMA, dma.registers);
  const hears = (what) => () => peripheral.heard.push(what);
  port.connect({ done: hears('done'), settle: hears('settle'), changed: hears('changed') });
  const set = (name, value) => bus.write(DMA + DMA_REGISTERS[name].offset, value, 4);
  const get = (name) => bus.read(DMA + DMA_REGISTERS[name].offset, 4);
  const load = (slot, sourceEnd, destinationEnd, control) =>
    [sourceEnd, destinationEnd, control].forEach((word, i) =>
      bus.write(RAM + slot * 16 + i * 4, word, 4),
    );
  const send = (slot, from, count, mode, burstLog = 0) =>
    load(
      slot,
      from + count - 1,
      DATA,
      FIXED_DESTINATION | (burstLog << 14) | ((count - 1) << 4) | mode,
    );
  const control = (slot) => bus.read(RAM + slot * 16 + 8, 4) & 0x3ff7;
  const dones = () => peripheral.heard.filter((what) => what === 'done').length;
  set('CTRL', RAM);
  set('CFG', 1);
  const lines = { gate, standby, doneIrq, errorEvent };
  const helpers = { set, get, load, send, control, dones };
  return { scheduler, observatory, bus, ram, dma, port, peripheral, ...lines, ...helpers };
}

describe('the µDMA controller', () => {
  it('moves one item for a single request and keeps the count in the control word', () => {
    const { send, set, port, peripheral, control } = bench();
    send(0, BUFFER, 6, BASIC, 2);
    set('SETCHANNELEN', 1);
    peripheral.room = 1;
    port.request(true, false);
    expect(peripheral.got).to.eql([1]);
    expect(control(0)).to.equal((4 << 4) | BASIC);
  });

  it('moves a whole burst even when the request falls inside it', () => {
    const { send, set, port, peripheral } = bench();
    send(0, BUFFER, 6, BASIC, 2);
    set('SETCHANNELEN', 1);
    peripheral.room = 1;
    port.request(true, true);
    expect(peripheral.got).to.eql([1, 2, 3, 4]);
  });

  it('takes an end pointer to any byte of the last item', () => {
    const { load, set, port, peripheral } = bench();
    load(0, BUFFER + 3, DATA, FIXED_DESTINATION | 0x15000000 | (1 << 4) | BASIC);
    set('SETCHANNELEN', 1);
    port.request(true, true);
    expect(peripheral.got).to.eql([0x0201, 0x0403]);
  });

  it('ignores single requests on a burst-only channel, and all on a masked one', () => {
    const { send, set, port, peripheral } = bench();
    send(0, BUFFER, 6, BASIC, 2);
    set('SETBURST', 1);
    set('SETCHANNELEN', 1);
    port.request(true, false);
    set('SETREQMASK', 1);
    port.request(true, true);
    expect(peripheral.got).to.eql([]);
    set('CLEARREQMASK', 1);
    expect(peripheral.got).to.eql([1, 2, 3, 4, 5, 6]);
  });

  it('ends a basic cycle by stopping, disabling itself and telling the peripheral', () => {
    const { send, set, get, port, control, dones, doneIrq } = bench();
    send(0, BUFFER, 3, BASIC);
    port.request(true, true);
    set('SETCHANNELEN', 1);
    expect([control(0), get('SETCHANNELEN'), get('REQDONE'), dones()]).to.eql([0, 0, 1, 1]);
    expect(doneIrq.level).to.be.false;
  });

  it('alternates in ping-pong mode until it meets a stopped structure', () => {
    const { send, set, get, port, peripheral, dones } = bench();
    send(0, BUFFER + 4, 2, PING_PONG);
    send(16, BUFFER, 3, PING_PONG);
    set('SETCHANNELEN', 1);
    port.request(true, true);
    expect(peripheral.got).to.eql([5, 6, 1, 2, 3]);
    expect([dones(), get('SETCHANNELEN'), get('SETCHNLPRIALT')]).to.eql([2, 0, 0]);
  });

  it('takes time to copy memory in auto mode, then interrupts if DONEMASK asks', () => {
    const { load, set, scheduler, ram, doneIrq } = bench();
    load(8, BUFFER + 8, BUFFER + 0x108, 0x55000000 | (1 << 14) | (4 << 4) | AUTO);
    set('DONEMASK', 1 << 8);
    set('SETCHANNELEN', 1 << 8);
    set('SOFTREQ', 1 << 8);
    expect(doneIrq.level).to.be.false;
    while (scheduler.step());
    expect([...ram.subarray(0x500, 0x50b)]).to.eql([1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 0]);
    expect(doneIrq.level).to.be.true;
    set('REQDONE', 1 << 8);
    expect(doneIrq.level).to.be.false;
  });

  it('serves a channel of high priority before one with a lower number', () => {
    const { load, set, scheduler, peripheral } = bench();
    load(8, BUFFER, DATA, FIXED_DESTINATION | AUTO);
    load(9, BUFFER + 1, DATA, FIXED_DESTINATION | AUTO);
    set('SETCHNLPRIORITY', 1 << 9);
    set('SETCHANNELEN', 3 << 8);
    set('SOFTREQ', 3 << 8);
    while (scheduler.step());
    expect(peripheral.got).to.eql([2, 1]);
  });

  it('serves only the trigger that is routed to the channel', () => {
    const { send, set, dma, port, peripheral } = bench();
    dma.route(0, 13);
    send(0, BUFFER, 2, BASIC);
    set('SETCHANNELEN', 1);
    port.request(true, true);
    expect(peripheral.got).to.eql([]);
    dma.route(0, 0);
    expect(peripheral.got).to.eql([1, 2]);
  });

  for (const [expected, sourceEnd, mode] of [
    [['dma-bus-error'], 0x3000_0000, BASIC],
    [['dma-bad-control', 'feature-not-modelled'], BUFFER, 4],
  ]) {
    it(`disables the channel and reports ${expected.join(' and ')}`, () => {
      const { load, set, get, port, observatory, errorEvent } = bench();
      const codes = [];
      observatory.events.on('diagnostic', ({ diagnostic }) => codes.push(diagnostic.code));
      load(0, sourceEnd, DATA, FIXED_DESTINATION | mode);
      set('SETCHANNELEN', 1);
      port.request(true, true);
      expect([codes, get('SETCHANNELEN')]).to.eql([expected, 0]);
      expect([get('ERROR') === 1, errorEvent.level]).to.eql([mode === BASIC, mode === BASIC]);
    });
  }

  for (const [line, stopped] of [
    ['gate', false],
    ['standby', true],
  ]) {
    it(`holds requests while ${line} is ${stopped ? 'high' : 'low'}`, () => {
      const { send, set, port, peripheral, [line]: stopper } = bench();
      send(0, BUFFER, 2, BASIC);
      set('SETCHANNELEN', 1);
      stopper.set(stopped);
      port.request(true, true);
      expect(peripheral.got).to.eql([]);
      stopper.set(!stopped);
      expect(peripheral.got).to.eql([1, 2]);
    });
  }

  it('holds requests for the length of a stall', () => {
    const { send, set, port, peripheral, observatory, scheduler } = bench();
    send(0, BUFFER, 2, BASIC);
    set('SETCHANNELEN', 1);
    observatory.faultSites[0].inject({ kind: 'dma-stall', duration: 5000 });
    port.request(true, true);
    scheduler.advanceTo(4999);
    expect([peripheral.got, port.run()]).to.eql([[], undefined]);
    scheduler.advanceTo(5000);
    expect(peripheral.got).to.eql([1, 2]);
  });

  describe('lending a run', () => {
    it('keeps the control word right, and ends the cycle with the last item', () => {
      const { send, set, get, port, control, dones } = bench();
      send(0, BUFFER, 10, BASIC, 2);
      set('SETCHANNELEN', 1);
      const run = port.run();
      expect([run.left, run.burst, run.get(2)]).to.eql([10, 4, 3]);
      run.advance(7);
      expect([run.left, run.get(0), control(0)]).to.eql([3, 8, (2 << 4) | BASIC]);
      run.advance(3);
      expect([control(0), dones(), get('SETCHANNELEN'), port.run()]).to.eql([0, 1, 0, undefined]);
    });

    it('settles before a look, and voids the run after a change', () => {
      const { send, set, get, port, peripheral, control } = bench();
      send(0, BUFFER, 10, BASIC);
      set('SETCHANNELEN', 1);
      const run = port.run();
      peripheral.heard.length = 0;
      get('SETCHANNELEN');
      set('CLEARCHANNELEN', 1);
      expect(peripheral.heard).to.eql(['settle', 'settle', 'changed']);
      run.advance(4);
      expect(control(0)).to.equal((9 << 4) | BASIC);
    });

    it('refuses while the bus is watched, or when the cycle goes elsewhere', () => {
      const { send, load, set, port, bus } = bench();
      send(0, BUFFER, 10, BASIC);
      set('SETCHANNELEN', 1);
      const unwatch = bus.watch(() => undefined);
      expect(port.run()).to.be.undefined;
      unwatch();
      load(0, BUFFER, BUFFER + 64, FIXED_SOURCE | FIXED_DESTINATION | BASIC);
      expect(port.run()).to.be.undefined;
    });
  });

  it('comes to rest after any register writes and control structures', () => {
    const word = fc.integer({ min: 0, max: 0xffff_ffff });
    const address = fc.oneof(word, fc.constantFrom(BUFFER + 0x400, DATA, RAM + 8, DMA + 0x28));
    const writes = fc.array(fc.tuple(fc.constantFrom(...Object.keys(DMA_REGISTERS)), word));
    const entries = fc.array(fc.tuple(fc.nat(31), address, address, word));
    const property = fc.property(entries, writes, (entries, writes) => {
      const { load, set, port, scheduler } = bench();
      for (const [slot, from, to, control] of entries) load(slot, from, to, control & ~0x33000004);
      port.request(true, true);
      for (const [name, value] of [['SETCHANNELEN', 0xfff], ...writes]) set(name, value);
      scheduler.advanceTo(10_000_000);
      set('CFG', 0);
      scheduler.advanceTo(11_000_000);
      expect(scheduler.pending()).to.eql([]);
    });
    fc.assert(property, { seed: 3, numRuns: 100 });
  });
});
