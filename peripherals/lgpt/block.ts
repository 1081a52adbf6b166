import type { Line } from '../../bus/line.js';
import { type ChipFrame, defineBlock } from '../block.js';
import type { TimerDescription } from '../description.js';
import { GPIO } from '../gpio/block.js';
import { SYSTEM } from '../system/block.js';
import { Lgpt } from './lgpt.js';
import { CHANNELS } from './registers.js';

function installTimer(chip: ChipFrame, name: string, timer: TimerDescription, start: Line): void {
  const { fabric } = chip.get(SYSTEM);
  const { ioc } = chip.get(GPIO);
  const selector = name.toUpperCase();
  const source = { catchUp: () => lgpt.catchUp(), watchersChanged: () => lgpt.update() };
  const lgpt: Lgpt = new Lgpt({
    timer,
    clockHz: chip.description.clocks.peripheral,
    scheduler: chip.scheduler,
    probe: chip.probe(name),
    irq: chip.irq(name),
    gate: chip.gate(name),
    standby: chip.standby,
    channels: CHANNELS.map((n) => ({
      event: fabric.publication(`${name}C${n}`),
      pins: [ioc.lazyOutput(`${name}_c${n}`, source), ioc.lazyOutput(`${name}_c${n}n`, source)],
      fromPin: ioc.input(`${name}_c${n}`),
      fromEvent: fabric.subscribe(`${selector}IN${n}SEL`),
    })),
    tick: fabric.subscribe(`${selector}TENSEL`),
    start,
    dmaRequest: fabric.publication(`${name}Dma`),
    adcTrigger: fabric.publication(`${name}Adc`),
  });
  chip.mount(name, lgpt);
}

/** The general-purpose timers. */
export const LGPT = defineBlock({
  install(chip) {
    const start = chip.get(SYSTEM).fabric.subscribe('LGPTSYNCSEL');
    for (const [name, timer] of Object.entries(chip.description.timers)) {
      installTimer(chip, name, timer, start);
    }
  },
});
