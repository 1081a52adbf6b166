import { resolve } from 'node:path';
import { StringDecoder } from 'node:string_decoder';
import type { Outcome } from '../../bus/run-control.js';
import { StepRunner } from '../checks/steps.js';
import { type Reference, ReferenceRecorder } from '../checks/sweep/reference.js';
import type { Coverage } from '../formats/trace/lcov.js';
import type { UnityCase } from '../formats/unity.js';
import { InputError } from '../input/input-error.js';
import type { Machine, MachineOptions } from '../machine/machine.js';
import { buildMachine, parseScenario } from '../scenario/build.js';
import type { EntryPoints } from '../scenario/loader/modules.js';
import type { ScenarioInput } from '../scenario/scenario-file.js';
import type { ParsedScenario } from '../scenario/schema.js';
import { Endings } from './endings.js';
import { DEFAULT_TIMEOUT, type SessionOptions } from './options.js';
import { EXIT_CODES, type RunResult } from './result.js';
import { RunLoop } from './run-loop.js';
import { installChecks, type Judge } from './scenario-checks.js';
import { Summary } from './summary.js';

/** Starts to watch a run that has not begun, if the options ask for it. */
export type Observer = (session: Session, options: SessionOptions) => void | Promise<void>;

/** What a run needs from the layers above it. */
export interface Services {
  readonly entryPoints: EntryPoints;
  readonly observers: readonly Observer[];
}

/** One run of one scenario, from building it to its result. */
export class Session {
  readonly steps: StepRunner;
  readonly endings: Endings;
  readonly loop: RunLoop;
  /** Each is given the result, and may add lines to its summary. */
  readonly epilogues: ((result: RunResult) => string[])[] = [];
  result: RunResult | undefined = undefined;
  /** Gives the counts so far, if the options ask for them. */
  coverage: (() => Coverage) | undefined = undefined;
  /** The results so far, if the scenario reads Unity's. */
  unityCases: readonly UnityCase[] = [];

  private judges: readonly Judge[] = [];
  private readonly summary: Summary;

  private constructor(
    readonly machine: Machine,
    readonly scenario: ParsedScenario,
    readonly input: ScenarioInput,
    options: SessionOptions,
    private readonly printed: string[],
  ) {
    const steps = new StepRunner(machine, scenario.steps, input.source.at('steps'));
    this.steps = steps;
    this.endings = new Endings(machine, steps, options.until ?? scenario.until);
    this.loop = new RunLoop(
      machine,
      this.endings,
      options.timeout ?? scenario.timeout ?? DEFAULT_TIMEOUT,
    );
    this.summary = new Summary(machine);
  }

  static async open(
    input: ScenarioInput,
    options: SessionOptions,
    { entryPoints, observers }: Services,
  ): Promise<Session> {
    const scenario = parseScenario(input);
    const printed: string[] = [];
    const decoder = new StringDecoder();
    const machineOptions: MachineOptions = {
      seed: options.seed ?? scenario.seed,
      writesFiles: options.writeFiles ?? true,
      write:
        options.stdout ??
        ((data) => printed.push(typeof data === 'string' ? data : decoder.write(data))),
    };
    const machine = await buildMachine(
      scenario,
      input.source,
      machineOptions,
      entryPoints,
      options.chip,
    );
    const session = new Session(machine, scenario, input, options, printed);
    session.judges = await installChecks(session, options);
    for (const observe of observers) await observe(session, options);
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
    await this.loop.runUntil(pauseAt);
    return this.machine.control.outcome && this.finish();
  }

  async run(): Promise<RunResult> {
    await this.loop.runUntil(Infinity);
    return this.finish();
  }

  /** Runs as the undisturbed run of a sweep. It takes the option `sweep: 'reference'`. */
  async runAsReference(): Promise<Reference> {
    const { machine, endings } = this;
    const recorder = new ReferenceRecorder(machine, endings.until);
    endings.atUntil = () => recorder.beginOvertime(() => endings.haltAtUntil());
    const { status } = await this.run();
    return recorder.finish(status === 'passed');
  }

  /** Ends the run if it has not ended, closes its files and judges it. */
  finish(): RunResult {
    if (this.result) return this.result;
    this.machine.control.end('passed', 'stopped by the host');
    this.result = this.resultOf(this.closeEverything() ?? this.judge());
    try {
      for (const epilogue of this.epilogues) {
        for (const line of epilogue(this.result)) this.result.summary += `\n  ${line}`;
      }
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
      time: machine.duration,
      output: this.output,
      diagnostics: machine.observatory.diagnostics.entries,
      summary: this.summary.of(outcome),
    };
  }

  private judge(): Outcome {
    const ended = this.machine.control.outcome as Outcome;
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
