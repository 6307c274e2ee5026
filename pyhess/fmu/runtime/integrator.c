/* An integrator for N_STATES states. The including file defines that number and `slope`.
 *
 * Two third-order methods share one error control. Bogacki-Shampine is explicit and usually covers a
 * communication step in one stride. When it needs many, the L-stable Rosenbrock method RODAS3 takes over
 * until the model's fastest mode is slow enough again. Both start afresh at each step, so a jump in an
 * input costs nothing.
 */
#include <float.h>
#include <string.h>

#include "linear.c"

/* The derivatives of `system`. NaN marks a failure, which the error control answers with a shorter step.
 * `is_end` marks a call at the end of the interval. When `integrate` succeeds, its last call was such a one. */
static void slope(void *system, double t, const double *x, double *dx, int is_end);

enum { NX = N_STATES > 0 ? N_STATES : 1, EXPLICIT_PATIENCE = 16, MAX_ATTEMPTS = 10000000 };

typedef struct {
  double tolerance;
  double step; /* the size to try next */
  int stiff;
} Integrator;

/* The Jacobian by columns, and the derivative in time. */
typedef struct {
  double dx[NX * NX], dt[NX];
} Linearisation;

/* The error estimate still lacks its term of the slope at the end. */
static void explicit_step(void *system, double t, double h, const double *x, const double *k1,
                          double *end, double *error) {
  double k2[NX], k3[NX];
  for (int i = 0; i < N_STATES; i++) end[i] = x[i] + h / 2 * k1[i];
  slope(system, t + h / 2, end, k2, 0);
  for (int i = 0; i < N_STATES; i++) end[i] = x[i] + 0.75 * h * k2[i];
  slope(system, t + 0.75 * h, end, k3, 0);
  for (int i = 0; i < N_STATES; i++) end[i] = x[i] + h / 9 * (2 * k1[i] + 3 * k2[i] + 4 * k3[i]);
  for (int i = 0; i < N_STATES; i++) error[i] = h / 72 * (-5 * k1[i] + 6 * k2[i] + 8 * k3[i]);
}

static void linearise(void *system, const double *nominal, double t, const double *x, const double *f,
                      Linearisation *result) {
  const double relative = sqrt(DBL_EPSILON);
  double moved[NX];
  memcpy(moved, x, N_STATES * sizeof *x);
  for (int j = 0; j < N_STATES; j++) {
    double delta = relative * (fabs(x[j]) + fabs(nominal[j])), *column = result->dx + j * N_STATES;
    moved[j] += delta;
    slope(system, t, moved, column, 0);
    moved[j] = x[j];
    for (int i = 0; i < N_STATES; i++) column[i] = (column[i] - f[i]) / delta;
  }
  double later = t + relative * sqrt(fabs(t) + 1e-3);
  slope(system, later, x, result->dt, 0);
  for (int i = 0; i < N_STATES; i++) result->dt[i] = (result->dt[i] - f[i]) / (later - t);
}

/* An estimate of the spectral radius: the growth rate of a vector under repeated multiplication. */
static double fastest_rate(const double *nominal, const Linearisation *linear) {
  enum { WARM_UP = 4, ROUNDS = 4 };
  const double zero[NX] = {0};
  double vector[NX], product[NX], rate = 1;
  for (int i = 0; i < N_STATES; i++) vector[i] = nominal[i] / (i + 1.5);
  for (int round = 0; round < WARM_UP + ROUNDS; round++) {
    for (int i = 0; i < N_STATES; i++) {
      product[i] = 0;
      for (int j = 0; j < N_STATES; j++) product[i] += linear->dx[i + j * N_STATES] * vector[j];
    }
    double growth = relative_size(N_STATES, product, zero, nominal);
    if (growth == 0) return 0;
    for (int i = 0; i < N_STATES; i++) vector[i] = product[i] / growth;
    if (round >= WARM_UP) rate *= growth;
  }
  return pow(rate, 1.0 / ROUNDS);
}

/* RODAS3, from Sandu et al., Atmospheric Environment 31 (1997). Its last stage is the error estimate. */
static int implicit_step(void *system, double t, double h, const double *x, const double *f,
                          const Linearisation *linear, double *end, double *k4) {
  double lu[NX * NX], k1[NX], k2[NX], k3[NX];
  int pivots[NX];
  for (int i = 0; i < N_STATES * N_STATES; i++) lu[i] = -linear->dx[i];
  for (int i = 0; i < N_STATES; i++) lu[i + i * N_STATES] += 2 / h;
  if (!lu_factor(N_STATES, lu, pivots)) return 0;
  for (int i = 0; i < N_STATES; i++) k1[i] = f[i] + 0.5 * h * linear->dt[i];
  lu_solve(N_STATES, lu, pivots, k1);
  for (int i = 0; i < N_STATES; i++) k2[i] = f[i] + 4 * k1[i] / h + 1.5 * h * linear->dt[i];
  lu_solve(N_STATES, lu, pivots, k2);
  for (int i = 0; i < N_STATES; i++) end[i] = x[i] + 2 * k1[i];
  slope(system, t + h, end, k3, 0);
  for (int i = 0; i < N_STATES; i++) k3[i] += (k1[i] - k2[i]) / h;
  lu_solve(N_STATES, lu, pivots, k3);
  for (int i = 0; i < N_STATES; i++) end[i] += k3[i];
  slope(system, t + h, end, k4, 0);
  for (int i = 0; i < N_STATES; i++) k4[i] += (k1[i] - k2[i] - 8.0 / 3 * k3[i]) / h;
  lu_solve(N_STATES, lu, pivots, k4);
  for (int i = 0; i < N_STATES; i++) end[i] += k4[i];
  return 1;
}

/* Advances the states x from t to `stop`. Returns the time it reached, which is earlier if it got stuck. */
static double integrate(Integrator *self, void *system, const double *nominal, double *x, double t, double stop) {
  double f[NX], end[NX], end_slope[NX], error[NX];
  Linearisation linear;
  int linearised = 0, explicit_attempts = 0;

  slope(system, t, x, f, 0);
  for (int attempt = 0; t < stop && attempt < MAX_ATTEMPTS; attempt++) {
    const int last = self->step * 1.05 >= stop - t;
    const double h = last ? stop - t : self->step;
    if (!last && h <= 4 * DBL_EPSILON * fabs(t) + DBL_MIN) break;

    if ((self->stiff || explicit_attempts == EXPLICIT_PATIENCE) && !linearised) {
      linearise(system, nominal, t, x, f, &linear);
      linearised = 1;
      /* Stay implicit while that would pay at the step that accuracy allows. */
      self->stiff = !self->stiff || fastest_rate(nominal, &linear) * fmin(self->step, stop - t) > 1;
      explicit_attempts = 0;
    }
    if (!self->stiff) {
      explicit_step(system, t, h, x, f, end, error);
      explicit_attempts += explicit_attempts < EXPLICIT_PATIENCE;
    } else if (!implicit_step(system, t, h, x, f, &linear, end, error)) {
      self->step = h / 5;
      continue;
    }
    slope(system, last ? stop : t + h, end, end_slope, last);
    /* Its weight of 0 in the implicit method still makes the error NaN if it is not finite. */
    const double weight = self->stiff ? 0 : h / 8;
    for (int i = 0; i < N_STATES; i++) error[i] -= weight * end_slope[i];

    const double ratio = relative_size(N_STATES, error, x, nominal) / self->tolerance;
    const double factor = ratio < 0.005 ? 5 : ratio > 90 ? 0.2 : 0.9 / cbrt(ratio);
    if (ratio <= 1) {
      t = last ? stop : t + h;
      memcpy(x, end, N_STATES * sizeof *x);
      memcpy(f, end_slope, N_STATES * sizeof *x);
      linearised = 0;
    }
    /* A step that was cut short to land on `stop` says little about the next one. */
    if (!(last && factor >= 1 && h * factor < self->step)) self->step = h * factor;
  }
  return t;
}
