import { defineRegisters, RegisterFile, ro, rw } from 'tickwire';

const REGISTERS = defineRegisters({
  IN: { offset: 0, fields: { VALUE: rw(0, 16) } },
  OUT: { offset: 4, fields: { VALUE: ro(0, 17) } },
});

export default function doubler({ probe }) {
  const registers = new RegisterFile(REGISTERS, probe, {
    OUT: { value: () => 2 * registers.cells.IN.value },
  });
  return { registers };
}
