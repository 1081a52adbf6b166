const LONGEST_QUOTE = 100;
/** Text in quotes, or a word that is longer than any path is likely to be. */
const QUOTED = /"([^"\n]*)"|\S{250,}/g;

/** The first line of something that a user wrote, and not too much of it. */
export function excerpt(text: string): string {
  const [line] = text.slice(0, LONGEST_QUOTE).split(/[\r\n]/);
  return line === text ? text : `${line}…`;
}

/** Bad usage or input: shown as its message alone, with exit code 2. */
export class InputError extends Error {
  constructor(message: string) {
    super(
      message.replace(QUOTED, (word, quoted?: string) =>
        quoted === undefined ? excerpt(word) : `"${excerpt(quoted)}"`,
      ),
    );
    this.name = 'InputError';
  }
}

const SYSTEM_CAUSES: Record<string, string> = {
  ENOENT: 'no such file or folder',
  EISDIR: 'it is a folder, not a file',
  ENOTDIR: 'a part of the path is not a folder',
  EACCES: 'permission denied',
  EPERM: 'permission denied',
  EROFS: 'the file system is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EPIPE: 'the reader closed the pipe',
};

/** Puts an error of the file system into plain words. */
export function fileError(file: string, action: 'read' | 'write', error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`${file}: cannot ${action}: ${SYSTEM_CAUSES[code] ?? message}`);
}
