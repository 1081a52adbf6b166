import type { Image } from './image.js';

/** Everything from Armv7-M on counts as Mainline. */
export type Architecture = 'Armv6-M' | 'Mainline';

/** `A`, a length, `aeabi`, and the tag and length of the attributes of the whole file. */
const ATTRIBUTES_START = 16;
const TEXT_TAGS = [4, 5, 67];
const CPU_ARCH_TAG = 6;
const ARMV6_M_VALUES = [11, 12];
/** With fewer large functions than this, code does not give itself away. */
const ENOUGH_PROLOGUES = 8;

/** What an image was compiled for, if that can be told. */
export function architectureOf(image: Image): Architecture | undefined {
  return declared(image.section?.('.ARM.attributes')?.bytes) ?? inferred(image);
}

function declared(bytes: Uint8Array = new Uint8Array()): Architecture | undefined {
  let at = ATTRIBUTES_START;
  while (TEXT_TAGS.includes(bytes[at]) && bytes.includes(0, at)) at = bytes.indexOf(0, at) + 1;
  if (bytes[at] !== CPU_ARCH_TAG) return undefined;
  return ARMV6_M_VALUES.includes(bytes[at + 1]) ? 'Armv6-M' : 'Mainline';
}

/** A large function begins with `push.w` where it can, and else pushes all of r4 to r7. */
function inferred({ segments }: Image): Architecture | undefined {
  let [narrow, wide] = [0, 0];
  for (const { address, bytes } of segments) {
    for (let at = address & 1; at + 3 < bytes.length; at += 2) {
      const first = bytes[at] | (bytes[at + 1] << 8);
      if ((first & 0xfff7) === 0xb5f0) narrow++;
      else if (first === 0xe92d && bytes[at + 3] >> 4 === 4) wide++;
    }
  }
  if (narrow >= ENOUGH_PROLOGUES && 32 * wide < narrow) return 'Armv6-M';
  return wide >= ENOUGH_PROLOGUES ? 'Mainline' : undefined;
}
