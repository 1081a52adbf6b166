import { resolve } from 'node:path';
import { displayPath } from '../input/paths.js';
import { ARGUMENTS } from '../input/source.js';
import { makeCheck } from '../checks/expectations/expectations.js';
import { expectationField } from '../checks/expectations/fields.js';
import { goldenField, goldenSpec } from '../checks/golden/fields.js';
import { Golden } from '../checks/golden/golden.js';
import type { Recording } from './recording.js';

type Keys = Record<string, unknown>;

declare global {
  // eslint-disable-next-line @typescript-eslint/no-namespace -- chai's types are extended this way.
  namespace Chai {
    /** The options of each are the keys of the scenario expectation with the same purpose. */
    interface Assertion {
      passed(): Assertion;
      printed(text: string | RegExp, options?: Keys): Assertion;
      transferred(transfer: Keys): Assertion;
      edge(pin: number, options?: Keys): Assertion;
      reported(code?: string, options?: Keys): Assertion;
      pin(pin: number, level: 0 | 1, options?: Keys): Assertion;
      register(name: string, value: number, options?: Keys): Assertion;
      memory(device: string, bytes: ArrayLike<number> | string, options?: Keys): Assertion;
      standby(bounds: Keys): Assertion;
      lasted(bounds: Keys): Assertion;
      matchGolden(file: string, options?: Keys): Assertion;
    }
  }
}

/** The part of chai that the plugin uses, so that it works with the user's own copy. */
interface ChaiAssertion {
  _obj: unknown;
  assert(holds: boolean, message: () => string, negatedMessage: () => string): void;
}

interface Chai {
  Assertion: { addMethod(name: string, method: (...args: never[]) => void): void };
}

/** Each assertion as the scenario expectation that it stands for. */
const EXPECTATIONS: Record<string, (...args: never[]) => Keys> = {
  printed: (text: string | RegExp, options?: Keys) => ({
    console: { [text instanceof RegExp ? 'matches' : 'contains']: text, ...options },
  }),
  transferred: (transfer: Keys) => ({ transfer }),
  edge: (pin: number, options?: Keys) => ({ edge: { pin, ...options } }),
  reported: (code?: string, options?: Keys) => ({ diagnostic: { code, ...options } }),
  pin: (pin: number, level: number, options?: Keys) => ({ pin: { pin, level, ...options } }),
  register: (name: string, value: number, options?: Keys) => ({
    register: { name, value, ...options },
  }),
  memory: (device: string, bytes: unknown, options?: Keys) => ({
    memory: { device, bytes, ...options },
  }),
  standby: (standby: Keys) => ({ standby }),
  lasted: (duration: Keys) => ({ duration }),
};

function recordingOf({ _obj: subject }: ChaiAssertion): Recording {
  if (Array.isArray((subject as Recording | undefined)?.events)) return subject as Recording;
  throw new TypeError('this assertion takes the result of `await record(...)`');
}

/** Chai would expand `#{this}` and the like in a message, and a guest's text must stay text. */
function assert(assertion: ChaiAssertion, failure: string | undefined, negated: string): void {
  const literal = (text: string) => (): string => text.replaceAll('#{', '#\u200b{');
  assertion.assert(failure === undefined, literal(failure ?? ''), literal(negated));
}

function assertExpectation(assertion: ChaiAssertion, entry: Keys): void {
  const { events, simulation } = recordingOf(assertion);
  const check = makeCheck(
    ARGUMENTS.parse(expectationField(), entry),
    simulation.session.machine,
    ARGUMENTS,
  );
  if (check.lookAt !== undefined)
    ARGUMENTS.reject('the run is over; put "at" in the scenario\'s expect');
  for (const event of events) check.observe?.(event);
  const actual = check.verdict();
  assert(
    assertion,
    actual && `expected ${check.expected}, but ${actual}`,
    `did not expect ${check.expected}`,
  );
}

function assertGolden(assertion: ChaiAssertion, file: string, options?: Keys): void {
  const spec = goldenSpec(ARGUMENTS.parse(goldenField(), { file, ...options }));
  const golden = new Golden(displayPath(resolve(file)), spec.tolerance);
  const kinds: readonly string[] = spec.events;
  for (const event of recordingOf(assertion).events)
    if (kinds.includes(event.kind)) golden.observe(event);
  if (process.env.TICKWIRE_UPDATE === '1') golden.update();
  const message = golden.compare()?.message;
  assert(
    assertion,
    message && `${message}\nTICKWIRE_UPDATE=1 accepts this run`,
    `did not expect the run to match ${file}`,
  );
}

/** `chai.use(tickwireChai)` adds the assertions. */
export function tickwireChai({ Assertion }: Chai): void {
  Assertion.addMethod('passed', function (this: ChaiAssertion) {
    const { status, summary } = this._obj as Recording;
    if (summary === undefined) throw new TypeError('this assertion takes the result of a run');
    assert(
      this,
      status === 'passed' ? undefined : `expected the run to pass, but it ${summary}`,
      'did not expect the run to pass',
    );
  });
  Assertion.addMethod('matchGolden', function (this: ChaiAssertion, file: string, options?: Keys) {
    assertGolden(this, file, options);
  });
  for (const [name, toEntry] of Object.entries(EXPECTATIONS)) {
    Assertion.addMethod(name, function (this: ChaiAssertion, ...args: never[]) {
      assertExpectation(this, toEntry(...args));
    });
  }
}
