import { type ChipFrame, defineBlock, installEach } from '../block.js';
import { GPIO } from '../gpio/block.js';
import { PadEdges } from './pad-edges.js';
import { UART_REGISTERS } from './registers.js';
import { Uart } from './uart.js';
import { DMA } from '../dma/block.js';

export const UART_NAMES = ['uart0', 'uart1'] as const;
export type UartName = (typeof UART_NAMES)[number];

function installUart(chip: ChipFrame, name: UartName): Uart {
  const dma = chip.get(DMA);
  const gate = chip.gate(name);
  const dataAddress = chip.description.base[name] + UART_REGISTERS.DR.offset;
  const { route } = chip.get(GPIO);
  const uart = new Uart({
    routes: {
      tx: route(name, 'tx', 'out'),
      rx: route(name, 'rx', 'in'),
      rts: route(name, 'rts', 'out'),
      cts: route(name, 'cts', 'in'),
    },
    clockHz: chip.description.clocks.peripheral,
    scheduler: chip.scheduler,
    probe: chip.probe(name),
    irq: chip.irq(name),
    gate,
    standby: chip.standby,
    txDma: dma.port(`${name}tx`, dataAddress),
    rxDma: dma.port(`${name}rx`, dataAddress),
  });
  for (const role of ['tx', 'rx'] as const) {
    uart.line[role].listen(new PadEdges(chip.scheduler, chip.get(GPIO).ioc, `${name}_${role}`));
  }
  chip.mount(name, uart);
  chip.stillSending.push(() => uart.sending);
  chip.heldUp.push(() => uart.hasUnsent);
  chip.onFinish(() => uart.finish());
  return uart;
}

export const UART = defineBlock({
  install: (chip) => installEach(chip, UART_NAMES, installUart),
});
