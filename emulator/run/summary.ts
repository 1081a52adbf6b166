import { qualify } from '../../bus/diagnostic-log.js';
import { plural } from '../../bus/format.js';
import { formatTime } from '../../scheduler/time.js';
import type { Outcome } from '../../bus/run-control.js';
import type { Machine } from '../machine/machine.js';

export function summarise(machine: Machine, { status, reason }: Outcome): string {
  const { scheduler, observatory, boards } = machine;
  const buses = observatory.usage
    .filter(({ transfers, bytes }) => transfers > 0 || bytes > 0)
    .map(({ board, name, transfers, bytes, busyTime }) => {
      const share = ((100 * busyTime) / Math.max(scheduler.now, busyTime, 1)).toFixed(1);
      return `${qualify(board, name)}: ${plural(transfers, 'transfer')}, ${plural(bytes, 'byte')}, busy ${share}%`;
    });
  const blocks = boards.flatMap(({ chip }) =>
    chip.summaries.flatMap((lines) => lines().map((line) => qualify(chip.name, line))),
  );
  const counts = new Map<string, number>();
  for (const { code, count } of observatory.diagnostics.entries) {
    counts.set(code, (counts.get(code) ?? 0) + count);
  }
  const diagnostics = [...counts].map(([code, count]) => `${code} ×${count}`).join(', ');
  const headline = `${status === 'invalid' ? 'stopped' : status} after ${formatTime(scheduler.now)} simulated: ${reason}`;
  return [headline, ...buses, ...blocks, `diagnostics: ${diagnostics || 'none'}`].join('\n  ');
}
