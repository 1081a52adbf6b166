import { type ChipFrame, defineBlock } from '../block.js';
import { MONITOR } from '../monitor/block.js';
import { POWER } from '../power/block.js';
import { FINE_TICK, ticks } from '../power/compare.js';
import { ANTENNA } from '../radio/block.js';
import { SYSTEM } from '../system/block.js';
import { RadioCore } from './core.js';
import { Doorbell } from './doorbell.js';
import { EVENT } from './offsets.js';
import { PowerTable } from './power-table.js';

/** The channels of SYSTIM that start or stop an operation, stop it gracefully, and time a packet. */
const [START, GRACEFUL_STOP, CAPTURE] = [2, 3, 4];

function buildCore(chip: ChipFrame, doorbell: Doorbell): RadioCore {
  const { scheduler, bus, resets, description } = chip;
  const { systim, ckmd } = chip.get(POWER);
  const { conditions } = chip.get(MONITOR);
  const powers = new PowerTable(chip.flash, description.radio.biasShift);
  return new RadioCore({
    scheduler,
    bus,
    base: description.base.lrfd,
    layout: description.radio,
    probe: chip.probe('lrfd'),
    antenna: chip.get(ANTENNA),
    random: chip.random.fork(`radio noise at ${scheduler.now}`),
    ring: (events) => doorbell.ring(events),
    captureSync() {
      if (doorbell.capturesSync) for (const level of [true, false]) systim.capture(CAPTURE, level);
    },
    crystalIsOn: () => ckmd.crystalIsOn,
    ticksAt: (time) => ticks(time - resets.bootedAt, FINE_TICK),
    powerOf: (setting) => powers.powerOf(setting, conditions.temperature),
  });
}

/** The chip's real radio. All but its doorbell is built when software first gives it a clock. */
export const LRFD = defineBlock({
  install(chip) {
    const { fabric } = chip.get(SYSTEM);
    const gate = chip.gate('lrfd');
    let core: RadioCore | undefined;
    const updateClocks = (): void => {
      const clocks = gate.level ? doorbell.clocks & ~1 : 0;
      if (clocks !== 0) core ??= buildCore(chip, doorbell);
      core?.setClocks(clocks);
    };
    const interrupts = ['radio', 'radio1', 'radio2'].map((name) => fabric.event(name));
    const doorbell: Doorbell = new Doorbell(chip.probe('lrfd'), interrupts, updateClocks);
    gate.watch(updateClocks);
    chip.standby.watch((asleep) => {
      if (!asleep || !core) return;
      core.enterStandby();
      doorbell.reset();
      updateClocks();
    });
    chip.get(POWER).systim.onEvent = (channel) => {
      if (channel < START || channel > CAPTURE || !gate.level || chip.standby.level) return;
      doorbell.ring(EVENT.systim << (channel - START));
      if (channel === START) core?.engine.trigger();
      if (channel === GRACEFUL_STOP) core?.engine.stopGracefully();
    };
    chip.stillSending.push(() => core?.engine.state === 'sending');
    const model = {
      registers: doorbell.registers,
      inspect: () => core?.inspect() ?? { state: 'off' },
      reset(): void {
        doorbell.reset();
        updateClocks();
        core = undefined;
      },
    };
    chip.mount('lrfd', model, 'radio1');
  },
});
