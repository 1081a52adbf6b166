import { expect } from 'chai';
import { tickwire } from '../../support/cli.js';
import { folderWith } from '../../support/files.js';
import * as a from '../cpu/support.js';

const PRELUDE = `import * as g from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
export default async () => {
  ti.I2C_init();
  const i2c = ti.I2C_open(0, null);
  const readBuf = new Uint8Array(1);
  const transaction = () => ({ targetAddress: 0x50, readBuf, readCount: 1 });
  const read = async () => (await ti.I2C_transferTimeout(i2c, transaction(), 2000)) === 0;
  const readWithNoTimeout = () => ti.I2C_transfer(i2c, transaction());
  const forever = async (work) => { for (;;) { await work(); await g.usleep(10_000); } };
  const heartbeat = () => g.createTask(() => forever(() => console.log('alive')));
`;

function sweep(kinds, body, keys = 'until: 25ms') {
  const cwd = folderWith({
    'main.ts': `${PRELUDE}${body}\n};`,
    'a.yaml': `guest: main.ts\ndevices: [{ type: 24aa025, name: eeprom }]\n${keys}`,
  });
  return { cwd, ...tickwire(['test', '--jobs', '1', '--sweep-kinds', kinds], { cwd }) };
}

function expectSurvival({ status, stdout }, trials) {
  expect(status, stdout).to.equal(0);
  expect(stdout).to.include(`${trials + 1} passed, 0 failed`);
}

function expectLockUps({ status, stdout }, count) {
  expect(status, stdout).to.equal(3);
  expect(stdout).to.include('lock-up').and.include(`, ${count} failed`);
}

describe('a sweep', () => {
  it('finds firmware that a stuck clock stops for good, as one cause with one command', () => {
    const [CTA, CCTL, CTPR, CRIS, CICR, CCR] = [0, 4, 0xc, 0x14, 0x1c, 0x20].map(
      (offset) => 0x4003_8800 + offset,
    );
    const pads = [27, 28].map((pin) => a.poke(0x4000_3100 + 4 * pin, 0x2200_4002));
    // cmp r2, #0; beq back to the load
    const awaitDone = [a.peek(2, CRIS), 0x2a00, 0xd0fc];
    const firmware = a.elfOf({
      reset: [
        [a.poke(0x4002_0014, 64), pads, a.poke(CCR, 16), a.poke(CTPR, 23), a.poke(CTA, 0xa1)],
        a.sysTickEvery(960_000),
        a.forever(a.poke(CICR, 1), a.poke(CCTL, 7), awaitDone, a.WFI),
      ],
      SysTick: [a.RETURN],
    });
    const cwd = folderWith({
      'app.elf': firmware,
      'a.yaml': 'firmware: app.elf\nuntil: 25ms\ndevices: [{ type: 24aa025, name: eeprom }]',
    });
    const result = tickwire(['test', '--sweep-kinds', 'stuck-scl,nack'], { cwd });
    expectLockUps(result, 3);
    expect(result.stdout).to.include('it no longer completes a transfer with eeprom on i2c0');
    expect(result.stdout).to.include('stuck-scl in transfers 2 to 3 on i2c0');
    const commands = result.stdout.match(/(?<=tickwire )run .*/g);
    expect(commands).to.have.length(1);
    const again = tickwire(commands[0].split(' '), { cwd });
    expect([again.status, again.stderr.includes('lock-up')]).to.eql([3, true]);
  });

  it('finds one task stuck while another goes on', () => {
    expectLockUps(sweep('stuck-scl', 'heartbeat(); await forever(readWithNoTimeout);'), 3);
  });

  it('finds work that is done once stuck while another task goes on', () => {
    const body =
      "heartbeat(); await readWithNoTimeout(); console.log('set up'); await forever(() => {});";
    expectLockUps(sweep('stuck-scl', body), 1);
  });

  it('finds a wait that polls at the pace of the loop', () => {
    const busBusy = 'g.read32(g.BASE.i2c0 + 0x804) & 0x40';
    const body = `await forever(async () => {
      await read();
      while (${busBusy}) await g.usleep(10_000);
    });`;
    expectLockUps(sweep('stuck-scl', body), 3);
  });

  it('finds a retry that never ends', () => {
    const body = 'await forever(async () => { while (!(await read())); });';
    expectLockUps(sweep('device-gone', body, 'until: 15ms\nsweep: { patience: 100ms }'), 2);
  });

  it('finds an error that outlives its cause, however cleanly it is reported', () => {
    const body = `let broken = false;
      await forever(async () => console.log((broken ||= !(await read())) ? 'error' : 'fine'));`;
    expectLockUps(sweep('nack', body, 'until: 25ms\nsweep: { accept: [error] }'), 3);
  });

  for (const [title, work] of Object.entries({
    'reports each error': "console.log((await read()) ? readBuf[0] : 'error')",
    'skips a round in silence': '(await read()) && console.log(readBuf[0])',
    'takes a second to try again': 'console.log((await read()) || (await g.usleep(1e6)))',
  })) {
    it(`passes a loop that ${title}`, () => {
      const kinds = 'stuck-scl,stuck-sda,device-gone,nack,flip-bit';
      expectSurvival(sweep(kinds, `await forever(async () => ${work});`), 15);
    });
  }

  it('holds every trial to the expectations marked always, and to no others', () => {
    const keys = `expect:
      - console: value 255
      - { console: { matches: 'value (?!255)', count: 0 }, always: true }`;
    const body = "console.log((await read()) ? `value ${readBuf[0]}` : 'error');";
    const { status, stdout } = sweep('nack,flip-bit', body, keys);
    expect(status).to.equal(1);
    expect(stdout).to.match(/FAIL +flip-bit[^]*expected never a line matching/);
    expect(stdout).to.include('2 passed, 1 failed');
  });

  it('accepts an unmet step or a throw only with the text that the scenario names', () => {
    const steps = 'steps: [{ wait-serial: done }]\n';
    for (const report of ["console.log('no eeprom')", "throw new Error('no eeprom')"]) {
      const body = `if (await read()) console.log('done'); else ${report};`;
      expectSurvival(sweep('nack', body, `${steps}sweep: { accept: [no eeprom] }`), 1);
      expect(sweep('nack', body, `${steps}sweep: { accept: [other] }`).status).to.equal(1);
    }
  });

  it('refuses a kind of fault or a bus that does not exist', () => {
    expect(sweep('nak', '').stderr).to.include('Expected some of nack, stretch');
    expect(sweep('nack', '', 'sweep: { on: [i2c9] }').stdout).to.include('no bus is named "i2c9"');
  });
});
