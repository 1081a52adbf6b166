import { type Arena, JOURNAL_AT } from './arena.js';
import { SLOT } from './state.js';

/** Thrown by an instruction that would do what the journal cannot undo, before it does. */
export const NOT_PRIVATE = Symbol('not private');

/** Lets a core take back instructions that touched nothing but its registers and its SRAM. */
export class Journal {
  isOpen = false;

  private readonly slots: Int32Array;
  private readonly slotsBefore = new Int32Array(SLOT.count);
  /** Pairs of a place in the arena's data and the word that was there. */
  private readonly lines: Int32Array;
  private readonly data: DataView;
  private readonly undoings: (() => void)[] = [];

  constructor(arena: Arena) {
    this.slots = arena.slots;
    this.lines = arena.words.subarray(JOURNAL_AT / 4);
    this.data = arena.data;
  }

  /** Compiled code that keeps a journal does so always, so each burst needs an empty one. */
  empty(): void {
    this.slots[SLOT.journalEnd] = 0;
  }

  /** Sets the state to which `undo` returns. */
  mark(): void {
    this.empty();
    this.undoings.length = 0;
    this.slotsBefore.set(this.slots);
  }

  /** Call this before a store of any size. */
  note(offset: number): void {
    const { slots, lines } = this;
    const at = slots[SLOT.journalEnd] >> 2;
    lines[at] = offset;
    lines[at + 1] = this.data.getInt32(offset, true);
    slots[SLOT.journalEnd] += 8;
  }

  set<Key, Value>(map: Map<Key, Value>, key: Key, value: Value): void {
    const before = map.get(key);
    if (before === value) return;
    this.undoings.push(() => (before === undefined ? map.delete(key) : map.set(key, before)));
    map.set(key, value);
  }

  refuseIfOpen(): void {
    if (this.isOpen) throw NOT_PRIVATE;
  }

  undo(): void {
    const { slots, lines, data } = this;
    for (let at = (slots[SLOT.journalEnd] >> 2) - 2; at >= 0; at -= 2) {
      data.setInt32(lines[at], lines[at + 1], true);
    }
    slots.set(this.slotsBefore);
    while (this.undoings.length > 0) this.undoings.pop()?.();
  }
}
