import { expect } from 'chai';
import { lstatSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { Sink, writeAtomically } from '../../../emulator/input/write.js';
import { folderWith } from '../../support/files.js';

describe('writeAtomically', () => {
  it('replaces the file behind a link, and leaves nothing else', () => {
    const folder = folderWith({ real: 'old' });
    symlinkSync('real', join(folder, 'link'));
    writeAtomically(join(folder, 'link'), 'new');
    expect(readFileSync(join(folder, 'real'), 'utf8')).to.equal('new');
    expect(lstatSync(join(folder, 'link')).isSymbolicLink()).to.equal(true);
    expect(readdirSync(folder)).to.have.members(['link', 'real']);
  });

  it('keeps the old file whole when writing fails', () => {
    const folder = folderWith({ image: 'old' });
    expect(() => writeAtomically(join(folder, 'image'), 5)).to.throw('cannot write');
    expect(readFileSync(join(folder, 'image'), 'utf8')).to.equal('old');
    expect(readdirSync(folder)).to.deep.equal(['image']);
  });
});

describe('Sink', () => {
  it('keeps small and large writes in order', () => {
    const file = join(folderWith(), 'new folder', 'out');
    const pieces = ['é', 'x'.repeat(100_000), Buffer.from('bytes'), 'ü'.repeat(21_000), 'end'];
    const sink = Sink.create(file);
    for (const piece of pieces) sink.write(piece);
    sink.close();
    expect(readFileSync(file, 'utf8')).to.equal(pieces.join(''));
  });
});
