import { Instances } from './instances.js';

/** A driver that has one block on each board, and does not open before its init. */
export class SoleInstance<Instance extends object, Handle extends object> extends Instances<
  Instance,
  Handle
> {
  protected override readonly needsInit = true;

  constructor(prefix: string, block: string, table: readonly Handle[]) {
    super(prefix, [block], table);
  }
}
