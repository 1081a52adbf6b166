import { SpiFlash } from '../../../peripherals/devices/spi-flash.js';
import {
  type FlashPart,
  type FlashTimes,
  MX25L1605D,
  W25Q80,
} from '../../../peripherals/devices/spi-flash-parts.js';
import { SpiReplay } from '../../../peripherals/devices/spi-replay.js';
import { guessMode, SPI_ROLES, SpiDecoder } from '../../../peripherals/spi/decoder.js';
import { SpiPlayer } from '../../../peripherals/spi/player.js';
import { US } from '../../../scheduler/time.js';
import { SPI_BUSES } from '../../../peripherals/spi/block.js';
import { openReplay, replayFields } from './replay-fields.js';
import {
  defineDeviceType,
  defineLinkType,
  type DeviceType,
  type LinkType,
} from '../device-type.js';
import * as f from '../../input/fields.js';
import { suggest } from '../../input/suggest.js';
import { attachImage, imageFields } from './image.js';
import { CUSTOM_SPI_DEVICE } from './spi-custom.js';
import { attachTarget, selectByPin, selectField, spiOf } from './spi-wiring.js';

/** How long a captured controller waits after the chip has begun to listen. */
const REPLAY_LEAD = 50 * US;

const LOOPBACK = defineDeviceType({
  type: 'loopback',
  summary: 'A wire from PICO to POCI.',
  buses: SPI_BUSES,
  options: () => ({}),
  create({ name, chip, bus, source }) {
    const { wire } = spiOf(chip, bus);
    if (wire.loopback) source.reject(`${bus} has a loopback already`);
    wire.loopback = { name, gone: false };
    return {};
  },
});

function flash(
  type: string,
  summary: string,
  part: FlashPart,
  times: Record<keyof FlashTimes, string>,
): DeviceType {
  const time = (key: keyof FlashTimes, about: string) =>
    f.withDefault(f.duration(), times[key], about);
  return defineDeviceType({
    type,
    summary,
    buses: SPI_BUSES,
    options: () => ({
      ...selectField(),
      ...imageFields(),
      programSetup: time('programSetup', 'How long a page program takes, apart from its bytes.'),
      programByte: time('programByte', 'What each byte adds to a page program.'),
      sectorErase: time('sectorErase', 'How long it takes to erase 4 KiB.'),
      blockErase: time('blockErase', 'How long it takes to erase a block.'),
      chipErase: time('chipErase', 'How long it takes to erase everything.'),
      statusWrite: time('statusWrite', 'How long it takes to write the status register.'),
    }),
    create(context, options) {
      const device = new SpiFlash(part, options, context.probe, () => context.chip.scheduler.now);
      device.known.fill(1, 0, attachImage(context, options, device.memory));
      attachTarget(context, device, options.cs);
      return device;
    },
  });
}

const REPLAY = defineDeviceType({
  type: 'replay',
  summary: "One side of a captured SPI bus: the part's answers, or the controller's transfers.",
  buses: SPI_BUSES,
  options: () => ({
    ...replayFields(SPI_ROLES),
    ...selectField(),
    role: f.optional(
      f.oneOf('peripheral', 'controller'),
      'The side to play. By default it answers, until the chip listens as a peripheral.',
    ),
    mode: f.optional(f.oneOf(0, 1, 2, 3), 'The mode of the capture. By default its edges tell.'),
    bits: f.withDefault(f.integer(4, 16), 8, 'The size of its frames.'),
  }),
  async create(context, options) {
    const { chip, bus, probe } = context;
    const { scheduler } = chip;
    const { wire, listening } = spiOf(chip, bus);
    const unused = options.role === 'peripheral' ? [] : (['miso'] as const);
    const recording = await openReplay(context, options, SPI_ROLES, ['cs', ...unused]);
    const mode = options.mode ?? guessMode(recording);
    const decode = (): SpiDecoder => new SpiDecoder(recording, mode, options.bits);
    const play = (origin: number): void => new SpiPlayer(scheduler, wire, decode()).play(origin);
    if (options.role === 'controller') {
      // The wires are seen at rest before the first edge.
      scheduler.timer('spi replay', () => play(Math.max(options.start, US))).at(1);
      return {};
    }
    const replay = new SpiReplay(decode(), probe);
    attachTarget(context, replay, options.cs);
    listening.watch((listens) => {
      if (!listens || replay.deaf || options.role !== undefined) return;
      wire.change(() => (replay.deaf = true));
      play(Math.max(options.start, scheduler.now + REPLAY_LEAD));
    });
    return replay;
  },
});

export const SPI_DEVICES: readonly DeviceType[] = [
  LOOPBACK,
  // The W25Q80's program and chip-erase times are those of a captured part.
  flash('w25q80', 'Winbond W25Q80DV, 1 MiB of NOR flash.', W25Q80, {
    programSetup: '13us',
    programByte: '1.2us',
    sectorErase: '45ms',
    blockErase: '150ms',
    chipErase: '800.559ms',
    statusWrite: '10ms',
  }),
  flash('mx25l1605d', 'Macronix MX25L1605D, 2 MiB of NOR flash.', MX25L1605D, {
    programSetup: '4us',
    programByte: '5.45us',
    sectorErase: '60ms',
    blockErase: '700ms',
    chipErase: '14s',
    statusWrite: '40ms',
  }),
  REPLAY,
  CUSTOM_SPI_DEVICE,
];

const LINK = defineLinkType({
  kind: 'spi',
  options: () => ({
    cs: f.withDefault(
      f.map(f.pin()),
      {},
      "By board: the pin of the first board that selects it. The default is the controller's own chip select.",
    ),
  }),
  connect(ends, { cs }, source) {
    const blocks = ends.map(({ chip, port }, index) => {
      const place = source.at('connect', index);
      const spi = spiOf(chip, place.parse(f.oneOf(...SPI_BUSES), port));
      if (spi.wire.taps.length > 1) place.reject('it is in another link; name a whole bus in one');
      return spi;
    });
    const [{ wire }, ...others] = blocks;
    for (const spi of others) spi.join(wire);
    const names = ends.slice(1).map(({ chip }) => chip.name);
    for (const [board, pin] of Object.entries(cs)) {
      const spi =
        others[names.indexOf(board)] ??
        source
          .at('cs', board)
          .reject(`it is not one of the other boards; ${suggest(board, names)}`);
      selectByPin(wire, spi.target, ends[0].chip, pin);
    }
  },
});

export const SPI_LINKS: readonly LinkType[] = [LINK];
