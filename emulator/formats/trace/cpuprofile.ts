import { pathToFileURL } from 'node:url';
import { US } from '../../../scheduler/time.js';

/** A function, as reached by one chain of callers. */
export interface CallNode {
  readonly id: number;
  readonly name: string;
  readonly source?: { readonly file: string; readonly line: number };
  readonly children: Map<string, CallNode>;
  /** In ns, without its children's. */
  selfTime: number;
}

export interface Profile {
  /** The root comes first. */
  readonly nodes: readonly CallNode[];
  /** What ran, one after another from time 0, and for how many ns. */
  readonly stretches: Iterable<readonly [node: CallNode, length: number]>;
}

/** The profile format of V8, which Chrome's DevTools, VS Code and speedscope open. */
export function cpuProfile({ nodes, stretches }: Profile): string {
  const samples: number[] = [];
  const timeDeltas: number[] = [];
  let total = 0;
  // Some viewers give a sample the time before it and some the time after, so each end has one.
  for (const [{ id }, length] of stretches) {
    samples.push(id, id);
    timeDeltas.push(0, length / US);
    total += length;
  }
  // Viewers share the whole time out by these counts, which must stay small integers.
  const timePerHit = Math.max(1, total / 1e9);
  return JSON.stringify({
    nodes: nodes.map(({ id, name, source, children, selfTime }) => ({
      id,
      callFrame: {
        functionName: name,
        scriptId: '0',
        url: source?.file.startsWith('/') ? pathToFileURL(source.file).href : (source?.file ?? ''),
        lineNumber: (source?.line ?? 0) - 1,
        columnNumber: source ? 0 : -1,
      },
      hitCount: Math.round(selfTime / timePerHit),
      children: [...children.values()].map((child) => child.id),
    })),
    startTime: 0,
    endTime: total / US,
    samples,
    timeDeltas,
  });
}
