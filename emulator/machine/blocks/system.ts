import { Memory } from '../../../bus/memory.js';
import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { ClockControl } from '../../../peripherals/system/clkctl.js';
import { EventFabric } from '../../../peripherals/system/evtsvt.js';
import { defineBlock } from '../chip.js';

const CONFIGURABLE_INTERRUPTS = [0, 1, 2, 3, 4, 16, 17] as const;
const FCFG_BASE = 0x4e00_0000;
const FCFG_SIZE = 0x400;

/** Clock gates, event routing and factory values, which the other blocks lean on. */
export const SYSTEM = defineBlock({
  install(chip) {
    const { interrupts } = chip;
    const clocks = new ClockControl(chip.probe('clkctl'), (block) => chip.gate(block));
    const fabric = new EventFabric(chip.probe('evtsvt'), (event) =>
      event in EXCEPTION ? interrupts.line(EXCEPTION[event as keyof typeof EXCEPTION]) : undefined,
    );
    for (const n of CONFIGURABLE_INTERRUPTS) {
      fabric.subscribe(`CPUIRQ${n}SEL`, interrupts.line(EXCEPTION[`cpuirq${n}`]));
    }
    chip.map('clkctl', BASE.clkctl, clocks);
    chip.map('evtsvt', BASE.evtsvt, fabric);
    // The factory trims. Each block fills in its own; the rest are zero.
    const fcfg = new Memory('fcfg', FCFG_BASE, new Uint8Array(FCFG_SIZE), false);
    chip.bus.mapMemory(fcfg);
    return { fabric, clocks, fcfg };
  },
});
