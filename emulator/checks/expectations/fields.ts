import { PACKET_STATUSES, RESET_CAUSES, TRANSFER_STATUSES } from '../../../bus/events.js';
import { PDU_NAMES } from '../../../peripherals/radio/bluetooth.js';
import * as f from '../../input/fields.js';
import { parseDuration, parseNumber } from '../../input/quantities.js';

/** A length of time, or a share of some other length. */
export type Span = { time: number } | { percent: number };

export const span = () =>
  f.scalar<Span>(
    'a time such as 5ms, or a share such as 90%',
    { type: ['string', 'number'] },
    (value) => {
      const time = parseDuration(value);
      if (time !== undefined) return { time };
      const percent = parseNumber(/^(.*)%\s*$/.exec(String(value))?.[1]);
      return percent !== undefined && percent >= 0 ? { percent } : undefined;
    },
  );

const pattern = () =>
  f.scalar('a regular expression', { type: 'string' }, (value) => {
    if (value instanceof RegExp) return new RegExp(value.source, value.flags.replace(/[gy]/g, ''));
    try {
      return typeof value === 'string' ? new RegExp(value) : undefined;
    } catch {
      return undefined;
    }
  });

const occurrenceShape = () => ({
  board: f.optional(f.text(), 'Only on this board.'),
  after: f.optional(f.duration(), 'Only at or after this time.'),
  before: f.optional(f.duration(), 'Only at or before this time.'),
  within: f.optional(f.duration(), 'Only this soon after the expectation above was first met.'),
  count: f.optional(
    f.integer(),
    'Exactly this many times; 0 forbids it. The default is at least once.',
  ),
});

const stateShape = () => ({
  board: f.optional(f.text(), 'The board, where there are several.'),
  at: f.optional(f.duration(), 'When to look. The default is the end of the run.'),
});

const consoleShape = () => ({
  contains: f.optional(f.text(), 'Text that the output contains.'),
  line: f.optional(f.text(), 'A whole line of the output.'),
  matches: f.optional(pattern(), 'A regular expression that a line matches.'),
  ...occurrenceShape(),
});

const transferShape = () => ({
  bus: f.optional(f.text(), 'The bus, such as i2c0.'),
  device: f.optional(f.text(), 'The device that was addressed or selected.'),
  address: f.optional(f.integer(), 'The I2C address.'),
  written: f.optional(f.bytes(0xffff_ffff), 'Everything that the controller sent.'),
  read: f.optional(f.bytes(0xffff_ffff), 'Everything that the controller received.'),
  status: f.optional(f.oneOf(...TRANSFER_STATUSES, 'nack'), 'How it ends; nack is either kind.'),
  atLeast: f.optional(f.duration(), 'The least time that it takes.'),
  atMost: f.optional(f.duration(), 'The most time that it takes.'),
  ...occurrenceShape(),
});

const packetShape = () => ({
  type: f.optional(f.oneOf(...PDU_NAMES), 'The type of a Bluetooth advertising packet.'),
  name: f.optional(f.text(), "The device's name in its advertising data."),
  channel: f.optional(f.integer(0, 39), 'The Bluetooth channel.'),
  frequency: f.optional(f.frequency(), 'The carrier, to within 250 kHz.'),
  syncWord: f.optional(f.integer(0, 0xffff_ffff), 'The sync word, or access address.'),
  power: f.optional(f.number(), 'The transmit power in dBm.'),
  data: f.optional(f.bytes(), 'The whole header and payload.'),
  contains: f.optional(f.bytes(), 'Bytes that stand together somewhere in it.'),
  status: f.optional(f.oneOf(...PACKET_STATUSES), 'What becomes of it. The default is anything.'),
  ...occurrenceShape(),
});

const edgeShape = () => ({
  pin: f.required(f.pin(), 'The pin.'),
  level: f.optional(f.boolean(), 'The level that it goes to. The default is either.'),
  ...occurrenceShape(),
});

const resetShape = () => ({
  cause: f.optional(f.oneOf(...RESET_CAUSES), 'What causes it. The default is anything.'),
  ...occurrenceShape(),
});

const diagnosticShape = () => ({
  code: f.optional(f.text(), 'Its code. The default is any.'),
  count: f.optional(
    f.integer(),
    'Exactly this many, repeats included. The default is at least one.',
  ),
});

const pinShape = () => ({
  pin: f.required(f.pin(), 'The pin.'),
  level: f.required(f.boolean(), 'Its level, 0 or 1.'),
  ...stateShape(),
});

const registerShape = () => ({
  name: f.required(f.text(), 'A register or field, such as i2c0.CSTA.BUSY.'),
  value: f.required(f.integer(0, 0xffff_ffff), 'Its value.'),
  ...stateShape(),
});

const memoryShape = () => ({
  device: f.required(f.text(), 'A device that has memory.'),
  offset: f.withDefault(f.integer(), 0, 'Where the bytes start.'),
  bytes: f.required(f.bytes(), 'What stands there.'),
  ...stateShape(),
});

const screenShape = () => ({
  device: f.required(f.text(), 'A display.'),
  matches: f.required(f.text(), 'A PNG file of what it shows.'),
  ...stateShape(),
});

const standbyShape = () => ({
  atLeast: f.optional(span(), 'The least time, or share of the run.'),
  atMost: f.optional(span(), 'The most time, or share of the run.'),
  board: f.optional(f.text(), 'The board, where there are several.'),
});

const durationShape = () => ({
  atLeast: f.optional(f.duration(), 'The least time.'),
  atMost: f.optional(f.duration(), 'The most time.'),
});

export const expectationShape = () => ({
  console: f.optional(f.either(f.text(), f.struct(consoleShape())), 'Text that is printed.'),
  transfer: f.optional(f.struct(transferShape()), 'A transfer on a bus.'),
  packet: f.optional(f.struct(packetShape()), 'A radio packet that a board sends.'),
  edge: f.optional(f.struct(edgeShape()), 'A change of level on a pin.'),
  reset: f.optional(f.struct(resetShape()), 'A reset of the chip.'),
  diagnostic: f.optional(
    f.either(f.text(), f.struct(diagnosticShape())),
    'A diagnostic, by its code.',
  ),
  pin: f.optional(f.struct(pinShape()), 'The level of a pin.'),
  register: f.optional(f.struct(registerShape()), 'The value of a register or field.'),
  memory: f.optional(f.struct(memoryShape()), "Bytes in a device's memory."),
  screen: f.optional(f.struct(screenShape()), 'The picture on a display.'),
  standby: f.optional(f.struct(standbyShape()), 'Time spent in standby.'),
  duration: f.optional(f.struct(durationShape()), 'Simulated time from the start to the end.'),
  status: f.optional(
    f.oneOf('passed', 'failed', 'hung'),
    'How the guest ends, to keep a known bug as a test.',
  ),
});

const markedShape = () => ({
  ...expectationShape(),
  always: f.optional(f.boolean(), 'It must also hold in every trial of a sweep.'),
});

export const expectationField = () => f.struct(markedShape());

type Spec<Make extends () => f.Shape> = f.ValuesOf<ReturnType<Make>>;

export type Expectation = Spec<typeof markedShape>;
export type OccurrenceSpec = Partial<Spec<typeof occurrenceShape>>;
export type ConsoleSpec = Partial<Spec<typeof consoleShape>>;
export type TransferSpec = Spec<typeof transferShape>;
export type PacketSpec = Partial<Spec<typeof packetShape>>;
export type EdgeSpec = Spec<typeof edgeShape>;
export type ResetSpec = Partial<Spec<typeof resetShape>>;
export type DiagnosticSpec = Partial<Spec<typeof diagnosticShape>>;
export type PinSpec = Spec<typeof pinShape>;
export type RegisterSpec = Spec<typeof registerShape>;
export type MemorySpec = Spec<typeof memoryShape>;
export type ScreenSpec = Spec<typeof screenShape>;
export type StandbySpec = Spec<typeof standbyShape>;
export type DurationSpec = Spec<typeof durationShape>;
