import { expect } from 'chai';
import { CpuFault } from '../../../../emulator/cpu/faults.js';
import {
  add,
  addImmediate,
  addressOf,
  boot,
  callAddress,
  EXIT,
  forever,
  ldr,
  mov,
  poke,
  POP_PC,
  PUSH_LR,
  RAM,
  repeat,
  RETURN,
  runFirmware,
  SCS,
  SPIN,
  str,
} from '../support.js';

/** Boots with all code compiled as soon as it is reached. */
async function bootCompiled(functions, scenario?) {
  const booted = await boot(functions, scenario);
  booted.core.code.threshold = 1;
  return booted;
}

async function runCompiled(functions) {
  const booted = await bootCompiled(functions);
  return { ...booted, ...(await booted.simulation.run()) };
}

describe('code that has been compiled', () => {
  it('is entered once it has run often, and not before', async () => {
    const { core } = await runFirmware({
      reset: [repeat(5000, callAddress(addressOf(1))), callAddress(addressOf(2)), EXIT],
      often: RETURN,
      once: RETURN,
    });
    expect([1, 2].map((n) => core.code.leadsIn(addressOf(n)))).to.deep.equal([true, false]);
  });

  it('gives way to what has been written over it in RAM', async () => {
    const adding = (n) => poke(RAM, (RETURN << 16) | addImmediate(4, n));
    const calls = repeat(100, callAddress(RAM));
    const { r } = await runCompiled({ reset: [adding(1), calls, adding(20), calls, EXIT] });
    expect(r[4]).to.equal(2100);
  });

  it('gives way to flash that has been programmed, even where it held only a constant', async () => {
    const literal = addressOf(0) + 4 + 0x3fc;
    // ldr r4, [pc, #0x3fc]
    const { simulation, chip, core, r } = await bootCompiled(
      { reset: forever(0x4cff) },
      { until: '1ms' },
    );
    await simulation.runFor(500_000);
    chip.flash.write(literal, 77, 4);
    core.code.invalidate(literal, 4);
    await simulation.run();
    expect(r[4]).to.equal(77);
  });

  it("recurses deeper than the host's stack could", async () => {
    // subs r4, #1; beq past the call; bl itself
    const { r, status } = await runCompiled({
      reset: [mov(4, 8000), callAddress(addressOf(1)), EXIT],
      recurse: [PUSH_LR, 0x3c01, 0xd001, 0xf7ff, 0xfffb, addImmediate(5, 1), POP_PC],
    });
    expect([status, r[5]]).to.deep.equal(['passed', 8000]);
  });

  it('faults at the access that first leaves SRAM', async () => {
    const { r, chip, reason } = await runCompiled({
      reset: [mov(2, RAM + 0x8001), forever(ldr(1, 2), addImmediate(2, 4))],
    });
    expect(reason).to.include('BusFault');
    expect(r[2]).to.equal(RAM + chip.ram.bytes.length - 3);
  });

  it('starts to trap unaligned accesses when CCR says so', async () => {
    const loads = [mov(2, RAM + 1), repeat(100, callAddress(addressOf(1)))];
    const { r, reason } = await runCompiled({
      reset: [loads, poke(SCS.CCR, 0x209), loads, EXIT],
      load: [ldr(1, 2), addImmediate(4, 1), RETURN],
    });
    expect(reason).to.include('UNALIGNED');
    expect(r[4]).to.equal(100);
  });

  it('shows each access to a watched word, and no other', async () => {
    const { simulation, core } = await bootCompiled({
      reset: [mov(2, RAM), mov(3, RAM + 4), repeat(100, ldr(1, 2), str(1, 3), ldr(1, 3)), EXIT],
    });
    const seen = [];
    core.memory.watch(RAM + 4, RAM + 8, (address, _, write) => seen.push([address - RAM, write]));
    await simulation.run();
    // prettier-ignore
    expect(seen).to.deep.equal(Array(100).fill([[4, true], [4, false]]).flat());
  });

  for (const [kind, address] of [
    ['read', RAM],
    ['write', RAM + 32],
    ['fetch', addressOf(1)],
  ]) {
    it(`loses its right to ${kind} when the protection changes`, async () => {
      const { simulation, core } = await bootCompiled({
        reset: [mov(2, RAM), mov(4, RAM + 32), forever(callAddress(addressOf(1)))],
        copy: [ldr(1, 2), str(1, 4), RETURN],
        HardFault: SPIN,
      });
      core.memory.protect(() => true);
      await simulation.runFor(100_000);
      core.memory.protect((at, asked) => {
        if (at === address && asked === kind) throw new CpuFault('IACCVIOL', 'refused');
        return true;
      });
      expect((await simulation.run()).reason).to.match(/at 0\.100 ms: refused/);
    });
  }

  it('calls a hook each time that it comes to its address', async () => {
    const { simulation, core, r } = await bootCompiled({
      reset: [repeat(100, add(4, 7), add(5, 7)), EXIT],
    });
    const counts = [];
    core.code.hook(addressOf(0) + 10, () => counts.push(r[7]) > 0);
    await simulation.run();
    expect(counts).to.deep.equal(Array.from({ length: 100 }, (_, i) => 100 - i));
  });
});
