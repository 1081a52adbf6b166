import { expect } from 'chai';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { tickwire } from '../support/cli.js';
import { folderWith } from '../support/files.js';
import { tool } from './support.js';

const query = (xml, path) =>
  tool('xmllint', ['--xpath', `string(${path})`, '-'], { input: xml }).trimEnd();

describe('our XML, as xmllint reads it', () => {
  it('has the UART flag register where TI documents it', () => {
    const flags = "//peripheral[name='UART0']//register[name='FR']";
    const { stdout } = tickwire(['svd']);
    expect(Number(query(stdout, `${flags}/addressOffset`))).to.equal(0x18);
    expect(query(stdout, `${flags}//field[name='TXFF']/bitOffset`)).to.equal('5');
    const pullUp = "//register[name='IOC7']//field[name='PULLCTL']//enumeratedValue[name='up']";
    expect(query(stdout, `${pullUp}/value`)).to.equal('2');
  });

  it("gives back a test's awkward name and output as text", () => {
    const text = '<a href="x">&amp; ]]> \'é\' 🙂';
    const cwd = folderWith({
      'a.json': JSON.stringify({ name: text, guest: 'a.ts' }),
      'a.ts': `export default () => console.log(${JSON.stringify(`${text}\0`)});`,
    });
    tickwire(['test', '--junit', 'out.xml'], { cwd });
    const xml = readFileSync(join(cwd, 'out.xml'));
    expect([query(xml, '//testcase/@name'), query(xml, '//system-out')]).to.deep.equal([
      text,
      `${text}\\x00`,
    ]);
  });
});
