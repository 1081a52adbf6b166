import type { Core, Sampler } from '../cpu/core.js';
import type { RtosTasks } from '../cpu/rtos/tasks.js';
import { PROCESS_STACK } from '../cpu/state.js';
import { contextOf, unwind } from '../cpu/unwind.js';
import type { Place } from '../formats/image/symbols.js';
import type { CallNode, Profile } from '../formats/trace/cpuprofile.js';
import type { Firmware } from '../machine/firmware.js';

/** Samples are this part of the cycles so far apart: every instruction at first, and never many. */
const SPACING = 1 / 20_000;
/** Its multiples spread evenly and never repeat, so no loop keeps step with the samples. */
const GOLDEN_RATIO = (Math.sqrt(5) - 1) / 2;
/** Later stretches are added up, and put at the end in no order. */
const STRETCHES_LIMIT = 500_000;
const EXCEPTION_RETURNS = 0xff00_0000;

export interface FunctionTime {
  name: string;
  /** In ns: in its own code, and with what it calls. */
  self: number;
  total: number;
}

/** Samples the call stack in simulated time. */
export class Profiler implements Sampler {
  due = 0;

  private readonly nodes: CallNode[] = [];
  private readonly root = this.add({ name: '(root)' });
  private readonly idle = this.child(this.root, { name: '(idle)' });
  /** The nodes that stand for no function. */
  private readonly groups = new Set([this.root, this.idle]);
  private readonly places = new Map<number, Place[]>();
  private readonly stretches: [CallNode, number][] = [];
  private readonly overflow = new Map<CallNode, number>();
  private current = this.idle;
  private since = 0;
  private sampled = this.idle;
  /** In cycles awake, so that what runs just after each sleep is not favoured. */
  private nextSample = 0;
  private count = 0;

  private constructor(
    private readonly core: Core,
    private readonly tasks: RtosTasks | undefined,
  ) {}

  /** The report and `--profile` share one. */
  static of({ core, rtos }: Firmware): Profiler {
    return (core.sampler ??= new Profiler(core, rtos?.tasks)) as Profiler;
  }

  sample(): void {
    const { pace, sleep, state } = this.core;
    const { cycle, cyclesAwake } = pace;
    const time = sleep.activity === 'reset' ? this.core.port.scheduler.now : pace.clock.edge(cycle);
    if (sleep.activity !== 'running') {
      this.due = 0;
      return this.switchTo(sleep.activity === 'spinning' ? this.nodeOfStack() : this.idle, time);
    }
    if (cyclesAwake >= this.nextSample && state.pc < EXCEPTION_RETURNS) {
      this.sampled = this.nodeOfStack();
      this.nextSample =
        cyclesAwake +
        1 +
        Math.floor(2 * ((++this.count * GOLDEN_RATIO) % 1) * cyclesAwake * SPACING);
    }
    this.switchTo(this.sampled, time);
    this.due = cycle + Math.max(1, this.nextSample - cyclesAwake);
  }

  /** Up to the present. */
  profile(): Profile {
    this.close(this.core.port.scheduler.now);
    return { nodes: this.nodes, stretches: [...this.stretches, ...this.overflow] };
  }

  /** Those with the most time of their own come first. */
  functions(): FunctionTime[] {
    this.close(this.core.port.scheduler.now);
    const times = new Map<string, FunctionTime>();
    const visit = (node: CallNode, callers: readonly string[]): number => {
      const { name, selfTime, children } = node;
      const total = [...children.values()].reduce(
        (sum, child) => sum + visit(child, [...callers, name]),
        selfTime,
      );
      if (this.groups.has(node)) return total;
      const time = times.get(name) ?? { name, self: 0, total: 0 };
      times.set(name, time);
      time.self += selfTime;
      if (!callers.includes(name)) time.total += total;
      return total;
    };
    visit(this.root, []);
    return [...times.values()].sort((a, b) => b.self - a.self);
  }

  private switchTo(node: CallNode, time: number): void {
    if (node === this.current) return;
    this.close(time);
    this.current = node;
  }

  private close(time: number): void {
    const { current, stretches, overflow } = this;
    const length = time - this.since;
    if (length <= 0) return;
    this.since = time;
    current.selfTime += length;
    if (stretches.length < STRETCHES_LIMIT) stretches.push([current, length]);
    else overflow.set(current, length + (overflow.get(current) ?? 0));
  }

  /** A handler's time is its own, and not that of whatever it has interrupted. */
  private nodeOfStack(): CallNode {
    const { port, symbols, state } = this.core;
    const frames = unwind(port.bus, symbols, contextOf(state));
    const interruption = frames.findIndex(({ interrupted }) => interrupted);
    if (interruption > 0) frames.length = interruption;
    if (!frames.some(({ pc }) => symbols.unwinding.ruleAt(pc))) frames.length = 1;
    const task = state.stack === PROCESS_STACK ? this.tasks?.running : undefined;
    let node = task ? this.child(this.root, { name: `task ${task.name}` }) : this.root;
    this.groups.add(node);
    for (const { pc } of frames.reverse())
      for (const place of this.placesAt(pc)) node = this.child(node, place);
    return node;
  }

  /** Outermost first, each with the line at which its function starts, if it is not inlined. */
  private placesAt(address: number): Place[] {
    let places = this.places.get(address);
    if (places === undefined) {
      const { symbols } = this.core;
      const symbol = symbols.functionAt(address);
      const inlined = symbols.placesAt(address).reverse().slice(1);
      const source = symbol && symbols.placesAt(symbol.address).at(-1)?.source;
      this.places.set(
        address,
        (places = [{ name: symbol?.name ?? '(no symbol)', source }, ...inlined]),
      );
    }
    return places;
  }

  private child(parent: CallNode, place: Place): CallNode {
    const key = `${place.name} ${place.source?.file}`;
    let node = parent.children.get(key);
    if (node === undefined) parent.children.set(key, (node = this.add(place)));
    return node;
  }

  private add({ name, source }: Place): CallNode {
    const node = { id: this.nodes.length + 1, name, source, children: new Map(), selfTime: 0 };
    this.nodes.push(node);
    return node;
  }
}
