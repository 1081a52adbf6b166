import { expect } from 'chai';
import sinon from 'sinon';
import { simulate } from 'tickwire';
import { addressOf, alloc, createTask, free, read16, read32, write8 } from 'tickwire/guest';
import {
  Error_ABORT,
  Error_check,
  Error_configure,
  Error_E_generic,
  Error_getMsg,
  Error_IGNORE,
  Error_init,
  Error_print,
  Error_raise,
  Error_TERMINATE,
} from 'tickwire/ti/drivers';
import { runGuest } from '../../support/run.js';

const TOO_MUCH = 0x28800 + 1;

describe('alloc', () => {
  it('gives views on the RAM that the bus reaches', () =>
    runGuest(() => {
      const words = alloc(2, Uint32Array);
      words[1] = 0xcafe_f00d;
      write8(words.address, 0x5a);
      expect([read32(words.address + 4), read16(words.address + 6), words[0]]).to.deep.equal([
        0xcafe_f00d, 0xcafe, 0x5a,
      ]);
      expect(addressOf(words.subarray(1))).to.equal(words.address + 4);
      expect(() => addressOf(new Uint8Array(1))).to.throw('plain array');
    }));

  it('reuses freed memory, zeroed, and refuses a second free', () =>
    runGuest(() => {
      const first = alloc(100_000).fill(1);
      expect(alloc(100_000, Uint8Array, Error_IGNORE)).to.equal(null);
      free(first);
      expect(() => free(first)).to.throw('once');
      expect(alloc(100_000).includes(1)).to.equal(false);
    }));
});

describe('Error', () => {
  it('fills the block when a task cannot be created, and prints it with the line', async () => {
    const { output } = await runGuest(() => {
      const eb = Error_init();
      expect(Error_check(eb)).to.equal(false);
      expect(createTask(() => {}, { stackSize: TOO_MUCH }, eb)).to.equal(null);
      expect(Error_check(eb)).to.equal(true);
      Error_print(eb);
      expect(Error_check(Error_init(eb))).to.equal(false);
    });
    expect(output).to.match(
      /^Error_raised: out of memory: heap=0x20000000, size=165889 \(.*memory\.test\.ts:\d+\)\n$/,
    );
  });

  it('formats a generic error recursively', () =>
    runGuest(() => {
      const eb = Error_init();
      Error_raise(eb, Error_E_generic, 'code: %d, %04x, 100%%', -3, 0xab);
      expect(Error_getMsg(eb)).to.equal('error code: -3, 00ab, 100%');
    }));

  it('returns silently with Error_IGNORE, but still calls the hook', async () => {
    const raiseHook = sinon.spy();
    const { output } = await runGuest(() => {
      Error_configure({ raiseHook });
      expect(createTask(() => {}, { priority: 99 }, Error_IGNORE)).to.equal(null);
      expect(Error_check(Error_IGNORE)).to.equal(false);
      Error_print(Error_IGNORE);
      Error_print(Error_ABORT);
    });
    expect(output).to.equal('');
    expect(raiseHook.args.map(([eb]) => Error_getMsg(eb))).to.deep.equal([
      'error task priority 99 is not from 0 to 15',
    ]);
  });

  for (const [title, raise] of Object.entries({
    'with Error_ABORT': () => createTask(() => {}, { stackSize: TOO_MUCH }, Error_ABORT),
    'with no block': () => alloc(TOO_MUCH),
    'under Error_TERMINATE': () => {
      Error_configure({ policy: Error_TERMINATE });
      alloc(TOO_MUCH, Uint8Array, Error_init());
    },
  })) {
    it(`aborts the run ${title}`, async () => {
      const result = await simulate({ guest: () => console.log(raise()) });
      expect([result.exitCode, result.output]).to.deep.equal([1, '']);
      expect(result.reason).to.match(/^System_abort: Error_raised: out of memory/);
    });
  }

  it('finds no error to check under Error_TERMINATE, not even in the hook', async () => {
    const seen = [];
    const { status } = await simulate({
      guest() {
        const raiseHook = (eb) => seen.push(Error_check(eb), Error_getMsg(eb));
        Error_configure({ policy: Error_TERMINATE, raiseHook });
        Error_raise(Error_init(), Error_E_generic, 'fire');
      },
    });
    expect([status, ...seen]).to.deep.equal(['failed', false, 'error fire']);
  });
});
