import { defineBlock } from '../block.js';
import { Gpio } from './gpio.js';
import { Ioc } from './ioc.js';
import { SYSTEM } from '../system/block.js';

export const GPIO = defineBlock({
  install(chip) {
    const { scheduler, standby } = chip;
    const { pins } = chip.description;
    const { fabric } = chip.get(SYSTEM);
    const probe = chip.probe('gpio');
    const ioc = new Ioc({
      pins,
      scheduler,
      probe: probe.child('ioc'),
      irq: chip.irq('ioc'),
    });
    const gpio = new Gpio({
      probe,
      ioc,
      pinCount: pins.count,
      standby,
      irq: chip.irq('gpio'),
      events: [fabric.event('gpioEvent0'), fabric.event('gpioEvent1')],
    });
    chip.mount('gpio', gpio);
    chip.mount('ioc', ioc);
    return { ioc };
  },
});
