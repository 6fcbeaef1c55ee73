const GAMMA = 1.4;

/** The exact velocity between the waves, for gas at rest with θ = 1 and the pressures `ratio` and 1. */
export function plateauVelocity(ratio: number): number {
  const density = (p: number): number => p ** (1 / GAMMA);
  const sound = (p: number): number => Math.sqrt((GAMMA * p) / density(p));
  const behindFan = (p: number): number => (2 * (sound(ratio) - sound(p))) / (GAMMA - 1);
  // A shock conserves ρθ, so θ is 1 behind it too.
  const behindShock = (p: number): number => Math.sqrt((p - 1) * (1 - 1 / density(p)));
  let [low, high] = [1, ratio];
  for (let halving = 0; halving < 60; halving++) {
    const middle = (low + high) / 2;
    if (behindFan(middle) > behindShock(middle)) low = middle;
    else high = middle;
  }
  return behindShock(low);
}
