import { qualify } from '../../../bus/diagnostic-log.js';
import { hex } from '../../../bus/format.js';
import type { Machine } from '../../machine/machine.js';
import { shorten } from '../describe-event.js';
import { siteName } from '../fault-plan.js';
import { LineSplitter } from '../line-splitter.js';

/** A kind of thing that software does, with whatever differs from one time to the next left out. */
export interface Work {
  /** Tells it from other work, and follows the words "it no longer". */
  readonly text: string;
  /** A `turn` is the first use of a bus after a pause: one more round of the software's loop. */
  readonly kind: 'output' | 'line' | 'edge' | 'transfer' | 'turn';
  readonly bus?: string;
}

export function turnOn(bus: string): Work {
  return { kind: 'turn', bus, text: `comes round to ${bus} after a pause` };
}

/** Tells of all work but turns. */
export function watchWork(
  { observatory: { events } }: Machine,
  onWork: (work: Work) => void,
): void {
  const on = (board: string): string => board && ` on ${board}`;
  const lines = new LineSplitter((board, line) => {
    if (line.trim() === '') return;
    const shape = shorten(line, 60).replace(/-?\b[a-z]*\d\w*/gi, '#');
    onWork({ kind: 'line', text: `prints ${JSON.stringify(shape)}${on(board)}` });
  });
  events.on('console', ({ board, text, time }) => {
    onWork({ kind: 'output', text: `prints${on(board)}` });
    lines.add(board, text, time);
  });
  events.on('pin', ({ board, pin }) => {
    onWork({ kind: 'edge', text: `moves ${qualify(board, `dio${pin}`)}` });
  });
  events.on('transfer', ({ board, source, address, device, written, status }) => {
    // What only comes in on a UART is the far end's doing.
    if (status !== 'ok' || (address === undefined && written.length === 0)) return;
    const bus = qualify(board, source);
    const partner = device ?? (address === undefined ? '' : hex(address));
    const text = `completes a transfer${partner && ` with ${partner}`} on ${bus}`;
    onWork({ kind: 'transfer', bus, text });
  });
}

/**
 * Tells of each write to a bus's registers, or of each read, and of the pause before it. Attempts
 * show here even when a stuck wire lets no transfer begin.
 */
export function watchBusUse(
  machine: Machine,
  how: 'watchWrites' | 'watchReads',
  onUse: (bus: string, pause: number) => void,
): void {
  const { scheduler, observatory } = machine;
  for (const site of observatory.faultSites) {
    const block = machine.board(site.board).chip.peripherals.get(site.name);
    const bus = siteName(site);
    let last = scheduler.now;
    const used = (): void => {
      onUse(bus, scheduler.now - last);
      last = scheduler.now;
    };
    for (const cell of Object.values(block?.model.registers.cells ?? {})) cell[how](used);
  }
}
