import type { Bus, Span } from '../../bus/bus.js';
import type { Grants, Watch } from './grants.js';

/** Watches the SRAM that lazy models may owe data to, or have yet to read, so that the rest stays quick. */
export class LazySpans {
  private watches: Watch[] = [];

  constructor(
    private readonly bus: Bus,
    private readonly grants: Grants,
  ) {}

  /** Returns false if some model cannot say what it reaches, so that all of SRAM is in doubt. */
  update(): boolean {
    const { bus, grants, watches } = this;
    if (!bus.hasLazyModels && watches.length === 0) return true;
    const reach = bus.lazyReach();
    const spans = reach ?? [];
    const isWatched = ({ start, end }: Span, i: number): boolean =>
      watches[i].start === start && watches[i].end === end;
    if (spans.length !== watches.length || !spans.every(isWatched)) {
      for (const watch of watches) grants.setWatched(watch, false);
      this.watches = spans.map((span) => ({ ...span, listener: () => bus.catchUp() }));
      for (const watch of this.watches) grants.setWatched(watch, true);
    }
    return reach !== undefined;
  }
}
