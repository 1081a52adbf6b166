import { defineBlock } from '../block.js';
import { Gpio } from './gpio.js';
import { Ioc } from './ioc.js';
import { MissedEdges } from './missed-edges.js';
import { Route, type WireUse } from './route.js';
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
      irq: fabric.event('ioc'),
    });
    const missed = new MissedEdges(ioc, scheduler, probe);
    chip.onFinish(() => missed.finish(scheduler.nextDue === Infinity));
    const gpio = new Gpio({
      missed,
      probe,
      ioc,
      pinCount: pins.count,
      standby,
      irq: chip.irq('gpio'),
      events: [fabric.event('gpioEvent0'), fabric.event('gpioEvent1')],
    });
    chip.mount('gpio', gpio);
    chip.mount('ioc', ioc);
    /** The way of a block's wire to the board: `route('uart0', 'tx', 'out')`. */
    const route = (block: string, wire: string, use: WireUse): Route =>
      new Route({ ioc, pins, scheduler }, chip.probe(block), `${block}_${wire}`, use);
    /** The pins that the board is known to have for a function, as `spi0_sclk 3`. */
    const wired = new Set<string>();
    return { ioc, route, wired };
  },
});
