import { expect } from 'chai';
import { followWalkthrough } from '../support/walkthrough.js';

describe('the walk-through', () => {
  it('goes from a failing test to a passing one, printing what the page shows', () => {
    expect(followWalkthrough('walkthrough')).to.deep.equal([1, 0, 0]);
  });
});
