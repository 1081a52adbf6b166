import { SLOT, SP } from '../../cpu/state.js';
import { Flow, type Instruction } from '../../cpu/translate/instruction.js';
import { type Action, Do, Op, type Value } from '../../cpu/translate/operations.js';
import { loadIn, slotsIn } from './shadow-values.js';

const STEPS_LIMIT = 2000;
const FRAME_POINTER = 7;
const ARGUMENTS = [0, 1, 2, 3];

/** Slots by their numbers, and local variables as `base+offset`. */
type Places = Set<number | string>;

/** Whether what one instruction loads can go into what another of the same call stores. */
export function feeds(
  instructionAt: (address: number, it: number) => Instruction | undefined,
  load: number,
  store: number,
): boolean {
  const seen = new Map<number, Places>();
  const work: [address: number, it: number, Places][] = [[load, 0, new Set()]];
  for (let steps = 0; steps < STEPS_LIMIT && work.length > 0; steps++) {
    const [address, it, incoming] = work.shift() as (typeof work)[0];
    const known = seen.get(address);
    const instruction = instructionAt(address, it);
    if (!instruction || (known && [...incoming].every((place) => known.has(place)))) continue;
    seen.set(address, new Set([...incoming, ...(known ?? [])]));
    const places = new Set(incoming);
    if (follow(instruction.actions, places, address === load) && address === store) return true;
    const { flow, offset, condition, size, nextIt } = instruction;
    if (flow === Flow.call) passThroughCall(places);
    if (condition) for (const place of incoming) places.add(place);
    if (places.size === 0) continue;
    if (flow === Flow.onward || flow === Flow.call || condition)
      work.push([address + size, nextIt, places]);
    if (flow !== Flow.call && offset !== undefined) work.push([address + offset, 0, places]);
  }
  return false;
}

/** Moves the value along by some actions, and says whether they store it. */
function follow(actions: readonly Action[], places: Places, isSource: boolean): boolean {
  const carries = (value: Value | undefined): boolean => {
    const load = loadIn(value);
    return load
      ? isSource || places.has(localAt(load.a) ?? '')
      : slotsIn(value).some((n) => places.has(n));
  };
  const set = (place: number | string | undefined, holds: boolean): void => {
    if (place !== undefined) places[holds ? 'add' : 'delete'](place);
  };
  let stores = false;
  for (const { op, n, a, b, body = [] } of actions) {
    // What only decides a flag is not part of a result.
    if (op === Do.assign && (n < SLOT.n || n >= SLOT.scratch))
      set(n, carries(a) || (a?.op === Op.native && places.has(SLOT.scratch + 1)));
    if (op === Do.store) set(localAt(a), carries(b));
    stores ||= op === Do.store ? carries(b) : op === Do.storeWord && carries(a);
    stores = follow(body, places, isSource) || stores;
  }
  return stores;
}

/** A function's result is taken to depend on its arguments. */
function passThroughCall(places: Places): void {
  const isArgument = ARGUMENTS.some((n) => places.has(n));
  for (const n of [...ARGUMENTS, 12]) places.delete(n);
  if (isArgument) places.add(0);
}

function localAt(address: Value | undefined): string | undefined {
  const [base, offset] =
    address?.op === Op.add && address.b?.op === Op.constant
      ? [address.a, address.b.n]
      : [address, 0];
  return base?.op === Op.slot && (base.n === SP || base.n === FRAME_POINTER)
    ? `${base.n}+${offset}`
    : undefined;
}
