import { SERVICES } from '../entry/shared/services.js';
import { EXIT_CODES } from '../run/result.js';
import { verifyCapture, type VerifyOptions } from '../verify/verify.js';
import { stdout } from './output.js';

export default async function verify(capture: string, options: VerifyOptions): Promise<number> {
  const { passed, report } = await verifyCapture(capture, options, SERVICES.entryPoints);
  stdout.write(`${report}\n`);
  return passed ? EXIT_CODES.passed : EXIT_CODES.failed;
}
