import { stackUse } from '../../cpu/rtos/task-texts.js';
import { savedContext } from '../../cpu/rtos/saved-context.js';
import type { NamedRegister } from '../../cpu/named-registers.js';
import { LR, PC, SP } from '../../cpu/state.js';
import { escapeXml } from '../../formats/trace/xml.js';
import type { Firmware } from '../../machine/firmware.js';
import { readWords } from './registers.js';

/** The only thread until the scheduler starts. A task's id is the address of its control block. */
const START_UP = 1;

export function currentThread({ rtos }: Firmware): number {
  return rtos?.tasks.running?.id ?? START_UP;
}

export function threadExists(firmware: Firmware, id: number): boolean {
  return (
    id === currentThread(firmware) || !!firmware.rtos?.tasks.all().some((task) => task.id === id)
  );
}

/** The document of `qXfer:threads:read`. */
export function threadList({ rtos }: Firmware): string {
  const element = (id: number, name: string, details: string): string =>
    `<thread id="${id.toString(16)}" name="${escapeXml(name)}">${escapeXml(details)}</thread>`;
  const threads = rtos?.tasks.all().map((task) => {
    const { id, name } = task;
    return element(
      id,
      name,
      `${rtos.texts.stateOf(task)}; priority ${rtos.tasks.kernel.priorityOf(id)}, stack ${stackUse(task)}`,
    );
  });
  const startUp = rtos?.tasks.running ? '' : element(START_UP, 'start-up', '');
  return `<?xml version="1.0"?><threads>${startUp}${threads?.join('') ?? ''}</threads>`;
}

/** The hex digits of a thread's registers. The FPU's are known only for the one that runs. */
export function readThreadWords(
  firmware: Firmware,
  id: number | undefined,
  words: readonly NamedRegister[],
): string {
  const kernel = firmware.rtos?.tasks.kernel;
  if (!kernel || id === undefined || id === currentThread(firmware)) return readWords(words);
  const { r = [], xpsr = 0 } = savedContext(kernel.word, kernel.savedSpOf(id)) ?? {};
  const saved: Record<string, number | undefined> = {
    sp: r[SP],
    psp: r[SP],
    lr: r[LR],
    pc: r[PC],
    xpsr,
  };
  r.slice(0, SP).forEach((value, n) => (saved[`r${n}`] = value));
  return words
    .map((word) => {
      const value = saved[word.name] ?? (word.group === 'system' ? word.read() : undefined);
      return value === undefined ? 'xxxxxxxx' : readWords([{ ...word, read: () => value }]);
    })
    .join('');
}
