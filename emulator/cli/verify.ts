import { EXIT_CODES } from '../../bus/run-control.js';
import { verifyCapture, type VerifyOptions } from '../verify/verify.js';
import { stdout } from './output.js';

export default async function verify(capture: string, options: VerifyOptions): Promise<number> {
  const { passed, report } = await verifyCapture(capture, options);
  stdout.write(`${report}\n`);
  return passed ? EXIT_CODES.passed : EXIT_CODES.failed;
}
