import type { EventOf } from '../../bus/events.js';
import { hex } from '../../bus/format.js';
import type { Observatory } from '../../bus/probe.js';
import type { Signal } from '../../bus/waves.js';
import { shorten } from '../checks/describe-event.js';
import {
  type EdgeRecord,
  type LaneInfo,
  type LaneKind,
  type ReportData,
  type SpanRecord,
  type Tone,
  TONES,
} from './format.js';
import { CHAPTER_LIMIT, Tape } from './tape.js';

export const EDGE_LIMIT = 8_000_000;
export const SPAN_LIMIT = 1_000_000;
/** A span counts once more towards the limit for each so many characters. */
const SPAN_TEXT_UNIT = 40;
const LISTED_WORDS_LIMIT = 64;
/** Further tasks share one lane. */
const TASK_LANE_LIMIT = 64;

/** On these, what comes in and what goes out overlap in time, and need a lane each. */
const TWO_WAY_BUS = /^(uart|i2s)/;
const FRAME_TROUBLE = /^(addr|write) .* NACK$|error$|^break$|, (collided|lost)\b/;

interface OpenSpan {
  start: number;
  tone: Tone;
  text: string;
}

/** Turns a run's edges and events into lanes. A lane exists once something has happened on it. */
export class Recorder {
  private readonly lanes: LaneInfo[] = [];
  private readonly laneByKey = new Map<string, number>();
  private readonly edges: Tape<EdgeRecord>;
  private readonly spans: Tape<SpanRecord>;
  /** By signal: the latest change of each wire that has moved. */
  private readonly changes: (number | undefined)[] = [];
  /** By lane. */
  private readonly openSpans = new Map<number, OpenSpan>();
  /** By board. */
  private readonly runningTasks = new Map<string, number>();
  private readonly taskNames = new Set<string>();
  /** By board and exception number. */
  private readonly handlerLanes = new Map<string, number>();

  constructor(
    private readonly observatory: Observatory,
    boards: readonly string[],
  ) {
    const { events, waves, diagnostics } = observatory;
    this.edges = new Tape(EDGE_LIMIT / CHAPTER_LIMIT, diagnostics.entries);
    this.spans = new Tape(SPAN_LIMIT / CHAPTER_LIMIT, diagnostics.entries);
    for (const board of boards) this.onPower({ board, time: 0, state: 'active' });
    waves.listen((time, signal, level) => this.onEdge(time, signal, level));
    events.on('frame', (event) => this.onFrame(event));
    events.on('transfer', (event) => this.onTransfer(event));
    events.on('task', (event) => this.onTask(event));
    events.on('interrupt', (event) => this.onInterrupt(event));
    events.on('power', (event) => this.onPower(event));
  }

  finish(): Pick<ReportData, 'lanes' | 'edges' | 'spans'> {
    const { waves, scheduler } = this.observatory;
    waves.flush(scheduler.now);
    for (const lane of [...this.openSpans.keys()]) this.close(lane, scheduler.now);
    return { lanes: this.lanes, edges: this.edges.finish(), spans: this.spans.finish() };
  }

  private onEdge(time: number, signal: Signal, level: number): void {
    const { changes, edges } = this;
    // Each chapter restates the levels, as the one before it may be dropped.
    if (edges.atChapterStart) {
      for (const change of changes) if (change !== undefined) edges.add(0, time, change);
    }
    const previous = changes[signal.index] ?? 2 * this.wireLane(signal);
    edges.add(1, time, (changes[signal.index] = (previous & ~1) | level));
  }

  private wireLane({ board, name, idle }: Signal): number {
    const group = name.includes('_') ? name.split('_')[0] : 'pins';
    return this.lanes.push({ kind: 'wire', board, group, name, idle }) - 1;
  }

  private onFrame({ board, source, start, time, text, direction, data }: EventOf<'frame'>): void {
    const name = TWO_WAY_BUS.test(source) ? `frames ${direction}` : 'frames';
    const plain = data.length === 0 && direction !== 'both' ? 'control' : direction;
    const tone = FRAME_TROUBLE.test(text) ? 'error' : plain;
    this.addSpan(this.lane('frames', board, source, name), { start, tone, text }, time);
  }

  private onTransfer(transfer: EventOf<'transfer'>): void {
    const { board, source, start, time, address, device, written, read, status } = transfer;
    const direction = written.length > 0 ? 'out' : 'in';
    const name = TWO_WAY_BUS.test(source) ? `transfers ${direction}` : 'transfers';
    const ok = status === 'ok';
    const text = [
      [address === undefined ? '' : hex(address), device, ok ? '' : status]
        .filter(Boolean)
        .join(' '),
      listWords('wrote', written, source),
      listWords('read', read, source),
    ];
    this.addSpan(
      this.lane('transfers', board, source, name),
      { start, tone: ok ? 'transfer' : 'error', text: text.filter(Boolean).join('\n') },
      time,
    );
  }

  private onTask({ board, task, state, waitsFor, time }: EventOf<'task'>): void {
    if (this.taskNames.size < TASK_LANE_LIMIT) this.taskNames.add(task);
    const name = this.taskNames.has(task) ? `task ${shorten(task)}` : 'other tasks';
    const lane = this.lane('task', board, 'cpu', name);
    const preempted = this.runningTasks.get(board);
    this.runningTasks.delete(board);
    if (preempted !== undefined && preempted !== lane) {
      this.open(preempted, time, 'waiting', 'ready');
    }
    if (state === 'done') return this.close(lane, time);
    if (state === 'blocked') return this.open(lane, time, 'waiting', `waits for ${waitsFor}`);
    this.runningTasks.set(board, lane);
    this.open(lane, time, 'running', 'running');
  }

  private onInterrupt({ board, phase, exception, name, time }: EventOf<'interrupt'>): void {
    const key = `${board} ${exception}`;
    const lane = this.handlerLanes.get(key) ?? this.lane('interrupt', board, 'cpu', `irq ${name}`);
    this.handlerLanes.set(key, lane);
    if (phase === 'enter') this.open(lane, time, 'interrupt', name);
    else this.close(lane, time);
  }

  private onPower({ board, state, time }: Omit<EventOf<'power'>, 'kind' | 'source'>): void {
    const running = state === 'active' || state === 'idle' || state === 'standby';
    if (!running) this.closeSoftware(board, time);
    this.open(this.lane('power', board, 'cpu', 'power'), time, running ? state : 'fault', state);
  }

  /** Tasks and handlers end with a reset. */
  private closeSoftware(board: string, time: number): void {
    this.runningTasks.delete(board);
    for (const lane of [...this.openSpans.keys()]) {
      if (this.lanes[lane].board === board) this.close(lane, time);
    }
  }

  private lane(kind: LaneKind, board: string, group: string, name: string): number {
    const key = `${board} ${group} ${name}`;
    let lane = this.laneByKey.get(key);
    if (lane === undefined) {
      lane = this.lanes.push({ kind, board, group, name }) - 1;
      this.laneByKey.set(key, lane);
    }
    return lane;
  }

  private open(lane: number, start: number, tone: Tone, text: string): void {
    this.close(lane, start);
    this.openSpans.set(lane, { start, tone, text });
  }

  private close(lane: number, end: number): void {
    const span = this.openSpans.get(lane);
    this.openSpans.delete(lane);
    if (span && (end > span.start || span.tone === 'running')) this.addSpan(lane, span, end);
  }

  private addSpan(lane: number, { start, tone, text }: OpenSpan, end: number): void {
    const weight = 1 + Math.floor(text.length / SPAN_TEXT_UNIT);
    const { spans } = this;
    const length = Math.max(0, Math.round(end) - Math.round(start));
    spans.add(weight, Math.round(end), length, lane, TONES.indexOf(tone), spans.indexOf(text));
  }
}

/** In hex, or as a string where a UART carries text. */
function listWords(verb: string, words: readonly number[], source: string): string {
  if (words.length === 0) return '';
  const listed = words.slice(0, LISTED_WORDS_LIMIT);
  const rest = words.length > listed.length ? ` … (${words.length} in all)` : '';
  const text = source.startsWith('uart') ? String.fromCharCode(...listed) : '';
  if (/^[\t\n\r -~]+$/.test(text)) return `${verb} ${JSON.stringify(text)}${rest}`;
  const digits = hex(Math.max(...listed)).length - 2;
  return `${verb} ${listed.map((word) => hex(word, digits).slice(2)).join(' ')}${rest}`;
}
