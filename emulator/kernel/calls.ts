import { captureStack, currentGuestLine } from '../input/call-site.js';
import { Call, type Task } from './task.js';

/**
 * A stack costs several microseconds, more than a whole transfer. So each function's calls are
 * captured only this many times; later lines are read from the awaits of the blocked task.
 */
const CAPTURES_PER_FUNCTION = 500;

/** Remembers where guest code called from, so that messages can name its line. */
export class Calls {
  /** True during the guest's own register write, whose line beats any driver call's. */
  inRawWrite = false;

  private readonly captures = new Map<string, number>();
  private readonly blamed = new Map<string, Call | undefined>();

  begin(name: string, task: Task | undefined): Call {
    const captured = this.captures.get(name) ?? 0;
    const capture = captured < CAPTURES_PER_FUNCTION;
    if (capture) this.captures.set(name, captured + 1);
    const call = new Call(name, task, capture ? captureStack() : undefined);
    if (task !== undefined) task.call = call;
    return call;
  }

  /** From now on, diagnostics about `block` name this call. A driver does so as it starts work. */
  blame(block: string, call: Call | undefined): void {
    this.blamed.set(block, call);
  }

  locate(block: string): string | undefined {
    const call = this.inRawWrite ? undefined : this.blamed.get(block);
    const line = call?.line() ?? currentGuestLine();
    // Capture again, so that a repeat has its line.
    if (call && !line) this.captures.delete(call.name);
    return line;
  }
}
