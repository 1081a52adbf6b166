import type { RadioDescription } from '../description.js';

export const CC27XX_RADIO: RadioDescription = {
  bitReverser: 0x154,
  frontEndSpares: 0x9c,
  signalStrength: 0x22c,
  swapsIAndQ: true,
  biasShift: 2,
  modemRamSize: 0x800,
  bluetoothShift: [2, 4],
};

export const CC23X0_RADIO: RadioDescription = {
  bitReverser: 0x164,
  frontEndSpares: 0x98,
  signalStrength: 0x21c,
  swapsIAndQ: false,
  biasShift: 5,
  modemRamSize: 0x1000,
  bluetoothShift: [0, 0],
};
