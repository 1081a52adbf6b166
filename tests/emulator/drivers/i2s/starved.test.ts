import { expect } from 'chai';
import { usleep } from 'tickwire/guest';
import * as ti from 'tickwire/ti/drivers';
import { codesOf, runGuest } from '../../../support/run.js';
import { listOf, open, shutDown, start } from './support.js';

const buffers = (count) => listOf(Array.from({ length: count }, () => new Int16Array(128)));

describe('an I2S list that runs dry', () => {
  /** `then` gets the handle and the list's last transaction. */
  async function codesAfter(direction, then) {
    const guest = async () => {
      const { i2s } = open({ fixedBufferLength: 256 });
      const list = buffers(2);
      start(i2s, { [direction]: list });
      await usleep(50_000);
      await then(i2s, list.next);
    };
    return codesOf(await runGuest(guest));
  }

  for (const direction of ['read', 'write']) {
    it(`is named when more is appended to ${direction}`, async () => {
      const codes = await codesAfter(direction, (i2s, last) => {
        last.next = buffers(1);
        shutDown(i2s);
      });
      expect(codes).to.eql(['i2s-queue-starved']);
    });
  }

  it('is named though the driver is never closed', async () =>
    expect(await codesAfter('write', (_, last) => void (last.next = buffers(1)))).to.eql([
      'i2s-queue-starved',
    ]));

  it('is no mistake when it was meant to end', async () =>
    expect(await codesAfter('write', shutDown)).to.eql([]));

  it('is no mistake when the stream is started again', async () => {
    const codes = await codesAfter('write', async (i2s, last) => {
      last.next = buffers(2);
      ti.I2S_setWriteQueueHead(i2s, last.next);
      ti.I2S_startWrite(i2s);
      await usleep(50_000);
      shutDown(i2s);
    });
    expect(codes).to.eql([]);
  });
});
