import { expect } from 'chai';
import { describeDifference } from '../../../emulator/checks/golden/difference.js';

describe('a difference from a golden trace', () => {
  const READ = 'i2c0 0x50 eeprom wrote 03 read 2A 2B ok';
  const NAME = 'the transfer with eeprom on i2c0';

  for (const [wanted, actual, text] of [
    [READ, READ.replace('2B', 'FF'), `in ${NAME}, byte 2 of the 2 read is 0xFF, not 0x2B`],
    [READ, READ.replace(' 2B', ''), `in ${NAME}, 1 byte is read, not 2`],
    [READ, 'i2c0 0x50 eeprom data-nack', `${NAME} ends with data-nack, not ok`],
    [READ, 'i2c0 0x51 address-nack', 'the transfer on i2c0 is with address 0x51, not 0x50'],
    [READ, 'dio9 high', `dio9 going high comes in place of ${NAME}`],
    [
      'a.uart0 wrote 68 69 ok',
      'a.uart0 wrote 68 6F ok',
      'in the transfer on a.uart0, byte 2 of the 2 written is 0x6F, not 0x69',
    ],
    ['console "saved 42"', 'console "saved 43"', 'the printed line is "saved 43", not "saved 42"'],
  ]) {
    it(`is told as: ${text}`, () => expect(describeDifference(wanted, actual)).to.equal(text));
  }
});
