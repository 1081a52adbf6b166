import type { Outcome } from '../../bus/run-control.js';
import type { Session, SessionOptions } from './session.js';
import { ARGUMENTS } from '../input/source.js';
import { commandLine } from './command-line.js';
import { watchExpectations } from '../checks/expectations/expectations.js';
import { faultField } from '../checks/fault-fields.js';
import { planFault } from '../checks/fault-plan.js';
import { type GoldenSpec, goldenSpec } from '../checks/golden/fields.js';
import { Golden } from '../checks/golden/golden.js';

/** Sets up a scenario's faults, expectations and golden trace. */
export function installChecks(session: Session, options: SessionOptions): void {
  const { machine, scenario, input } = session;
  scenario.faults.forEach((fault, index) =>
    planFault(machine, fault, input.source.at('faults', index)),
  );
  options.faults?.forEach((fault, index) => {
    const source = ARGUMENTS.at('--fault', index);
    planFault(machine, source.parse(faultField(), fault), source);
  });
  if (options.checks === 'none') return;
  session.judges.push(watchExpectations(scenario.expect, machine, input.source.at('expect')));
  if (scenario.golden !== undefined) {
    session.judges.push(watchGolden(session, goldenSpec(scenario.golden), options));
  }
}

function watchGolden(
  { machine, input }: Session,
  spec: GoldenSpec,
  options: SessionOptions,
): (outcome: Outcome) => Outcome {
  const file = input.source.path(spec.file);
  const golden = new Golden(file, spec.tolerance);
  machine.observatory.events.onAny((event) => golden.observe(event), [...new Set(spec.events)]);
  return (outcome) => {
    if (outcome.status === 'invalid' || outcome.status === 'interrupted') return outcome;
    const passed = outcome.status === 'passed';
    if (options.checks === 'update') {
      return passed && golden.update() ? { ...outcome, reason: `wrote ${file}` } : outcome;
    }
    const divergence = golden.compare();
    if (!divergence || (!passed && divergence.time === undefined)) return outcome;
    const lines = [
      ...(passed ? [] : [outcome.reason]),
      divergence.message.replaceAll('\n', '\n  '),
    ];
    if (input.file && divergence.time !== undefined) {
      const flags = ['--goto', `${divergence.time}ns`, ...flagsOf(options)];
      lines.push(`to go there: ${commandLine('debug', input.file, ...flags)}`);
    }
    if (input.file && passed)
      lines.push(`to accept this run: ${commandLine('test', input.file, '--update')}`);
    return { status: passed ? 'failed' : outcome.status, reason: lines.join('\n  ') };
  };
}

/** The flags that make another run the same as this one. */
export function flagsOf({ seed, until, faults = [] }: SessionOptions): string[] {
  const pairs = (fault: object): string =>
    Object.entries(fault)
      .map((pair) => pair.join('='))
      .join(',');
  return [
    ...(seed === undefined ? [] : ['--seed', String(seed)]),
    ...(until === undefined ? [] : ['--until', `${until}ns`]),
    ...faults.flatMap((fault) => ['--fault', pairs(fault)]),
  ];
}
