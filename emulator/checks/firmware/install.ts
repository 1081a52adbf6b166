import { DMA } from '../../../peripherals/dma/block.js';
import { stackUse } from '../../cpu/rtos/task-texts.js';
import type { Chip } from '../../machine/chip.js';
import type { Firmware } from '../../machine/firmware.js';
import { DmaCheck } from './dma-check.js';
import { StackCheck } from './stack-check.js';
import { TaskCheck } from './task-check.js';

/** Starts the checks that are always on. They only look, so they change no result or timestamp. */
export function checkFirmware(chip: Chip, firmware: Firmware): void {
  const { core, rtos } = firmware;
  const stacks = new StackCheck(core, rtos?.tasks);
  const dma = new DmaCheck(core, stacks, rtos?.tasks, chip.probe('dma'));
  const checks = [stacks, dma, rtos && new TaskCheck(core, rtos.tasks, rtos.texts)];
  chip.get(DMA).watcher = dma;
  chip.resets.watch({ start: () => checks.forEach((check) => check?.restart()) });
  chip.summaries.push(() => summarise(firmware, stacks));
}

function summarise({ core, rtos }: Firmware, { main }: StackCheck): string[] {
  if (!core.symbols.exist) {
    return [
      'not checked, as the image has no symbols: stack overflow, FreeRTOS tasks, DMA in the stacks of tasks',
    ];
  }
  if (rtos?.tasks.unreadable)
    return ['not checked, as their control blocks have an unknown layout: FreeRTOS tasks'];
  const tasks = rtos?.tasks.started ?? [];
  if (tasks.length === 0) return [];
  const uses = tasks.map((task) => `${task.name} ${stackUse(task)}`);
  return [`stack used: main stack ${main.top - main.lowest} bytes, ${uses.join(', ')}`];
}
