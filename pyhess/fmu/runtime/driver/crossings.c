/* State events. OpenModelica's indicators are only ever 1 or -1, so nothing but their signs is used.
 *
 * An indicator that crosses twice between two looks at it goes unseen. So the steps start short, and stay shorter than
 * half the shortest time that an indicator has lately stayed on one side.
 */
enum { LOOKS = 8, RELAXATION = 128 };

/* The limit relaxes with the time since it was set. It also keeps the first history of a delay dense. */
static double longest_step(const Driver *self, double t, double span) {
  if (self->settings.is_plain) return INFINITY;
  const double limit = fmax(fmax(self->brief, 1e-6 * span), (t - self->brief_at) / RELAXATION);
  return fmax(self->settings.indicators ? fmin(limit, 0.29 * span) : limit, 64 * DBL_EPSILON * fabs(t));
}

/* By the cubic through both ends of the step. */
static void interpolate(const Step *s, double t, double *x) {
  const double h = s->end_time - s->time, at = (t - s->time) / h, left = 1 - at;
  for (int i = 0; i < state_count(s->system); i++) {
    const double change = s->end[i] - s->x[i];
    const double bend = left * (h * s->f[i] - change) - at * (h * s->end_slope[i] - change);
    x[i] = at == 1 ? s->end[i] : s->x[i] + at * change + at * left * bend;
  }
}

static int has_other_sign(const Driver *self, size_t i) { return (self->trial_indicators[i] > 0) != (self->indicators[i] > 0); }

/* Moves the FMU to t within the step, with its states in step->k1. */
static int is_crossed_at(Driver *self, const Step *step, double t) {
  interpolate(step, t, step->k1);
  if (!move_to(self, t, step->k1) || !TRY(get_indicators, self->trial_indicators, self->settings.indicators))
    return t < step->end_time ? 0 : give_up(self, REFUSED);
  for (size_t i = 0; i < self->settings.indicators; i++)
    if (has_other_sign(self, i)) return 1;
  return 0;
}

/* Whether an indicator crosses within the step, and the time just after the first one that does.
 * If none does, the FMU is left at the step's end. */
static int find_crossing(Driver *self, const Step *step, double *event) {
  if (self->settings.indicators == 0) return 0;
  const double start = step->time, h = step->end_time - start;
  double before = start, after = start + next_share(&self->integrator) * h;
  if (!is_crossed_at(self, step, after) && !is_crossed_at(self, step, after = step->end_time)) return 0;
  const double precision = 4 * DBL_EPSILON * fabs(after) + 1e-10 * h;
  /* Bisection alone would find any one of several crossings. */
  for (double width = INFINITY; after - start < width / 2 && after - start > precision;) {
    width = after - start, before = start;
    for (int look = 0; look < LOOKS; look++) {
      const double t = start + width * (look + next_share(&self->integrator)) / LOOKS;
      if (is_crossed_at(self, step, t)) {
        after = t;
        break;
      }
      before = t;
    }
  }
  while (after - before > precision) {
    const double middle = (before + after) / 2;
    *(is_crossed_at(self, step, middle) ? &after : &before) = middle;
  }
  *event = after;
  return 1;
}

/* Cuts the step short at a crossing that was found, and moves the FMU there. */
static int end_at_crossing(Driver *self, Step *step, double event) {
  is_crossed_at(self, step, event);
  memcpy(step->end, step->k1, self->settings.states * sizeof *step->end);
  step->end_time = event;
  for (size_t i = 0; i < self->settings.indicators; i++) {
    if (!has_other_sign(self, i)) continue;
    const double brief = 0.45 * (event - self->crossed_at[i]);
    if (brief < fmax(self->brief, (event - self->brief_at) / RELAXATION)) self->brief = brief, self->brief_at = event;
    self->crossed_at[i] = event;
  }
  return !self->trouble;
}
