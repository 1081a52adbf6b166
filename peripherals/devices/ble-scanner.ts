import { plural } from '../../bus/format.js';
import type { DeviceContext } from '../board/context.js';
import { equipment } from '../board/device-type.js';
import type { Flight, Tuning } from '../radio/air.js';
import { Antenna } from '../radio/antenna.js';
import * as ble from '../radio/bluetooth.js';
import { bitsOfBytes, crcBytes } from '../radio/crc.js';

const FREQUENCIES = { 37: 2402e6, 38: 2426e6, 39: 2480e6 } as const;
/** The top two bits of a static random address are set. */
const STATIC = 0xc0;

type Options = { active: boolean; channel: keyof typeof FREQUENCIES };

interface Advertiser {
  name?: string;
  advertisements: number;
  responses: number;
}

const crcOf = (pdu: readonly number[]): number[] => crcBytes(ble.ADVERTISING_CRC, bitsOfBytes(pdu));

/** Listens on one advertising channel, as a phone does, and asks each advertiser for more. */
class Scanner {
  private readonly advertisers = new Map<string, Advertiser>();
  private readonly address: ble.Address;
  private readonly tuning: Tuning;
  private readonly coding: string;

  constructor(
    private readonly context: DeviceContext<Options>,
    private readonly antenna: Antenna,
  ) {
    const { random, options } = context;
    const bytes = Array.from({ length: ble.ADDRESS_BYTES }, () => random.below(256));
    bytes[ble.ADDRESS_BYTES - 1] |= STATIC;
    this.address = { bytes, isRandom: true };
    this.tuning = { frequency: FREQUENCIES[options.channel], phy: { rate: 1e6 } };
    this.coding = ble.codingOn(options.channel);
    this.listen();
  }

  summary(): string[] {
    const lines = [...this.advertisers].map(([address, { name, advertisements, responses }]) => {
      const who = name === undefined ? address : `${address} ${JSON.stringify(name)}`;
      return `${who}, ${plural(advertisements, 'advertisement')}, ${plural(responses, 'scan response')}`;
    });
    return (lines.length > 0 ? lines : ['nobody']).map((it) => `${this.context.name}: heard ${it}`);
  }

  private listen(): void {
    this.antenna.listen({
      ...this.tuning,
      syncWords: [ble.ADVERTISING_ACCESS_ADDRESS],
      ended: (flight) => {
        const type = this.note(flight);
        const asks = this.context.options.active && (type === 'ADV_IND' || type === 'ADV_SCAN_IND');
        if (asks) this.context.after(ble.INTERFRAME_SPACE, () => this.ask(flight.packet.data));
        else this.listen();
      },
    });
  }

  /** The type of a packet, if it is an advertiser's and has arrived whole. */
  private note({ packet, status }: Flight): ble.PduName | undefined {
    const { data, crc, coding = this.coding } = packet;
    const type = ble.validTypeOf(data);
    const isIntact =
      status === 'ok' &&
      coding === this.coding &&
      data.length === ble.HEADER_BYTES + data[1] &&
      crc.join() === crcOf(data).join();
    if (!isIntact || !type || type === 'SCAN_REQ' || type === 'CONNECT_IND') return undefined;
    const address = ble.formatAddress(ble.addressIn(data, 0));
    const advertiser = this.advertisers.get(address) ?? { advertisements: 0, responses: 0 };
    advertiser[type === 'SCAN_RSP' ? 'responses' : 'advertisements']++;
    advertiser.name = ble.nameIn(data) ?? advertiser.name;
    this.advertisers.set(address, advertiser);
    return type;
  }

  private ask(advertisement: readonly number[]): void {
    const { tuning, coding } = this;
    const data = ble.scanRequest(this.address, ble.addressIn(advertisement, 0));
    const crc = crcOf(data);
    const duration = ble.airTime(tuning.phy, data.length + crc.length);
    const syncWord = ble.ADVERTISING_ACCESS_ADDRESS;
    const packet = { ...tuning, syncWord, data, crc, coding, duration };
    const flight = this.antenna.begin({ ...packet, isBluetooth: true, power: 0 });
    this.context.after(duration, () => {
      this.antenna.end(flight);
      this.listen();
    });
  }
}

export const BLE_SCANNER = equipment({
  type: 'ble-scanner',
  summary: 'Listens for Bluetooth LE advertising, and asks for scan responses.',
  buses: [],
  options: (f) => ({
    channel: f.withDefault(f.oneOf(37, 38, 39), 37, 'The advertising channel that it stays on.'),
    active: f.withDefault(f.boolean(), true, 'Whether it sends scan requests.'),
  }),
  attach(context, { chip, probe }) {
    const scanner = new Scanner(context, new Antenna(chip.air, chip.scheduler, probe));
    context.summarize(() => scanner.summary());
    return {};
  },
});
