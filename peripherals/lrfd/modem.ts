import type { Phy } from '../radio/air.js';
import { FRONT_END, FRONT_END_RAM, MODEM, PBE } from './offsets.js';
import type { Units } from './units.js';

// What the settings of the synthesiser and the modem come to.

const CRYSTAL = 48e6;
/** The settings are coarser than a channel's nominal frequency; this hides their rounding. */
const FREQUENCY_STEP = 10e3;
/** A correlator with this threshold never fires. */
const DEAF = 0x7f;

const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);

/** In Hz; 0 if the synthesiser has not been set. */
export function frequencyOf(units: Units, direction: 'tx' | 'rx'): number {
  const { frontEnd, modem, parts, layout } = units;
  const multiplier = frontEnd.get32(FRONT_END.PLLM0) / 2 ** 20;
  const divider = frontEnd.get(FRONT_END.PRE0) & 0x3f;
  if (divider === 0) return 0;
  const offsetAt = FRONT_END_RAM[direction === 'tx' ? 'TXIF' : 'RXIF'];
  let share = 1 + signed(parts.frontEndRam.view.getUint16(offsetAt, true), 12) / 2 ** 21;
  if (direction === 'rx') {
    // The receiver listens beside the synthesiser, and a digital mixer makes up the difference.
    const decimates = (modem.get(MODEM.DEMMISC3) & 0x1080) === 0x0080;
    const mixer = signed(modem.get(MODEM.DEMMISC0), 10) / (9 * 2 ** (decimates ? 16 : 15));
    share += layout.swapsIAndQ ? mixer : -mixer;
  }
  return Math.round(((multiplier / divider) * CRYSTAL * share) / FREQUENCY_STEP) * FREQUENCY_STEP;
}

export function symbolRateOf({ modem }: Units): number {
  const prescaler = modem.get(MODEM.BAUDPRE) & 0xff;
  const word = 32 * modem.get(MODEM.BAUD) + ((modem.get(MODEM.BAUDPRE) >> 8) & 0x1f);
  return prescaler === 0 ? 0 : Math.round(((word / 2 ** 21) * CRYSTAL) / prescaler);
}

export function codedPhyOf({ modem }: Units): Phy {
  return { rate: 1e6, spreading: modem.get(MODEM.SPARE1) & 1 ? 2 : 8 };
}

/** The preamble is a pattern of up to 16 bits, repeated. */
export function preambleBitsOf({ pbe }: Units): number {
  const setting = pbe.get(PBE.PREAMBLE);
  return ((setting & 0x0f) + 1) * (((setting >> 4) & 0x7f) + 1);
}

export function syncBitsOf({ modem }: Units): number {
  return (modem.get(MODEM.DEMSWQU0) & 0x1f) + 1;
}

/** Whether the receiver searches for sync word A, and for B. */
export function searchesOf({ modem }: Units): [a: boolean, b: boolean] {
  const [a, b] = [modem.get(MODEM.DEMC1BE1) & 0xff, modem.get(MODEM.DEMC1BE1) >> 8];
  return [a !== DEAF || (modem.get(MODEM.DEMC1BE2) & 0xff) !== DEAF, b !== DEAF];
}
