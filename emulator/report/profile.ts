import { extname } from 'node:path';
import { cpuProfile } from '../formats/trace/cpuprofile.js';
import { InputError } from '../input/input-error.js';
import { checkWritable, writeAtomically } from '../input/write.js';
import { Firmware } from '../machine/firmware.js';
import type { Session } from '../run/session.js';
import { Profiler } from './profiler.js';

/** Starts to profile a run that has not begun. Several cores get a file each, named by board. */
export function recordProfile(file: string, session: Session): void {
  const boards = session.machine.boards.filter(({ guest }) => guest instanceof Firmware);
  if (boards.length === 0)
    throw new InputError(
      '--profile needs firmware; a TypeScript guest has no instructions to time',
    );
  const extension = extname(file);
  const stem = file.slice(0, file.length - extension.length);
  for (const { chip, guest } of boards) {
    const path = session.claimOutput(boards.length > 1 ? `${stem}.${chip.name}${extension}` : file);
    checkWritable(path);
    const profiler = Profiler.of(guest as Firmware);
    session.machine.finishers.push(() => writeAtomically(path, cpuProfile(profiler.profile())));
  }
}
