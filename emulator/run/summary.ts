import { qualify } from '../../bus/diagnostic-log.js';
import { plural } from '../../bus/format.js';
import { formatTime } from '../../scheduler/time.js';
import type { Outcome } from '../../bus/run-control.js';
import type { Machine } from '../machine/machine.js';

/** Writes the closing summary. */
export class Summary {
  private useAtRest: string[] = [];

  constructor(private readonly machine: Machine) {
    machine.restWatchers.push(() => (this.useAtRest = describeUse(machine)));
  }

  of({ status, reason }: Outcome): string {
    const { machine } = this;
    const counts = new Map<string, number>();
    for (const { code, count } of machine.observatory.diagnostics.entries) {
      counts.set(code, (counts.get(code) ?? 0) + count);
    }
    const diagnostics = [...counts].map(([code, count]) => `${code} ×${count}`).join(', ');
    return [
      `${status === 'invalid' ? 'stopped' : status} after ${formatTime(machine.duration)} simulated: ${reason}`,
      ...(machine.restedAt === undefined ? describeUse(machine) : this.useAtRest),
      `diagnostics: ${diagnostics || 'none'}`,
    ].join('\n  ');
  }
}

function describeUse({ scheduler, observatory, boards }: Machine): string[] {
  const buses = observatory.usage
    .filter(({ transfers, bytes }) => transfers > 0 || bytes > 0)
    .map(({ board, name, transfers, bytes, busyTime }) => {
      const share = ((100 * busyTime) / Math.max(scheduler.now, busyTime, 1)).toFixed(1);
      return `${qualify(board, name)}: ${plural(transfers, 'transfer')}, ${plural(bytes, 'byte')}, busy ${share}%`;
    });
  const blocks = boards.flatMap(({ chip }) =>
    chip.summaries.flatMap((lines) => lines().map((line) => qualify(chip.name, line))),
  );
  return [...buses, ...blocks];
}
