import { Gpio } from '../../../peripherals/gpio/gpio.js';
import { Ioc } from '../../../peripherals/gpio/ioc.js';
import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { defineBlock } from '../chip.js';
import { SYSTEM } from './system.js';

export const GPIO = defineBlock({
  install(chip) {
    const { scheduler, interrupts, standby } = chip;
    const { fabric } = chip.get(SYSTEM);
    const probe = chip.probe('gpio');
    const ioc = new Ioc({
      scheduler,
      probe: probe.child('ioc'),
      irq: interrupts.line(EXCEPTION.ioc),
    });
    const gpio = new Gpio({
      probe,
      ioc,
      standby,
      irq: interrupts.line(EXCEPTION.gpio),
      events: [fabric.event('gpioEvent0'), fabric.event('gpioEvent1')],
    });
    chip.map('gpio', BASE.gpio, gpio, { gate: chip.gate('gpio'), exception: EXCEPTION.gpio });
    chip.map('ioc', BASE.ioc, ioc, { exception: EXCEPTION.ioc });
    chip.pinLevel = (pin) => ioc.pin(pin).level;
    return { ioc };
  },
});
