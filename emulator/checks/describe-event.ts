import type { EventDetails } from '../../bus/events.js';
import { hex, hexBytes } from '../../bus/format.js';

/** `0x50 eeprom wrote 00 read 1A FF ok`. Golden traces store this text, so it must not change. */
export function describeTransfer(
  transfer: Partial<Omit<EventDetails['transfer'], 'status'>> & { status?: string },
): string {
  const { address, device, written = [], read = [], status } = transfer;
  return [
    address === undefined ? '' : hex(address),
    device,
    written.length > 0 ? `wrote ${hexBytes(written)}` : '',
    read.length > 0 ? `read ${hexBytes(read)}` : '',
    status,
  ]
    .filter(Boolean)
    .join(' ');
}

export function shorten(text: string, length = 160): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}
