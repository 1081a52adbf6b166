import { execFileSync } from 'node:child_process';
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'chai';
import { tickwire } from './cli.js';
import { folderWith, ROOT } from './files.js';
import { blocksOf } from './markdown.js';

function applyDiff(file, diff) {
  const side = (mark) =>
    diff
      .split('\n')
      .filter((line) => line[0] === ' ' || line[0] === mark)
      .map((line) => line.slice(1))
      .join('\n');
  const text = readFileSync(file, 'utf8');
  expect(text).to.include(side('-'));
  writeFileSync(file, text.replace(side('-'), side('+')));
}

/** Does what a page says in a copy of its folder, and gives Tickwire's exit codes. */
export function followWalkthrough(name, blur = (text) => text) {
  const cwd = folderWith();
  cpSync(join(ROOT, 'docs', name), cwd, { recursive: true });
  const statuses = [];
  for (const { language, label, code } of blocksOf(`docs/${name}.md`)) {
    if (language === 'diff') applyDiff(join(cwd, label), code);
    for (const session of language === 'diff' ? [] : code.split(/^\$ /m).slice(1)) {
      const [command, ...shown] = session.replace('(tickwire) quit\n', '').split('\n');
      const [program, ...args] = command.split(' ');
      if (program !== 'tickwire') {
        execFileSync(program, args, { cwd });
        continue;
      }
      const input = session.match(/(?<=^\(tickwire\) ).*\n/gm)?.join('');
      const { status, stdout } = tickwire(args, { cwd, input });
      expect(blur(stdout)).to.equal(blur(shown.join('\n')));
      statuses.push(status);
    }
  }
  return statuses;
}
