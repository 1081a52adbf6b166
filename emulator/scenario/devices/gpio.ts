import { plural } from '../../../bus/format.js';
import { DEFAULT_CHIP } from '../../../peripherals/chips/list.js';
import { Button } from '../../../peripherals/devices/button.js';
import { Led } from '../../../peripherals/devices/led.js';
import { formatDuration } from '../../../scheduler/time.js';
import { GPIO } from '../../../peripherals/gpio/block.js';
import {
  defineDeviceType,
  defineLinkType,
  type DeviceType,
  type LinkType,
} from '../device-type.js';
import * as f from '../../input/fields.js';

const LED = defineDeviceType({
  type: 'led',
  summary: 'An LED on a pin. Its control `on` can be read.',
  buses: [],
  options: () => ({
    pin: f.withDefault(f.pin(), `dio${DEFAULT_CHIP.pins.board.redLed}`, 'The pin that drives it.'),
    active: f.withDefault(f.oneOf('high', 'low'), 'high', 'The level that lights it.'),
  }),
  create({ chip, name }, { pin, active }) {
    const { ioc } = chip.get(GPIO);
    const led = new Led(chip.scheduler, ioc.pin(pin), name, active === 'high' ? 1 : 0);
    chip.summaries.push(() => [
      `${name}: lit ${plural(led.flashes, 'time')}, for ${formatDuration(led.timeLit)}`,
    ]);
    return led;
  },
});

const BUTTON = defineDeviceType({
  type: 'button',
  summary: 'A push button on a pin, with the control `pressed`.',
  buses: [],
  options: () => ({
    pin: f.withDefault(
      f.pin(),
      `dio${DEFAULT_CHIP.pins.board.leftButton}`,
      'The pin that it switches.',
    ),
    active: f.withDefault(f.oneOf('low', 'high'), 'low', 'The level while it is pressed.'),
    resistor: f.withDefault(f.boolean(), false, 'Whether a resistor pulls the pin the other way.'),
    bounce: f.withDefault(f.duration(), '0ms', 'How long the contact chatters after a change.'),
    pressed: f.withDefault(f.boolean(), false, 'Whether it is held down at the start.'),
  }),
  create({ chip, probe, random }, { pin, active, ...options }) {
    const { ioc } = chip.get(GPIO);
    const isInput = () => ioc.isInput(pin);
    return new Button(
      { scheduler: chip.scheduler, probe, random, pin: ioc.pin(pin), isInput },
      { ...options, activeLevel: active === 'high' ? 1 : 0 },
    );
  },
});

const WIRE = defineLinkType({
  kind: 'dio',
  options: () => ({
    pull: f.optional(f.oneOf('up', 'down'), 'A resistor on the wire.'),
  }),
  connect(ends, { pull }, source) {
    const [first, ...others] = ends.map(({ chip, port }, index) =>
      chip.get(GPIO).ioc.pin(source.at('connect', index).parse(f.pin(), port)),
    );
    for (const other of others) first.join(other);
    if (pull) first.attach("the link's resistor", `pull-${pull}`);
  },
});

export const GPIO_DEVICES: readonly DeviceType[] = [LED, BUTTON];
export const GPIO_LINKS: readonly LinkType[] = [WIRE];
