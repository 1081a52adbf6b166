import { defineBlock } from '../block.js';
import { BOARD } from '../board/board.js';
import { I2c } from './i2c.js';
import { I2cPins } from './pins.js';
import { GPIO } from '../gpio/block.js';

export const I2C = defineBlock({
  options: (f, { clocks }) => ({
    i2cClock: f.withDefault(
      f.frequency(),
      `${clocks.peripheral / 1e6}MHz`,
      'The clock of the I2C block. 136MHz allows every rate up to 3.4 MHz.',
    ),
    i2cNackBug: f.withDefault(
      f.boolean(),
      false,
      "TI's known issue: a write sends its first data byte even after an address NACK.",
    ),
    i2cLog: f.withDefault(
      f.integer(0, 2),
      1,
      "The I2C drivers' log events: 0 for none, 1 for each operation, 2 for each byte too.",
    ),
    i2cSlaveAddress: f.withDefault(
      f.integer(0, 0x7f),
      '0x42',
      'The address of an I2CSlave whose parameters give none.',
    ),
  }),

  install(chip, options) {
    const probe = chip.probe('i2c0');
    const i2c = new I2c({
      name: chip.name || 'i2c0',
      scheduler: chip.scheduler,
      probe,
      irq: chip.irq('i2c0'),
      gate: chip.gate('i2c0'),
      standby: chip.standby,
      clockHz: options.i2cClock,
      sendsAfterNack: options.i2cNackBug,
    });
    chip.mount('i2c0', i2c);
    // Between two bytes the transfer is in the hands of the interrupt handler.
    const exception = chip.description.exceptions.i2c0;
    chip.stillSending.push(() => i2c.controller.busy || chip.interrupts.next() === exception);
    chip.summaries.push(() => {
      const { monitor } = i2c.bus;
      return monitor.taps[0] === i2c.tap ? monitor.describeStretches() : [];
    });
    // A driver that sees the bus busy never tries a START.
    chip.onFinish(() => !chip.resets.stopped && i2c.bus.reportWedgeByReset());
    chip.onFinish((cutShort) => {
      i2c.bus.targets.reportSuspicions();
      i2c.controller.finishRun(cutShort);
      i2c.bus.finish();
    });
    const { ioc, route } = chip.get(GPIO);
    const routes = { scl: route('i2c0', 'scl', 'shared'), sda: route('i2c0', 'sda', 'shared') };
    const pins = new I2cPins(ioc, i2c, routes, chip.optionsOf(BOARD).pullUps);
    // Before its clock stops, so that what a target is left holding is put down to the reset.
    chip.resets.watch({ stop: () => i2c.controller.reset() });
    chip.resets.supply.watch((on) => {
      pins.powerLost();
      if (!on) i2c.bus.losePartsOf(chip.name);
    });
    chip.onFinish((cutShort) => pins.finishRun(cutShort));
    return { i2c, pins };
  },
});
