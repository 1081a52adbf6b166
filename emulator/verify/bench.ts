import { FEATURE_NOT_MODELLED } from '../../bus/diagnostics.js';
import type { Recording } from '../../peripherals/devices/recording.js';
import { US } from '../../scheduler/time.js';
import { openCapture } from '../formats/capture/capture.js';
import type { Role } from '../formats/capture/signals.js';
import * as f from '../input/fields.js';
import { InputError } from '../input/input-error.js';
import { Source } from '../input/source.js';
import { Chip, chipShape } from '../machine/chip.js';
import { Machine } from '../machine/machine.js';
import { attachDevice, deviceShape } from '../scenario/attach.js';
import { DEVICE_TYPES } from '../scenario/catalogue.js';
import { type EntryPoints, loadUserModule } from '../scenario/loader/modules.js';
import { hold } from './held-recording.js';
import { verifyI2c } from './i2c.js';
import { verifySpi } from './spi.js';
import type { Verdict, Verifier, VerifyJob } from './verifier.js';

/** By the name of the bus without its number. */
const VERIFIERS: Record<string, Verifier> = { i2c: verifyI2c, spi: verifySpi };

const verifierFor = (bus: string): Verifier | undefined => VERIFIERS[bus.replace(/\d+$/, '')];

export type Settings = Record<string, string>;

export type VerifyOptions = VerifyJob['reading'] & {
  /** A device type, or the path of a model of the user's own. */
  device: string;
  address?: number;
  signals?: Record<string, string>;
  set?: Settings;
};

/** A model of the user's own has thrown. */
export class ModelFailure extends Error {}

/** The scenario entry that the options stand for. A model in a file is on I2C if it has an address. */
function entryFor({ device, address }: VerifyOptions, set: Settings): Record<string, unknown> {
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

/** Plays one capture at a fresh model, as often as asked. */
export class Bench {
  /** The names of the model's options that are lengths of time, once it has been played. */
  times: string[] = [];

  private recording: Recording | undefined = undefined;

  constructor(
    private readonly capture: string,
    private readonly options: VerifyOptions,
    private readonly entryPoints: EntryPoints,
  ) {}

  /** A capture that begins selected may have been triggered by the select, or anywhere after it. */
  async play(changes: Settings = {}): Promise<Verdict> {
    const whole = await this.attempt(changes, false);
    if (!whole.mismatch || !whole.doubtsOpening) return whole;
    const rest = await this.attempt(changes, true);
    const helps = rest.transfers > 0 && (rest.mismatch?.time ?? Infinity) > whole.mismatch.time;
    return helps ? rest : whole;
  }

  /** Gets ready to play many times. */
  holdCapture(): void {
    this.recording &&= hold(this.recording);
  }

  private async attempt(changes: Settings, skipsOpening: boolean): Promise<Verdict> {
    const { options } = this;
    const entry = entryFor(options, { ...options.set, ...changes });
    const hint = entry.model && entry.bus === 'spi0' ? ' (on SPI, as there is no --address)' : '';
    const source = new Source('.', () => `--device ${options.device}${hint}`);
    const machine = new Machine({ seed: 1, writesFiles: false, write: () => undefined }, 1);
    const chip = new Chip(machine, '', source.parse(f.struct(chipShape()), {}));
    await attachDevice(machine, chip, entry, source, (file) =>
      loadUserModule(file, this.entryPoints),
    );
    const [attached] = machine.devices.values();
    const verifier = verifierFor(attached.bus);
    if (!verifier) throw new InputError(`a ${options.device} is not a part on an I2C or SPI bus`);
    this.times = Object.entries(deviceShape(attached.type))
      .filter(([, field]) => (field as f.Field).safeParse('1us').data === US)
      .map(([name]) => name);
    let unknown: string | undefined;
    machine.observatory.events.on('diagnostic', ({ diagnostic: { code, message } }) => {
      if (code.endsWith('unknown-command')) unknown ??= message;
      if (code === FEATURE_NOT_MODELLED.code) unknown ??= message.split(';')[0];
    });
    try {
      attached.device.forget?.();
    } catch (error) {
      throw new ModelFailure(`device ${attached.name}: forget threw ${String(error)}`);
    }
    try {
      const open = this.open.bind(this);
      const unknownCommand = (): string | undefined => unknown;
      return verifier({ open, reading: options, skipsOpening, chip, attached, unknownCommand });
    } catch (error) {
      const { outcome } = machine.control;
      throw outcome?.status === 'failed' ? new ModelFailure(outcome.reason) : error;
    }
  }

  private open<Wanted extends Role>(
    roles: readonly Wanted[],
    optional?: Wanted[],
  ): Recording<Wanted> {
    const { signals } = this.options;
    this.recording ??= openCapture(this.capture, { roles, optional, signals });
    return this.recording as Recording<Wanted>;
  }
}
