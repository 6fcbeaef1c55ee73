// What TypeScript may call: src/parallel/kernels.ts declares the same names.
export { clipDensity, formChi, surveyClipping } from './bounds';
export { descend, turnDirection } from './conjugate';
export { measureImbalance, secondOrderResidual, useDrive } from './drive';
export {
  addScaled,
  completeCells,
  completeFaces,
  dampVelocity,
  extrapolate,
  integrateProduct,
} from './fields';
export { firstOrderResidual, upwindMassFlux } from './first-order';
export { useLines } from './fluxes';
export { useGas } from './gas';
export { largestRate, useGravity } from './limits';
export { useMesh } from './mesh';
export { useMetrics } from './metrics';
export {
  centralMomentum,
  limitedMomentum,
  pushByPressure,
  upwindMomentum,
  upwindMomentumInFrame,
  useMomentumStates,
  useMomentumTerms,
} from './momentum';
export { measureTerms, usePressureEquation } from './pressure';
export { useSums } from './rows';
export {
  formWaveSpeeds,
  momentumFromFaces,
  rusanovUpdate,
  surveyCellMotion,
  velocityOnFaces,
} from './rusanov';
export { correctMass, predictMass, useStage } from './second-order';
export { invertDiagonal, multiply, smooth, smoothFromZero } from './stencil';
export { surveyState } from './survey';
export { coarsenMatrix, prolong, restrictResidual, useTransferLine } from './transfer';
export { correctUnknown, guessUnknown, settlePressure } from './unknown';
