import { BASE, EXCEPTION } from '../../../peripherals/memory-map.js';
import { UART_REGISTERS } from '../../../peripherals/uart/registers.js';
import { Uart } from '../../../peripherals/uart/uart.js';
import { type Chip, defineBlock } from '../chip.js';
import { DMA } from './dma.js';

export const UART_NAMES = ['uart0', 'uart1'] as const;
export type UartName = (typeof UART_NAMES)[number];

function installUart(chip: Chip, name: UartName): Uart {
  const dma = chip.get(DMA);
  const gate = chip.gate(name);
  const dataAddress = BASE[name] + UART_REGISTERS.DR.offset;
  const uart = new Uart({
    scheduler: chip.scheduler,
    probe: chip.probe(name),
    irq: chip.interrupts.line(EXCEPTION[name]),
    gate,
    standby: chip.standby,
    txDma: dma.port(`${name}tx`, dataAddress),
    rxDma: dma.port(`${name}rx`, dataAddress),
  });
  chip.map(name, BASE[name], uart, { gate, exception: EXCEPTION[name] });
  chip.stillSending.push(() => uart.sending);
  chip.onFinish(() => uart.finish());
  return uart;
}

export const UART = defineBlock({
  install: (chip): Record<UartName, Uart> => ({
    uart0: installUart(chip, 'uart0'),
    uart1: installUart(chip, 'uart1'),
  }),
});
