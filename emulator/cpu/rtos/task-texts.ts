import { hex } from '../../../bus/format.js';
import type { Probe } from '../../../bus/probe.js';
import { nameAt } from '../../formats/image/c-values.js';
import { sourceText } from '../../formats/image/dwarf-lines.js';
import { type Place, placeText, type Symbols } from '../../formats/image/symbols.js';
import { isOwnCode } from '../backtrace.js';
import type { CorePort } from '../port.js';
import { type Frame, unwind } from '../unwind.js';
import type { KernelObject } from './freertos.js';
import type { RtosTasks, Task } from './tasks.js';

/** A larger variable is a heap or a buffer, in which a handle has no name worth giving. */
const HOLDER_SIZE_LIMIT = 1024;

/** Says what the tasks of FreeRTOS are doing, in the words that are used for a guest's. */
export class TaskTexts {
  private readonly names = new Map<number, { name: string; keptAt?: number }>();

  constructor(
    private readonly port: Pick<CorePort, 'bus' | 'ram'>,
    private readonly tasks: RtosTasks,
    private readonly symbols: Symbols,
  ) {}

  /** Has each switch emit the events that a guest's kernel would. */
  announceOn(probe: Probe): void {
    this.tasks.onResume.push((task, previous) => {
      if (task === previous || !probe.wants.task) return;
      const state = previous && this.tasks.kernel.stateOf(previous.id);
      if (previous && state === 'deleted')
        probe.emit('task', { task: previous.name, state: 'done' });
      else if (previous && state !== 'ready') {
        probe.emit('task', {
          task: previous.name,
          state: 'blocked',
          waitsFor: this.waitsFor(previous),
        });
      }
      probe.emit('task', { task: task.name, state: 'running' });
    });
  }

  /** Its own frames, without those of a handler that has interrupted it. */
  framesOf(task: Task): Frame[] {
    const context = this.tasks.contextOf(task);
    const frames = context ? unwind(this.port.bus, this.symbols, context) : [];
    return frames.slice(
      Math.max(
        0,
        frames.findLastIndex(({ interrupted }) => interrupted),
      ),
    );
  }

  /** `waits in xQueueSemaphoreTake for mutex lock, which task b holds (main.c:30)`. */
  activityOf(task: Task): string {
    const places = this.placesOf(task);
    const own = places.findIndex(isOwnCode);
    const source = places.at(own)?.source;
    const where = source ? ` (${sourceText(source)})` : '';
    const call = own > 0 ? ` in ${places[own - 1].name}` : '';
    return this.stateOf(task, call) + where;
  }

  /** The innermost place in its own code. */
  placeOf(task: Task): string | undefined {
    const places = this.placesOf(task);
    const place = places.find(isOwnCode) ?? places.at(-1);
    return place && placeText(place);
  }

  /** `is ready`, or `waits for queue samples`. */
  stateOf(task: Task, call = ''): string {
    const isReady = this.tasks.kernel.stateOf(task.id) === 'ready';
    if (isReady) return task === this.tasks.running ? 'is running' : 'is ready';
    return `waits${call} for ${this.waitsFor(task)}`;
  }

  /** `mutex lock`, or `the mutex at 0x20001234` if no variable leads to it. */
  objectText({ kind, address }: KernelObject): string {
    let known = this.names.get(address);
    if (
      !known ||
      (known.keptAt !== undefined && this.tasks.kernel.word(known.keptAt) !== address)
    ) {
      this.names.set(address, (known = this.findName(address)));
    }
    return known.name ? `${kind} ${known.name}` : `the ${kind} at ${hex(address, 8)}`;
  }

  private waitsFor(task: Task): string {
    const { kernel } = this.tasks;
    const blocker = kernel.blockerOf(task.id);
    if (blocker) {
      const { holder = 0, sending } = blocker;
      const held = kernel.isTask(holder)
        ? `, which task ${this.tasks.byId(holder).name} holds`
        : '';
      return `${sending ? 'room in ' : ''}${this.objectText(blocker)}${held}`;
    }
    const calls = this.framesOf(task)
      .slice(0, 2)
      .map(({ pc }) => this.symbols.functionAt(pc)?.name);
    if (calls.some((name) => name?.includes('Notify'))) return 'a notification';
    return kernel.stateOf(task.id) === 'delayed' ? 'its delay to end' : 'another task to resume it';
  }

  private placesOf(task: Task): Place[] {
    return this.framesOf(task).flatMap(({ pc }) => this.symbols.placesAt(pc));
  }

  /** By a variable that holds its handle, or else by the one in which it lies. */
  private findName(address: number): { name: string; keptAt?: number } {
    const { symbols, port } = this;
    const home = symbols.objectAt(address);
    const holders = symbols.objects
      .filter(
        (each) =>
          each !== home && each.size <= HOLDER_SIZE_LIMIT && port.ram.contains(each.address),
      )
      .filter(({ name }) => !/stack/i.test(name))
      .sort((a, b) => a.size - b.size);
    for (const holder of holders) {
      for (let at = holder.address; at + 4 <= holder.address + holder.size; at += 4) {
        if (this.tasks.kernel.word(at) === address)
          return { name: nameAt(symbols, at, 4) ?? '', keptAt: at };
      }
    }
    const named = home && home.size <= HOLDER_SIZE_LIMIT;
    return { name: (named && nameAt(symbols, address, Infinity)) || '' };
  }
}

/** `312 of 1024 bytes`: its high-water mark. */
export function stackUse({ stack: { base, top, lowest } }: Task): string {
  return `${top - lowest} of ${top - base} bytes`;
}
