import { resolve } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import { SECOND } from '../../scheduler/time.js';
import { InputError } from '../input/input-error.js';
import { EXIT_CODES, type Outcome } from '../../bus/run-control.js';
import type { ReportWriter } from '../report/report.js';
import { buildMachine, parseScenario } from '../scenario/build.js';
import type { ScenarioInput } from '../scenario/scenario-file.js';
import type { ParsedScenario } from '../scenario/schema.js';
import { StepRunner } from '../checks/steps.js';
import { installChecks } from './scenario-checks.js';
import { writeEventTrace } from '../formats/trace/json-lines.js';
import { writeVcd } from '../formats/trace/vcd.js';
import type { Machine } from '../machine/machine.js';
import type { RunResult } from './result.js';
import { RunLoop } from './run-loop.js';
import { Runner } from './runner.js';
import { judgeDiagnostics, summarise } from './summary.js';

/** The wall-clock limit. */
export const DEFAULT_TIMEOUT = 60 * SECOND;

/** These override the scenario. Times are in ns. */
export interface SessionOptions {
  until?: number;
  /** On the host's clock; Infinity for none. */
  timeout?: number;
  /** Simulated time after which a run with no `until` counts as hung. */
  giveUpAt?: number;
  seed?: number;
  strict?: boolean;
  vcd?: string;
  trace?: string;
  report?: string;
  /** Takes the guest's output as it comes. */
  stdout?: (data: string | Uint8Array) => void;
  /** False keeps devices from saving images and recordings. */
  writeFiles?: boolean;
  /** In addition to the scenario's, and not yet checked. */
  faults?: readonly Record<string, unknown>[];
  /** Whether expectations and the golden trace are checked. `update` rewrites the trace. */
  checks?: 'all' | 'update' | 'none';
}

/** One run of one scenario, from building it to its result. */
export class Session {
  readonly loop: RunLoop;
  readonly runner: Runner;
  /** Each may turn the outcome into another, once the run has ended. */
  readonly judges: ((outcome: Outcome) => Outcome)[] = [];
  result: RunResult | undefined = undefined;

  private writeReport: ReportWriter | undefined = undefined;

  private constructor(
    readonly machine: Machine,
    readonly scenario: ParsedScenario,
    readonly input: ScenarioInput,
    private readonly options: SessionOptions,
    private readonly printed: string[],
  ) {
    const steps = new StepRunner(machine, scenario.steps, input.source.at('steps'));
    this.loop = new RunLoop(machine, steps, options.until ?? scenario.until, options.giveUpAt);
    this.runner = new Runner(
      machine,
      this.loop,
      options.timeout ?? scenario.timeout ?? DEFAULT_TIMEOUT,
    );
    installChecks(this, options);
    if (options.vcd)
      machine.finishers.push(writeVcd(this.claimOutput(options.vcd), machine.observatory));
    if (options.trace)
      machine.finishers.push(writeEventTrace(this.claimOutput(options.trace), machine.observatory));
  }

  static async open(input: ScenarioInput, options: SessionOptions = {}): Promise<Session> {
    const scenario = parseScenario(input);
    const printed: string[] = [];
    const decoder = new StringDecoder();
    const machine = await buildMachine(scenario, input.source, {
      seed: options.seed ?? scenario.seed,
      writesFiles: options.writeFiles ?? true,
      write:
        options.stdout ??
        ((data) => printed.push(typeof data === 'string' ? data : decoder.write(data))),
    });
    const session = new Session(machine, scenario, input, options, printed);
    if (options.report) {
      const { recordReport } = await import('../report/report.js');
      session.writeReport = recordReport(session.claimOutput(options.report), session);
    }
    return session;
  }

  /** Gives back the path of an output, unless the run uses that file for something else. */
  claimOutput(file: string): string {
    const { source, file: scenarioFile } = this.input;
    const used = [...source.filesNamed, ...(scenarioFile ? [scenarioFile] : [])];
    if (used.some((other) => resolve(other) === resolve(file))) {
      throw new InputError(`${file}: writing here would overwrite a file that the run uses`);
    }
    source.filesNamed.add(file);
    return file;
  }

  get output(): string {
    return this.printed.join('');
  }

  /** Gives the result if the run has ended by the simulated time `pauseAt`. */
  async runUntil(pauseAt: number): Promise<RunResult | undefined> {
    await this.runner.runUntil(pauseAt);
    return this.machine.control.outcome && this.finish();
  }

  async run(): Promise<RunResult> {
    await this.runner.runUntil(Infinity);
    return this.finish();
  }

  /** Ends the run if it has not ended, closes its files and judges it. */
  finish(): RunResult {
    if (this.result) return this.result;
    this.machine.control.end('passed', 'stopped by the host');
    this.result = this.resultOf(this.closeEverything() ?? this.judge());
    try {
      const losses = this.writeReport?.(this.result) ?? [];
      for (const loss of losses) this.result.summary += `\n  report truncated: ${loss}`;
    } catch (error) {
      this.result = this.resultOf(outcomeOfHostError(error));
    }
    return this.result;
  }

  private resultOf(outcome: Outcome): RunResult {
    const { machine } = this;
    return {
      ...outcome,
      exitCode: EXIT_CODES[outcome.status],
      time: machine.scheduler.now,
      output: this.output,
      diagnostics: machine.observatory.diagnostics.entries,
      summary: summarise(machine, outcome),
    };
  }

  private judge(): Outcome {
    const { control, observatory } = this.machine;
    const strict = this.options.strict ?? this.scenario.strict;
    const ended = judgeDiagnostics(
      control.outcome as Outcome,
      observatory.diagnostics.entries,
      strict,
    );
    try {
      return this.judges.reduce((sofar, judge) => judge(sofar), ended);
    } catch (error) {
      return outcomeOfHostError(error);
    }
  }

  /** One file that cannot be written must not keep the others from being completed. */
  private closeEverything(): Outcome | undefined {
    const { machine } = this;
    let failure: Outcome | undefined;
    for (const action of [
      () => machine.catchUp(),
      ...machine.finishers,
      () => machine.output.finish(),
    ]) {
      try {
        action();
      } catch (error) {
        failure ??= outcomeOfHostError(error);
      }
    }
    return failure;
  }
}

function outcomeOfHostError(error: unknown): Outcome {
  return error instanceof InputError
    ? { status: 'invalid', reason: error.message }
    : { status: 'failed', reason: `a device or listener threw ${String(error)}` };
}
