import * as z from 'zod/mini';
import { excerpt, InputError } from './input-error.js';
import { resolveUserPath } from './paths.js';
import type { Field } from './fields.js';

export type KeyPath = readonly PropertyKey[];

/** Where a part of a scenario came from: it resolves paths and points errors at the place. */
export class Source {
  constructor(
    /** What relative paths start from. */
    readonly folder: string,
    /** `file:line:column` for a path of keys, or whatever else names the place. */
    private readonly locate: (path: KeyPath) => string,
    private readonly keys: KeyPath = [],
    /** Every file that `path` has been asked for, anywhere in the scenario. */
    readonly filesNamed = new Set<string>(),
  ) {}

  at(...keys: KeyPath): Source {
    return new Source(this.folder, this.locate, [...this.keys, ...keys], this.filesNamed);
  }

  get place(): string {
    return this.locate(this.keys);
  }

  /** `devices[0].address`. */
  get keyPath(): string {
    return this.keys
      .map((key, i) =>
        typeof key === 'number' ? `[${key}]` : `${i ? '.' : ''}${excerpt(String(key))}`,
      )
      .join('');
  }

  /** A path that the user wrote here, as one that can be opened and shown. */
  path(file: string): string {
    const path = resolveUserPath(this.folder, file);
    this.filesNamed.add(path);
    return path;
  }

  reject(message: string): never {
    throw new InputError(this.describe(message));
  }

  /** Checks and converts the value that stands here. */
  parse<Value>(field: Field<Value>, value: unknown): Value {
    const result = z.safeParse(field, value);
    if (result.success) return result.data;
    const lines = result.error.issues.map((issue) => this.describeIssue(issue));
    throw new InputError(lines.slice(0, 10).join('\n'));
  }

  private describe(message: string): string {
    const brief = message.replace(/"([^"]*)"/g, (_, quoted: string) => `"${excerpt(quoted)}"`);
    return [this.place, this.keyPath, brief].filter(Boolean).join(': ');
  }

  private describeIssue(issue: z.core.$ZodIssue): string {
    const here = this.at(...issue.path);
    if (issue.code === 'unrecognized_keys') return here.at(issue.keys[0]).describe(issue.message);
    if (issue.code !== 'invalid_union') {
      const absent = issue.code === 'invalid_type' && issue.expected === 'nonoptional';
      return here.describe(absent ? 'is missing' : issue.message);
    }
    const depth = ({ path, code }: z.core.$ZodIssue): number =>
      path.length + (code === 'unrecognized_keys' ? 1 : 0);
    return here.describeIssue(issue.errors.flat().sort((a, b) => depth(b) - depth(a))[0]);
  }
}

/** For values that come from a function's arguments or the command line, not from a file. */
export const ARGUMENTS: Source = new Source('.', () => '');
