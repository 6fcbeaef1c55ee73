// The columns of the row-sum table that each kernel fills. TypeScript imports this file too.

export enum Survey {
  Mass,
  Deviation,
  Kinetic,
  Internal,
  DeviationPower,
  CompressionSquared,
  MinRho,
  MinTheta,
  MaxMachSquared,
  MaxSoundSquared,
  MaxDivergence,
  MaxSweepRate,
  MinPressure,
  MaxPressure,
  MinImpedanceSquared,
  /** A rate that limits δt in one scheme alone. */
  MaxSchemeRate,
  Potential,
  /** One column an axis, so it comes last. */
  Momentum,
}

export enum Residual {
  Squared,
  StorageSquared,
}

export enum Clipping {
  MassRemoved,
  RoomAbove,
  RoomBelow,
  MaxExcess,
}
