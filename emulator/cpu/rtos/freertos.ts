import type { Memory } from '../../../bus/memory.js';
import type { Symbols } from '../../formats/image/symbols.js';

// These offsets are the same in FreeRTOS 8 to 11, unless the MPU or list integrity checks are on.
const ITEM = { next: 4, owner: 12, container: 16 };
const LIST = { end: 8, first: 12 };
const TASK = { savedSp: 0, stateItem: 4, eventItem: 24, priority: 44, stack: 48, name: 52 };
const QUEUE = { storage: 0, holder: 8, lists: 16 };
/** After a queue's two lists. */
const QUEUE_TAIL = { count: 0, length: 4, itemSize: 8 };
const EVENT_GROUP_LIST = 4;
const NAME_LIMIT = 32;
const TASKS_LIMIT = 256;

/** A task that is `waiting` has no timeout. One that is `suspended` may wait for a notification. */
export type TaskState = 'ready' | 'delayed' | 'waiting' | 'suspended' | 'deleted';

/** What a task is blocked on. */
export interface KernelObject {
  readonly kind: 'mutex' | 'semaphore' | 'queue' | 'event group';
  readonly address: number;
  /** True if the task wants to send to a queue that is full. */
  readonly sending?: boolean;
  /** For a mutex: the control block of the task that has it. */
  readonly holder?: number;
  /** For a binary semaphore: where its count is. */
  readonly binaryCount?: number;
}

/** Reads the data of a FreeRTOS kernel. A task is named by the address of its control block. */
export class FreeRtos {
  private readonly lists: Record<
    'delayed1' | 'delayed2' | 'pending' | 'suspended' | 'deleted',
    number
  >;

  private constructor(
    private readonly ram: Memory,
    symbols: Symbols,
    private readonly currentAt: number,
    private readonly ready: { address: number; size: number },
    private readonly listSize: number,
  ) {
    const at = (name: string): number => symbols.object(name)?.address ?? -1;
    this.lists = {
      delayed1: at('xDelayedTaskList1'),
      delayed2: at('xDelayedTaskList2'),
      pending: at('xPendingReadyList'),
      suspended: at('xSuspendedTaskList'),
      deleted: at('xTasksWaitingTermination'),
    };
  }

  /** Undefined if the firmware's symbols show no FreeRTOS. */
  static find(ram: Memory, symbols: Symbols): FreeRtos | undefined {
    const [current, ready, list] = ['pxCurrentTCB', 'pxReadyTasksLists', 'xDelayedTaskList1'].map(
      (name) => symbols.object(name),
    );
    return (
      current && ready && list && new FreeRtos(ram, symbols, current.address, ready, list.size)
    );
  }

  /** 0 outside SRAM, so that a wild pointer ends a walk. */
  readonly word = (address: number): number =>
    this.ram.contains(address, 4) ? this.ram.read(address, 4) : 0;

  get current(): number {
    return this.word(this.currentAt);
  }

  isTask(task: number): boolean {
    return task !== 0 && this.word(task + TASK.stateItem + ITEM.owner) === task;
  }

  /** One that the kernel is moving between two lists is missed. */
  tasks(): number[] {
    const { ready, listSize, lists } = this;
    const found = [lists.delayed1, lists.delayed2, lists.suspended].flatMap((list) =>
      this.ownersIn(list),
    );
    for (let at = 0; at < ready.size; at += listSize)
      found.push(...this.ownersIn(ready.address + at));
    return found;
  }

  nameOf(task: number): string {
    const start = task + TASK.name - this.ram.base;
    const [name] = String.fromCharCode(...this.ram.bytes.subarray(start, start + NAME_LIMIT)).split(
      '\0',
    );
    return name.replace(/[^ -~]/g, '?');
  }

  /** With what it has inherited. */
  priorityOf(task: number): number {
    return this.word(task + TASK.priority);
  }

  /** The lowest address of its stack. */
  stackOf(task: number): number {
    return this.word(task + TASK.stack);
  }

  /** Where its registers were last saved. */
  savedSpOf(task: number): number {
    return this.word(task + TASK.savedSp);
  }

  stateOf(task: number): TaskState {
    const { lists, ready } = this;
    const list = this.word(task + TASK.stateItem + ITEM.container);
    const event = this.word(task + TASK.eventItem + ITEM.container);
    if (event === lists.pending || (list - ready.address) >>> 0 < ready.size) return 'ready';
    if (list === lists.delayed1 || list === lists.delayed2) return 'delayed';
    if (list === lists.suspended) return event === 0 ? 'suspended' : 'waiting';
    return list === lists.deleted ? 'deleted' : 'ready';
  }

  blockerOf(task: number): KernelObject | undefined {
    const { word, listSize } = this;
    const list = word(task + TASK.eventItem + ITEM.container);
    if (list === 0 || list === this.lists.pending) return undefined;
    // A queue has its list of senders right before its list of receivers.
    const sending = !this.isList(list - listSize);
    if (sending && !this.isList(list + listSize))
      return { kind: 'event group', address: list - EVENT_GROUP_LIST };
    const address = list - QUEUE.lists - (sending ? 0 : listSize);
    const tail = address + QUEUE.lists + 2 * listSize;
    if (word(address + QUEUE.storage) === 0)
      return { kind: 'mutex', address, holder: word(address + QUEUE.holder) };
    if (word(tail + QUEUE_TAIL.itemSize) !== 0) return { kind: 'queue', address, sending };
    const binaryCount = word(tail + QUEUE_TAIL.length) === 1 ? tail + QUEUE_TAIL.count : undefined;
    return { kind: 'semaphore', address, binaryCount };
  }

  /** A list's end marker has the greatest tick count, of 16 bits or of 32, and is in its ring. */
  private isList(address: number): boolean {
    const { word, ram } = this;
    const isMarked = (word(address + LIST.end) & 0xffff) === 0xffff;
    return isMarked && word(address) < TASKS_LIMIT && ram.contains(word(address + LIST.first));
  }

  private ownersIn(list: number): number[] {
    const owners: number[] = [];
    let item = this.word(list + LIST.first);
    for (let left = TASKS_LIMIT; left > 0 && item !== 0 && item !== list + LIST.end; left--) {
      owners.push(this.word(item + ITEM.owner));
      item = this.word(item + ITEM.next);
    }
    return owners.filter((task) => this.isTask(task));
  }
}
