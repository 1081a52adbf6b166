import { existsSync } from 'node:fs';
import { readBytes } from '../../input/read.js';
import { writeAtomically } from '../../input/write.js';
import type { DeviceContext } from '../device-type.js';
import * as f from '../../input/fields.js';

/** The options of a memory chip whose contents can live in a file. */
export const imageFields = () => ({
  image: f.optional(f.text(), 'A binary file of its contents; a short one fills the start.'),
  saveImage: f.withDefault(
    f.boolean(),
    true,
    'Write the image back, or create it, if the run changed the contents.',
  ),
});

/** Loads the image into `memory`, arranges for saving it, and gives how many bytes it held. */
export function attachImage(
  { source, writesFiles, onFinish }: DeviceContext,
  { image, saveImage }: f.ValuesOf<ReturnType<typeof imageFields>>,
  memory: Uint8Array,
): number {
  if (image === undefined) return 0;
  const file = source.path(image);
  const contents = saveImage && !existsSync(file) ? [] : readBytes(file, memory.length);
  memory.set(contents);
  if (saveImage && writesFiles) {
    const before = Buffer.from(memory);
    onFinish(() => {
      if (!before.equals(memory)) writeAtomically(file, memory);
    });
  }
  return contents.length;
}
