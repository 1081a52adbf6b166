import { expect } from 'chai';
import {
  add,
  EXIT,
  ldr,
  mov,
  mul,
  NOP,
  POP_PC,
  PUSH_LR,
  RAM,
  runFirmware,
  str,
} from '../support.js';

const [CMP_R0_R0, BEQ_NEXT, BNE_NEXT, MOV_R8_R9, IT_EQ] = [0x4280, 0xd0ff, 0xd1ff, 0x46c8, 0xbf08];
const [MUL_R1_R3_R3, MLA_R1_R3_R3_R1] = [
  [0xfb03, 0xf103],
  [0xfb03, 0x1103],
];
const UDIV_R3_R0_R1 = [0xfbb0, 0xf3f1];
const addShifted = (amount) => [0xeb03, 0x0103 | ((amount >> 2) << 12) | ((amount & 3) << 6)];

async function cyclesOf(code) {
  // Z is set, r2 points at RAM, and the code starts a word.
  const { core } = await runFirmware({ reset: [CMP_R0_R0, MOV_R8_R9, mov(2, RAM), code, EXIT] });
  return core.pace.cycle - (4 + 5);
}

// The figures follow from section 3.7.4.9 of the RP2350's data sheet.
describe("the Cortex-M33's pipeline", () => {
  for (const [what, code, cycles] of [
    ['two loads', [ldr(1, 2), ldr(3, 2)], 2],
    ['a load and a use of it', [ldr(1, 2), add(4, 1)], 3],
    ['a load and a store of it', [ldr(1, 2), str(1, 2)], 2],
    ['a load of four registers', [0xca33], 4],
    ['a product and a use of it', [MUL_R1_R3_R3, add(4, 1)], 3],
    ['a chain of multiply-accumulates', [MLA_R1_R3_R3_R1, MLA_R1_R3_R3_R1], 2],
    ['a multiplication that sets the flags', mul(1, 3), 2],
    ['an operand shifted left by 2, and a use', [addShifted(2), add(4, 1)], 2],
    ['an operand shifted left by 8, and a use', [addShifted(8), add(4, 1)], 3],
    ['a comparison and a branch not taken', [CMP_R0_R0, BNE_NEXT], 1],
    ['a comparison and a branch taken', [CMP_R0_R0, BEQ_NEXT], 3],
    ['a move and a branch taken on earlier flags', [MOV_R8_R9, BEQ_NEXT], 2],
    ['a comparison, an IT and its instruction', [CMP_R0_R0, IT_EQ, MOV_R8_R9], 2],
    ['an IT between a 32-bit and a 16-bit instruction', [addShifted(0), IT_EQ, MOV_R8_R9], 2],
    ['an IT between a 16-bit and a 32-bit instruction', [CMP_R0_R0, IT_EQ, addShifted(0)], 2],
    ['the delay loop that the data sheet counts', [0x2564, 0x3d01, 0xd1fd], 299],
    ['a division of 3 by 200', [0x2003, 0x21c8, UDIV_R3_R0_R1], 2 + 2],
    ['a division of 255 by 1', [0x20ff, 0x2101, UDIV_R3_R0_R1], 2 + 5],
    ['a division of 2 ** 29 by 1', [0x0010, 0x2101, UDIV_R3_R0_R1], 2 + 11],
    [
      'a call, a push and a pop of the PC',
      [0xf000, 0xf801, 0xe001, PUSH_LR, POP_PC],
      2 + 1 + 4 + 2,
    ],
    ['six NOPs', Array(6).fill(NOP), 3],
  ]) {
    it(`takes ${cycles} for ${what}`, async () => expect(await cyclesOf(code)).to.equal(cycles));
  }
});
