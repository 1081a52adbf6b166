import { expect } from 'chai';
import { tickwire } from '../../support/cli.js';
import { debug } from './gdb.js';
import { buildText } from './toolchain.js';

const PROGRAM = `#include "runtime.h"
volatile int total, hold, *volatile pointer = &total;
float scale(float value, int by) {
  return value * by;
}
int main(void) {
  for (int i = 1; i <= 3; i++) total += scale(1.5f, i);
  printf("total %d\\n", total);
  while (hold) {}
  return *pointer != 8;
}
`;

describe('gdb-multiarch', () => {
  let elf;
  before(() => (elf = buildText(PROGRAM, ['-O0'])));

  it('breaks, steps, watches and reads registers, and the run ends as it does alone', async () => {
    const { gdb, status, stdout, stderr } = await debug(elf, [
      ...[
        'break scale if by == 2',
        'continue',
        'backtrace',
        'finish',
        'print $s0',
        'print/x $control',
      ],
      ...[
        'delete',
        'watch total',
        'continue',
        'delete',
        'next',
        'monitor print cpu.CPACR',
        'continue',
      ],
    ]);
    expect(gdb).to.match(/Breakpoint 1, scale \(value=1.5, by=2\) at .*main.c:4/);
    expect(gdb).to.match(/#1 .* in main \(\) at .*main.c:7/);
    expect(gdb).to.include('Value returned is $1 = 3\n$2 = 3\n$3 = 0xc');
    expect(gdb).to.include('Old value = 1\nNew value = 4');
    expect(gdb).to.include('0x00F00000').and.include('exited normally');
    const alone = tickwire(['run', elf]);
    expect([status, stdout]).to.deep.equal([0, alone.stdout]);
    expect(stderr).to.include(alone.stderr);
  });

  it('loads, sets variables, calls functions and interrupts a loop', async () => {
    const { gdb, status } = await debug(
      elf,
      [
        'load',
        'tbreak main',
        'continue',
        'print scale(2, 21)',
        'set var hold = 1',
        'continue',
        'set var hold = 0',
        'detach',
      ],
      (_, child) => child.kill('SIGINT'),
    );
    expect(gdb).to.include('$1 = 42').and.include('SIGINT').and.include('while (hold)');
    expect(status).to.equal(0);
  });

  it('stops at the line of a fault, which the summary names too', async () => {
    const commands = [
      'tbreak main',
      'continue',
      'set var pointer = 0x70000000',
      'continue',
      'detach',
    ];
    const { gdb, status, stderr } = await debug(elf, commands);
    expect(gdb).to.include('SIGSEGV').and.include('return *pointer');
    expect(stderr).to.match(/in main at main.c:10\n +called from reset at runtime.c:\d+/);
    expect(status).to.equal(1);
  });
});
