import { expect } from 'chai';
import { simulate } from 'tickwire';
import { BASE, write32 } from 'tickwire/guest';
import { BEACON, beacon } from '../../support/beacon.js';
import { ADVERTISING, CHANNEL_37, OP, PHONE, radioBench } from '../../support/lrfd.js';
import { rejectionOf, runGuest } from '../../support/run.js';

const scanner = (options = {}) => ({ devices: [{ type: 'ble-scanner', ...options }] });

describe("a guest's packet", () => {
  it("is heard by another board's real radio", () => {
    const { a, b, run } = radioBench();
    b.bluetooth(PHONE).start(OP.scan, 1);
    const settings = {
      0x0c: 400,
      0x10: CHANNEL_37,
      0x14: 1e6,
      0x18: 0x03_04_01,
      0x1c: ADVERTISING,
    };
    for (const [offset, value] of Object.entries(settings)) a.write(BASE.radio + +offset, value);
    for (const byte of BEACON) a.write(BASE.radio + 0x28, byte);
    a.write(BASE.radio, 1);
    run(1000);
    expect(b.received()).to.eql([BEACON]);
  });

  it('collides with that of a guest on another board', async () => {
    const { status, summary } = await simulate({
      boards: { left: { guest: beacon() }, right: { guest: beacon() } },
      expect: ['left', 'right'].map((board) => ({ packet: { board, status: 'collided' } })),
    });
    expect(status, summary).to.equal('passed');
  });

  it('is lost to a fault', async () => {
    const { summary } = await runGuest(beacon(3), {
      ...scanner({ active: false }),
      faults: [{ kind: 'packet-loss', on: 'radio', transfer: 2 }],
      expect: [{ packet: { status: 'lost', count: 1 } }],
    });
    expect(summary).to.contain('"Lamp", 2 advertisements');
  });

  it("does not go through the real radio's doorbell", async () => {
    const { summary } = await simulate({ guest: () => write32(BASE.lrfd + 0x44, 1) });
    expect(summary).to.contain('the clock of lrfd is off');
  });
});

describe('the Bluetooth scanner', () => {
  it('asks a scannable advertiser for more, and lists whom it heard', async () => {
    const { summary } = await runGuest(beacon(2), {
      ...scanner(),
      expect: [
        { packet: { type: 'ADV_SCAN_IND' } },
        { packet: { type: 'SCAN_REQ', contains: '01 02 03 04 05 11', within: '326us', count: 1 } },
      ],
    });
    expect(summary).to.contain(
      'heard 11:05:04:03:02:01 "Lamp", 2 advertisements, 0 scan responses',
    );
  });

  it('hears only its own channel', async () => {
    const { summary } = await runGuest(beacon(), scanner({ channel: 38 }));
    expect(summary).to.contain('ble-scanner: heard nobody');
  });
});

describe('the expectation of a packet', () => {
  const KEYS = {
    type: ['ADV_SCAN_IND', 'ADV_IND'],
    name: ['Lamp', 'Lam'],
    channel: [37, 38],
    frequency: ['2402MHz', '2403MHz'],
    syncWord: [ADVERTISING, 1],
    power: [4, 0],
    data: [BEACON, BEACON.slice(1)],
    contains: ['05 09 4C', '05 4C'],
    status: ['ok', 'lost'],
  };

  it('compares every key', async () => {
    const entries = Object.entries(KEYS).flatMap(([key, [right, wrong]]) => [
      { packet: { [key]: right, count: 1 } },
      { packet: { [key]: wrong, count: 0 } },
    ]);
    await runGuest(beacon(), { expect: entries });
  });

  it('shows what was sent instead', async () => {
    const { summary } = await simulate({ guest: beacon(), expect: [{ packet: { name: 'Fan' } }] });
    expect(summary).to.contain('expected a packet named "Fan", but it never happened');
    expect(summary).to.contain('ADV_SCAN_IND from 11:05:04:03:02:01 "Lamp", 14 bytes at 4 dBm');
  });

  it('refuses a misspelt type', async () => {
    const scenario = { guest: beacon(), expect: [{ packet: { type: 'ADV_IN', count: 0 } }] };
    expect(await rejectionOf(simulate(scenario))).to.contain('ADV_IND');
  });
});
