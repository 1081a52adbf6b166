import { Memory } from '../../bus/memory.js';
import { defineBlock } from '../block.js';
import { ClockControl } from './clkctl.js';
import { EventFabric } from './evtsvt.js';
import { identityOptions, writeIdentity } from './identity.js';

/** Clock gates, event routing and factory values, which the other blocks lean on. */
export const SYSTEM = defineBlock({
  options: identityOptions,
  install(chip, options) {
    const { clockGates, events, exceptions, memories } = chip.description;
    const clocks = new ClockControl(chip.probe('clkctl'), clockGates, (block) => chip.gate(block));
    const fabric = new EventFabric(chip.probe('evtsvt'), events, (event) =>
      event in exceptions ? chip.irq(event) : undefined,
    );
    for (const n of Object.keys(events.interrupts)) {
      fabric.subscribe(`CPUIRQ${n}SEL`, chip.irq(`cpuirq${n}`));
    }
    chip.mount('clkctl', clocks);
    chip.mount('evtsvt', fabric);
    // The factory trims. Each block fills in its own; the rest are zero.
    const fcfg = new Memory('fcfg', memories.fcfg.base, new Uint8Array(memories.fcfg.size), false);
    writeIdentity(fcfg, chip.description, chip.name, options);
    chip.bus.mapMemory(fcfg);
    return { fabric, clocks, fcfg };
  },
});
