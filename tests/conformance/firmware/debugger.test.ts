import { expect } from 'chai';
import { debug } from '../../../dist/host.js';
import { rejectionOf } from '../../support/run.js';
import { buildCase, LEVELS, marked } from './support.js';

const line = (mark) => marked('shapes.c', mark);

for (const flags of [
  ['-O0'],
  ['-O2'],
  ['-O2', '-gdwarf-3', '-gz'],
  ['-Os', '-gdwarf-4', '-ffunction-sections', '-Wl,--gc-sections'],
]) {
  describe(`the debugger, on firmware built with ${flags.join(' ')}`, () => {
    let session;
    const run = async (...lines) =>
      (await Promise.all(lines.map((each) => session.execute(each)))).at(-1);
    before(
      async () =>
        (session = await debug(
          buildCase('shapes.c', '', {
            flags: [...flags, '-Wl,-u,first,-u,large,-u,done,-u,title'],
          }),
        )),
    );
    beforeEach(() => run('delete', 'goto 0ns', 'break main', 'continue', 'delete'));
    after(() => session.close());

    it('prints variables by their types', async () => {
      const printed = {
        mode: 'SLOW',
        large: '-9007199254740993',
        done: 'true',
        title: '"shapes"',
        'last.values[0][1]': '-2',
        'first.next->gain': '0.1',
        'count::calls': '0',
        '*first.next':
          '{next = 0x00000000, values = {{1, -2}, {3, 4}}, {gain = 0.1, raw = 1036831949}, ready = 1, level = 300, trim = -3}',
      };
      for (const [name, text] of Object.entries(printed))
        expect(await run(`print ${name}`)).to.equal(`${name} = ${text}`);
      expect(await run('print first.next')).to.match(/0x2000\w{4} <last>$/);
    });

    it('stops at functions and lines, inlined or not, and shows the calls', async () => {
      await run('break addTwice', 'continue', 'continue');
      expect(await session.read('total')).to.equal(2);
      await run('delete', `break ${line('add')}`, 'continue');
      expect((await run('bt')).split('\n').slice(0, 4)).to.deep.equal([
        `add at ${line('add')}`,
        `called from addTwice at ${line('first add')}`,
        `called from count at ${line('loop')}`,
        `called from main at ${line('count')}`,
      ]);
    });

    it('walks from a handler into the code that it interrupted', async () => {
      await run(`break ${line('tick')}`, 'continue');
      expect(await run('bt')).to.match(
        /^tick at .*\nwhich interrupted spin .*\ncalled from lengthy .*\ncalled from main/,
      );
    });

    it('watches a variable, and names the line that changed it', async () => {
      expect(await run('watch total', 'continue', 'continue')).to.include(
        `total went from 1 to 2 (add at ${line('add')})`,
      );
      expect(await run('delete', 'break total == 9', 'continue')).to.include('total = 9');
    });

    it('says what is wrong with a name', async () => {
      const refusal = (command) => rejectionOf(run(command));
      expect(await refusal('break lenghty')).to.include('did you mean "lengthy"?');
      expect(await refusal('break shape.c:3')).to.include('did you mean "shapes.c"?');
      expect(await refusal('break shapes.c:999')).to.include('no code from line 999');
      expect(await refusal('print totl')).to.include('did you mean "total"?');
      expect(await refusal('print last.next->gain')).to.include('null');
      expect(await refusal('set last.trim 8')).to.include('does not fit in its 4 bits');
    });

    it('sets variables, and ends when it would have with no breakpoints', async () => {
      const { time } = await session.continue();
      await run(
        'goto 0ns',
        'break add',
        'continue',
        'set last.trim -8',
        'set mode FAST',
        'continue',
        'delete',
      );
      expect(await run('print last')).to.include('level = 300, trim = -8');
      expect((await session.continue()).time).to.equal(time);
      expect(session.output).to.include('total 12, mode 2');
    });
  });
}

for (const level of LEVELS) {
  describe(`the debugger, on FreeRTOS tasks at ${level}`, () => {
    it("lists what each waits for, and shows any one's calls", async () => {
      const session = await debug(buildCase('task-bugs.c', 'deadlocks', { flags: [level] }));
      try {
        await session.run('5ms');
        const at = marked('task-bugs.c', 'reader');
        expect(await session.execute('tasks'))
          .to.include(
            `task reader waits in xSemaphoreTake for mutex logLock, which task logger holds (${at}); priority 2, stack `,
          )
          .and.include('task IDLE is running');
        expect(await session.execute('bt reader')).to.match(
          new RegExp(`^xSemaphoreTake at .*\ncalled from reader at ${at}$`),
        );
      } finally {
        await session.close();
      }
    });
  });
}
