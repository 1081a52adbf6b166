import { plural } from '../../bus/format.js';
import { formatTime } from '../../scheduler/time.js';
import { InputError } from '../input/input-error.js';
import { Chip, chipShape } from '../machine/chip.js';
import { Machine } from '../machine/machine.js';
import { attachDevice } from '../scenario/attach.js';
import { DEVICE_TYPES } from '../scenario/catalogue.js';
import { type EntryPoints, loadUserModule } from '../scenario/loader/modules.js';
import * as f from '../input/fields.js';
import { Source } from '../input/source.js';
import { verifyI2c } from './i2c.js';
import { verifySpi } from './spi.js';
import type { Verifier } from './verifier.js';

/** By the name of the bus without its number. */
const VERIFIERS: Record<string, Verifier> = { i2c: verifyI2c, spi: verifySpi };

const verifierFor = (bus: string): Verifier | undefined => VERIFIERS[bus.replace(/\d+$/, '')];

export interface VerifyOptions {
  /** A device type, or the path of a model of the user's own. */
  device: string;
  address?: number;
  mode?: number;
  signals?: Record<string, string>;
  set?: Record<string, string>;
}

/** The scenario entry that the options stand for. A model in a file is on I2C if it has an address. */
function entryFor({ device, address, set = {} }: VerifyOptions): Record<string, unknown> {
  const place = address === undefined ? {} : { address };
  if (!/\.[cm]?[jt]s$/i.test(device)) {
    const bus = DEVICE_TYPES.filter(({ type }) => type === device.toLowerCase())
      .flatMap(({ buses }) => buses)
      .find(verifierFor);
    return { bus, ...set, ...place, type: device };
  }
  const bus = address === undefined ? 'spi0' : 'i2c0';
  return { type: 'custom', model: device, bus, ...place, options: set };
}

/** Compares a device model with a capture, and says how it went. A user's model may import `entryPoints`. */
export async function verifyCapture(
  capture: string,
  options: VerifyOptions,
  entryPoints: EntryPoints = {},
): Promise<{ passed: boolean; report: string }> {
  const entry = entryFor(options);
  const hint = entry.model && entry.bus === 'spi0' ? ' (on SPI, as there is no --address)' : '';
  const source = new Source('.', () => `--device ${options.device}${hint}`);
  const machine = new Machine({ seed: 1, writesFiles: false, write: () => undefined }, 1);
  const chip = new Chip(machine, '', source.parse(f.struct(chipShape()), {}));
  await attachDevice(machine, chip, entry, source, (file) => loadUserModule(file, entryPoints));
  const [attached] = machine.devices.values();
  const verifier = verifierFor(attached.bus);
  if (!verifier) throw new InputError(`a ${options.device} is not a part on an I2C or SPI bus`);
  try {
    const { signals, mode } = options;
    const { transfers, compared, learned, mismatch } = verifier({
      capture,
      signals,
      mode,
      chip,
      attached,
    });
    const counts = `${plural(transfers, 'transfer')}, ${plural(compared, 'byte')} compared, ${learned} learned`;
    const headline = mismatch
      ? `mismatch at ${formatTime(mismatch.time)}, ${mismatch.what}: expected ${mismatch.expected} (capture), actual ${mismatch.actual} (${options.device})`
      : `passed: ${options.device} answers as the part in ${capture} did`;
    return { passed: !mismatch, report: `${headline}\n  ${counts}` };
  } catch (error) {
    // A model of the user's own has thrown.
    if (machine.control.outcome?.status !== 'failed') throw error;
    return { passed: false, report: machine.control.outcome.reason };
  }
}
