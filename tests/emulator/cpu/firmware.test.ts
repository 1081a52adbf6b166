import { expect } from 'chai';
import { simulate } from 'tickwire';
import { BASE } from '../../../peripherals/chips/cc2745r10.js';
import { createMonitor } from '../../../emulator/debug/monitor.js';
import { rejectionOf } from '../../support/run.js';
import {
  addressOf,
  boot,
  callAddress,
  callRom,
  EXIT,
  firmwareOf,
  mov,
  poke,
  RAM,
  RETURN,
  runFirmware,
  semihost,
  SPIN,
  STACK_TOP,
} from './support.js';

describe('semihosting', () => {
  it('prints text and passes the run on exit', async () => {
    const result = await runFirmware({ reset: [poke(RAM, 0x0a6b6f), semihost(4, RAM), EXIT] });
    expect(result).to.include({ output: 'ok\n', exitCode: 0 });
  });

  it('fails the run for an exit code other than 0', async () => {
    const result = await runFirmware({
      reset: [poke(RAM, 0x20026), poke(RAM + 4, 7), semihost(0x20, RAM)],
    });
    expect(result).to.include({ exitCode: 1, reason: 'the firmware exited with code 7' });
  });

  it("tells the C library's start-up code to keep the stack where it is", async () => {
    const { chip } = await runFirmware({ reset: [poke(RAM, RAM + 16), semihost(0x16, RAM), EXIT] });
    expect(chip.ram.read(RAM + 16 + 8, 4)).to.equal(STACK_TOP);
  });

  it("opens none of the host's files", async () => {
    const request = [RAM + 16, 0, 1].map((word, i) => poke(RAM + i * 4, word));
    const { r } = await runFirmware({
      reset: [poke(RAM + 16, 0x2e), request, semihost(1, RAM), SPIN],
    });
    expect(r[0]).to.equal(-1);
  });
});

describe('firmware', () => {
  it('runs code in RAM afresh once it has been rewritten', async () => {
    const adding = (byte) => [poke(RAM, (RETURN << 16) | 0x3400 | byte), callAddress(RAM)];
    const { r } = await runFirmware({ reset: [adding(1), adding(20), EXIT] });
    expect(r[4]).to.equal(21);
  });

  it("gets counts of bits from the ROM's table", async () => {
    const resultOf = async (entry) =>
      (await runFirmware({ reset: [mov(0, 0x00f0_0101), callRom(entry), SPIN] })).r[0];
    expect([await resultOf(6), await resultOf(19)]).to.deep.equal([6, 8]);
  });

  it('is named by function in the diagnostics of a block', async () => {
    const { diagnostics } = await runFirmware({
      reset: [callAddress(addressOf(1)), EXIT],
      setUp: [poke(BASE.clkctl + 0x0c, 1), RETURN],
    });
    expect(diagnostics[0]).to.include({ code: 'register-read-only', location: 'setUp+0x10' });
  });

  it('shows its loads and stores to a hook on the bus, at their own times', async () => {
    const { simulation, chip } = await boot({ reset: [poke(RAM + 8, 5), poke(RAM + 12, 6), EXIT] });
    const seen = [];
    chip.bus.watch(({ address, value }) => seen.push([simulation.now, address - RAM, value]));
    await simulation.run();
    expect(seen).to.deep.equal([
      [42, 8, 5],
      [94, 12, 6],
    ]);
  });

  it('is refused on an eleventh board', async () => {
    const firmware = firmwareOf({ reset: EXIT });
    const boards = Object.fromEntries(
      Array.from({ length: 11 }, (_, i) => [`b${i}`, { firmware }]),
    );
    expect(await rejectionOf(simulate({ boards }))).to.include('at most 10 boards');
  });

  it("shows the core's registers and place to the debugger", async () => {
    const { machine } = await runFirmware({ reset: [mov(7, 0x1234), SPIN] });
    expect(await createMonitor({ machine, board: '' })('show cpu'))
      .to.include('at: reset+0x8')
      .and.include('r7: 0x00001234');
  });
});
