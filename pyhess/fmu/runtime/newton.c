/* Newton's method for the algebraic loops of a generated model. */
#include <string.h>

#include "linear.c"

enum { MAX_NEWTON_STEPS = 100, MAX_HALVINGS = 40 };
static const double NEWTON_TOLERANCE = 1e-10;

/* Too large for a stack, in a large loop. */
typedef struct {
  double result[MAX_LOOP_SIZE * (MAX_LOOP_SIZE + 1)], lu[MAX_LOOP_SIZE * MAX_LOOP_SIZE];
} LoopMatrices;

/* Damped Newton. A step is kept when the correction after it is smaller, so residuals need no scale. */
static int newton(const Loop *loop, double *values, LoopMatrices *matrices) {
  const int n = loop->size;
  const double *nominal = values + NOMINALS + N_STATES + (loop->first - ITERATES);
  double *z = values + loop->first;
  double *result = matrices->result, *lu = matrices->lu;
  double from[MAX_LOOP_SIZE], step[MAX_LOOP_SIZE], next[MAX_LOOP_SIZE];
  int pivots[MAX_LOOP_SIZE];

  loop->evaluate(values, result);
  for (int iteration = 0; iteration < MAX_NEWTON_STEPS; iteration++) {
    if (relative_size(n, result, z, nominal) == 0) return 1; /* an exact root, even a double one */
    memcpy(from, z, n * sizeof *z);
    memcpy(step, result, n * sizeof *z);
    memcpy(lu, result + n, n * n * sizeof *z);
    if (!lu_factor(n, lu, pivots)) return 0;
    lu_solve(n, lu, pivots, step);
    double size = relative_size(n, step, from, nominal), damping = 1;
    for (int halvings = 0;; halvings++, damping /= 2) {
      if (halvings == MAX_HALVINGS) return 0;
      for (int i = 0; i < n; i++) z[i] = from[i] - damping * step[i];
      if (size < NEWTON_TOLERANCE) return 1;
      loop->evaluate(values, result);
      memcpy(next, result, n * sizeof *z);
      lu_solve(n, lu, pivots, next);
      if (relative_size(n, next, from, nominal) <= (1 - damping / 4) * size) break;
    }
  }
  return 0;
}

/* Solves LOOPS[first] to LOOPS[end - 1] in turn. Returns the one that failed, its unknowns restored, or null. */
static const Loop *solve_loops(int first, int end, double *values, LoopMatrices *matrices) {
  for (const Loop *loop = LOOPS + first; loop < LOOPS + end; loop++) {
    double guess[MAX_LOOP_SIZE];
    memcpy(guess, values + loop->first, loop->size * sizeof *guess);
    if (!newton(loop, values, matrices)) {
      memcpy(values + loop->first, guess, loop->size * sizeof *guess);
      return loop;
    }
  }
  return 0;
}
