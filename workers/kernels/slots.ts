// The columns of the row-sum table that each kernel fills. TypeScript imports this file too.

export enum Survey {
  Mass,
  Deviation,
  Kinetic,
  Internal,
  DeviationPower,
  DivergenceSquared,
  MinRho,
  MinTheta,
  MaxMachSquared,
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

/** Not columns: what `largestRate` can measure. */
export enum Rate {
  Acceleration,
  Buoyancy,
  Sufficient,
  Acoustic,
}
