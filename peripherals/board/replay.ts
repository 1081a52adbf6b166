import type { Recording } from '../devices/recording.js';
import type { FieldKit, ValuesOf } from '../fields.js';
import type { DeviceContext } from './context.js';

/** The options that every `replay` device takes. */
export const replayFields = (f: FieldKit, roles: readonly string[]) => ({
  capture: f.required(f.text(), 'The recording: a PulseView session (.sr), VCD or CSV file.'),
  signals: f.optional(
    f.map(f.text()),
    `The capture's names for ${roles.join(', ')}, where they are not the usual ones.`,
  ),
  start: f.withDefault(f.duration(), 0, 'When the recording starts to play.'),
});

export function openReplay<Role extends string>(
  { files, options }: DeviceContext<ValuesOf<ReturnType<typeof replayFields>>>,
  roles: readonly Role[],
  optional: readonly Role[] = [],
): Promise<Recording<Role>> {
  return files.capture(options.capture, { roles, optional, signals: options.signals });
}
