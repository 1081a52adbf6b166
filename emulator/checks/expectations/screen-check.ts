import { existsSync } from 'node:fs';
import { plural } from '../../../bus/format.js';
import type { Picture } from '../../../peripherals/devices/device.js';
import { formatDuration } from '../../../scheduler/time.js';
import { encodePng, readPng } from '../../formats/png.js';
import type { Source } from '../../input/source.js';
import { writeAtomically } from '../../input/write.js';
import type { Machine } from '../../machine/machine.js';
import type { Check } from './check.js';
import type { ScreenSpec } from './fields.js';

const TO_ACCEPT = "`tickwire test --update` writes this run's screen there";

export function screenCheck(spec: ScreenSpec, machine: Machine, source: Source): Check {
  const { at } = spec;
  const { name, device } = machine.device(spec.device, spec.board, source.at('device'));
  const look = device.screen?.bind(device) ?? source.at('device').reject(`${name} has no screen`);
  const file = source.path(spec.matches);
  let seen: Picture | undefined;
  const shown = (): Picture | undefined => (at === undefined ? look() : seen);
  const differs = (picture: Picture): string | undefined =>
    existsSync(file) ? difference(picture, readPng(file)) : 'there is no such file';
  return {
    expected: `${name} to show ${spec.matches}${at === undefined ? '' : ` at ${formatDuration(at)}`}`,
    lookAt: at,
    metAt: at,
    look: () => (seen = look()),
    accept() {
      const picture = shown();
      if (!picture || !differs(picture)) return undefined;
      writeAtomically(file, encodePng(picture));
      return file;
    },
    verdict() {
      const picture = shown();
      if (!picture) return 'the run ended before then';
      const problem = differs(picture);
      return problem && `${problem}; ${TO_ACCEPT}`;
    },
  };
}

function difference(shown: Picture, wanted: Picture): string | undefined {
  const { width, height, rgb } = shown;
  if (width !== wanted.width || height !== wanted.height) {
    return `the screen is ${width} × ${height} and the file ${wanted.width} × ${wanted.height}`;
  }
  let [count, left, right, top, bottom] = [0, width, 0, height, 0];
  for (let pixel = 0; pixel < width * height; pixel++) {
    if ([0, 1, 2].every((i) => rgb[3 * pixel + i] === wanted.rgb[3 * pixel + i])) continue;
    const [x, y] = [pixel % width, Math.floor(pixel / width)];
    [left, right, top, bottom] = [Math.min(left, x), Math.max(right, x), Math.min(top, y), y];
    count++;
  }
  if (count === 0) return undefined;
  if (rgb.every((value) => value === 0)) return 'the screen was dark';
  return `it differed in ${plural(count, 'pixel')}, from (${left}, ${top}) to (${right}, ${bottom})`;
}
