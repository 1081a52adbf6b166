import { expect } from 'chai';
import { BASE, read32, usleep, write32 } from 'tickwire/guest';
import { runGuest } from '../../support/run.js';
import { INPUT_ENABLE, mux, route, startClock, startPwm } from '../../support/timers.js';

const [RIS, CH1CFG, CH1CC, CH5CFG, CH5CC, ARMSET, ARMCLR] = [
  0x48, 0x110, 0x124, 0x164, 0x168, 0x144, 0x148,
].map((offset) => BASE.systim + offset);
const [CAPTURE, FALLING, BOTH, REARM, FINE] = [1, 2, 4, 8, 16];
const DETECT_FALLING = INPUT_ENABLE | (1 << 16);

/** Gives the time in µs of its first rise, to within one. It is high for 250 µs of each 1,000. */
function squareWave(selector = 'SYSTIMC1SEL') {
  route(selector, 'lgpt3C0');
  startPwm(25);
  return read32(BASE.systim + 0x104) + 1;
}

describe("SYSTIM's capture", () => {
  for (const [name, config, expected] of [
    ['the first rising edge', CAPTURE, 0],
    ['the first falling edge', CAPTURE | FALLING, 250],
    ['every rising edge with REARM', CAPTURE | REARM, 2000],
    ['both edges', CAPTURE | BOTH | REARM, 2250],
  ] as const) {
    it(`takes the time of ${name}`, () =>
      runGuest(async () => {
        write32(CH1CFG, config);
        const start = squareWave();
        await usleep(2500);
        expect([read32(RIS), read32(ARMSET)]).to.eql([2, config & REARM ? 2 : 0]);
        expect(read32(CH1CC) - start).to.be.closeTo(expected, 1);
        expect(read32(RIS)).to.equal(0);
      }));
  }

  it('counts 250 ns on channel 5 if asked to', () =>
    runGuest(async () => {
      write32(CH5CFG, CAPTURE | FALLING | FINE);
      const start = squareWave('SYSTIMC5SEL');
      await usleep(500);
      expect(read32(CH5CC)).to.be.closeTo(4 * (start + 250), 4);
    }));

  it('takes nothing once it is disarmed', () =>
    runGuest(async () => {
      write32(CH1CFG, CAPTURE | REARM);
      write32(ARMCLR, 2);
      squareWave();
      await usleep(1500);
      expect(read32(RIS)).to.equal(0);
    }));

  it("times the start bit on a UART's pin", () =>
    runGuest(
      async () => {
        startClock('uart0');
        mux('uart0_rx', 2, DETECT_FALLING);
        write32(BASE.uart0 + 0x24, 26);
        write32(BASE.uart0 + 0x2c, 0x60);
        write32(BASE.uart0 + 0x30, 0x301);
        write32(BASE.gpio + 0x800, 0x100 | 2);
        route('SYSTIMC1SEL', 'gpioEvent0');
        write32(CH1CFG, CAPTURE);
        await usleep(5000);
        expect(read32(CH1CC)).to.equal(3000);
      },
      { steps: [{ delay: '3ms' }, { 'write-serial': 'U' }] },
    ));
});

describe('a press of a button in standby', () => {
  const PRESS = {
    devices: [{ type: 'button', resistor: true }],
    steps: [
      { delay: '4ms' },
      { 'set-control': { device: 'button', control: 'pressed', value: true } },
    ],
  };
  const publishPress = () => {
    write32(BASE.ioc + 0x100 + 4 * 20, DETECT_FALLING);
    write32(BASE.ioc + 0xc08, 0x80 | 20);
    write32(BASE.evtull + 0x404, 7);
  };

  it("is timed by the RTC's channel 1, and not by SYSTIM", () =>
    runGuest(async () => {
      publishPress();
      route('SYSTIMC1SEL', 'ioc');
      write32(CH1CFG, CAPTURE);
      write32(BASE.rtc + 0x08, 2);
      await usleep(10_000);
      const rtc = [0x48, 0x38, 0x48, 0x08].map((offset) => read32(BASE.rtc + offset));
      expect([...rtc, read32(RIS)]).to.eql([2, 4000 / 8, 0, 0, 0]);
    }, PRESS));

  it('is missed by the RTC while channel 1 is not armed', () =>
    runGuest(async () => {
      publishPress();
      await usleep(10_000);
      expect(read32(BASE.rtc + 0x48)).to.equal(0);
    }, PRESS));
});
