import { expect } from 'chai';
import { tickwire } from '../../support/cli.js';
import { debug } from '../cpu/gdb.js';
import { buildCase, marked } from './support.js';

const values = (text) => [...text.matchAll(/^\$\d+ = (.*)$/gm)].map(([, value]) => value);

describe('gdb-multiarch, going back', () => {
  let elf;
  before(() => (elf = buildCase('shapes.c', '', { flags: ['-O0'] })));

  it('returns to breakpoints and to the start, and the run ends as it does alone', async () => {
    const { gdb, stdout, stderr } = await debug(elf, [
      ...['tbreak tick', 'continue', 'break add', 'reverse-continue', 'print total'],
      ...['reverse-continue', 'print total', 'continue', 'print total'],
      ...['delete', 'reverse-continue', 'print $pc == reset', 'continue'],
    ]);
    expect(values(gdb)).to.deep.equal(['9', '6', '9', '1']);
    expect(gdb).to.include('No more reverse-execution history').and.include('exited normally');
    const alone = tickwire(['run', elf]);
    expect(stdout).to.equal(alone.stdout);
    expect(stderr).to.include(alone.stderr);
  });

  it('undoes each step, out of a handler too', async () => {
    const look = 'print/x {(int)$pc, (int)$sp, $r3, $xpsr}';
    const steps = (command) => [look, command, look, command, look, command, look];
    const { gdb } = await debug(elf, [
      'tbreak *tick',
      'continue',
      'stepi',
      ...steps('reverse-stepi'),
      ...steps('stepi'),
      'kill',
    ]);
    const seen = values(gdb);
    expect(new Set(seen).size).to.equal(4);
    expect(seen.slice(4)).to.deep.equal(seen.slice(0, 4).reverse());
  });

  it('finds the last write to a variable, and keeps what GDB changed', async () => {
    const { gdb, stdout } = await debug(elf, [
      ...['tbreak count', 'continue', 'set var total = 100', 'tbreak brief', 'continue'],
      ...[
        'watch total',
        'reverse-continue',
        'print total',
        'info line *$pc',
        'set var total = 0',
        'delete',
        'continue',
      ],
    ]);
    expect(values(gdb)).to.deep.equal(['109']);
    expect(gdb)
      .to.include(`Line ${marked('shapes.c', 'add').split(':')[1]} of`)
      .and.include('Cannot access memory');
    expect(stdout).to.include('total 112');
  });

  it('starts again for monitor reset, and can go back across it', async () => {
    const { gdb } = await debug(elf, [
      ...[
        'break brief',
        'continue',
        'monitor reset',
        'maintenance flush register-cache',
        'print $pc == reset',
      ],
      ...[
        'continue',
        "print 'count'::calls",
        'break count',
        'reverse-continue',
        'reverse-continue',
        "print 'count'::calls",
        'kill',
      ],
    ]);
    // The start-up code does not clear .bss, so the count of calls tells the two boots apart.
    expect(values(gdb)).to.deep.equal(['1', '2', '0']);
    expect(gdb.match(/Breakpoint 2, count/g)).to.have.length(2);
  });

  it('stops on a frame for monitor break, in both directions', async () => {
    const { gdb } = await debug(elf, [
      ...['monitor break frame uart0', 'continue', 'backtrace', 'tbreak tick', 'continue'],
      ...['reverse-continue', 'backtrace', 'reverse-continue', 'monitor break add', 'kill'],
    ]);
    expect(gdb.match(/monitor breakpoint 1: frame uart0 0x78/g)).to.have.length(2);
    expect(gdb.match(/#1 .* in brief/g)).to.have.length(2);
    expect(gdb).to.include('No more reverse-execution history').and.include("use GDB's break");
  });
});

describe('gdb-multiarch, on FreeRTOS', () => {
  for (const limits of [false, true]) {
    it(`shows tasks as threads, ${limits ? 'with' : 'without'} PSPLIM in their contexts`, async () => {
      const { gdb } = await debug(
        buildCase('task-bugs.c', 'deadlocks', { flags: ['-O0'], limits }),
        [
          ...[
            'monitor break diagnostic task-deadlock',
            'continue',
            'info threads',
            'thread apply all backtrace',
            'kill',
          ],
        ],
      );
      expect(gdb).to.match(
        /"reader" \(waits for mutex logLock, which task logger holds; priority 2/,
      );
      expect(gdb).to.match(/\* \d+ +Thread \d+ "IDLE"/);
      for (const task of ['reader', 'logger']) {
        expect(gdb).to.match(new RegExp(`#1 .* in ${task} .*${marked('task-bugs.c', task)}`));
      }
    });
  }
});
