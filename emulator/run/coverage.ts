import { measureCoverage } from '../checks/coverage/coverage.js';
import { describeCoverage, formatLcov } from '../formats/trace/lcov.js';
import { InputError } from '../input/input-error.js';
import { checkWritable, writeAtomically } from '../input/write.js';
import { Firmware } from '../machine/firmware.js';
import type { Session } from './session.js';

/** Starts to count in a run that has not begun, and with a file, writes the counts at its end. */
export function recordCoverage(file: string | true, session: Session): void {
  const read = (session.coverage = measureCoverage(session.machine));
  if (file === true) return;
  if (!session.machine.boards.some(({ guest }) => guest instanceof Firmware)) {
    throw new InputError('--coverage needs firmware; it does not measure a TypeScript guest');
  }
  checkWritable(session.claimOutput(file));
  session.epilogues.push(() => {
    const coverage = read();
    writeAtomically(file, formatLcov(coverage));
    return [`coverage: ${describeCoverage(coverage)}`];
  });
}
