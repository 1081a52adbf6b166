import { expect } from 'chai';
import { followWalkthrough } from '../../support/walkthrough.js';

describe('the walk-through in C', () => {
  it('goes from a failing test to a passing one, printing what the page shows', () => {
    const withoutTimes = (text) => text.replace(/[\d.]+ ms( #\d+)?/g, 'TIME');
    expect(followWalkthrough('walkthrough-c', withoutTimes)).to.deep.equal([1, 0, 0]);
  });
});
