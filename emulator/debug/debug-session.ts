import { formatDiagnostic } from '../../bus/diagnostic-log.js';
import { EVENT_KINDS } from '../../bus/events.js';
import { InputError } from '../input/input-error.js';
import { Halt } from '../../bus/run-control.js';
import { type Services, Session } from '../run/session.js';
import { readScenarioFile } from '../scenario/scenario-file.js';
import type { Breakpoint } from './breakpoints.js';
import type { Change } from './changes.js';
import { type Command, execute, stateCommands } from './commands.js';
import { stopText } from './event-text.js';
import { OnceOnly } from './once-only.js';
import { type Goal, Playhead, type PlayheadHost, type RecordedChange } from './playhead.js';
import type { Answer, WorkerMessage, WorkerSetup } from './protocol.js';
import type { Stop } from './stop.js';
import { breakpointCommands, type Move, moveCommands, START } from './run-commands.js';
import { Scope } from './scope.js';
import { Views } from './views.js';
import { refuse } from './words.js';

const KEYWORDS = ['help', 'read', 'write', ...EVENT_KINDS];

export interface Channel {
  /** Blocks until there is a command. */
  nextLine(): string;
  send(message: WorkerMessage): void;
  /** True once for each request. */
  interruptWanted(): boolean;
}

/** Debugs one scenario for as long as commands come, running it again whenever one goes back. */
export class DebugSession implements PlayheadHost {
  readonly breakpoints = new Map<number, Breakpoint>();
  readonly changes: RecordedChange[] = [];

  private readonly scope: Scope;
  private readonly views: Views;
  private readonly commands: Record<string, Command<Answer | Move>>;
  private readonly printed = new OnceOnly();
  private readonly reported = new OnceOnly();
  private playhead: Playhead | undefined = undefined;
  private stop: Stop = { time: 0, reason: '', eventNumber: 0 };
  private restartFor: Goal | undefined = undefined;

  private constructor(
    private session: Session,
    private readonly channel: Channel,
  ) {
    this.scope = new Scope(session.machine);
    this.views = new Views(this.scope);
    this.commands = {
      ...moveCommands(() => this.stop),
      bt: {
        help: { 'bt [TASK]': "the firmware's calls, or those of one FreeRTOS task" },
        aliases: ['backtrace'],
        run: (words) => this.views.backtrace(words.join(' ')) ?? stopText(this.stop),
      },
      ...breakpointCommands(this.scope, this.breakpoints),
      ...stateCommands(this.scope, this.views, (change) => this.change(change)),
      quit: { help: { quit: 'leaves the debugger' }, run: () => '' },
    };
    channel.send({
      kind: 'names',
      names: [...new Set([...Object.keys(this.commands), ...KEYWORDS, ...this.scope.names()])],
    });
  }

  static async serve(
    { file, options }: Pick<WorkerSetup, 'file' | 'options'>,
    channel: Channel,
    services: Services,
  ): Promise<never> {
    const input = await readScenarioFile(file);
    const quietly = { ...options, timeout: Infinity, writeFiles: false, stdout: () => undefined };
    const open = (): Promise<Session> => Session.open(input, quietly, services);
    const debug = new DebugSession(await open(), channel);
    for (let goal = START; ; debug.session = await open()) goal = await debug.play(goal);
  }

  interruptWanted(): boolean {
    return this.channel.interruptWanted();
  }

  stopped(stop: Stop): Goal {
    const { goal, restart } = this.serveCommands(stop);
    if (!restart) return goal;
    this.restartFor = goal;
    return this.session.machine.control.halt('interrupted', 'the debugger went back');
  }

  /** Runs the scenario once, and gives the goal for which it must be run again. */
  private async play(goal: Goal): Promise<Goal> {
    const { machine } = this.session;
    this.scope.machine = machine;
    this.restartFor = undefined;
    this.views.followWires();
    this.forwardOutput();
    const playhead = (this.playhead = new Playhead(machine, this, goal));
    const { time, status, reason } = await this.session.run();
    try {
      if (!this.restartFor) playhead.finish();
    } catch (error) {
      if (!(error instanceof Halt)) throw error;
    }
    return (
      this.restartFor ??
      this.serveCommands({ time, status, reason, eventNumber: playhead.eventNumber }).goal
    );
  }

  private forwardOutput(): void {
    const { events } = this.session.machine.observatory;
    this.printed.rewind();
    this.reported.rewind();
    events.on('console', ({ text }) => {
      const fresh = this.restartFor ? '' : text.slice(this.printed.advance(text.length));
      if (fresh) this.channel.send({ kind: 'output', text: fresh });
    });
    events.on('diagnostic', ({ diagnostic }) => {
      if (this.restartFor || this.reported.advance(1) > 0) return;
      this.channel.send({ kind: 'diagnostic', text: formatDiagnostic(diagnostic) });
    });
  }

  private serveCommands(stop: Stop): Move {
    this.stop = stop;
    this.channel.send({ kind: 'answer', answer: { text: stopText(stop) }, stop });
    for (;;) {
      try {
        const result = execute(this.commands, this.channel.nextLine());
        if ('goal' in result) return result;
        this.channel.send({ kind: 'answer', answer: result, stop });
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
        this.channel.send({ kind: 'refusal', message: error.message });
      }
    }
  }

  private change(change: Change): void {
    if (this.session.machine.control.outcome) refuse('the run has ended; use back or goto first');
    this.playhead?.change(change);
    this.printed.forgetFuture();
    this.reported.forgetFuture();
  }
}
