import { Line } from '../../bus/line.js';
import { RegisterFile } from '../../bus/register-file.js';
import type { PeripheralFactory } from '../../peripherals/peripheral.js';
import type { Chip } from '../machine/chip.js';
import type { ModuleLoader } from './loader/modules.js';
import type { ParsedPeripheral } from './schema.js';
import type { Source } from '../input/source.js';

export async function attachPeripheral(
  chip: Chip,
  { name, base, exception, model }: ParsedPeripheral,
  source: Source,
  loadModule: ModuleLoader,
): Promise<void> {
  if (base % 0x1000 !== 0) source.at('base').reject('it must be a multiple of 0x1000');
  const replacesNamesake = chip.description.base[name] === base;
  if (chip.peripherals.has(name) && !replacesNamesake)
    source.at('name').reject(`the chip has a ${name} already`);
  const build = typeof model === 'string' ? (await loadModule(source.path(model))).default : model;
  const irq = exception === undefined ? new Line() : chip.takeInterrupt(exception);
  const port = { scheduler: chip.scheduler, probe: chip.probe(name), irq };
  try {
    const peripheral = typeof build === 'function' ? (build as PeripheralFactory)(port) : undefined;
    if (!(peripheral?.registers instanceof RegisterFile)) {
      throw new Error('the model must be a function that returns { registers }');
    }
    chip.mapUsersBlock(name, base, peripheral, exception);
  } catch (error) {
    source.reject((error as Error).message);
  }
}
