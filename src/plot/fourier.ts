// The discrete Fourier transform of any length. The library takes powers of two, to which Bluestein's identity
// jk = (j² + k² − (k − j)²)/2 reduces the rest, as a convolution with a chirp.
import FFT from 'fft.js';

/** Transforms a line of complex numbers in place. Real and imaginary parts alternate. */
export type Transform = (line: Float64Array) => void;

function multiply(into: Float64Array, a: Float64Array, b: Float64Array, count: number): void {
  for (let i = 0; i < 2 * count; i += 2) {
    const real = a[i] * b[i] - a[i + 1] * b[i + 1];
    into[i + 1] = a[i] * b[i + 1] + a[i + 1] * b[i];
    into[i] = real;
  }
}

/** For two or more numbers. */
export function fourierTransform(length: number): Transform {
  const isPowerOfTwo = Number.isInteger(Math.log2(length));
  const size = isPowerOfTwo ? length : 2 ** Math.ceil(Math.log2(2 * length - 1));
  const fft = new FFT(size);
  const [padded, spectrum, filter, chirp] = [0, 1, 2, 3].map(() => new Float64Array(2 * size));
  if (isPowerOfTwo) {
    return (line) => {
      fft.transform(spectrum, line);
      line.set(spectrum);
    };
  }
  for (let j = 0; j < length; j++) {
    const angle = (Math.PI * ((j * j) % (2 * length))) / length;
    chirp.set([Math.cos(angle), -Math.sin(angle)], 2 * j);
    for (const at of [j, (size - j) % size]) padded.set([Math.cos(angle), Math.sin(angle)], 2 * at);
  }
  fft.transform(filter, padded);
  return (line) => {
    multiply(padded.fill(0), line, chirp, length);
    fft.transform(spectrum, padded);
    multiply(spectrum, spectrum, filter, size);
    fft.inverseTransform(padded, spectrum);
    multiply(line, padded, chirp, length);
  };
}
