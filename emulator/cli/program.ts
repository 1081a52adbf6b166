import { Command, CommanderError, Option } from 'commander';
import manifest from '../../package.json' with { type: 'json' };
import { InputError } from '../input/input-error.js';
import {
  durationArgument,
  faultArgument,
  faultKindsArgument,
  shardArgument,
  integerArgument,
  listArgument,
  pairsArgument,
  timeoutArgument,
} from './arguments.js';
import { printError, stdout } from './output.js';

const USAGE_ERROR = 2;
const CHIP_OPTION = ['--chip <model>', 'cc2745r10 (the default) or cc2340r5'] as const;

/** A command's module is loaded only when it runs. Its default export gives the exit code. */
type CommandModule = { default: (...args: never[]) => number | Promise<number> };

function scenarioOptions(command: Command): Command {
  return command
    .argument('<file>', 'a scenario (.yaml, .json), a guest (.ts, .js) or firmware (.elf, .hex)')
    .option(...CHIP_OPTION)
    .option('--until <time>', 'simulated time to run, such as 2s', durationArgument)
    .option('--seed <n>', 'seed for noise and chance faults', integerArgument(0, 0xffff_ffff))
    .option('--strict', 'fail on any warning')
    .option('--sanitize', 'also check firmware for uninitialised values, heap misuse and races')
    .option('--allow <code,...>', 'diagnostics that do not fail the run', listArgument)
    .option(
      '--fault <key=value,...>',
      'inject a fault, such as kind=nack,on=i2c0,transfer=2',
      faultArgument,
    );
}

function defineCommands(
  program: Command,
  action: (load: () => Promise<CommandModule>) => (...args: unknown[]) => Promise<void>,
): void {
  scenarioOptions(program.command('run'))
    .description('run a scenario, a guest or firmware')
    .option('--timeout <time>', 'wall-clock limit (default 60s; 0 for none)', timeoutArgument)
    .option('--trial', 'judge the run with its --fault as a sweep would')
    .option('--vcd <file>', 'write the wires as a Value Change Dump')
    .option('--trace <file>', 'write every event as JSON Lines')
    .option('--pcap <file>', 'write the radio packets for Wireshark')
    .option('--report <file>', 'write a timeline of the run as one HTML file')
    .option('--profile <file>', "write the firmware's time by function as a .cpuprofile")
    .option('--coverage <file>', "write the firmware's coverage as LCOV")
    .option('--interactive', 'join the terminal on UART0 to the keyboard, at real speed')
    .addOption(
      new Option('--gdb <port>', 'wait for GDB on this port of 127.0.0.1, or with 0 on any')
        .argParser(integerArgument(0, 0xffff))
        .conflicts('interactive'),
    )
    .addOption(
      new Option('--serial <port>', 'put the terminal on this port of 127.0.0.1, at real speed')
        .argParser(integerArgument(0, 0xffff))
        .conflicts(['interactive', 'gdb']),
    )
    .option('--board <name>', 'the board that GDB debugs (default: the first with firmware)')
    .action(action(() => import('./run.js')));

  scenarioOptions(program.command('debug'))
    .description('step through a run; reads commands from a terminal or a pipe')
    .option('--goto <time>', 'start at this simulated time', durationArgument)
    .option('--timeout <time>', 'wall-clock limit for each command (default 60s)', timeoutArgument)
    .action(action(() => import('./debug.js')));

  program
    .command('test')
    .description('run scenarios as tests')
    .argument('[paths...]', 'scenario files, or folders to search (default: this folder)')
    .option('--junit <file>', 'write the results as JUnit XML')
    .option('--coverage <file>', "write the firmware's coverage in all runs as LCOV")
    .option('--update', 'rewrite the golden traces that differ')
    .option('--sweep', 'also inject each kind of fault at each transfer in turn')
    .option('--sweep-kinds <kind,...>', 'sweep with just these kinds of fault', faultKindsArgument)
    .option('--jobs <n>', 'worker threads (default: one for each core)', integerArgument(1, 256))
    .option('--shard <i/n>', 'run the ith of n equal parts, from 1', shardArgument)
    .option('--filter <text>', 'run those whose name or path contains this')
    .option('--timeout <time>', 'wall-clock limit for each test (default 60s)', timeoutArgument)
    .option('--seed <n>', 'seed for noise and chance faults', integerArgument(0, 0xffff_ffff))
    .option('--strict', 'fail on any warning')
    .option('--sanitize', 'also check firmware for uninitialised values, heap misuse and races')
    .option('--allow <code,...>', 'diagnostics that do not fail the run', listArgument)
    .action(action(() => import('./test.js')));

  program
    .command('verify')
    .description("play a capture's controller side at a device model and compare the replies")
    .argument('<capture>', 'a PulseView .sr, VCD or CSV file')
    .requiredOption('--device <type>', 'a type from "tickwire devices", or a file of your own')
    .option('--address <address>', "the device's I2C address", integerArgument(0, 0x3ff))
    .option('--mode <mode>', 'the SPI mode of the capture', integerArgument(0, 3))
    .addOption(
      new Option('--select <level>', 'where chip select is active').choices(['low', 'high']),
    )
    .option(
      '--signals <role=name,...>',
      'which channel is which, such as scl=A,sda=B',
      pairsArgument,
    )
    .option('--set <key=value>', 'an option of the device; may be repeated', pairsArgument)
    .action(action(() => import('./verify.js')));

  program
    .command('init')
    .description('write a starter project')
    .argument('[folder]', 'where to write it', '.')
    .option('--c', 'write firmware in C, with a Makefile, in place of a TypeScript guest')
    .addOption(new Option(...CHIP_OPTION).implies({ c: true }))
    .action(action(() => import('./init.js')));

  program
    .command('devices')
    .description('list the device types and their options')
    .argument('[type]', 'show just this type')
    .action(action(() => import('./devices.js')));

  program
    .command('svd')
    .description('print the chip as CMSIS-SVD')
    .option(...CHIP_OPTION)
    .action(action(() => import('./svd.js')));
}

/** Runs the command line and gives its exit code. */
export async function main(args: readonly string[]): Promise<number> {
  let exitCode = 0;
  const program = new Command('tickwire')
    .description(manifest.description)
    .version(manifest.version)
    .exitOverride()
    .configureOutput({
      writeOut: (text) => stdout.write(text),
      writeErr: (text) => printError(text.trimEnd()),
    });
  defineCommands(program, (load) => async (...values) => {
    exitCode = await (await load()).default(...(values as never[]));
  });
  try {
    try {
      await program.parseAsync(args, { from: 'user' });
    } finally {
      stdout.flush();
    }
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : USAGE_ERROR;
    if (!(error instanceof InputError)) throw error;
    printError(`error: ${error.message}`);
    return USAGE_ERROR;
  }
  return exitCode;
}
