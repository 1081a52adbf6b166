import { expect } from 'chai';
import { ReceiveBuffer } from '../../../emulator/checks/firmware/receive-buffer.js';

/** `F8` fills up to byte 8, `E8` does so with an excuse, and `r2` reads byte 2. Gives the late reads. */
function lateReads(script) {
  const buffer = new ReceiveBuffer(0, 8);
  return script.split(' ').filter(([action, place]) => {
    if (action === 'r') return buffer.read(Number(place), 1);
    buffer.filled(Number(place), action === 'E');
    return false;
  });
}

describe('a buffer that DMA refills', () => {
  it('is read too late after a whole fill has been lost, once', () => {
    expect(lateReads('F8 F8 r0 r1')).to.deep.equal(['r0']);
  });

  it('is read too late where the next fill has overtaken the reader', () => {
    expect(lateReads('F8 r0 F1 r1 F4 r2')).to.deep.equal(['r2']);
  });

  it('may be read just ahead of the next fill, in part, or while it fills', () => {
    for (const script of [
      'F8 r0 F1 r1 F2 r2',
      'F8 r0 F8 r0 r5',
      'F8 r0 F3 r0 r1 r2',
      'F2 r0 r1',
      'E8 E8 r0',
    ]) {
      expect(lateReads(script), script).to.deep.equal([]);
    }
  });
});
