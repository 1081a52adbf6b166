import { expect } from 'chai';
import fc from 'fast-check';
import { estimate, spanning } from '../../../../emulator/cpu/polling/range.js';
import { calculate, Op } from '../../../../emulator/cpu/translate/operations.js';

const word = fc.oneof(
  fc.integer(),
  fc.tuple(fc.nat(32), fc.integer({ min: -3, max: 3 })).map(([bit, off]) => (2 ** bit + off) | 0),
);
/** A range, and a word within it. */
const sample = fc
  .tuple(word, fc.oneof(fc.constant(0), fc.nat(9), word), fc.constantFrom(0, 0.3, 0.5, 1))
  .map(([low, width, share]) => [
    spanning(low, width >>> 0),
    (low + Math.floor((width >>> 0) * share)) | 0,
  ]);

describe('an estimate of an operation on ranges', () => {
  it('holds the result for any words in them', () => {
    fc.assert(
      fc.property(
        fc.integer({ min: Op.add, max: Op.mulHighU }),
        sample,
        sample,
        (op, [a, x], [b, y]) => {
          fc.pre(y !== 0 || (op !== Op.divU && op !== Op.divS));
          const known = estimate(op, a, b);
          const { low, width } = typeof known === 'number' ? { low: known, width: 0 } : known;
          return (calculate(op, x, y) - low) >>> 0 <= width;
        },
      ),
      { seed: 1, numRuns: 20_000 },
    );
  });

  it('decides a comparison of times across the wrap of a 24-bit counter', () => {
    const passed = estimate(Op.and, estimate(Op.sub, 5, spanning(0xff_ff00, 100)), 0xff_ffff);
    expect(estimate(Op.ltU, passed, 262)).to.equal(1);
    expect(estimate(Op.ltU, passed, 261)).to.include({ low: 0, width: 1 });
  });
});
