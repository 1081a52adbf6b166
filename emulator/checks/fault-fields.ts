import { FAULT_KINDS } from '../../bus/faults.js';
import * as f from '../input/fields.js';

const faultShape = () => ({
  kind: f.required(f.oneOf(...FAULT_KINDS), 'What goes wrong.'),
  on: f.optional(
    f.text(),
    'The bus, as i2c0 or board.i2c0. The default is the first that can have it.',
  ),
  at: f.optional(f.duration(), 'Injects it at this time.'),
  transfer: f.optional(f.integer(1), 'Injects it into this transfer on the bus, counted from 1.'),
  chance: f.optional(f.number(0, 1), 'Injects it into each transfer with this seeded probability.'),
  duration: f.optional(f.duration(), 'How long it lasts.'),
  byte: f.optional(f.integer(), 'Which frame of the transfer it hits, from 0.'),
  bit: f.optional(f.integer(0, 31), 'Which bit it flips.'),
  percent: f.optional(f.number(-90, 1000), 'How far the clock is off.'),
  device: f.optional(f.text(), 'The device that it concerns.'),
  direction: f.optional(f.oneOf('in', 'out'), 'Towards the chip, or away from it.'),
});

export const faultField = () => f.struct(faultShape());

export type PlannedFault = f.ValuesOf<ReturnType<typeof faultShape>>;
