import { type Kernel, running } from './kernel.js';

/** The kernel of the calling guest. */
export function currentKernel(): Kernel {
  const { kernel } = running;
  if (kernel === undefined) throw new Error('this function works only in guest code, during a run');
  kernel.checkMayRun();
  return kernel;
}
