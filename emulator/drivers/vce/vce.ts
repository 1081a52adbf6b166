/** One driver under two prefixes: TI renamed the VCE to APU. */

import { DEFAULT_CHIP } from '../../../peripherals/chips/list.js';
import { createApi } from './api.js';
import { RAM_BYTES } from './ram.js';

export type {
  ComplexVector as VCELPF3_ComplexVector,
  ComplexMatrix as VCELPF3_ComplexMatrix,
  ComplexTriangleMatrix as VCELPF3_ComplexTriangleMatrix,
  ComplexVector as APULPF3_ComplexVector,
  ComplexMatrix as APULPF3_ComplexMatrix,
  ComplexTriangleMatrix as APULPF3_ComplexTriangleMatrix,
} from './types.js';
export {
  STATUS_SUCCESS as VCELPF3_STATUS_SUCCESS,
  STATUS_ERROR as VCELPF3_STATUS_ERROR,
  STATUS_RESOURCE_UNAVAILABLE as VCELPF3_STATUS_RESOURCE_UNAVAILABLE,
  STATUS_SUCCESS as APULPF3_STATUS_SUCCESS,
  STATUS_ERROR as APULPF3_STATUS_ERROR,
  STATUS_RESOURCE_UNAVAILABLE as APULPF3_STATUS_RESOURCE_UNAVAILABLE,
} from './types.js';

export const VCELPF3_MEM_BASE: number = DEFAULT_CHIP.base.vceRam0;
export const VCELPF3_MEM_SIZE_MIRRORED = RAM_BYTES;
export const VCELPF3_RESULT_INPLACE = 0;
export const VCELPF3_OperationMode_MIRRORED = 0;
export const VCELPF3_SchedulingMode_PIPELINED = 0;

export const {
  init: VCELPF3_init,
  startOperationSequence: VCELPF3_startOperationSequence,
  stopOperationSequence: VCELPF3_stopOperationSequence,
  dotProduct: VCELPF3_dotProduct,
  vectorMult: VCELPF3_vectorMult,
  vectorSum: VCELPF3_vectorSum,
  cartesianToPolarVector: VCELPF3_cartesianToPolarVector,
  polarToCartesianVector: VCELPF3_polarToCartesianVector,
  sortVector: VCELPF3_sortVector,
  covMatrixSpatialSmoothing: VCELPF3_covMatrixSpatialSmoothing,
  computeFFT: VCELPF3_computeFFT,
  matrixMult: VCELPF3_matrixMult,
  matrixSum: VCELPF3_matrixSum,
  matrixScalarSum: VCELPF3_matrixScalarSum,
  matrixScalarMult: VCELPF3_matrixScalarMult,
  matrixNorm: VCELPF3_matrixNorm,
  jacobiEVD: VCELPF3_jacobiEVD,
  gaussJordanElim: VCELPF3_gaussJordanElim,
  unitCircle: VCELPF3_unitCircle,
  prepareResult: VCELPF3_prepareResult,
  prepareVectors: VCELPF3_prepareVectors,
  prepareMatrices: VCELPF3_prepareMatrices,
  loadTriangular: VCELPF3_loadTriangular,
  loadArgMirrored: VCELPF3_loadArgMirrored,
  memory: VCELPF3_memory,
} = createApi('VCELPF3');

export const APULPF3_MEM_BASE: number = DEFAULT_CHIP.base.vceRam0;
export const APULPF3_MEM_SIZE_MIRRORED = RAM_BYTES;
export const APULPF3_RESULT_INPLACE = 0;
export const APULPF3_OperationMode_MIRRORED = 0;
export const APULPF3_SchedulingMode_PIPELINED = 0;

export const {
  init: APULPF3_init,
  startOperationSequence: APULPF3_startOperationSequence,
  stopOperationSequence: APULPF3_stopOperationSequence,
  dotProduct: APULPF3_dotProduct,
  vectorMult: APULPF3_vectorMult,
  vectorSum: APULPF3_vectorSum,
  cartesianToPolarVector: APULPF3_cartesianToPolarVector,
  polarToCartesianVector: APULPF3_polarToCartesianVector,
  sortVector: APULPF3_sortVector,
  covMatrixSpatialSmoothing: APULPF3_covMatrixSpatialSmoothing,
  computeFFT: APULPF3_computeFFT,
  matrixMult: APULPF3_matrixMult,
  matrixSum: APULPF3_matrixSum,
  matrixScalarSum: APULPF3_matrixScalarSum,
  matrixScalarMult: APULPF3_matrixScalarMult,
  matrixNorm: APULPF3_matrixNorm,
  jacobiEVD: APULPF3_jacobiEVD,
  gaussJordanElim: APULPF3_gaussJordanElim,
  unitCircle: APULPF3_unitCircle,
  prepareResult: APULPF3_prepareResult,
  prepareVectors: APULPF3_prepareVectors,
  prepareMatrices: APULPF3_prepareMatrices,
  loadTriangular: APULPF3_loadTriangular,
  loadArgMirrored: APULPF3_loadArgMirrored,
  memory: APULPF3_memory,
  // These came after the change of name.
  vectorScalarMult: APULPF3_vectorScalarMult,
  vectorScalarSum: APULPF3_vectorScalarSum,
  vectorR2C: APULPF3_vectorR2C,
  vectorMaxMin: APULPF3_vectorMaxMin,
  HermLo: APULPF3_HermLo,
} = createApi('APULPF3');

export const APULPF3_R2COp_R2C = 0;
export const APULPF3_R2COp_R2CC = 1;
export const APULPF3_R2COp_R2CA = 2;
export const APULPF3_R2COp_R2CAA = 3;
export const APULPF3_R2COp_RA = 4;
export const APULPF3_R2COp_IMA = 5;
export const APULPF3_R2COp_ABS = 6;
