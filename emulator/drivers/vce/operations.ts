/** What each function of the API asks of the accelerator. */

import { FFT_STEP, OPCODE, SLOT, triangleSize } from '../../../peripherals/vce/registers.js';
import type { Operation } from './operation.js';
import { type Operand, operand } from './ram.js';
import type {
  BarePointer,
  ComplexMatrix as Matrix,
  ComplexTriangleMatrix as Triangle,
  ComplexVector as Vector,
  Result,
} from './types.js';

const MAX_PARAMETER = 0x7ff;
const CIRCLE_MASK = 0x3ff;
const CONVERSION_COUNT = 7;

const vector = (name: string, vec: Vector): Operand => operand(name, vec, vec.size);
const matrix = (name: string, mat: Matrix): Operand => operand(name, mat, mat.rows * mat.cols);
const triangle = (mat: Triangle): Operand => operand('mat', mat, triangleSize(mat.size));
const shapeOf = ({ rows, cols }: Partial<Matrix>): string => `${rows} × ${cols}`;

function sizesDiffer(vecA: Vector, vecB: Vector): string | false {
  return vecA.size !== vecB.size && `vecA has size ${vecA.size} but vecB has size ${vecB.size}`;
}

type Output = Pick<Operation, 'problem' | 'result'>;

function vectorResult(result: Result<Vector>, size: number, problem?: string | false): Output {
  const wrong = !!result.size && result.size !== size;
  return {
    problem: problem || (wrong && `result has size ${result.size}, but must have size ${size}`),
    result: operand('result', result, size),
  };
}

function matrixResult(
  result: Result<Matrix>,
  { rows, cols }: Omit<Matrix, 'data'>,
  problem?: string | false,
): Output {
  const wrong = (result.rows || rows) !== rows || (result.cols || cols) !== cols;
  return {
    problem: problem || (wrong && `result is ${shapeOf(result)}, but must be ${rows} × ${cols}`),
    result: operand('result', result, rows * cols),
  };
}

/** A sum or product of each element of `first` with its fellow in `second`, or with a scalar. */
function elementWise(
  opcode: number,
  variant: boolean,
  first: Operand,
  second: Operand,
  output: Output,
): Operation {
  return {
    ...output,
    inputs: [first, second],
    command: (at) => [opcode, first.size, variant, at.a, at.b, at.result, second.size > 1],
  };
}

export function dotProduct(
  vecA: Vector,
  vecB: Vector,
  conjugate: boolean,
  result: BarePointer,
): Operation {
  return {
    problem: sizesDiffer(vecA, vecB),
    inputs: [vector('vecA', vecA), vector('vecB', vecB)],
    result: operand('result', result, 1),
    command: (at) => [OPCODE.dotProduct, vecA.size, !!conjugate, at.a, at.b, at.result],
  };
}

export function vectorMult(
  vecA: Vector,
  vecB: Vector,
  conjugate: boolean,
  result: Result<Vector>,
): Operation {
  const output = vectorResult(result, vecA.size, sizesDiffer(vecA, vecB));
  const [a, b] = [vector('vecA', vecA), vector('vecB', vecB)];
  return elementWise(OPCODE.vectorProduct, !!conjugate, a, b, output);
}

/** Later SDKs added `subtraction`. */
export function vectorSum(
  vecA: Vector,
  vecB: Vector,
  ...rest: [result: Result<Vector>] | [subtraction: boolean, result: Result<Vector>]
): Operation {
  const [subtraction, result] = rest.length === 1 ? [false, rest[0]] : rest;
  const output = vectorResult(result, vecA.size, sizesDiffer(vecA, vecB));
  const [a, b] = [vector('vecA', vecA), vector('vecB', vecB)];
  return elementWise(OPCODE.vectorSum, !!subtraction, a, b, output);
}

export function vectorScalarMult(
  vec: Vector,
  scalar: BarePointer,
  result: Result<Vector>,
): Operation {
  const [a, b] = [vector('vec', vec), operand('scalar', scalar, 1)];
  return elementWise(OPCODE.vectorProduct, false, a, b, vectorResult(result, vec.size));
}

export function vectorScalarSum(
  vec: Vector,
  scalar: BarePointer,
  subtraction: boolean,
  result: Result<Vector>,
): Operation {
  const [a, b] = [vector('vec', vec), operand('scalar', scalar, 1)];
  return elementWise(OPCODE.vectorSum, !!subtraction, a, b, vectorResult(result, vec.size));
}

export function vectorR2C(
  vecA: Vector,
  vecB: Vector | null,
  operator: number,
  result: Result<Vector>,
): Operation {
  const second = vecB ?? vecA;
  const unknown = !(operator >= 0 && operator < CONVERSION_COUNT) && `no operator is ${operator}`;
  return {
    ...vectorResult(result, vecA.size, sizesDiffer(vecA, second) || unknown),
    inputs: [vector('vecA', vecA), vector('vecB', second)],
    command: (at) => [OPCODE.realComplex, vecA.size, at.a, at.b, operator, at.result],
  };
}

export function vectorMaxMin(
  vec: Vector,
  scalarThreshold: number,
  min: boolean,
  result: Result<Vector>,
): Operation {
  return {
    ...vectorResult(result, vec.size),
    inputs: [vector('vec', vec)],
    settings: { [SLOT.threshold]: scalarThreshold },
    command: (at) => [OPCODE.maxMin, vec.size, at.a, SLOT.threshold, !min, at.result],
  };
}

export function cartesianToPolarVector(vec: Vector, result: Result<Vector>): Operation {
  return {
    ...vectorResult(result, vec.size),
    inputs: [vector('vec', vec)],
    command: (at) => [OPCODE.toPolar, vec.size, 0, at.a, 0, at.result],
  };
}

export function polarToCartesianVector(
  vec: Vector,
  temp: BarePointer | null,
  result: Result<Vector>,
): Operation {
  return {
    ...vectorResult(result, vec.size),
    inputs: [vector('vec', vec)],
    temp: operand('temp', temp, vec.size),
    command: (at) => [OPCODE.toCartesian, vec.size, 0, at.a, at.temp, at.result],
  };
}

export function sortVector(vec: Vector, result: Result<Vector>): Operation {
  return {
    ...vectorResult(result, vec.size),
    inputs: [vector('vec', vec)],
    inPlace: true,
    command: (at) => [OPCODE.sort, vec.size, true, at.a],
  };
}

export function covMatrixSpatialSmoothing(
  vec: Vector,
  covMatrixSize: number,
  fbAveraging: boolean,
  result: Result<Triangle>,
): Operation {
  const fits = covMatrixSize >= 1 && covMatrixSize <= vec.size;
  const problem = !fits && `covMatrixSize is ${covMatrixSize}, but must be from 1 to ${vec.size}`;
  return {
    problem: vectorResult(result, covMatrixSize, problem).problem,
    inputs: [vector('vec', vec)],
    result: operand('result', result, triangleSize(covMatrixSize)),
    command: (at) => [OPCODE.covariance, vec.size, covMatrixSize, at.a, at.result, !!fbAveraging],
  };
}

export function computeFFT(vec: Vector, inverse: boolean, result: Result<Vector>): Operation {
  const { size } = vec;
  const problem = (size & (size - 1)) !== 0 && `the size of vec, ${size}, is not a power of two`;
  return {
    ...vectorResult(result, size, problem),
    inputs: [vector('vec', vec)],
    inPlace: true,
    setUp: [OPCODE.fft, size, FFT_STEP.configure, 0],
    command: (at) => [OPCODE.fft, size, inverse ? FFT_STEP.inverse : FFT_STEP.forward, at.a],
  };
}

export function matrixMult(matA: Matrix, matB: Matrix, result: Result<Matrix>): Operation {
  const { rows, cols: inner } = matA;
  const problem =
    inner !== matB.rows &&
    `matA is ${shapeOf(matA)}, so matB needs ${inner} rows, not ${matB.rows}`;
  return {
    ...matrixResult(result, { rows, cols: matB.cols }, problem),
    inputs: [matrix('matA', matA), matrix('matB', matB)],
    command: (at) => [OPCODE.matrixProduct, rows, inner, at.a, at.b, at.result, matB.cols],
  };
}

export function matrixSum(matA: Matrix, matB: Matrix, result: Result<Matrix>): Operation {
  const [shapeA, shapeB] = [shapeOf(matA), shapeOf(matB)];
  return {
    ...matrixResult(result, matA, shapeA !== shapeB && `matA is ${shapeA} but matB is ${shapeB}`),
    inputs: [matrix('matA', matA), matrix('matB', matB)],
    command: (at) => [OPCODE.matrixSum, matA.rows, matA.cols, at.a, at.b, at.result],
  };
}

export function matrixScalarSum(
  mat: Matrix,
  scalar: BarePointer,
  result: Result<Matrix>,
): Operation {
  const [a, b] = [matrix('mat', mat), operand('scalar', scalar, 1)];
  return elementWise(OPCODE.vectorSum, false, a, b, matrixResult(result, mat));
}

export function matrixScalarMult(
  mat: Matrix,
  scalar: BarePointer,
  result: Result<Matrix>,
): Operation {
  const [a, b] = [matrix('mat', mat), operand('scalar', scalar, 1)];
  return elementWise(OPCODE.vectorProduct, false, a, b, matrixResult(result, mat));
}

export function matrixNorm(mat: Matrix, result: BarePointer): Operation {
  const norm = operand('result', result, 1);
  return {
    inputs: [matrix('mat', mat)],
    result: norm,
    command: (at) => [OPCODE.squaredNorm, mat.rows, mat.cols, at.a, at.result],
    deliver(ram, at) {
      const [square] = ram.read(ram.addressOf(at.result), 1);
      ram.write(norm.pointer, Float32Array.of(Math.sqrt(square), 0));
    },
  };
}

/** Later SDKs added `epsTol`. */
export function jacobiEVD(
  mat: Triangle,
  maxIter: number,
  stopThreshold: number,
  ...rest: [result: Result<Vector>] | [epsTol: number, result: Result<Vector>]
): Operation {
  const [epsTol, result] = rest.length === 1 ? [0, rest[0]] : rest;
  const values = triangle(mat);
  const vectors = operand('result', result, mat.size ** 2);
  const sweeps = Math.min(maxIter & 0xffff, MAX_PARAMETER);
  const both = values.size + vectors.size;
  const { pointer } = vectors;
  const [room, floats] = [
    result.size ?? 0,
    (pointer as ArrayLike<number> | undefined)?.length ?? Infinity,
  ];
  return {
    problem:
      room >= both &&
      floats < 2 * both &&
      `result has the size ${room}, but holds only ${floats} floats`,
    inputs: [values],
    result: vectors,
    settings: { [SLOT.stopSum]: stopThreshold, [SLOT.negligible]: epsTol },
    command: (at) => [OPCODE.eigen, mat.size, sweeps, at.a, 0, at.result],
    deliver(ram, at) {
      const takesBoth =
        !at.scratchpad && (room || both) >= both && !ram.problemWith({ ...vectors, size: both });
      result.size = takesBoth ? both : vectors.size;
      if (at.scratchpad) return;
      const found = ram.read(ram.addressOf(at.a), both);
      ram.write(values.pointer, found.subarray(0, 2 * values.size));
      ram.write(pointer, found.subarray(-2 * result.size));
    },
  };
}

export function gaussJordanElim(
  mat: Matrix,
  zeroThreshold: number,
  result: Result<Matrix>,
): Operation {
  return {
    ...matrixResult(result, mat),
    inputs: [matrix('mat', mat)],
    inPlace: true,
    settings: { [SLOT.threshold]: zeroThreshold },
    command: (at) => [OPCODE.gaussJordan, mat.rows, mat.cols, at.a],
  };
}

export function unitCircle(
  numPoints: number,
  constant: number,
  phase: number,
  conjugate: boolean,
  result: Result<Vector>,
): Operation {
  const angles = [constant & CIRCLE_MASK, phase & CIRCLE_MASK];
  return {
    ...vectorResult(result, numPoints),
    inputs: [],
    command: (at) => [OPCODE.unitCircle, numPoints, ...angles, !!conjugate, at.result],
  };
}

export function HermLo(mat: Triangle, result: Result<Triangle>): Operation {
  return {
    problem: vectorResult(result, mat.size).problem,
    inputs: [triangle(mat)],
    result: operand('result', result, triangleSize(mat.size)),
    command: (at) => [OPCODE.lowerTriangle, mat.size, at.a, at.result],
  };
}
