import { DEFAULT_CHIP } from '../../peripherals/chips/list.js';
import { declaredShape } from '../input/field-kit.js';
import { InputError } from '../input/input-error.js';
import { DEVICE_TYPES } from '../scenario/catalogue.js';
import { describeOptions } from '../scenario/json-schema.js';
import { suggest } from '../input/suggest.js';
import { stdout } from './output.js';

export default function devices(name: string | undefined): number {
  const types = DEVICE_TYPES.filter(({ type }) => !name || type === name.toLowerCase());
  if (name && types.length === 0) {
    const hint = suggest(
      name,
      DEVICE_TYPES.map(({ type }) => type),
    );
    throw new InputError(`unknown device type "${name}"; ${hint}`);
  }
  const sections = types.map((type) => {
    const options = describeOptions(declaredShape(type, DEFAULT_CHIP));
    const width = Math.max(...options.map((option) => option.name.length));
    const lines = options.map(({ name: key, about, fallback }) => {
      const note = fallback === 'required' ? ' (required)' : fallback && ` (default ${fallback})`;
      return `  ${key.padEnd(width)}  ${about}${note}\n`;
    });
    return `${type.type} (${type.buses.join(', ') || 'pins'}): ${type.summary}\n${lines.join('')}`;
  });
  stdout.write(sections.join('\n'));
  return 0;
}
