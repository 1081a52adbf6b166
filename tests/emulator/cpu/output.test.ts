import { expect } from 'chai';
import { createSimulation } from 'tickwire';
import { TiLog } from '../../../emulator/cpu/output/ti-log.js';
import * as a from './support.js';
import { EXIT, NOP, peek, poke, RAM, RETURN, SPIN } from './support.js';

async function run(functions, labels, scenario = {}) {
  const firmware = a.fileOf(a.elfOf(functions, { labels }));
  const simulation = await createSimulation({ firmware, ...scenario });
  const { r } = simulation.session.machine.boards[0].guest.core.state;
  return { r, ...(await simulation.run()) };
}

const pokeText = (address, text) =>
  text
    .match(/[^]{1,4}/g)
    .map((part, i) =>
      poke(address + 4 * i, Buffer.from(part.padEnd(4, '\0'), 'latin1').readUInt32LE()),
    );

describe('SEGGER RTT', () => {
  const [BLOCK, RING] = [RAM + 0x100, RAM + 0x400];
  const [WRITTEN, READ] = [BLOCK + 36, BLOCK + 40];
  const NAMED = { _SEGGER_RTT: BLOCK };
  const setUp = [
    [poke(BLOCK + 16, 2), poke(BLOCK + 28, RING), poke(BLOCK + 32, 8)],
    pokeText(BLOCK, 'SEGGER RTT'),
  ];

  it('prints what is written as it is written, round the end of the ring', async () => {
    const first = [pokeText(RING, 'one tw'), poke(WRITTEN, 6), peek(4, READ)];
    const second = [pokeText(RING, '!\n  two.'), poke(WRITTEN, 2), peek(5, READ)];
    const expected = [{ console: { line: 'one two.!', before: '5us' } }];
    const { status, output, r } = await run({ reset: [setUp, first, second, EXIT] }, NAMED, {
      expect: expected,
    });
    expect([status, output, r[4], r[5]]).to.eql(['passed', 'one two.!\n', 6, 2]);
  });

  it('empties the other channels without printing them', async () => {
    const write = [poke(BLOCK + 52, RING), poke(BLOCK + 56, 8), poke(WRITTEN + 24, 3)];
    const { output, r } = await run({ reset: [setUp, write, peek(4, READ + 24), EXIT] }, NAMED);
    expect([output, r[4]]).to.eql(['', 3]);
  });

  it('leaves a control block alone that is not set up, or is corrupt', async () => {
    const outputOf = async (...code) => (await run({ reset: [code, EXIT] }, NAMED)).output;
    expect(await outputOf(setUp[0], poke(WRITTEN, 3))).to.equal('');
    expect(await outputOf(setUp, poke(WRITTEN, 8))).to.equal('');
  });

  it('is found in firmware with no symbol for it', async () => {
    const name = [0x4553, 0x4747, 0x5245];
    const write = [pokeText(RING, 'hi'), poke(WRITTEN, 2)];
    expect((await run({ reset: [setUp, write, EXIT], name }, {})).output).to.equal('hi');
  });
});

describe("the runtime of TI's compilers", () => {
  const BUFFER = RAM + 0x100;
  const at = a.addressOf;
  const LABELS = { C$$IO$$: at(1), C$$EXIT: at(2), __CIOBUF_: BUFFER };
  const call = (index) => a.callAddress(at(index));
  const withRuntime = (...reset) => ({
    reset,
    __TI_writemsg: [NOP, RETURN],
    abort: [NOP, SPIN],
    exit: [a.mov(0, 77), call(2)],
  });
  const write = (file, text) => [
    poke(BUFFER, text.length),
    pokeText(BUFFER + 4, `\xf3${String.fromCharCode(file, 0, text.length)}\0\0\0\0\0${text}`),
    call(1),
  ];
  const exit = (code) => [a.mov(0, code), call(3)];

  it('prints standard output and standard error, and refuses other files', async () => {
    const code = [write(1, 'out\n'), peek(4, BUFFER + 4), write(2, 'error\n'), write(3, 'no')];
    const { status, output, r } = await run(
      withRuntime(code, peek(5, BUFFER + 4), exit(0)),
      LABELS,
    );
    expect([status, output, r[4], r[5]]).to.eql(['passed', 'out\nerror\n', 4, -1]);
  });

  it('fails the run with the code that exit was given', async () => {
    const { status, reason } = await run(withRuntime(exit(3)), LABELS);
    expect([status, reason]).to.eql(['failed', 'the firmware exited with code 3']);
  });

  it('fails the run at an abort', async () => {
    const { status, reason } = await run(withRuntime(call(2)), LABELS);
    expect(status).to.equal('failed');
    expect(reason).to.include('aborted');
  });
});

describe("TI's Log over the ITM", () => {
  function decode(opcode, format, count, ...packets) {
    const record = [opcode, '"C:\\\\app\\\\main.c"', 12, 'Log_INFO', 'LogMod_App', format, count];
    const segments = [
      { address: 0x9400_0008, bytes: Buffer.from([0, 0, 0, 0x90]) },
      { address: 0x9000_0000, bytes: Buffer.from(`${record.join('\x1e')}\0`) },
      { address: 0x100, bytes: Buffer.from('name\0') },
    ];
    const lines = [];
    const log = new TiLog(segments, (line) => lines.push(line));
    log.take(29, 0x9400_0008, 4);
    for (const [value, size = 4] of packets) log.take(28, value, size);
    return lines;
  }

  it('formats a statement once its arguments have come', () => {
    const format = '"%d%% " "%04X \\"%-5s\\" %u"';
    const packets = [[0xffff_fffe], [0xab], [0x100], [0xffff_fffe]];
    expect(decode('LOG_OPCODE_FORMATED_TEXT', format, 4, ...packets.slice(1))).to.eql([]);
    expect(decode('LOG_OPCODE_FORMATED_TEXT', format, 4, ...packets)).to.eql([
      '[INFO App main.c:12] -2% 00AB "name " 4294967294',
    ]);
  });

  it('dumps a buffer', () => {
    expect(decode('LOG_OPCODE_BUFFER', '"got "', 0, [5], [1, 1], [0x0504_0302])).to.eql([
      '[INFO App main.c:12] got 01 02 03 04 05',
    ]);
  });

  it('leaves a header that the file does not know to the viewer', () => {
    expect(new TiLog([], () => expect.fail()).take(29, 0x9400_0008, 4)).to.equal(false);
  });
});
