import { suggest } from '../../input/suggest.js';

/** What people call each signal, in lower case and without punctuation. */
const USUAL_NAMES = {
  scl: ['scl', 'sck', 'sclk', 'clk', 'clock'],
  sda: ['sda', 'data', 'dat'],
  rx: ['rx', 'rxd', 'tx', 'txd', 'uart', 'serial'],
  cs: ['cs', 'csn', 'ncs', 'csb', 'ss', 'nss', 'ssn', 'ssel', 'ce', 'enable', 'select'],
  clk: ['clk', 'sclk', 'sck', 'clock'],
  mosi: ['mosi', 'pico', 'copi', 'simo', 'sdi', 'si', 'di', 'din'],
  miso: ['miso', 'poci', 'cipo', 'somi', 'sdo', 'so', 'do', 'dout'],
  bclk: ['bclk', 'bck', 'sck', 'sclk', 'clk', 'clock'],
  wclk: ['wclk', 'ws', 'lrclk', 'lrck', 'lrc', 'fs', 'fsync', 'frame'],
  data: ['data', 'sd', 'sdata', 'ad0', 'ad1', 'sdin', 'sdout', 'din', 'dout', 'sdi', 'sdo'],
};

export type Role = keyof typeof USUAL_NAMES;

const MAX_LISTED = 40;

export interface SignalRequest<Wanted extends Role = Role> {
  readonly roles: readonly Wanted[];
  /** Those of `roles` that the capture may lack. */
  readonly optional?: readonly Wanted[];
  /** The user's choice of channels, by role. */
  readonly signals?: Readonly<Record<string, string>>;
  /** The bus to prefer where the capture holds several: `i2c0`. */
  readonly bus?: string;
  /** Where the user can name channels, for messages. The default is `--signals`. */
  readonly namedIn?: 'command' | 'scenario';
}

interface Channels {
  readonly names: readonly string[];
  /** Those of `channels` that ever change. */
  active(channels: readonly number[]): number[];
  reject(message: string): never;
}

interface Candidate {
  role: Role;
  channel: number;
  /** The rest of its name, which tells buses apart: `i2c0` in `i2c0_scl`, `2` in `SCL2`. */
  group: string;
  /** It bears the role's own name. */
  exact: boolean;
}

function candidatesFor(role: Role, names: readonly string[]): Candidate[] {
  const usual = USUAL_NAMES[role];
  return names.flatMap((name, channel) => {
    const words = (name.toLowerCase().match(/[a-z\d]+/g) ?? [])
      .flatMap((word) => (usual.includes(word) ? word : word.split(/(?<=[a-z])(?=\d+$)/)))
      .filter((word) => word !== 'n');
    const at = words.findLastIndex((word) => usual.includes(word));
    const group = words.filter((_, index) => index !== at).join('');
    // The 0 makes `uart0_cts` a wire of a bus, and not a line called UART.
    const isBusName = words[at] === 'uart' && /\D/.test(group);
    return at < 0 || isBusName ? [] : { role, channel, group, exact: words[at] === role };
  });
}

/** Those of `items` that pass, unless none does. */
function prefer<Item>(items: Item[], passes: (item: Item) => boolean): Item[] {
  const passing = items.length > 1 ? items.filter(passes) : items;
  return passing.length > 0 ? passing : items;
}

function listOf(names: readonly string[]): string {
  const more = names.length > MAX_LISTED ? ` and ${names.length - MAX_LISTED} more` : '';
  return names.slice(0, MAX_LISTED).join(', ') + more || 'no signals';
}

function namedChannels(
  { roles, optional, signals = {} }: SignalRequest,
  channels: Channels,
  absent: Set<Role>,
): Map<Role, number> {
  const squash = (name: string): string => name.toLowerCase().replace(/\s/g, '');
  const { names } = channels;
  const chosen = new Map<Role, number>();
  for (const [key, name] of Object.entries(signals)) {
    const role =
      roles.find((role) => role === squash(key)) ??
      roles.find((role) => USUAL_NAMES[role].includes(squash(key))) ??
      channels.reject(`"${key}" is not a signal of this bus; ${suggest(key, roles)}`);
    const channel = [
      names.indexOf(name),
      ...['', 'channel', 'ch', 'd'].map((prefix) =>
        names.findIndex((known) => squash(known) === prefix + squash(name)),
      ),
    ].find((index) => index >= 0);
    if (channel === undefined && squash(name) === 'none' && optional?.includes(role)) {
      absent.add(role);
      continue;
    }
    if (channel === undefined) channels.reject(`no signal "${name}"; it has ${listOf(names)}`);
    if ([...chosen.values()].includes(channel))
      channels.reject(`"${name}" is named for two signals`);
    chosen.set(role, channel);
  }
  return chosen;
}

/** Decides which channel plays each role, or asks the user to. */
export function findSignals(request: SignalRequest, channels: Channels): Map<Role, number> {
  const { roles, optional = [], bus, namedIn } = request;
  const absent = new Set<Role>();
  const chosen = namedChannels(request, channels, absent);
  const taken = new Set(chosen.values());
  const open = roles.filter((role) => !chosen.has(role) && !absent.has(role));
  const ask = (problem: string): never => {
    const how =
      namedIn === 'scenario'
        ? `signals: { ${open.map((role) => `${role}: NAME`).join(', ')} }`
        : `--signals ${open.map((role) => `${role}=NAME`).join(',')}`;
    return channels.reject(`${problem}; choose with ${how} from: ${listOf(channels.names)}`);
  };

  const all = roles
    .flatMap((role) => candidatesFor(role, channels.names))
    .filter(({ role, channel }) =>
      chosen.has(role) ? chosen.get(role) === channel : !taken.has(channel),
    );
  let active: Set<number> | undefined;
  const isActive = ({ channel }: Candidate): boolean =>
    (active ??= new Set(channels.active(all.map(({ channel }) => channel)))).has(channel);

  const groups = new Map<string, Candidate[]>();
  for (const candidate of all) {
    const members = groups.get(candidate.group) ?? [];
    groups.set(candidate.group, members);
    members.push(candidate);
  }
  const rolesIn = (members: Candidate[]): Set<Role> => new Set(members.map(({ role }) => role));
  const buses = [...groups.values()].filter((members) => {
    const present = rolesIn(members);
    const complete = roles.every((role) => present.has(role) || optional.includes(role));
    return complete && present.size >= Math.min(2, roles.length);
  });
  let best = prefer(buses, (members) => members.some(({ channel }) => taken.has(channel)));
  best = prefer(best, (members) => members.some(({ exact }) => exact) || roles.length === 1);
  best = prefer(best, (members) => members.some(isActive));
  best = prefer(best, ([{ group }]) => bus !== undefined && group.endsWith(bus));
  const onBuses = new Set(buses.flat());
  const strays = all.filter((candidate) => !onBuses.has(candidate));

  for (const role of open) {
    const fits = (candidate: Candidate): boolean =>
      candidate.role === role && !taken.has(candidate.channel);
    let found = best.flat().filter(fits);
    if (found.length === 0) found = strays.filter(fits);
    // Which of a line called TX and one called RX the chip should hear depends on who named them.
    if (role !== 'rx') found = prefer(found, ({ exact }) => exact);
    found = prefer(found, isActive);
    found = prefer(found, ({ exact, group }) => exact && group === bus);
    if (found.length > 1) {
      ask(`${listOf(found.map(({ channel }) => channels.names[channel]))} could each be ${role}`);
    } else if (found.length === 1) {
      chosen.set(role, found[0].channel);
      taken.add(found[0].channel);
    } else if (!optional.includes(role)) {
      ask(`cannot tell which signal is ${role}`);
    }
  }
  // Without MOSI nothing that is sent is checked, so a wire that might be it is not passed over.
  if (open.includes('mosi') && !chosen.has('mosi')) {
    const spare = [...channels.names.keys()].filter((channel) => !taken.has(channel));
    if (channels.active(spare).length > 0) {
      ask('cannot tell which signal is mosi (its name may be "none")');
    }
  }
  return chosen;
}
