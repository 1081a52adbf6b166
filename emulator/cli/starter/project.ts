/** A starter's files by path. */
export interface Starter {
  /** If one of these exists already, nothing is written. */
  files: Record<string, string>;
  /** Settings, of which the user's own are kept. */
  settings: Record<string, string>;
  /** The command that comes before any run. */
  build?: string;
}

export const json = (value: unknown): string => `${JSON.stringify(value, undefined, 2)}\n`;
