import { expect } from 'chai';
import { US } from '../../../scheduler/time.js';
import {
  ADV_IND,
  ascii,
  CONNECTABLE_AND_SCANNABLE,
  DOORBELL,
  IRQ,
  LAMP,
  MODEM,
  OP,
  PBE,
  pdu,
  PHONE,
  radioBench,
  RAM,
  SCAN_RSP,
  STRANGER,
} from '../../support/lrfd.js';

const ACTIVE = { 0x48: 1 };
const SCAN_REQ = pdu(3, PHONE, LAMP);

function room() {
  const bench = radioBench();
  const [lamp, phone] = [bench.a.bluetooth(LAMP), bench.b.bluetooth(PHONE)];
  const advertise = (packet = ADV_IND, config = CONNECTABLE_AND_SCANNABLE) => {
    lamp.advertise(config, packet, SCAN_RSP);
    bench.run(2000);
  };
  /** The phone sends `packet` when the answer to an advertisement is due, plus `late` µs. */
  const answerWith = (packet, late = 0) => {
    phone.queue(packet).start(OP.txRaw, 10 + 8 * (8 + ADV_IND.length) + 150 + late);
    advertise();
  };
  const types = () => bench.packets.map(({ type }) => type).join(' ');
  return { ...bench, lamp, phone, advertise, answerWith, types };
}

describe('Bluetooth advertising', () => {
  it('ends with no sync when nobody answers, and at once when it expects no answer', () => {
    const { lamp, advertise, types } = room();
    advertise();
    expect([lamp.events, lamp.endCause]).to.eql([IRQ.done, 2]);
    advertise(pdu(2, LAMP), 0);
    expect([lamp.endCause, types()]).to.eql([0, 'ADV_IND ADV_NONCONN_IND']);
  });

  it('answers an active scanner, with 150 µs between the packets', () => {
    const { lamp, phone, advertise, packets, findings } = room();
    phone.set(ACTIVE).start(OP.scan, 1);
    advertise();
    expect(packets.map(({ data }) => data)).to.eql([ADV_IND, SCAN_REQ, SCAN_RSP]);
    expect(packets.map(({ start, time }) => (time - start) / US)).to.eql([152, 176, 176]);
    expect([1, 2].map((n) => packets[n].start - packets[n - 1].time)).to.eql([150 * US, 150 * US]);
    expect([lamp.received(), phone.received()]).to.eql([[SCAN_REQ], [ADV_IND, SCAN_RSP]]);
    expect([phone.events, phone.endCause, findings()]).to.eql([IRQ.ok | IRQ.done, 0, []]);
    expect(packets[2].text).to.equal(
      'SCAN_RSP from 11:05:04:03:02:01 "Lamp", 14 bytes at an unknown power on channel 37',
    );
  });

  const UNANSWERED = {
    'is for somebody else': [pdu(3, PHONE, STRANGER), 0, IRQ.ignored],
    'takes its address for a random one': [pdu(0x83, PHONE, LAMP), 0, IRQ.ignored],
    'is too long': [pdu(3, PHONE, LAMP, [0]), 0, IRQ.ignored],
    'comes late': [SCAN_REQ, 20, 0],
    'comes early': [SCAN_REQ, -20, 0],
  };
  for (const [what, [request, late, events]] of Object.entries(UNANSWERED)) {
    it(`does not answer a request that ${what}`, () => {
      const { lamp, answerWith, types } = room();
      answerWith(request, late);
      expect([types(), lamp.events]).to.eql(['ADV_IND SCAN_REQ', events | IRQ.done]);
    });
  }

  it('answers only the scanners on its accept list', () => {
    const answers = (listed) => {
      const { lamp, answerWith, types } = room();
      lamp.set({ 0x56: 1, 0xa6: 0x800b, 0xc0: 1 }).setBytes(RAM + 0xc2, listed);
      answerWith(SCAN_REQ);
      return types().endsWith('SCAN_RSP');
    };
    expect([answers(PHONE), answers(STRANGER)]).to.eql([true, false]);
  });

  it('fails the run by name at a request for a connection', () => {
    const { answerWith, findings } = room();
    answerWith(pdu(5, PHONE, LAMP, Array(22).fill(1)));
    expect(findings().join()).to.match(/^feature-not-modelled: a Bluetooth connection is not/);
  });
});

describe('Bluetooth scanning', () => {
  it('goes on silently while it is passive', () => {
    const { phone, advertise, types } = room();
    phone.start(OP.scan, 1);
    advertise();
    advertise();
    expect([types(), phone.events]).to.eql(['ADV_IND ADV_IND', IRQ.ok]);
    expect(phone.received()).to.eql([ADV_IND, ADV_IND]);
  });

  it('lets as many advertisements pass as its back-off count says', () => {
    const { phone, advertise, types } = room();
    phone.set({ ...ACTIVE, 0x46: 2 }).start(OP.scan, 1);
    for (let n = 0; n < 3; n++) advertise();
    expect(types()).to.equal('ADV_IND ADV_IND ADV_IND SCAN_REQ SCAN_RSP');
  });

  it('gets no response when two scanners ask at once', () => {
    const { lamp, phone, c, advertise, types } = room();
    for (const scanner of [phone, c.bluetooth(STRANGER)]) scanner.set(ACTIVE).start(OP.scan, 1);
    advertise();
    expect([types(), lamp.endCause, phone.endCause]).to.eql(['ADV_IND SCAN_REQ SCAN_REQ', 3, 2]);
  });

  it('ignores a duplicate on its list, and an advertisement directed elsewhere', () => {
    const { phone, advertise } = room();
    phone.set({ 0x34: 2, 0xa6: 0x8006 }).setBytes(RAM + 0xba, STRANGER);
    phone.start(OP.scan, 1);
    for (const packet of [pdu(2, STRANGER), pdu(1, LAMP, STRANGER), pdu(1, LAMP, PHONE)])
      advertise(packet, 0);
    expect([phone.received(), phone.read(RAM + 0x82, 2)]).to.eql([[pdu(1, LAMP, PHONE)], 2]);
  });

  it('has channel 4 of SYSTIM capture the sync word', () => {
    const { phone, advertise } = room();
    phone.write(DOORBELL + 0x0c, 0x400);
    phone.write(0x4002_211c, 1);
    phone.start(OP.scan, 1);
    advertise();
    expect([phone.read(0x4002_2130), phone.read(RAM + 0x94)]).to.eql([400 + 267, 400 + 267]);
  });

  it('fails the run by name at extended advertising that it would follow', () => {
    const { phone, advertise, findings } = room();
    phone.set({ 0x4a: 3 }).start(OP.scan, 1);
    advertise(pdu(7, [1, 0]), 0);
    expect(findings().join()).to.contain('receiving extended advertising is not modelled');
  });
});

describe('a raw Bluetooth packet', () => {
  it("ends in the standard's CRC", () => {
    const { lamp, run, packets } = room();
    lamp.queue(ascii('123456789')).start(OP.txRaw);
    run(1000);
    // The check value of CRC-24/BLE, lowest byte first.
    expect(packets[0].crc).to.eql([0x56, 0x5a, 0xc2]);
  });

  const PHYS = { '1M': [0, 0, 80], '2M': [1, 0, 44], 'S=8': [2, 0, 720], 'S=2': [2, 1, 462] };
  for (const [name, [phy, coding, microseconds]] of Object.entries(PHYS)) {
    it(`takes ${microseconds} µs when empty on the ${name} PHY, and is heard only there`, () => {
      const { lamp, phone, c, run, packets } = room();
      for (const radio of [lamp, phone, c]) radio.bluetooth(LAMP, 11, 2428e6).set({ 0x20: phy });
      lamp.write(MODEM + 0x128, coding);
      c.set({ 0x20: (phy + 1) % 3 }).start(OP.rxRaw, 1);
      phone.start(OP.rxRaw, 1);
      lamp.queue([1, 0]).start(OP.txRaw);
      run(1000);
      const [{ start, time, channel }] = packets;
      expect([(time - start) / US, channel]).to.eql([microseconds, 11]);
      expect([phone.received(), c.received()]).to.eql([[[1, 0]], []]);
    });
  }

  for (const [operation, name] of [
    [3, 'connection'],
    [4, 'connection'],
    [7, 'connection'],
    [0x1c, '802.15.4'],
    [0x17, 'operation 0x17'],
  ]) {
    it(`is not what operation ${operation} sends, which fails the run by name`, () => {
      const { lamp, findings } = room();
      lamp.write(PBE + 0x30, operation);
      expect(findings().join()).to.contain('feature-not-modelled').and.contain(name);
      expect(lamp.events).to.equal(IRQ.error);
    });
  }
});
