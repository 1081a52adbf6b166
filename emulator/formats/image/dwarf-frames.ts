import { Reader, untilDamage } from './reader.js';
import { lastAtOrBelow } from './sorted.js';

/** How to get from the registers at one instruction to those of its function's caller. */
export interface UnwindRule {
  /** The caller's SP is this register plus `offset`. */
  register: number;
  offset: number;
  /** Where registers are saved, from the caller's SP. The others have kept their values. */
  saved: Map<number, number>;
}

interface Common {
  codeFactor: number;
  dataFactor: number;
  program: Uint8Array;
}

interface Procedure {
  start: number;
  end: number;
  common: Common;
  program: Uint8Array;
}

const COMMON_ID = 0xffff_ffff;
/** In an opcode's top two bits. */
const SHORT = { advance: 1, offset: 2, restore: 3 };
// prettier-ignore
const OP = {
  nop: 0, setLocation: 1, advance1: 2, advance2: 3, advance4: 4, offset: 5, restore: 6, undefined: 7,
  sameValue: 8, remember: 10, recall: 11, frame: 12, frameRegister: 13, frameOffset: 14,
  signedOffset: 17, signedFrame: 18, signedFrameOffset: 19, argumentsSize: 0x2e,
};

/** The unwind tables of `.debug_frame`. */
export class UnwindTable {
  private readonly procedures: Procedure[] = [];
  private readonly rules = new Map<number, UnwindRule | undefined>();

  constructor(section: Uint8Array) {
    const table = new Reader(section);
    untilDamage(() => {
      while (!table.done) {
        const record = table.take(table.unsigned(4));
        untilDamage(() => this.add(record, section));
      }
    });
    this.procedures.sort((a, b) => a.start - b.start);
  }

  ruleAt(address: number): UnwindRule | undefined {
    if (!this.rules.has(address)) {
      const procedure = lastAtOrBelow(this.procedures, address, ({ start }) => start);
      const covered = procedure && address < procedure.end;
      this.rules.set(address, covered ? untilDamage(() => ruleIn(procedure, address)) : undefined);
    }
    return this.rules.get(address);
  }

  private add(record: Reader, section: Uint8Array): void {
    const id = record.unsigned(4);
    if (id === COMMON_ID) return;
    const [start, length] = [(record.unsigned(4) & ~1) >>> 0, record.unsigned(4)];
    // The linker leaves the functions that it has discarded at address 0.
    if (start === 0) return;
    const common = readCommon(new Reader(section, id));
    this.procedures.push({ start, end: start + length, common, program: record.rest() });
  }
}

function readCommon(table: Reader): Common {
  const record = table.take(table.unsigned(4));
  record.take(4);
  const version = record.byte();
  record.string();
  if (version >= 4) record.take(2);
  const [codeFactor, dataFactor] = [record.variable(), record.variable(true)];
  // The column of the return address, which on Arm is LR.
  record.variable();
  return { codeFactor, dataFactor, program: record.rest() };
}

/** Undefined where the table needs an operation that compilers do not use for Thumb code. */
function ruleIn({ start, common, program }: Procedure, address: number): UnwindRule | undefined {
  const { codeFactor, dataFactor } = common;
  const code = new Reader(Buffer.concat([common.program, program]));
  const remembered: UnwindRule[] = [];
  let rule: UnwindRule = { register: 13, offset: 0, saved: new Map() };
  for (let at = start; at <= address && !code.done;) {
    const op = code.byte();
    const operand = op & 0x3f;
    if (op >> 6 === SHORT.advance) at += operand * codeFactor;
    else if (op >> 6 === SHORT.offset) rule.saved.set(operand, code.variable() * dataFactor);
    else if (op >> 6 === SHORT.restore) rule.saved.delete(operand);
    else if (op === OP.setLocation) at = code.unsigned(4);
    else if (op >= OP.advance1 && op <= OP.advance4)
      at += code.unsigned(1 << (op - OP.advance1)) * codeFactor;
    else if (op === OP.offset || op === OP.signedOffset) {
      rule.saved.set(code.variable(), code.variable(op === OP.signedOffset) * dataFactor);
    } else if (op >= OP.restore && op <= OP.sameValue) rule.saved.delete(code.variable());
    else if (op === OP.remember) remembered.push({ ...rule, saved: new Map(rule.saved) });
    else if (op === OP.recall) rule = remembered.pop() ?? rule;
    else if (op === OP.frame) [rule.register, rule.offset] = [code.variable(), code.variable()];
    else if (op === OP.signedFrame)
      [rule.register, rule.offset] = [code.variable(), code.variable(true) * dataFactor];
    else if (op === OP.frameRegister) rule.register = code.variable();
    else if (op === OP.frameOffset) rule.offset = code.variable();
    else if (op === OP.signedFrameOffset) rule.offset = code.variable(true) * dataFactor;
    else if (op === OP.argumentsSize) code.variable();
    else if (op !== OP.nop) return undefined;
  }
  return rule;
}
