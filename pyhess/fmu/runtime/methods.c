/* One trial step by each of two third-order methods, and what is known about the states within it. */
#include <float.h>
#include <string.h>

#include "linear.c"
#include "vectors.h"

/* The including file defines these two.
 * `slope` gives the derivatives of `system`, or NaN where it has none. */
typedef enum { WITHIN, AT_START, AT_END } Place; /* in a step */
static int state_count(const void *system);
static void slope(void *system, double t, const double *x, double *dx, Place place);

/* A step from x at `time` to `end`. The arrays are the caller's memory, since a stack may hold less than a matrix. */
typedef struct {
  void *system;
  const double *nominal;
  double time, end_time;
  double *x, *f, *end, *end_slope, *error, *defect, *k1, *k2, *k3;
  double *by_time, *by_state; /* the derivatives of f, the second by columns */
  double *lu;
  int *pivots;
} Step;

#define STEP_DOUBLES(n) ((size_t)(n) * (10 + 2 * (size_t)(n)))

static Step step_in(double *memory, int *pivots, void *system, const double *nominal) {
  const size_t n = state_count(system);
  double *m = memory;
  return (Step){.system = system, .nominal = nominal, .x = m, .f = m + n, .end = m + 2 * n, .end_slope = m + 3 * n,
                .error = m + 4 * n, .defect = m + 5 * n, .k1 = m + 6 * n, .k2 = m + 7 * n, .k3 = m + 8 * n,
                .by_time = m + 9 * n, .by_state = m + 10 * n, .lu = m + (10 + n) * n, .pivots = pivots};
}

/* Bogacki-Shampine. The error estimate still lacks its term of the slope at the end. */
static void explicit_step(const Step *s, double h) {
  const int n = state_count(s->system);
  const double *x = s->x, *k1 = s->f;
  double *k2 = s->k2, *k3 = s->k3, *end = s->end, *error = s->error;
  for (int i = 0; i < n; i++) end[i] = x[i] + h / 2 * k1[i];
  slope(s->system, s->time + h / 2, end, k2, WITHIN);
  for (int i = 0; i < n; i++) end[i] = x[i] + 0.75 * h * k2[i];
  slope(s->system, s->time + 0.75 * h, end, k3, WITHIN);
  for (int i = 0; i < n; i++) {
    const double a = k1[i], b = k2[i], c = k3[i];
    end[i] = x[i] + h / 9 * (2 * a + 3 * b + 4 * c);
    error[i] = h / 72 * (-5 * a + 6 * b + 8 * c);
  }
}

SELDOM static void linearise(const Step *s) {
  const int n = state_count(s->system);
  const double relative = sqrt(DBL_EPSILON), t = s->time, *x = s->x, *f = s->f;
  double *moved = s->k1;
  memcpy(moved, x, n * sizeof *x);
  for (int j = 0; j < n; j++) {
    double delta = relative * (fabs(x[j]) + fabs(s->nominal[j])), *column = s->by_state + (size_t)j * n;
    moved[j] = x[j] + delta;
    slope(s->system, t, moved, column, WITHIN);
    if (isnan(column[j])) { /* at the edge of the model's range */
      delta = -delta;
      moved[j] = x[j] + delta;
      slope(s->system, t, moved, column, WITHIN);
    }
    moved[j] = x[j];
    for (int i = 0; i < n; i++) column[i] = (column[i] - f[i]) / delta;
  }
  const double later = t + relative * sqrt(fabs(t) + 1e-3);
  slope(s->system, later, x, s->by_time, WITHIN);
  for (int i = 0; i < n; i++) s->by_time[i] = (s->by_time[i] - f[i]) / (later - t);
}

/* An estimate of the spectral radius: the growth rate of a vector under repeated multiplication. */
SELDOM static double fastest_rate(const Step *s) {
  enum { WARM_UP = 4, ROUNDS = 4 };
  const int n = state_count(s->system);
  double *vector = s->k1, *product = s->k2, *zero = s->k3, rate = 1;
  for (int i = 0; i < n; i++) vector[i] = s->nominal[i] / (i + 1.5), zero[i] = 0;
  for (int round = 0; round < WARM_UP + ROUNDS; round++) {
    memset(product, 0, n * sizeof *product);
    for (int j = 0; j < n; j++) add_multiple(n, vector[j], s->by_state + (size_t)j * n, product);
    const double growth = relative_size(n, product, zero, s->nominal);
    if (growth == 0 || isinf(growth)) return 0;
    for (int i = 0; i < n; i++) vector[i] = product[i] / growth;
    if (round >= WARM_UP) rate *= growth;
  }
  return pow(rate, 1.0 / ROUNDS);
}

/* RODAS3, from Sandu et al., Atmospheric Environment 31 (1997). Its last stage is the error estimate. */
SELDOM static int implicit_step(const Step *s, double h) {
  const int n = state_count(s->system);
  const double *x = s->x, *f = s->f;
  double *lu = s->lu, *k1 = s->k1, *k2 = s->k2, *k3 = s->k3, *k4 = s->error, *end = s->end;
  for (size_t i = 0; i < (size_t)n * n; i++) lu[i] = -s->by_state[i];
  for (size_t i = 0; i < (size_t)n; i++) lu[i + i * n] += 2 / h;
  if (!lu_factor(n, lu, s->pivots)) return 0;
  for (int i = 0; i < n; i++) k1[i] = f[i] + 0.5 * h * s->by_time[i];
  lu_solve(n, lu, s->pivots, k1);
  for (int i = 0; i < n; i++) k2[i] = f[i] + 4 * k1[i] / h + 1.5 * h * s->by_time[i];
  lu_solve(n, lu, s->pivots, k2);
  for (int i = 0; i < n; i++) end[i] = x[i] + 2 * k1[i];
  slope(s->system, s->time + h, end, k3, WITHIN);
  for (int i = 0; i < n; i++) k3[i] += (k1[i] - k2[i]) / h;
  lu_solve(n, lu, s->pivots, k3);
  for (int i = 0; i < n; i++) end[i] += k3[i];
  slope(s->system, s->time + h, end, k4, WITHIN);
  for (int i = 0; i < n; i++) k4[i] += (k1[i] - k2[i] - 8.0 / 3 * k3[i]) / h;
  lu_solve(n, lu, s->pivots, k4);
  for (int i = 0; i < n; i++) end[i] += k4[i];
  return 1;
}

/* The probes look at the share `at` of the step just tried, and leave in `defect` how far the states may be off by
 * what the step did not see. This one still lacks its term of the slope at the end, which `end_weight` tells. */
SELDOM static void explicit_probe(const Step *s, double h, double at, double *end_weight) {
  const int n = state_count(s->system);
  const double *x = s->x, *f = s->f, *end = s->end;
  double *inside = s->k1, *defect = s->defect;
  for (int i = 0; i < n; i++) inside[i] = x[i] + at * (1 - at) * h * f[i] + at * at * (end[i] - x[i]);
  slope(s->system, s->time + at * h, inside, defect, WITHIN);
  /* Against the slope of the cubic through both ends. */
  const double of_start = (1 - at) * (1 - 3 * at), of_mean = 6 * at * (1 - at);
  for (int i = 0; i < n; i++) {
    const double mean = (2 * f[i] + 3 * s->k2[i] + 4 * s->k3[i]) / 9;
    defect[i] = h * (defect[i] - of_start * f[i] - of_mean * mean);
  }
  *end_weight = h * at * (3 * at - 2);
}

/* A stiff model would magnify any error of interpolated states, so this one moves the time alone. */
SELDOM static void implicit_probe(const Step *s, double h, double at) {
  const int n = state_count(s->system);
  slope(s->system, s->time + h, s->x, s->k1, WITHIN);
  slope(s->system, s->time + at * h, s->x, s->defect, WITHIN);
  for (int i = 0; i < n; i++) s->defect[i] -= s->f[i] + at * (1 - at) * h * s->by_time[i] + at * at * (s->k1[i] - s->f[i]);
  lu_solve(n, s->lu, s->pivots, s->defect);
}
