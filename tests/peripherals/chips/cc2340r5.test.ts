import { join } from 'node:path';
import { expect } from 'chai';
import { createSimulation, simulate } from 'tickwire';
import {
  addressOf,
  alloc,
  BASE,
  busy,
  createHwi,
  EXCEPTION,
  now,
  read32,
  usleep,
  write32,
} from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { referenceChip } from '../../../emulator/machine/reference-chip.js';
import { CC2340R5 } from '../../../peripherals/chips/cc2340r5.js';
import { tickwire } from '../../support/cli.js';
import { folderWith, ROOT } from '../../support/files.js';
import { rejectionOf, runGuest } from '../../support/run.js';

const chip = { model: 'cc2340r5' };
const onChip = (guest, scenario = {}) => runGuest(guest, { chip, strict: true, ...scenario });
const refusal = (scenario, options?) =>
  rejectionOf(createSimulation({ guest() {}, chip, ...scenario }, options));
const CLKENSET0 = 0x4002_0014;

describe('the CC2340R5', () => {
  it('runs the examples that need nothing that it lacks', async () => {
    for (const name of [
      'eeprom',
      'spi-flash',
      'uart-console',
      'adc-rms',
      'i2c-target',
      'tx-power',
    ]) {
      const { status, summary } = await simulate(join(ROOT, 'examples', name, 'scenario.yaml'), {
        chip: 'cc2340r5',
      });
      expect(status, `${name}: ${summary}`).to.equal('passed');
    }
  });

  it('gives each board the addresses, interrupts, clock and LEDs of its own chip', async () => {
    const folder = folderWith({
      'main.ts': `
        import { BASE, busy, EXCEPTION, now } from 'tickwire/guest';
        import { CONFIG_GPIO_LED_0 } from 'tickwire/ti/drivers';
        const dma = BASE.dma.toString(16);
        export default () => {
          const start = now();
          busy(96_000);
          console.log(dma, EXCEPTION.lgpt2, CONFIG_GPIO_LED_0, Math.round((now() - start) / 1e6));
        };`,
    });
    const boards = { big: { guest: 'main.ts' }, small: { guest: 'main.ts', chip } };
    const { output } = await simulate({ boards }, { folder });
    expect(output).to.include('400c4000 34 16 1\n').and.include('40026000 33 14 2\n');
  });

  it('has eight DMA channels, whose alternate structures follow at 0x80', () =>
    onChip(() => {
      write32(CLKENSET0, 1 << 17);
      const table = ((addressOf(alloc(1024)) + 511) & ~511) + 256;
      const [source, target] = [table - 8, table - 4];
      write32(source, 0xc0ffee);
      [source, target, 0x2200_0002 | 0x8800_0000].forEach((word, i) =>
        write32(table + 0x80 + 7 * 16 + 4 * i, word >>> 0),
      );
      write32(BASE.dma + 0x08, table);
      write32(BASE.dma + 0x04, 1);
      for (const offset of [0x30, 0x28, 0x14]) write32(BASE.dma + offset, 1 << 7);
      busy(100);
      expect(read32(target)).to.equal(0xc0ffee);
      expect(read32(BASE.dma) >> 16).to.equal(7);
      expect(read32(BASE.dma + 0x0c)).to.equal(table + 0x80);
    }));

  it("routes SYSTIM's channel 0 to an interrupt by the number 27", () =>
    onChip(async () => {
      const times = [];
      write32(CLKENSET0, 1 << 17);
      write32(BASE.evtsvt + 0x444, 27);
      createHwi(EXCEPTION.cpuirq16, () => (times.push(now()), write32(BASE.systim + 0x54, 1)));
      write32(BASE.systim + 0x120, 200);
      await usleep(400);
      expect(times).to.have.length(1);
      expect(times[0]).to.be.within(200_000, 205_000);
    }));

  it("has SYSTIM's overflow in bit 5", () => {
    const { bus, scheduler } = referenceChip(CC2340R5);
    scheduler.advanceTo(2 ** 32 * 1000);
    expect(bus.read(0x4002_2048, 4)).to.equal(1 << 5);
  });

  it("measures the crystal's bias when told to, and the slow clock in cycles of 96 MHz", () =>
    onChip(() => {
      const [RIS, AMPADCCTL] = [BASE.ckmd + 0x48, BASE.ckmd + 0xa0];
      write32(AMPADCCTL, 0x8003_0000);
      expect(read32(RIS) & 0x40).to.equal(0);
      write32(AMPADCCTL, 0x8003_0001);
      expect(read32(RIS) & 0x40).to.equal(0x40);
      write32(BASE.ckmd + 0x218, 16);
      write32(BASE.ckmd + 0x200, 1);
      busy(48_000);
      expect(read32(BASE.ckmd + 0x208)).to.equal((16 * 96e6) / 32_768);
    }));

  it("lists only its own blocks in CLKCTL, and keeps the ADC's trims at its own place", () =>
    onChip(() => {
      expect(read32(BASE.clkctl + 4)).to.equal(0x7803_4447);
      expect(read32(0x4e00_0388)).to.equal(0x8000_8000);
    }));

  it('guards sectors 32 to 39 with the lowest bit of WEPRB', () =>
    onChip(() => {
      write32(BASE.vims + 0x414, 0xffff_fffe);
      const guarded = [31, 32, 39, 40].map(
        (sector) => ti.FlashGetProtection(sector * 2048) === ti.FLASH_WRITE_PROTECT,
      );
      expect(guarded).to.deep.equal([false, true, true, false]);
    }));

  it('has the comparator on its own pins, and leads it to an interrupt', async () => {
    const { output } = await simulate(
      {
        guest: 'main.ts',
        chip,
        strict: true,
        devices: [{ type: 'analog-ramp', pin: 'dio21', from: '2V', to: '1.6V', duration: '1h' }],
        steps: [{ 'wait-serial': 'battery low' }],
        until: '1h',
      },
      { folder: join(ROOT, 'examples/comparator-brownout') },
    );
    expect(output).to.include('battery low after 52.5 min');
  });
});

describe('what the CC2340R5 lacks', () => {
  for (const [what, scenario, message] of [
    [
      'a bus',
      { devices: [{ type: 'terminal', bus: 'uart1' }] },
      'devices[0].bus: the CC2340R5 has no uart1',
    ],
    ["a device's only bus", { devices: [{ type: 'codec' }] }, 'the CC2340R5 has no i2s0'],
    ["a device's pin", { devices: [{ type: 'led', pin: 'dio27' }] }, 'dio0 to dio25'],
    ['a pin to check', { expect: [{ pin: { pin: 'dio27', level: 1 } }] }, 'dio0 to dio25'],
    ['an option', { chip: { ...chip, itm: {} } }, 'chip.itm: the CC2340R5 lacks the block'],
    [
      "the comparator's pin",
      { chip: { ...chip, comparator: { positive: 'dio19' } } },
      'dio21, dio23, dio24',
    ],
  ]) {
    it(`is refused by name: ${what}`, async () =>
      expect(await refusal(scenario)).to.include(message));
  }

  it('is refused in a link', async () => {
    const boards = { a: { guest() {} }, b: { guest() {}, chip } };
    for (const [port, message] of [
      ['spi1', 'has no spi1'],
      ['dio28', 'dio0 to dio25'],
    ]) {
      const links = [{ connect: [`a.${port}`, `b.${port}`] }];
      expect(await rejectionOf(createSimulation({ boards, links })))
        .to.include('connect[1]')
        .and.include(message);
    }
  });

  for (const [block, guest] of Object.entries({
    spi1: () => (ti.SPI_init(), ti.SPI_open(1, null)),
    i2s0: () => (ti.I2S_init(), ti.I2S_open(0, null)),
    vce: () => ti.VCELPF3_init(),
    uart1: () => BASE.uart1,
    sw0: () => EXCEPTION.sw0,
  })) {
    it(`fails a guest that uses ${block}`, async () => {
      const { status, reason } = await simulate({ guest, chip });
      expect(status).to.equal('failed');
      expect(reason).to.match(new RegExp(`the CC2340R5 has no .*${block}`));
    });
  }
});

describe('--chip', () => {
  const folder = () =>
    folderWith({
      'main.ts': `import { BASE } from 'tickwire/guest'; export default () => console.log(BASE.dma.toString(16));`,
      'scenario.yaml': 'guest: main.ts\nchip: { model: cc2745r10 }\n',
    });

  it("takes the place of the scenario's model, for run and for debug", () => {
    const cwd = folder();
    expect(tickwire(['run', 'scenario.yaml', '--chip', 'CC2340R5'], { cwd }).stdout).to.equal(
      '40026000\n',
    );
    expect(
      tickwire(['debug', 'main.ts', '--chip', 'cc2340r5'], { cwd, input: 'continue\n' }).stdout,
    ).to.include('40026000');
  });

  it('chooses what svd describes', () => {
    const { stdout } = tickwire(['svd', '--chip', 'cc2340r5']);
    expect(stdout).to.include('<name>CM0PLUS</name>').and.include('0x40026000');
    expect(stdout).not.to.match(/UART1|AFOSCCTL|CH5CC|IOC26/);
  });

  it('names the chips when it is given another', () => {
    const { status, stderr } = tickwire(['svd', '--chip', 'cc2340']);
    expect(status).to.equal(2);
    expect(stderr).to.include('cc2745r10, cc2340r5');
  });
});
