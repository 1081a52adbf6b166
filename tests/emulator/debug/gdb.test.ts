import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { expect } from 'chai';
import { createSimulation } from 'tickwire';
import { frame, PACKET_LIMIT, PacketReader } from '../../../emulator/debug/gdb/packets.js';
import { Protocol } from '../../../emulator/debug/gdb/protocol.js';
import { serveGdb } from '../../../emulator/debug/gdb/server.js';
import { Target } from '../../../emulator/debug/gdb/target.js';
import { Random } from '../../../scheduler/random.js';
import { rejectionOf } from '../../support/run.js';
import {
  addImmediate,
  boot,
  EXIT,
  forever,
  mov,
  NOP,
  peek,
  poke,
  RACY,
  RAM,
  runFirmware,
  SPIN,
  UDF,
} from '../cpu/support.js';

const PC = 'pf';

async function attach(functions, scenario?) {
  const booted = await boot(functions, scenario);
  const replies = [];
  const reader = new PacketReader();
  const target = new Target(booted.simulation.session, booted.core);
  const protocol = new Protocol(
    target,
    (line) => `ran ${line}`,
    (text) => {
      replies.push(...[...reader.read(text)].map((received) => received.text));
    },
  );
  /** Gives the last reply. */
  const ask = async (...packets) => {
    for (const packet of packets) protocol.receive(frame(packet));
    await protocol.idle;
    return replies.at(-1);
  };
  const printed = () =>
    replies
      .filter((text) => /^O[^K]/.test(text))
      .map((text) => Buffer.from(text.slice(1), 'hex'))
      .join('');
  return { ...booted, protocol, ask, printed };
}

describe("GDB's packets", () => {
  it('come through whole, with any bytes in them, however the stream is cut', () => {
    const random = new Random(1);
    const texts = Array.from({ length: 200 }, () =>
      String.fromCharCode(...Array.from({ length: random.below(40) }, () => random.below(256))),
    );
    const chunks = texts
      .map(frame)
      .join('+')
      .match(/[^]{1,7}/g);
    const reader = new PacketReader();
    expect(
      chunks.flatMap((chunk) => [...reader.read(chunk)].map(({ text }) => text)),
    ).to.deep.equal(texts);
  });

  it('are refused for a wrong checksum or too great a length', () => {
    const stream = `$g#00${frame('x'.repeat(PACKET_LIMIT + 1))}$g#67`;
    expect([...new PacketReader().read(stream)].map(({ kind }) => kind)).to.deep.equal([
      'damaged',
      'damaged',
      'packet',
    ]);
  });

  it('never crash the server, whatever they hold', async () => {
    const random = new Random(1);
    const pick = (all) => all[random.below(all.length)];
    const starts =
      'm M X p P G g Z0, z1, Z2, z3, Z4, qRcmd, qXfer:features:read:target.xml: ? H q v'.split(' ');
    const numbers = [
      '0',
      '4',
      'f',
      '19',
      '20000000',
      'e000ed0c',
      '40034000',
      'ffffffff',
      '1ffffffff',
      '-1',
      '',
      'zz',
      '0400fa05',
    ];
    const { ask, protocol } = await attach({ reset: SPIN });
    for (let run = 0; run < 1500; run++) {
      const fields = [',', pick([':', '=', ',']), '']
        .slice(random.below(3))
        .map((end) => pick(numbers) + end);
      expect(await ask(pick(starts) + fields.join(''))).to.be.a('string');
      protocol.receive(
        String.fromCharCode(
          ...Array.from({ length: 6 }, () => pick([35, 36, 125, random.below(256)])),
        ),
      );
    }
    expect(await ask('qAttached')).to.equal('1');
  });
});

describe('the GDB target', () => {
  it('steps, and reads and writes registers and memory', async () => {
    const { ask, r } = await attach({ reset: [addImmediate(4, 1), peek(5, RAM), EXIT] });
    expect(await ask('P4=29000000', 'M20000000,4:78563412', 's')).to.equal('T05');
    expect([await ask(PC), await ask('p4')]).to.deep.equal(['02020000', '2a000000']);
    expect([await ask('m20000001,2'), await ask('m70000000,4')]).to.deep.equal(['5634', 'E01']);
    expect([await ask('c'), r[5]]).to.deep.equal(['W00', 0x12345678]);
  });

  it('runs code that GDB has loaded over code that has run', async () => {
    const { ask, r } = await attach({ reset: forever(addImmediate(4, 1)) });
    await ask('s', 's', 'X200,2:\x64\x34', 's');
    expect(r[4]).to.equal(101);
  });

  it('stops after the access that a watchpoint covers', async () => {
    const { ask } = await attach({ reset: [peek(1, RAM), poke(RAM + 4, 1), poke(RAM, 1), EXIT] });
    expect([await ask('Z2,20000002,1', 'c'), await ask(PC)]).to.deep.equal([
      'T05watch:20000002;',
      '2e020000',
    ]);
  });

  it('stops a busy loop on Ctrl-C', async () => {
    const { ask, protocol } = await attach({ reset: forever(NOP, NOP) });
    const stopped = ask('c');
    protocol.receive('\x03');
    expect(await stopped).to.equal('T02');
  });

  it('stops at BKPT and at a fault, then shows the failure, then exits with 1', async () => {
    const { ask, printed } = await attach({ reset: [0xbe00, mov(4, 1), UDF], HardFault: SPIN });
    expect([await ask('c'), await ask(PC)]).to.deep.equal(['T05', '00020000']);
    expect([await ask('c'), await ask(PC)]).to.deep.equal(['T0b', '0a020000']);
    expect([await ask('c'), await ask('c')]).to.deep.equal(['T05', 'W01']);
    expect(printed()).to.include('UNDEFINSTR');
  });

  it('changes no result and no time by stopping', async () => {
    const plain = await runFirmware(RACY);
    const { ask, r, simulation } = await attach(RACY);
    for (let stop = 0; stop < 15; stop++) {
      await ask('Z0,400,2', 'c', 'z0,400,2', 's', 's', 's', 's', 'g', 'me000e010,c');
      await ask('Z4,20000000,4', 'c', 'z4,20000000,4');
    }
    expect(await ask('c')).to.equal('W00');
    expect([simulation.now, ...r.subarray(0, 16)]).to.deep.equal([
      plain.time,
      ...plain.r.subarray(0, 16),
    ]);
  });
});

describe('the GDB server', () => {
  it('listens on loopback, and lets the run go on when the connection drops', async () => {
    const { simulation } = await boot(RACY);
    await serveGdb(simulation.session, 0, (line) => {
      const socket = connect(Number(/127\.0\.0\.1:(\d+)/.exec(line)[1]), '127.0.0.1');
      socket.write(frame('Z0,400,2') + frame('c'));
      socket.on('data', (data) => String(data).includes('T05') && socket.destroy());
    });
    expect(simulation.now).to.be.within(2000, 3000);
    expect((await simulation.run()).time).to.equal((await runFirmware(RACY)).time);
  });

  it('says so when the port is taken', async () => {
    const taken = createServer().listen(0, '127.0.0.1');
    await once(taken, 'listening');
    const { simulation } = await boot(RACY);
    const message = await rejectionOf(
      serveGdb(simulation.session, taken.address().port, () => undefined),
    );
    taken.close();
    expect(message).to.include('in use');
  });

  it('refuses a TypeScript guest', async () => {
    const { session } = await createSimulation({ guest() {} });
    expect(await rejectionOf(serveGdb(session, 0, () => undefined))).to.include('tickwire debug');
  });
});
