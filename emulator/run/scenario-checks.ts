import type { Outcome } from '../../bus/run-control.js';
import type { Machine } from '../machine/machine.js';
import type { ScenarioInput } from '../scenario/scenario-file.js';
import type { ParsedScenario } from '../scenario/schema.js';
import type { SessionOptions } from './options.js';
import { ARGUMENTS } from '../input/source.js';
import { commandLine, flagsOf } from './command-line.js';
import { DiagnosticPolicy } from '../checks/allow.js';
import { watchExpectations } from '../checks/expectations/expectations.js';
import { faultField } from '../checks/fault-fields.js';
import { planFault } from '../checks/fault-plan.js';
import { type GoldenSpec, goldenSpec } from '../checks/golden/fields.js';
import { Golden } from '../checks/golden/golden.js';

/** It may turn the outcome into another, once the run has ended. */
export type Judge = (outcome: Outcome) => Outcome;

interface Subject {
  readonly machine: Machine;
  readonly scenario: ParsedScenario;
  readonly input: ScenarioInput;
}

/** Sets up a scenario's faults, allowed diagnostics, expectations and golden trace. */
export function installChecks(subject: Subject, options: SessionOptions): Judge[] {
  const { machine, scenario, input } = subject;
  scenario.faults.forEach((fault, index) =>
    planFault(machine, fault, input.source.at('faults', index)),
  );
  options.faults?.forEach((fault, index) => {
    const source = ARGUMENTS.at('--fault', index);
    planFault(machine, source.parse(faultField(), fault), source);
  });
  const policy = new DiagnosticPolicy(machine, options.strict ?? scenario.strict);
  policy.allow(scenario.allow, input.source.at('allow'));
  policy.allow(options.allow ?? [], ARGUMENTS.at('--allow'));
  const judges: Judge[] = [(outcome) => policy.judge(outcome)];
  if (options.checks === 'none') return judges;
  judges.push(watchExpectations(scenario.expect, machine, input.source.at('expect')));
  if (scenario.golden !== undefined)
    judges.push(watchGolden(subject, goldenSpec(scenario.golden), options));
  return judges;
}

function watchGolden(
  { machine, input }: Subject,
  spec: GoldenSpec,
  options: SessionOptions,
): Judge {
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
