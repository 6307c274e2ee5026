/* Chooses the method and the length of each step.
 *
 * Bogacki-Shampine is explicit and usually covers a communication step in one stride. When it needs many because the
 * model is stiff, the L-stable Rosenbrock method RODAS3 takes over until the model's fastest mode is slow enough again.
 * Both start afresh at each step, so a jump in an input costs nothing.
 *
 * Their stages lie at round shares of a step, and so can all meet one phase of a periodic signal. Where a model may
 * depend on time, a probe at a share that never repeats must agree with them.
 */
#include "methods.c"

enum { EXPLICIT_PATIENCE = 16, MAX_ATTEMPTS = 10000000 };
static const double ALIASED = 1000; /* a probe's ratio from which a defect is no mere inaccuracy */

/* What lasts from one communication step to the next. */
typedef struct {
  double tolerance;
  double step; /* the size to try next, or 0 before the first */
  double phase;
  int stiff;
  int probe_every, unprobed; /* in steps; the first probe that finds aliasing makes it 1 */
} Integrator;

/* The work on one communication step of the length `span`. */
typedef struct {
  Step step;
  Integrator *integrator;
  double span;
  double forcing_rate; /* the most rad/s at which the derivatives can swing with time itself */
  int attempts, explicit_attempts, patience, is_linearised;
} Passage;

/* Shares between 0 and 1 that spread evenly and never repeat, by the golden ratio. */
static double next_share(Integrator *self) {
  self->phase += 0.6180339887498949;
  self->phase -= self->phase >= 1;
  return 0.05 + 0.9 * self->phase;
}

/* Whether a step of the length h could span much of a period. */
static int may_alias(const Passage *self, double h) { return self->forcing_rate * h > 0.05; }

/* Starts from step.x at t, at first and after an event. */
static void begin(Passage *self, double t) {
  Integrator *integrator = self->integrator;
  if (integrator->step == 0) integrator->step = may_alias(self, self->span) ? 1e-6 * self->span : INFINITY;
  self->step.time = t;
  self->is_linearised = 0;
  slope(self->step.system, t, self->step.x, self->step.f, AT_START);
}

/* The probe's defect over what is allowed. That follows from how fast a state moves rather than from its size,
 * because an energy meter grows without bound while its readers take differences. */
SELDOM static double probe_ratio(const Passage *self, double h, double end_weight) {
  const Step *s = &self->step;
  const double tolerance = self->integrator->tolerance;
  double largest = 0;
  for (int i = 0; i < state_count(s->system); i++) {
    const double defect = fabs(s->defect[i] - end_weight * s->end_slope[i]);
    if (defect <= tolerance * s->nominal[i]) continue;
    if (!isfinite(defect)) return INFINITY;
    const double rate = fabs(s->f[i]) + fabs(s->end_slope[i]) + defect / h;
    const double allowed = 1e-4 * h * rate + tolerance * (s->nominal[i] + fmin(fabs(s->x[i]), self->span * rate));
    largest = fmax(largest, defect / allowed);
  }
  return largest;
}

/* The error of a step of the length h over what is allowed. */
static double try_step(Passage *self, double h) {
  Integrator *integrator = self->integrator;
  const Step *s = &self->step;
  const int n = state_count(s->system);
  if (!integrator->stiff) explicit_step(s, h);
  else if (!implicit_step(s, h)) return INFINITY;

  const int is_probed = integrator->unprobed == 0 && may_alias(self, h);
  double end_weight = 0;
  if (is_probed && integrator->stiff) implicit_probe(s, h, next_share(integrator));
  else if (is_probed) explicit_probe(s, h, next_share(integrator), &end_weight);

  slope(s->system, s->end_time, s->end, s->end_slope, AT_END);
  /* Its weight of 0 in the implicit method still makes the error NaN if it is not finite. */
  add_multiple(n, integrator->stiff ? 0 : -h / 8, s->end_slope, s->error);
  const double ratio = relative_size(n, s->error, s->x, s->nominal) / integrator->tolerance;
  if (!is_probed) return ratio;
  const double probed = probe_ratio(self, h, end_weight);
  if (probed > ALIASED && ratio <= 1) integrator->probe_every = 1;
  return integrator->probe_every == 1 ? fmax(ratio, probed) : ratio;
}

/* The implicit method pays where the explicit one would be unstable at the step that accuracy allows. */
static void choose_method(Passage *self) {
  Integrator *integrator = self->integrator;
  if (self->is_linearised || !(integrator->stiff || self->explicit_attempts >= EXPLICIT_PATIENCE + self->patience)) return;
  linearise(&self->step);
  self->is_linearised = 1;
  integrator->stiff = fastest_rate(&self->step) * fmin(integrator->step, self->span) > 1;
  self->patience = integrator->stiff ? 0 : self->explicit_attempts;
  self->explicit_attempts = 0;
}

/* Finds a step towards `stop` that is accurate and no longer than `longest`. Its last call of `slope` is at the
 * step's end. Returns 0 if there is no such step. */
static int propose(Passage *self, double stop, double longest) {
  Integrator *integrator = self->integrator;
  const double t = self->step.time;
  while (self->attempts++ < MAX_ATTEMPTS) {
    const double wanted = fmin(integrator->step, longest);
    const int is_last = wanted * 1.05 >= stop - t;
    const double h = is_last ? stop - t : wanted;
    if (!is_last && h <= 4 * DBL_EPSILON * fabs(t) + DBL_MIN) break;
    const int is_cut = h < integrator->step;

    choose_method(self);
    self->explicit_attempts += !integrator->stiff && !is_cut;
    self->step.end_time = is_last ? stop : t + h;
    const double ratio = try_step(self, h);
    /* Growing slowly keeps a step from leaping over the next pulse of a signal. */
    const double most = integrator->probe_every == 1 && may_alias(self, 5 * h) ? 2 : 5;
    const double factor = ratio < 0.005 ? most : ratio > 90 ? 0.2 : 0.9 / cbrt(ratio);
    /* A step that was cut short says little about the next one. */
    if (!(is_cut && factor >= 1 && h * factor < integrator->step)) integrator->step = h * fmin(factor, most);
    if (ratio <= 1) return 1;
  }
  return 0;
}

/* Moves to the end of the step that was proposed. */
static void accept(Passage *self) {
  Integrator *integrator = self->integrator;
  Step *s = &self->step;
  memcpy(s->x, s->end, state_count(s->system) * sizeof *s->x);
  memcpy(s->f, s->end_slope, state_count(s->system) * sizeof *s->x);
  s->time = s->end_time;
  self->is_linearised = 0;
  if (++integrator->unprobed >= integrator->probe_every) integrator->unprobed = 0;
}
