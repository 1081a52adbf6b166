import { isAbsolute, relative, resolve } from 'node:path';

/** A path as messages show it: relative to the working folder where it lies inside it. */
export function displayPath(path: string): string {
  const near = relative(process.cwd(), path);
  return near.startsWith('..') || isAbsolute(near) ? path : near || '.';
}

/** Resolves a path that a user wrote in a file, with either kind of slash. */
export function resolveUserPath(folder: string, path: string): string {
  return displayPath(resolve(folder, path.replaceAll('\\', '/')));
}
