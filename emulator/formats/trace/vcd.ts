import { qualify } from '../../../bus/diagnostic-log.js';
import type { Observatory } from '../../../bus/probe.js';
import { US } from '../../../scheduler/time.js';
import { Sink } from '../../input/write.js';

/** Idle time after the last edge, without which a decoder would not see it. */
const TAIL = 100 * US;
const CHUNK_SIZE = 64 * 1024;
/** Room for a time and a change beyond a full chunk. */
const SLACK = 64;
/** The last six digits of a time are worked out for each edge; those before rarely change. */
const LOW_RANGE = 1_000_000;

/** Identifiers are made of letters alone: some readers trip over `$`, `#` and digits. */
function identifier(index: number): string {
  const letter = 'ABCDEFGHIJKLMNOPQRSTUVWXYZ'[index % 26];
  return index < 26 ? letter : identifier(Math.floor(index / 26) - 1) + letter;
}

/** A short text as little-endian words, to be copied four bytes at a time. */
interface Packed {
  readonly words: readonly number[];
  readonly length: number;
}

function pack(text: string): Packed {
  const words: number[] = [];
  for (let i = 0; i < text.length; i++) words[i >> 2] |= text.charCodeAt(i) << (8 * (i & 3));
  return { words, length: text.length };
}

/**
 * The changes of a dump, built as bytes: strings would cost more than the simulation. Ctrl-C can stop
 * any function half-way, so `used` only ever moves past whole lines.
 */
class VcdBody {
  time = 0;

  private readonly view = new DataView(new ArrayBuffer(CHUNK_SIZE + SLACK));
  /** `000\n` to `999\n`. */
  private readonly triples = Int32Array.from(
    { length: 1000 },
    (_, n) => pack(`${String(n).padStart(3, '0')}\n`).words[0],
  );
  private used = 0;
  private high = 0;
  private highDigits = pack('');

  constructor(private readonly sink: Sink) {}

  append(line: Packed): void {
    if (this.used >= CHUNK_SIZE) this.flush();
    this.used = this.copy(line);
  }

  moveTo(time: number): void {
    if (time <= this.time) return;
    this.time = time;
    if (time < LOW_RANGE) return this.append(pack(`#${time}\n`));
    if (time - this.high >= LOW_RANGE) {
      this.highDigits = pack(`#${Math.floor(time / LOW_RANGE)}`);
      this.high = time - (time % LOW_RANGE);
    }
    const at = this.copy(this.highDigits);
    const { view, triples } = this;
    const low = (time - this.high) | 0;
    const thousands = (low / 1000) | 0;
    view.setInt32(at, triples[thousands], true);
    view.setInt32(at + 3, triples[low - 1000 * thousands], true);
    this.used = at + 7;
  }

  flush(): void {
    const { used } = this;
    this.used = 0;
    this.sink.write(new Uint8Array(this.view.buffer, 0, used));
  }

  /** Puts text after what is used, and gives its end. */
  private copy({ words, length }: Packed): number {
    const { view, used } = this;
    for (let i = 0; i < words.length; i++) view.setInt32(used + 4 * i, words[i], true);
    return used + length;
  }
}

/** Streams every wire to a Value Change Dump. The returned function completes the file. */
export function writeVcd(file: string, { waves, scheduler }: Observatory): () => void {
  const sink = Sink.create(file);
  const changes = waves.signals.map(({ index }) =>
    [0, 1].map((bit) => pack(`${bit}${identifier(index)}\n`)),
  );
  const declarations = waves.signals.map(
    ({ index, board, name }) =>
      `$var wire 1 ${identifier(index)} ${qualify(board, name, '_')} $end\n`,
  );
  sink.write('$version Tickwire $end\n$timescale 1ns $end\n$scope module tickwire $end\n');
  sink.write(`${declarations.join('')}$upscope $end\n$enddefinitions $end\n`);
  const body = new VcdBody(sink);
  body.append(pack('#0\n'));
  for (const { index, idle } of waves.signals) body.append(changes[index][idle]);
  waves.listen((time, { index }, level) => {
    body.moveTo(time);
    body.append(changes[index][level]);
  });
  return () => {
    try {
      waves.flush(scheduler.now);
      body.moveTo(Math.max(scheduler.now, body.time + TAIL));
      body.flush();
    } finally {
      sink.close();
    }
  };
}
