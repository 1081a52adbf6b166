import { type SimEvent } from '../../../bus/events.js';
import type { Observatory } from '../../../bus/probe.js';
import { Sink } from '../../input/write.js';

/** Streams every event as a line of JSON. The returned function completes the file. */
export function writeEventTrace(file: string, { events }: Observatory): () => void {
  const sink = Sink.create(file);
  const write = (event: SimEvent): void =>
    sink.write(`${JSON.stringify({ ...event, board: event.board || undefined })}\n`);
  events.onAny(write);
  return () => sink.close();
}
