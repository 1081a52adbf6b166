import type { FieldKit, ValuesOf } from '../fields.js';
import type { DeviceContext } from './context.js';

/** The options of a memory chip whose contents can live in a file. */
export const imageFields = (f: FieldKit) => ({
  image: f.optional(f.text(), 'A binary file of its contents; a short one fills the start.'),
  saveImage: f.withDefault(
    f.boolean(),
    true,
    'Write the image back, or create it, if the run changed the contents.',
  ),
});

export type ImageOptions = ValuesOf<ReturnType<typeof imageFields>>;

/** Loads the image into `memory`, arranges for saving it, and gives how many bytes it held. */
export function loadImage(
  { files, options }: DeviceContext<ImageOptions>,
  memory: Uint8Array,
): number {
  return options.image === undefined ? 0 : files.image(options.image, memory, options.saveImage);
}
