import { expect } from 'chai';
import { US } from '../../../scheduler/time.js';
import { ascii, IRQ, MODEM, OP, PBE, radioBench, RAM, RX, TX } from '../../support/lrfd.js';

const PACKET = [3, 0xa1, 0xb2, 0xc3];
/** Eight bytes before it, and two after, at 32 µs each. */
const AIR_TIME = (8 + 4 + 2) * 32;

function link() {
  const bench = radioBench();
  for (const radio of [bench.a, bench.b, bench.c]) radio.generic();
  return bench;
}

describe('a generic packet', () => {
  it('waits for SYSTIM, and is on the air for as long as its bits take', () => {
    const { a, run, packets, findings } = link();
    a.transmit(PACKET, 500);
    run(590 + AIR_TIME - 1);
    expect(a.events).to.equal(0);
    run(1);
    expect([a.events, a.endCause, a.read(RAM + 0x7c, 2)]).to.eql([IRQ.done, 0, 1]);
    const [{ start, frequency, rate, syncWord, data }] = packets;
    expect([start, frequency, rate, syncWord]).to.eql([590 * US, 2433e6, 250e3, 0x930b_51de]);
    expect([data, findings()]).to.eql([PACKET, []]);
  });

  it('ends in the CRC that its settings give', () => {
    const { a, run, packets } = link();
    a.transmit(ascii('123456789'));
    run(2000);
    // The check value of CRC-16/CMS.
    expect(packets[0].crc).to.eql([0xae, 0xe7]);
  });

  it('reaches every board that listens, with its status, strength and time', () => {
    const { a, b, c, run } = link();
    b.set({ 0x28: 0xc830 }).listen();
    c.listen();
    a.transmit(PACKET);
    run(1000);
    const time = 4 * (100 + 8 * 32);
    expect(b.received()).to.eql([[...PACKET, 0, 256 - 60, time & 0xff, time >> 8, 0, 0]]);
    expect([c.received(), c.events, c.read(RAM + 0x7a, 2)]).to.eql([[PACKET], IRQ.ok, 1]);
  });

  it('is a frame and a transfer on the board that sends it, and on one that hears it', () => {
    const { a, b, c, run, observatory } = link();
    const seen = [];
    observatory.events.onAny(
      ({ board, source, direction, text, status, read }) =>
        seen.push(`${board}.${source} ${text ? `${direction} ${text}` : `${status} ${read}`}`),
      ['frame', 'transfer'],
    );
    b.listen();
    c.set({ 0x32: 0 }).listen();
    a.transmit([1, 7]);
    run(1000);
    const text = '2 bytes at an unknown power on 2433 MHz';
    expect(seen).to.have.members([
      `a.radio out ${text} (PA 0x0000)`,
      'a.radio ok ',
      `b.radio in ${text}`,
      'b.radio ok 1,7',
      `c.radio in ${text}, CRC error`,
      'c.radio crc-error 1,7',
    ]);
  });

  it('arrives whole many times over, as both rings wrap', () => {
    const { a, b, run } = link();
    b.listen();
    for (let n = 0; n < 20; n++) {
      const packet = [n + 9, ...Array.from({ length: n + 9 }, (_, i) => i + n)];
      a.transmit(packet);
      run(2000);
      expect(b.received()).to.eql([packet]);
    }
  });

  it('ends a single reception', () => {
    const { a, b, run } = link();
    b.set({ 0x42: 0x280c }).start(RX, 1);
    a.transmit(PACKET);
    run(1000);
    expect(b.events).to.equal(IRQ.ok | IRQ.done);
  });

  const DEAF = {
    'another channel': (radio) => radio.tune(2434e6),
    'another sync word': (radio) => radio.write(PBE + 0x80, 0x51df),
    'another bit rate': (radio) => radio.write(MODEM + 0xd4, 10_240),
    'its search for the sync word turned off': (radio) => radio.write(MODEM + 0x11c, 0x7f7f),
    'a lower limit on the length': (radio) => radio.set({ 0x44: 2 }),
  };
  for (const [what, change] of Object.entries(DEAF)) {
    it(`is not heard by a receiver with ${what}`, () => {
      const { a, b, run } = link();
      change(b);
      b.listen();
      a.transmit(PACKET);
      run(1000);
      expect([b.events, b.received()]).to.eql([0, []]);
    });
  }

  const GARBLED = { CRC: { 0x32: 0 }, whitening: { 0x2c: 0x51 }, 'length field': { 0x36: 1 } };
  for (const [what, settings] of Object.entries(GARBLED)) {
    it(`fails the CRC of a receiver with another ${what}`, () => {
      const { a, b, run } = link();
      b.set({ 0x28: 0x90, ...settings }).listen();
      a.transmit(PACKET);
      run(1000);
      expect([b.events, b.received(), b.read(RAM + 0x72, 2)]).to.eql([IRQ.nok, [], 1]);
    });
  }

  it('is found by the second sync word, and marked so', () => {
    const { a, b, run } = link();
    b.write(PBE + 0x440, 1);
    b.write(PBE + 0x444, 0x930b_51de);
    b.write(MODEM + 0x11c, 0x2727);
    b.set({ 0x28: 0x810 }).listen();
    a.transmit(PACKET);
    run(1000);
    expect(b.received()).to.eql([[...PACKET, 0x10]]);
  });

  it('is missed by a receiver that starts after it has begun', () => {
    const { a, b, run } = link();
    a.transmit(PACKET);
    run(50);
    b.listen();
    run(1000);
    expect(b.events).to.equal(0);
  });

  it('is dropped when software has left the FIFO too little room', () => {
    const { a, b, run } = link();
    b.write(PBE + 0x1b4, 0);
    expect(b.read(PBE + 0x1c8)).to.equal(0);
    b.write(PBE + 0x1b4, 12);
    b.listen();
    for (let n = 0; n < 2; n++) (a.transmit(PACKET), run(1000));
    expect([b.received(), b.events]).to.eql([[PACKET], IRQ.ok | IRQ.full]);
  });

  it('is sent again after the FIFO is told to retry', () => {
    const { a, run, packets } = link();
    a.set({ 0x42: 4 }).queue(PACKET).start(TX);
    run(1000);
    a.write(PBE + 0x1a0, 5);
    a.start(TX);
    run(1000);
    expect(packets.map(({ data }) => data)).to.eql([PACKET, PACKET]);
  });

  it('is cut short by a second event of channel 2, and arrives damaged', () => {
    const { a, b, run, packets } = link();
    b.listen();
    a.transmit(PACKET);
    run(100);
    a.trigger(2, 10 * 32);
    run(1000);
    expect([a.events, a.endCause, b.events]).to.eql([IRQ.error, 0xfc, IRQ.nok]);
    expect([packets[0].status, packets[0].data]).to.eql(['aborted', PACKET.slice(0, 2)]);
  });

  it('is received to its end despite a graceful stop, which ends a search at once', () => {
    const { a, b, c, run } = link();
    b.listen().trigger(3, 300);
    c.tune(2450e6).listen();
    a.transmit(PACKET);
    run(300);
    c.write(PBE + 0x30, OP.endGracefully);
    expect([b.events, c.events, c.endCause]).to.eql([0, IRQ.done, 7]);
    run(1000);
    expect([b.events, b.endCause, b.received()]).to.eql([IRQ.ok | IRQ.done, 7, [PACKET]]);
  });
});

describe('the air', () => {
  function twoSenders(frequency, delay) {
    const { a, b, c, run, packets } = link();
    c.listen();
    a.transmit(PACKET);
    b.tune(frequency).transmit(PACKET, 10 + delay);
    run(2000);
    return [packets.map(({ status }) => status).join(), c.events];
  }

  it('damages two packets that overlap', () => {
    expect(twoSenders(2433e6, AIR_TIME - 1)).to.eql(['collided,collided', IRQ.nok]);
  });

  it('carries packets that follow one another, or are on neighbouring channels', () => {
    expect(twoSenders(2433e6, AIR_TIME)).to.eql(['ok,ok', IRQ.ok]);
    expect(twoSenders(2434e6, 0)).to.eql(['ok,ok', IRQ.ok]);
  });

  it('loses one packet for everybody, or all for one board for a time', () => {
    const { a, b, c, run, lose, packets } = link();
    b.listen();
    c.listen();
    lose('a');
    lose('c', { direction: 'in', duration: 3000 * US });
    for (let n = 0; n < 4; n++) (a.transmit([1, n]), run(1000));
    const numbers = (radio) => radio.received().map(([, n]) => n);
    expect([numbers(b), numbers(c), packets[0].status]).to.eql([[1, 2, 3], [3], 'lost']);
  });

  it("shows in a receiver's RSSI", () => {
    const { a, b, run } = link();
    const rssi = () => (b.read(0x4008_322c) << 24) >> 24;
    const before = rssi();
    b.listen();
    a.transmit(PACKET);
    const readings = [80, 100, 1000].map((time) => (run(time), rssi()));
    expect([before, ...readings]).to.eql([127, -100, -60, -100]);
  });
});
