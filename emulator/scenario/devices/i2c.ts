import { ReplayedController, ReplayedTarget } from '../../../peripherals/devices/i2c-replay.js';
import { ScriptedController } from '../../../peripherals/devices/i2c-script.js';
import { decodeI2c, I2C_ROLES, type RecordedMessage } from '../../../peripherals/i2c/decoder.js';
import { OutsideController } from '../../../peripherals/i2c/outside-controller.js';
import { SECOND } from '../../../scheduler/time.js';
import { I2C } from '../../../peripherals/i2c/block.js';
import { openReplay, replayFields } from './replay-fields.js';
import {
  defineDeviceType,
  defineLinkType,
  type DeviceContext,
  type DeviceType,
  type LinkType,
} from '../device-type.js';
import * as f from '../../input/fields.js';
import { I2C_CUSTOM } from './i2c-custom.js';
import { I2C_PARTS } from './i2c-parts.js';
import { attachPart, busOf, I2C_BUSES, pinsField, portOf } from './i2c-wiring.js';

/** A replayed target looks back and ahead, so it keeps the decoded bytes: at most this many. */
const REPLAYED_BYTES_LIMIT = 250_000;
const HIGHEST_BIT_RATE = 5_000_000;

/** A run whose guest has returned goes on until this controller has finished. */
function outsideController(context: DeviceContext): OutsideController {
  const controller = new OutsideController(context.chip.scheduler, busOf(context), context.name);
  context.chip.stillSending.push(() => !controller.finished);
  return controller;
}

const transferField = () =>
  f.struct({
    address: f.required(f.integer(0, 0x3ff), 'The target; one above 0x7F has 10 bits.'),
    write: f.withDefault(f.bytes(), [], 'The bytes to write.'),
    read: f.optional(f.integer(0, 0x1_0000), 'How many bytes to read, after a repeated START.'),
    expect: f.optional(f.bytes(), 'What must be read; [] only asks for ACKs.'),
    at: f.optional(f.duration(), 'When to start.'),
    delay: f.withDefault(f.duration(), '1ms', 'Without at: the pause before it.'),
    contend: f.withDefault(f.boolean(), false, "Start together with another controller's START."),
    stop: f.withDefault(f.boolean(), true, 'False keeps the bus for the next transfer.'),
  });

const CONTROLLER = defineDeviceType({
  type: 'i2c-controller',
  summary: "Another controller, which addresses the chip's target or competes for the bus.",
  buses: I2C_BUSES,
  options: () => ({
    bitRate: f.withDefault(f.frequency(), '100kHz', 'The rate of SCL.'),
    transfers: f.required(
      f.list(transferField()),
      'In order, each with address, and any of write, read, expect, at, delay, contend and stop.',
    ),
  }),
  create(context, { bitRate, transfers }) {
    if (bitRate > HIGHEST_BIT_RATE) context.source.at('bitRate').reject('I2C goes up to 5MHz');
    const controller = outsideController(context);
    controller.period = SECOND / bitRate;
    const script = new ScriptedController(
      { scheduler: context.chip.scheduler, probe: context.probe, controller },
      transfers.map((transfer) => ({
        ...transfer,
        read: transfer.read ?? transfer.expect?.length ?? 0,
      })),
    );
    context.onFinish(() => script.reportUnfinished());
    return script;
  },
});

const REPLAY = defineDeviceType({
  type: 'replay',
  summary: 'Plays one side of an I2C capture, and reports where the guest departs from it.',
  buses: I2C_BUSES,
  options: () => ({
    ...replayFields(I2C_ROLES),
    role: f.withDefault(f.oneOf('target', 'controller'), 'target', 'The side to play.'),
    address: f.optional(f.integer(0, 0x7f), 'Play only the transfers with this address.'),
    pins: pinsField(),
  }),
  async create(context, options) {
    const { address, start } = options;
    const recording = await openReplay(context, options, I2C_ROLES);
    const source = context.source.at('capture');
    function* messages(): Generator<RecordedMessage> {
      for (const message of decodeI2c(recording)) {
        if ((address ?? message.address) === message.address) yield message;
      }
    }
    if (messages().next().done) {
      source.reject(`it holds no I2C transfer${address === undefined ? '' : ' with that address'}`);
    }
    if (options.role === 'controller') {
      return new ReplayedController(context.probe, outsideController(context), messages(), start);
    }
    const kept: RecordedMessage[] = [];
    let bytes = 0;
    for (const message of messages()) {
      kept.push(message);
      bytes += message.bytes.length;
      if (bytes > REPLAYED_BYTES_LIMIT) {
        source.reject(`it holds more than the limit of ${REPLAYED_BYTES_LIMIT} bytes to replay`);
      }
    }
    return attachPart(context, options, new ReplayedTarget(portOf(context), kept, start));
  },
});

export const I2C_DEVICES: readonly DeviceType[] = [...I2C_PARTS, CONTROLLER, REPLAY, I2C_CUSTOM];

export const I2C_LINKS: readonly LinkType[] = [
  defineLinkType({
    kind: 'i2c',
    options: () => ({}),
    connect(ends, _, source) {
      const [first, ...others] = ends.map(({ chip, port }, index) => {
        const { i2c } = chip.get(I2C);
        const at = source.at('connect', index);
        if (!I2C_BUSES.includes(port)) at.reject(`the chip has no ${port}, only i2c0`);
        if (i2c.bus.monitor.taps.length > 1)
          at.reject('it is linked already; list all in one link');
        return i2c;
      });
      for (const other of others) other.join(first.bus);
    },
  }),
];
