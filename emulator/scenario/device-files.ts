import { existsSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import type { DeviceFiles } from '../../peripherals/board/context.js';
import type { Recording } from '../../peripherals/devices/recording.js';
import type { SoundFormat } from '../../peripherals/devices/sound.js';
import type { SignalRequest } from '../formats/capture/signals.js';
import { readVoltageCsv } from '../formats/capture/voltage-csv.js';
import { openWav } from '../formats/capture/wav-reader.js';
import { WavWriter } from '../formats/capture/wav-writer.js';
import { readBytes } from '../input/read.js';
import type { Source } from '../input/source.js';
import { writeAtomically } from '../input/write.js';

/** For a recording of a chip that never sent anything. */
const EMPTY_RECORDING: SoundFormat = { sampleRate: 48_000, channels: 2, bitsPerSample: 16 };

interface FileAccess {
  readonly source: Source;
  readonly bus: string;
  /** False when the run is a replay or one of many trials, and must leave files alone. */
  readonly writesFiles: boolean;
  onFinish(action: () => void): void;
}

export function deviceFiles({ source, bus, writesFiles, onFinish }: FileAccess): DeviceFiles {
  return {
    read: (file, limit) => readBytes(source.path(file), limit),
    output(file) {
      const path = source.path(file);
      return (contents) => void (writesFiles && writeAtomically(path, contents));
    },
    image(file, memory, save) {
      const path = source.path(file);
      const contents = save && !existsSync(path) ? [] : readBytes(path, memory.length);
      memory.set(contents);
      if (save && writesFiles) {
        const before = Buffer.from(memory);
        onFinish(() => {
          if (!before.equals(memory)) writeAtomically(path, memory);
        });
      }
      return contents.length;
    },
    size(file) {
      const path = source.path(file);
      return existsSync(path) ? statSync(path).size : undefined;
    },
    async picture(file) {
      const path = source.path(file);
      const { encodePng } = await import('../formats/png.js');
      return (picture) => void (writesFiles && writeAtomically(path, encodePng(picture)));
    },
    sound: (file) => openWav(source.path(file)),
    recordSound(file) {
      const path = source.path(file);
      if (!writesFiles) return () => ({ write: () => undefined });
      let writer: WavWriter | undefined;
      onFinish(() => (writer ?? new WavWriter(path, EMPTY_RECORDING)).finish());
      return (format) => (writer = new WavWriter(path, format));
    },
    series(file, column, quantity) {
      const { times, volts } = readVoltageCsv(source.path(file), column, quantity);
      return { times, values: volts };
    },
    async capture(file, request) {
      const { openCapture } = await import('../formats/capture/capture.js');
      const wanted = { ...request, bus, namedIn: 'scenario' } as SignalRequest;
      return openCapture(source.path(file), wanted) as Recording;
    },
    same: (file, other) => resolve(source.path(file)) === resolve(source.path(other)),
  };
}
