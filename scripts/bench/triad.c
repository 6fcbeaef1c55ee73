/* One core's memory bandwidth in GB/s, by a = b + s c on arrays far beyond the caches. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

int main(void) {
  const size_t n = 40000000;
  double *a = malloc(8 * n), *b = malloc(8 * n), *c = malloc(8 * n), best = 0;
  for (size_t i = 0; i < n; i++) a[i] = b[i] = c[i] = i;
  for (int round = 0; round < 7; round++) {
    struct timespec from, to;
    clock_gettime(CLOCK_MONOTONIC, &from);
    for (size_t i = 0; i < n; i++) a[i] = b[i] + round * c[i];
    __asm__ volatile("" : : "r"(a) : "memory");
    clock_gettime(CLOCK_MONOTONIC, &to);
    const double rate = 24.0 * n / (1e9 * (to.tv_sec - from.tv_sec) + (to.tv_nsec - from.tv_nsec));
    if (rate > best) best = rate;
  }
  printf("%g\n", best);
}
