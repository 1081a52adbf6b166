import type { Recording } from '../../../peripherals/devices/recording.js';
import type { DeviceContext } from '../device-type.js';
import {
  duration,
  type Field,
  map,
  optional,
  required,
  text,
  withDefault,
} from '../../input/fields.js';
import type { Role } from '../../formats/capture/signals.js';

type Signals = Record<string, string> | undefined;

/** The options that every `replay` device takes. */
export function replayFields(roles: readonly Role[]): {
  capture: Field<string>;
  signals: Field<Signals>;
  start: Field<number>;
} {
  return {
    capture: required(text(), 'The recording: a PulseView session (.sr), VCD or CSV file.'),
    signals: optional(
      map(text()),
      `The capture's names for ${roles.join(', ')}, where they are not the usual ones.`,
    ),
    start: withDefault(duration(), 0, 'When the recording starts to play.'),
  };
}

export async function openReplay<Wanted extends Role>(
  { source, bus }: DeviceContext,
  { capture, signals }: { capture: string; signals: Signals },
  roles: readonly Wanted[],
  optional: readonly Wanted[] = [],
): Promise<Recording<Wanted>> {
  const { openCapture } = await import('../../formats/capture/capture.js');
  return openCapture(source.path(capture), { roles, optional, signals, bus, namedIn: 'scenario' });
}
