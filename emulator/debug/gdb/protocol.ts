import { frame, PACKET_LIMIT, PacketReader } from './packets.js';
import {
  type GdbRegister,
  gdbRegisters,
  readWords,
  targetDescription,
  writeWords,
} from './registers.js';
import type { Stop, Target, WatchKind } from './target.js';

/** Runs a line of `monitor`, and gives what to show. */
export type Monitor = (line: string) => string;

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

/** One conversation in GDB's remote serial protocol. */
export class Protocol {
  /** True once GDB has detached, or been told that the run is over. */
  finished = false;
  /** Settles when everything received so far has been answered. */
  idle: Promise<void> = Promise.resolve();

  private readonly reader = new PacketReader();
  private readonly registers: GdbRegister[];
  private readonly commands: (readonly [RegExp, Handler])[];
  private acknowledges = true;
  private lastSent = '';

  constructor(
    private readonly target: Target,
    private readonly monitor: Monitor,
    private readonly write: (text: string) => void,
  ) {
    this.registers = gdbRegisters(target.core);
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
    const { target, registers } = this;
    const allWords = registers.flatMap(({ words }) => words);
    return {
      'qSupported.*': () =>
        `PacketSize=${PACKET_LIMIT.toString(16)};qXfer:features:read+;QStartNoAckMode+;vContSupported+`,
      QStartNoAckMode: () => {
        this.acknowledges = false;
        return OK;
      },
      'qXfer:features:read:target\\.xml:#,#': (offset, length) => {
        const rest = targetDescription(registers).slice(number(offset));
        return (rest.length > number(length) ? 'm' : 'l') + rest.slice(0, number(length));
      },
      'qAttached.*': () => '1',
      '[HT].*': () => OK,
      '\\?': () => this.stopReply(target.stop as Stop),
      g: () => readWords(allWords),
      'G%': (digits) => status(writeWords(allWords, digits)),
      'p#': (n) => (number(n) in registers ? readWords(registers[number(n)].words) : ERROR),
      'P#=%': (n, digits) =>
        status(number(n) in registers && writeWords(registers[number(n)].words, digits)),
      'm#,#': (address, length) =>
        target
          .read(number(address), Math.min(number(length), PACKET_LIMIT / 2))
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
      '(?:c|C..|vCont;[cC].*)': () => this.resume(Infinity),
      '(?:s|S..|vCont;[sS].*)': () => this.resume(1),
      'qRcmd,%': (digits) => {
        this.print(this.monitor(Buffer.from(digits, 'hex').toString()));
        return OK;
      },
      'D.*': () => this.finish(OK),
      k: () => void this.kill(),
      'vKill.*': () => this.kill(),
    };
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
    return status(bytes.length === number(length) && this.target.write(number(address), bytes));
  }

  private async resume(steps: number): Promise<string> {
    const stop = await this.target.resume(steps);
    this.print(stop.message ?? '');
    return this.stopReply(stop);
  }

  private stopReply({ signal, watchpoint, exitCode }: Stop): string {
    if (exitCode !== undefined) return this.finish(`W${byteDigits(exitCode)}`);
    return `T${byteDigits(signal)}${watchpoint ? `${watchpoint.kind}:${watchpoint.address.toString(16)};` : ''}`;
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
