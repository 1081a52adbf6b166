// Whole processes: `tickwire run` on two examples against `node -e 0`.
import { match } from 'node:assert';
import { execFileSync } from 'node:child_process';
import { race, row } from '../measure.js';

const ROUNDS = 15;

// Extra certificates slow every start of Node, which would flatter the ratio.
const options = {
  env: { ...process.env, NODE_EXTRA_CA_CERTS: undefined },
  stdio: 'pipe',
  encoding: 'utf8',
};
const node = (...args) => execFileSync(process.execPath, args, options);

export default async function measure() {
  const seconds = await race(
    {
      node: () => node('-e', '0'),
      guest: () => match(node('dist/cli.cjs', 'run', 'examples/hello/main.ts'), /^hello/),
      scenario: () => match(node('dist/cli.cjs', 'run', 'examples/eeprom/scenario.yaml'), /\w/),
    },
    ROUNDS,
  );
  const ms = (name) => `${Math.round(seconds[name] * 1000)} ms`;
  const versus = (work, name, target) =>
    row(
      work,
      seconds[name] / seconds.node,
      '× node -e 0',
      target,
      `${ms(name)} against ${ms('node')}`,
    );
  return [
    versus('`tickwire run` of a small guest', 'guest', { atMost: 3 }),
    versus('`tickwire run` of a scenario with a device', 'scenario', { atMost: 2.5 }),
  ];
}
