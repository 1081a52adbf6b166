import type { Core } from '../../cpu/core.js';
import type { NamedRegister } from '../../cpu/named-registers.js';
import type { Stop, WatchKind } from './drive.js';
import { readMemory, writeMemory } from './memory.js';
import { frame, PACKET_LIMIT, PacketReader } from './packets.js';
import { gdbRegisters, targetDescription, writeWords } from './registers.js';
import type { Target } from './target.js';
import { currentThread, readThreadWords, threadExists, threadList } from './threads.js';

/** Runs a line of `monitor`, and gives what to show. */
export type Monitor = (line: string) => string | Promise<string>;

/** Takes what the pattern captured, and gives the reply, if there is to be one. */
type Handler = (...captures: string[]) => string | undefined | Promise<string>;

const OK = 'OK';
const ERROR = 'E01';
const UNSUPPORTED = '';
const WATCH_KINDS: Record<string, WatchKind> = { 2: 'watch', 3: 'rwatch', 4: 'awatch' };
const CONSOLE_CHUNK = 512;

const number = (digits: string): number => parseInt(digits, 16);
const byteDigits = (value: number): string => value.toString(16).padStart(2, '0');
const status = (succeeded: boolean): string => (succeeded ? OK : ERROR);

/** A piece of a document that GDB reads bit by bit. */
function partOf(document: string, offset: string, length: string): string {
  const rest = document.slice(number(offset));
  return (rest.length > number(length) ? 'm' : 'l') + rest.slice(0, number(length));
}

/** Of the register with that index, or else of all. */
function wordsOf(core: Core, index: string | undefined): NamedRegister[] {
  const chosen = gdbRegisters(core).filter((_, n) => index === undefined || n === number(index));
  return chosen.flatMap(({ words }) => words);
}

/** One conversation in GDB's remote serial protocol. */
export class Protocol {
  /** True once GDB has detached, or been told that the run is over. */
  finished = false;
  /** Settles when everything received so far has been answered. */
  idle: Promise<void> = Promise.resolve();

  private readonly reader = new PacketReader();
  private readonly commands: (readonly [RegExp, Handler])[];
  private acknowledges = true;
  private lastSent = '';
  /** The thread whose registers GDB means, if it has named one since the last stop. */
  private thread: number | undefined = undefined;

  constructor(
    private readonly target: Target,
    private readonly monitor: Monitor,
    private readonly write: (text: string) => void,
  ) {
    // In a pattern, # stands for a number, and % for the digits of some bytes.
    this.commands = Object.entries(this.handlers()).map(([pattern, handler]) => {
      const source = pattern.replaceAll('#', '([\\da-fA-F]{1,8})').replace('%', '([\\da-fA-F]*)');
      return [new RegExp(`^${source}$`, 's'), handler];
    });
  }

  /** Each character stands for a byte. Packets are answered in turn, and Ctrl-C at once. */
  receive(chunk: string): void {
    for (const received of this.reader.read(chunk)) {
      if (received.kind === 'interrupt') this.interrupt();
      else if (received.kind === 'resend') this.write(this.lastSent);
      else if (this.acknowledges) this.write(received.kind === 'packet' ? '+' : '-');
      if (received.kind === 'packet') this.idle = this.idle.then(() => this.answer(received.text));
    }
  }

  /** A packet that came just before may be about to start the run, so this waits for that. */
  private interrupt(): void {
    setImmediate(() => this.target.interrupt());
  }

  private handlers(): Record<string, Handler> {
    const { target } = this;
    const features = [
      `PacketSize=${PACKET_LIMIT.toString(16)};qXfer:features:read+;QStartNoAckMode+;vContSupported+`,
      ...(target.canReverse ? ['ReverseContinue+;ReverseStep+'] : []),
      ...(target.firmware.rtos ? ['qXfer:threads:read+'] : []),
    ];
    return {
      'qSupported.*': () => features.join(';'),
      QStartNoAckMode: () => {
        this.acknowledges = false;
        return OK;
      },
      'qXfer:features:read:target\\.xml:#,#': (offset, length) =>
        partOf(targetDescription(gdbRegisters(target.core)), offset, length),
      'qAttached.*': () => '1',
      ...(target.firmware.rtos && this.threadHandlers()),
      '[HT].*': () => OK,
      '\\?': () => this.stopReply(target.stop as Stop),
      g: () => this.readRegisters(),
      'G%': (digits) => this.writeRegisters(digits),
      'p#': (index) => this.readRegisters(index),
      'P#=%': (index, digits) => this.writeRegisters(digits, index),
      'm#,#': (address, length) =>
        readMemory(
          target.core.port.bus,
          number(address),
          Math.min(number(length), PACKET_LIMIT / 2),
        )
          .map(byteDigits)
          .join('') || ERROR,
      'M#,#:%': (address, length, digits) =>
        this.store(address, length, Buffer.from(digits, 'hex')),
      'X#,#:(.*)': (address, length, text) =>
        this.store(address, length, Buffer.from(text, 'latin1')),
      '([Zz])[01],#,#': (action, address) => {
        target.breakpoints[action === 'Z' ? 'add' : 'delete'](number(address));
        return OK;
      },
      '([Zz])([234]),#,#': (action, kind, address, length) => {
        const watchpoint = {
          kind: WATCH_KINDS[kind],
          address: number(address),
          length: number(length),
        };
        target.watch(watchpoint, action === 'Z');
        return OK;
      },
      'vCont\\?': () => 'vCont;c;C;s;S',
      '(?:c|C..|vCont;[cC].*)': () => this.move(target.resume(Infinity)),
      '(?:s|S..|vCont;[sS].*)': () => this.move(target.resume(1)),
      ...(target.canReverse && { 'b([cs])': (how) => this.move(target.reverse(how === 's')) }),
      'qRcmd,%': async (digits) => {
        this.print(await this.monitor(Buffer.from(digits, 'hex').toString()));
        return OK;
      },
      'D.*': () => this.finish(OK),
      k: () => void this.kill(),
      'vKill.*': () => this.kill(),
    };
  }

  private threadHandlers(): Record<string, Handler> {
    const { target } = this;
    return {
      'qXfer:threads:read::#,#': (offset, length) =>
        partOf(threadList(target.firmware), offset, length),
      qC: () => `QC${currentThread(target.firmware).toString(16)}`,
      'Hg#': (id) => {
        this.thread = number(id) || undefined;
        return OK;
      },
      'T#': (id) => status(threadExists(target.firmware, number(id))),
    };
  }

  private readRegisters(index?: string): string {
    const { core, firmware } = this.target;
    return readThreadWords(firmware, this.thread, wordsOf(core, index)) || ERROR;
  }

  /** Only those of the thread that runs. */
  private writeRegisters(digits: string, index?: string): string {
    const { target, thread } = this;
    if (digits === '' || (thread !== undefined && thread !== currentThread(target.firmware)))
      return ERROR;
    return status(target.changeCore((core) => writeWords(wordsOf(core, index), digits)));
  }

  private async answer(packet: string): Promise<void> {
    if (this.finished) return;
    for (const [pattern, handler] of this.commands) {
      const match = pattern.exec(packet);
      if (match === null) continue;
      const reply = await handler(...match.slice(1));
      if (reply !== undefined) this.send(reply);
      return;
    }
    this.send(/^[GpPmMX]/.test(packet) ? ERROR : UNSUPPORTED);
  }

  private store(address: string, length: string, bytes: Buffer): string {
    return status(
      bytes.length === number(length) &&
        this.target.changeCore((core) => writeMemory(core, number(address), bytes)),
    );
  }

  private async move(moving: Promise<Stop>): Promise<string> {
    const stop = await moving;
    this.thread = undefined;
    this.print(stop.message ?? '');
    return this.stopReply(stop);
  }

  private stopReply({ signal, watchpoint, atStart, exitCode }: Stop): string {
    if (exitCode !== undefined) return this.finish(`W${byteDigits(exitCode)}`);
    const { firmware } = this.target;
    return [
      `T${byteDigits(signal)}`,
      watchpoint ? `${watchpoint.kind}:${watchpoint.address.toString(16)};` : '',
      atStart ? 'replaylog:begin;' : '',
      firmware.rtos ? `thread:${currentThread(firmware).toString(16)};` : '',
    ].join('');
  }

  private kill(): string {
    this.target.kill();
    return this.finish(OK);
  }

  private finish(reply: string): string {
    this.finished = true;
    return reply;
  }

  /** Shows text on GDB's console. */
  private print(text: string): void {
    const bytes = Buffer.from(text === '' || text.endsWith('\n') ? text : `${text}\n`);
    for (let at = 0; at < bytes.length; at += CONSOLE_CHUNK) {
      this.send(`O${bytes.toString('hex', at, at + CONSOLE_CHUNK)}`);
    }
  }

  private send(text: string): void {
    this.lastSent = frame(text);
    this.write(this.lastSent);
  }
}
