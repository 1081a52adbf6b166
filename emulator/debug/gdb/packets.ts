/** The longest packet that is taken, and that GDB is told it may send. */
export const PACKET_LIMIT = 0x4000;

const CTRL_C = '\x03';

/** `damaged` is a packet that was too long or failed its checksum. */
type Received = { kind: 'packet'; text: string } | { kind: 'interrupt' | 'damaged' | 'resend' };

function checksum(text: string): string {
  let sum = 0;
  for (let i = 0; i < text.length; i++) sum += text.charCodeAt(i);
  return (sum & 0xff).toString(16).padStart(2, '0');
}

const flip = (character: string): string => String.fromCharCode(character.charCodeAt(0) ^ 0x20);

/** Frames text, each character of which stands for a byte. */
export function frame(text: string): string {
  const escaped = text.replace(/[#$}*]/g, (character) => `}${flip(character)}`);
  return `$${escaped}#${checksum(escaped)}`;
}

/** Splits the stream from GDB into packets, however it is cut up. */
export class PacketReader {
  /** Undefined between packets. */
  private body: string | undefined = undefined;
  /** Undefined until the `#`. */
  private digits: string | undefined = undefined;

  *read(chunk: string): Generator<Received> {
    for (const character of chunk) {
      if (character === '$') {
        this.body = '';
        this.digits = undefined;
      } else if (this.body === undefined) {
        if (character === CTRL_C) yield { kind: 'interrupt' };
        if (character === '-') yield { kind: 'resend' };
      } else if (this.digits !== undefined) {
        this.digits += character.toLowerCase();
        if (this.digits.length === 2) yield this.finish(this.body);
      } else if (character === '#') {
        this.digits = '';
      } else if (this.body.length <= PACKET_LIMIT) {
        this.body += character;
      }
    }
  }

  private finish(body: string): Received {
    this.body = undefined;
    if (body.length > PACKET_LIMIT || checksum(body) !== this.digits) return { kind: 'damaged' };
    return {
      kind: 'packet',
      text: body.replace(/\}([^])/g, (_, escaped: string) => flip(escaped)),
    };
  }
}
