import type { Outcome } from '../../bus/run-control.js';
import type { ScenarioInput } from '../scenario/scenario-file.js';
import type { SessionOptions } from './options.js';
import { ARGUMENTS } from '../input/source.js';
import { commandLine, flagsOf } from './command-line.js';
import { EXITED, Trial, type TrialSubject } from './trial.js';
import { DiagnosticPolicy } from '../checks/allow.js';
import { watchExpectations } from '../checks/expectations/expectations.js';
import { faultField } from '../checks/fault-fields.js';
import { findSiteNamed, planFault } from '../checks/fault-plan.js';
import { type GoldenSpec, goldenSpec } from '../checks/golden/fields.js';
import { Golden } from '../checks/golden/golden.js';
import { UnityCheck } from '../checks/unity.js';
import type { UnityCase } from '../formats/unity.js';

/** It may turn the outcome into another, once the run has ended. */
export type Judge = (outcome: Outcome) => Outcome;

interface Subject extends TrialSubject {
  readonly input: ScenarioInput;
  unityCases: readonly UnityCase[];
}

/** Sets up a scenario's faults, allowed diagnostics, expectations and golden trace. */
export async function installChecks(subject: Subject, options: SessionOptions): Promise<Judge[]> {
  const { machine, scenario, input } = subject;
  const trial = typeof options.sweep === 'object' ? new Trial(subject, options.sweep) : undefined;
  planFaults(subject, options, trial);
  // A fault is meant to draw warnings and to change the trace; the software must cope.
  const strict = !options.sweep && (options.strict ?? scenario.strict);
  const policy = new DiagnosticPolicy(machine, strict);
  policy.allow(scenario.allow, input.source.at('allow'));
  policy.allow(options.allow ?? [], ARGUMENTS.at('--allow'));
  const judges: Judge[] = [(outcome) => policy.judge(outcome)];
  if (trial) {
    // An exit that the trial does not accept has failed the run already.
    policy.allow([{ code: 'firmware-stopped', contains: EXITED }], ARGUMENTS);
    return [(outcome) => trial.judge(outcome), ...judges, await watchInvariants(subject, trial)];
  }
  if (options.checks === 'none' || options.sweep) return judges;
  const update = options.checks === 'update';
  if (scenario.unity) judges.push(watchUnity(subject));
  judges.push(
    await watchExpectations(scenario.expect, machine, input.source.at('expect'), { update }),
  );
  if (scenario.golden !== undefined)
    judges.push(watchGolden(subject, goldenSpec(scenario.golden), options));
  return judges;
}

function planFaults(subject: Subject, options: SessionOptions, trial: Trial | undefined): void {
  const { machine, scenario, input } = subject;
  scenario.faults.forEach((fault, index) =>
    planFault(machine, fault, input.source.at('faults', index)),
  );
  options.faults?.forEach((fault, index) => {
    const source = ARGUMENTS.at('--fault', index);
    planFault(machine, source.parse(faultField(), fault), source, (bus, injected) =>
      trial?.noteFault(bus, injected),
    );
  });
  scenario.sweep?.on?.forEach((bus, index) =>
    findSiteNamed(machine, bus, input.source.at('sweep', 'on', index)),
  );
}

/** The expectations marked `always`. They are about the scenario's own time, not the overtime. */
async function watchInvariants(
  { machine, scenario, input }: Subject,
  trial: Trial,
): Promise<Judge> {
  const judge = await watchExpectations(scenario.expect, machine, input.source.at('expect'), {
    onlyAlways: true,
  });
  let atUntil: Outcome | undefined;
  trial.atUntil = () => (atUntil = judge({ status: 'passed', reason: '' }));
  return (outcome) => {
    if (atUntil === undefined) return judge(outcome);
    return outcome.status === 'passed' && atUntil.status !== 'passed' ? atUntil : outcome;
  };
}

function watchUnity(subject: Subject): Judge {
  const { machine, endings } = subject;
  // Firmware has nowhere to return to, so it idles for ever once its tests have run.
  const check = new UnityCheck(machine, (complete) => (endings.workIsDone = complete));
  subject.unityCases = check.cases;
  return (outcome) => check.judge(outcome);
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
    if (machine.restedAt !== undefined) golden.forgetAfter(machine.restedAt);
    const passed = outcome.status === 'passed';
    if (options.checks === 'update') {
      return passed && golden.update() ? { ...outcome, reason: `wrote ${file}` } : outcome;
    }
    const divergence = golden.compare();
    if (!divergence || (!passed && !divergence.departure)) return outcome;
    const lines = [
      ...(passed ? [] : [outcome.reason]),
      divergence.message.replaceAll('\n', '\n  '),
    ];
    if (input.file && divergence.departure) {
      const flags = ['--goto', `${divergence.departure.time}ns`, ...flagsOf(options)];
      lines.push(`to go there: ${commandLine('debug', input.file, ...flags)}`);
    }
    if (input.file && passed)
      lines.push(`to accept this run: ${commandLine('test', input.file, '--update')}`);
    const { departure } = divergence;
    return { status: passed ? 'failed' : outcome.status, reason: lines.join('\n  '), departure };
  };
}
