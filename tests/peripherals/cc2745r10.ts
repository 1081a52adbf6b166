/** Tables and models with the CC2745R10's description filled in. */
import { CC2745R10 } from '../../peripherals/chips/cc2745r10.js';
import { Dma as AnyDma } from '../../peripherals/dma/dma.js';
import * as ioc from '../../peripherals/gpio/ioc-registers.js';
import { evtsvtRegisters } from '../../peripherals/system/evtsvt-registers.js';
import { Vce as AnyVce } from '../../peripherals/vce/vce.js';

const { clocks, clockGates, events, pins } = CC2745R10;

export const CLOCK_GATES = clockGates;
export const EVENT = events.numbers;
export const EVTSVT_REGISTERS = evtsvtRegisters(events);
export const PIN_FUNCTIONS = pins.functions;
export const muxBits = (name, pin) => ioc.muxBits(pins, name, pin);
export const useOf = (pin, config) => ioc.useOf(pins, pin, config);

export class Dma extends AnyDma {
  constructor(wiring) {
    super({
      ...wiring,
      clockHz: clocks.cpu,
      channels: events.dmaChannels.length,
      triggers: events.dmaTriggers,
    });
  }
}

export class Vce extends AnyVce {
  constructor(port) {
    super({ ...port, clockHz: clocks.cpu });
  }
}
