import { inspect } from 'node:util';
import { formatDiagnostic, qualify } from '../../bus/diagnostic-log.js';
import { hex, hexBytes } from '../../bus/format.js';
import { EXCEPTION_COUNT, THREAD_PRIORITY } from '../../bus/interrupts.js';
import type { Register } from '../../bus/registers.js';
import type { Signal } from '../../bus/waves.js';
import { exceptionName } from '../../peripherals/description.js';
import { formatDuration } from '../../scheduler/time.js';
import { backtrace, describeFrames } from '../cpu/backtrace.js';
import { suggest } from '../input/suggest.js';
import { peekRegister } from '../machine/register-names.js';
import { parseInteger } from '../input/quantities.js';
import { exactTime } from './event-text.js';
import type { Answer } from './protocol.js';
import type { Scope } from './scope.js';
import { integerWord, refuse } from './words.js';

const BYTES_PER_ROW = 16;
const LONGEST_DUMP = 0x1_0000;
const VCE_ELEMENTS = 1024;

/** The name of the debugger's own timer, which is no part of the run. */
export const DEBUGGER_TIMER = 'debugger';

function fieldsText({ fields }: Register, value: number, before = value): string {
  const texts = Object.entries(fields)
    .filter(([, field]) => field.access !== 'wo')
    .map(([name, field]) => {
      const bits = field.from(value);
      return `${name}=${bits > 9 ? hex(bits) : bits}${bits === field.from(before) ? '' : '*'}`;
    });
  return texts.length > 0 ? texts.join(' ') : '(write-only)';
}

/** What the debugger shows. Nothing here changes the run. */
export class Views {
  /** Each register's value when `regs` last showed it. */
  private readonly shown = new Map<string, number>();
  private levels: Map<Signal, number> | undefined = undefined;

  constructor(private readonly scope: Scope) {}

  /** Call it before a run starts, for `wires` to know the bus wires as well as the pins. */
  followWires(): void {
    const { waves } = this.scope.machine.observatory;
    const levels = (this.levels = new Map(waves.signals.map((signal) => [signal, signal.idle])));
    waves.listen((_, signal, level) => levels.set(signal, level));
  }

  registers(name: string | undefined): string {
    const { chip, block } = this.scope.block(name);
    chip.bus.catchUp();
    const cells = Object.values(
      chip.bus.blocks.find((each) => each.name === block)?.registers.cells ?? {},
    );
    const width = Math.max(...cells.map(({ register }) => register.name.length));
    const rows = cells.map((cell) => {
      const { register } = cell;
      const key = qualify(chip.name, `${block}.${register.name}`);
      const value = cell.peek() >>> 0;
      const before = this.shown.get(key) ?? register.reset;
      this.shown.set(key, value);
      const mark = value === before ? ' ' : '*';
      return `${mark} ${register.name.padEnd(width)} ${hex(value, 8)}  ${fieldsText(register, value, before)}`;
    });
    return rows.join('\n');
  }

  print(name: string | undefined): Answer {
    const variable = this.scope.findVariable(name);
    if (variable)
      return { text: `${name} = ${variable.text}`, value: variable.value ?? variable.text };
    const control = this.scope.findControl(name);
    if (control) return { text: `${name} = ${control.get()}`, value: control.get() };
    const { chip, rest } = this.scope.split(name);
    if (parseInteger(rest) !== undefined) {
      const address = integerWord(rest, 'an address');
      const value = chip.bus.peek(address, 4) ?? refuse(`nothing is mapped at ${hex(address, 8)}`);
      return { text: `${name} = ${hex(value, 8)}`, value };
    }
    if (!rest.includes('.')) return this.show(name);
    const found = this.scope.register(name);
    const value = peekRegister(found.chip, found);
    const detail = found.field
      ? `${value}${value > 9 ? ` (${hex(value)})` : ''}`
      : `${hex(value, 8)}  ${fieldsText(found.cell.register, value)}`;
    return { text: `${name} = ${detail}`, value };
  }

  /** The FIFOs and state machines of a block or a device. */
  show(name: string | undefined): Answer {
    this.scope.machine.catchUp();
    const device = this.scope.findDevice(name)?.device;
    let state: Record<string, unknown> | undefined;
    if (device) {
      const controls = Object.entries(device.controls ?? {}).map(([key, control]) => [
        key,
        control.get(),
      ]);
      state = { ...(Object.fromEntries(controls) as object), ...device.inspect?.() };
    } else {
      const { chip, block } = this.scope.block(name);
      state = chip.peripherals.get(block)?.model.inspect?.();
    }
    const rows = Object.entries(state ?? {}).map(
      ([key, value]) =>
        `${key}: ${typeof value === 'string' ? value || 'empty' : inspect(value, { depth: 4, breakLength: 100 })}`,
    );
    return { text: rows.join('\n') || `${name} has no state beyond its registers` };
  }

  memory([name, ...numbers]: readonly string[]): string {
    this.scope.machine.catchUp();
    if (this.scope.split(name).rest.toLowerCase() === 'vce')
      return this.complexNumbers(name, numbers);
    const range = this.scope.memory(name);
    const { start, length } = range.part(numbers, 4 * BYTES_PER_ROW, LONGEST_DUMP);
    const end = start + length;
    const rows: string[] = [];
    for (let row = start; row < end; row += BYTES_PER_ROW) {
      const bytes = Array.from({ length: Math.min(BYTES_PER_ROW, end - row) }, (_, i) =>
        range.byte(row + i),
      );
      const text = String.fromCharCode(...bytes).replace(/[^ -~]/g, '.');
      rows.push(`${hex(row, 8)}  ${hexBytes(bytes).padEnd(BYTES_PER_ROW * 3)} ${text}`);
    }
    return rows.join('\n');
  }

  wires(): string {
    const { observatory, scheduler } = this.scope.machine;
    const { chip } = this.scope;
    observatory.waves.flush(scheduler.now);
    const rows = new Map<string, string[]>();
    for (const signal of observatory.waves.signals.filter(({ board }) => board === chip.name)) {
      const pin = /^dio(\d+)$/.exec(signal.name)?.[1];
      const level = pin ? chip.pinLevel(Number(pin)) : this.levels?.get(signal);
      const group = pin ? `dio${Math.floor(Number(pin) / 8)}` : signal.name.split('_')[0];
      if (level !== undefined)
        rows.set(group, [...(rows.get(group) ?? []), `${signal.name}=${level}`]);
    }
    return [...rows.values()].map((row) => row.join(' ')).join('\n');
  }

  pendingEvents(): string {
    const { scheduler } = this.scope.machine;
    const rows = scheduler
      .pending()
      .filter(({ name }) => name !== DEBUGGER_TIMER)
      .map(
        ({ name, due }) => `${exactTime(due)} (in ${formatDuration(due - scheduler.now)}) ${name}`,
      );
    return rows.join('\n') || 'nothing is scheduled';
  }

  interrupts(): string {
    const { interrupts, description } = this.scope.chip;
    const rows = Array.from({ length: EXCEPTION_COUNT }, (_, exception) => {
      const states = Object.entries({
        enabled: interrupts.enabled[exception],
        pending: interrupts.pending[exception],
        active: interrupts.active.includes(exception),
      }).flatMap(([state, holds]) => (holds ? state : []));
      const priority = interrupts.priorities[exception];
      const title = `${exception} ${exceptionName(description, exception)}`;
      return states.length > 0
        ? `${title}: ${states.join(', ')}; priority ${priority < 0 ? priority : hex(priority)}`
        : [];
    }).flat();
    if (interrupts.mask < THREAD_PRIORITY) rows.push(`masked from priority ${interrupts.mask}`);
    return rows.join('\n') || 'no interrupt is enabled or pending';
  }

  tasks(): string {
    return (
      this.scope.machine.boards.flatMap(({ guest }) => guest.describe()).join('\n') ||
      'no task is left'
    );
  }

  /** Of the core, or of a task of FreeRTOS. Undefined for a guest. */
  backtrace(taskName: string): string | undefined {
    const firmware = this.scope.firmwareOn();
    if (!firmware) return undefined;
    const { port, state, symbols } = firmware.core;
    if (!taskName) return backtrace(port, state, symbols).join('\n');
    const { tasks, texts } = firmware.rtos ?? refuse("the firmware's symbols show no FreeRTOS");
    const all = tasks.all();
    const task =
      all.find(({ name }) => name === taskName) ??
      refuse(
        `no task is named "${taskName}"; ${suggest(
          taskName,
          all.map(({ name }) => name),
        )}`,
      );
    return describeFrames(texts.framesOf(task), symbols).join('\n');
  }

  diagnostics(): string {
    const { entries } = this.scope.machine.observatory.diagnostics;
    return (
      entries.map((entry) => `${formatDiagnostic(entry)} ×${entry.count}`).join('\n') || 'none'
    );
  }

  private complexNumbers(name: string, [first = '0', count = '8']: readonly string[]): string {
    const { bus, description } = this.scope.split(name).chip;
    const { view } = bus.memoryAt(description.base.vceRam0) ?? refuse('there is no VCE RAM');
    const start = integerWord(first, 'an element', 0, VCE_ELEMENTS - 1);
    const length = Math.min(integerWord(count, 'a count', 1, VCE_ELEMENTS), VCE_ELEMENTS - start);
    const part = (word: number): number => Number(view.getFloat32(word * 4, true).toPrecision(7));
    const rows = Array.from({ length }, (_, i) => {
      const [real, imaginary] = [part(2 * (start + i)), part(2 * (start + i) + 1)];
      return `[${start + i}] ${real} ${imaginary < 0 ? '-' : '+'} ${Math.abs(imaginary)}i`;
    });
    return rows.join('\n');
  }
}
