import type { DeviceContext } from '../board/context.js';
import { SD_NO_START_CLOCKS } from '../board/diagnostics.js';
import type { SpiDevice } from './public.js';

/** CMD0 with its CRC, which no other kind of device is sent. */
const GO_IDLE = [0x40, 0, 0, 0, 0, 0x95];
const START_CLOCKS = 74;

/** Checks an SD card's start-up for a model that does not count clocks itself. */
export function watchSdStartUp(device: SpiDevice, { report }: DeviceContext<unknown>): SpiDevice {
  if (device.idleClocks) return device;
  let clocks = 0;
  /** How much of the first command has been CMD0, or -1 once that is decided. */
  let matched = 0;
  const receive = (word: number, time: number): void => {
    device.receive(word, time);
    if (matched < 0 || (matched === 0 && word === 0xff)) return;
    matched = word === GO_IDLE[matched] ? matched + 1 : -1;
    if (matched !== GO_IDLE.length || clocks >= START_CLOCKS) return;
    const message = `it was sent an SD card's CMD0 after ${clocks} clocks while deselected, and a card needs ${START_CLOCKS}; send ten bytes of 0xFF with chip select high first`;
    report(SD_NO_START_CLOCKS, message, '', time);
  };
  return Object.assign(Object.create(device) as SpiDevice, {
    receive,
    idleClocks: (count: number) => void (clocks += count),
  });
}
