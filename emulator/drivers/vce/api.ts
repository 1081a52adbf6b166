import { RAM_ELEMENTS, triangleSize } from '../../../peripherals/vce/registers.js';
import { currentKernel } from '../../kernel/current.js';
import { enterDriver } from '../../kernel/driver-support.js';
import type { Kernel } from '../../kernel/kernel.js';
import { Engine } from './engine.js';
import type { Operation } from './operation.js';
import * as operations from './operations.js';
import { operand } from './ram.js';
import {
  type BarePointer,
  type ComplexMatrix,
  type ComplexVector,
  type RamPointer,
  STATUS_ERROR,
  STATUS_SUCCESS,
} from './types.js';

type Operations = typeof operations;

/** Each blocks until the accelerator has finished, and gives a status. */
type OperationCalls = {
  [Name in keyof Operations]: (...args: Parameters<Operations[Name]>) => Promise<number>;
};

interface VceApi extends OperationCalls {
  /** In C the board file defines `config`. */
  init(config?: { readonly hwAttrs?: { readonly intPriority?: number } }): void;
  startOperationSequence(): Promise<void>;
  stopOperationSequence(): void;
  prepareVectors(vecA: ComplexVector, vecB: ComplexVector): number;
  prepareMatrices(matA: ComplexMatrix, matB: ComplexMatrix): number;
  prepareResult(resultSize: number, inputSize: number, resultBuffer: BarePointer): number;
  loadArgMirrored(argSize: number, offset: number, src: BarePointer): RamPointer | null;
  loadTriangular(mat: ComplexMatrix, offset: number): RamPointer | null;
  /** Stands for the C `(float complex *)MEM_BASE + offset`. */
  memory(offset?: number, size?: number): RamPointer;
}

const createEngine = (kernel: Kernel): Engine => new Engine(kernel);

/** The driver, whose messages name its functions with `prefix`. */
export function createApi(prefix: string): VceApi {
  function define<Args extends unknown[], Value>(
    name: string,
    body: (engine: Engine, call: string, ...args: Args) => Value,
    blocks = false,
  ): (...args: Args) => Value {
    const call = `${prefix}_${name}`;
    return (...args) => {
      if (blocks) currentKernel().requireTask(call);
      return body(enterDriver(call, 'vce').state(createEngine), call, ...args);
    };
  }

  const operationCalls = Object.entries(operations).map(([name, plan]) => {
    const describe = plan as (...args: unknown[]) => Operation;
    const run = (engine: Engine, call: string, ...args: unknown[]): Promise<number> => {
      if (args.length < plan.length) {
        throw new TypeError(`${call} takes ${plan.length} arguments, but got ${args.length}`);
      }
      return engine.run(call, describe(...args));
    };
    return [name, define(name, run, true)];
  });

  return {
    ...(Object.fromEntries(operationCalls) as OperationCalls),
    init: define('init', (engine, _call, config) => engine.init(config?.hwAttrs?.intPriority)),
    startOperationSequence: define(
      'startOperationSequence',
      (engine, call) => engine.startSequence(call),
      true,
    ),
    stopOperationSequence: define('stopOperationSequence', (engine, call) =>
      engine.stopSequence(call),
    ),
    prepareVectors: define('prepareVectors', (engine, call, vecA, vecB) =>
      engine.prepare(call, [operand('vecA', vecA, vecA.size), operand('vecB', vecB, vecB.size)]),
    ),
    prepareMatrices: define('prepareMatrices', (engine, call, matA, matB) =>
      engine.prepare(call, [
        operand('matA', matA, matA.rows * matA.cols),
        operand('matB', matB, matB.rows * matB.cols),
      ]),
    ),
    prepareResult: define('prepareResult', (engine, call, resultSize, inputSize, resultBuffer) => {
      const { ram } = engine;
      const result = operand('resultBuffer', resultBuffer, resultSize);
      const offset = ram.offsetOf(result.pointer) ?? inputSize;
      const problem = ram.problemWith(result) ?? ram.problemAt('the result', offset, resultSize);
      return engine.refuses(call, problem) ? STATUS_ERROR : STATUS_SUCCESS;
    }),
    loadArgMirrored: define('loadArgMirrored', (engine, call, argSize, offset, src) =>
      engine.load(call, operand('src', src, argSize), offset),
    ),
    loadTriangular: define('loadTriangular', (engine, call, mat, offset) => {
      const { rows, cols } = mat;
      if (engine.refuses(call, rows < cols && `mat is ${rows} × ${cols}, not square`)) return null;
      const isUpper = (index: number): boolean => index % rows <= Math.floor(index / rows);
      return engine.load(
        call,
        operand('mat', mat, rows * cols),
        offset,
        triangleSize(cols),
        (all) => all.filter((_, at) => isUpper(at >> 1)),
      );
    }),
    memory(offset = 0, size = RAM_ELEMENTS - offset) {
      const { ram } = currentKernel().state(createEngine);
      const problem = ram.problemAt('the view', offset, size);
      if (problem) throw new RangeError(problem);
      return ram.view(offset, size);
    },
  };
}
