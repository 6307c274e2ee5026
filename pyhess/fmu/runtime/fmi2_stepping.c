/* The functions of Co-Simulation. */

static int state_count(const void *system) { return N_STATES; }

static void slope(void *system, double t, const double *x, double *dx, Place place) {
  Instance *self = system;
  double *values = self->state.values;
  const int resumes = place == AT_START && self->state.fresh & HAS_HELD;
  self->state.fresh = HAS_START;
  values[TIME] = t;
  if (place != AT_START) memcpy(values + STATES, x, N_STATES * sizeof *x);
  if (solve_loops(N_INITIAL_LOOPS, N_LOOPS, values, &self->loop_matrices))
    for (int i = 0; i < N_STATES; i++) dx[i] = NAN;
  else if (resumes)
    compute_resumed(values, dx);
  else if (place != AT_END)
    compute_derivatives(values, dx);
  else {
    compute_outputs(values, values + DERIVATIVES);
    memcpy(dx, values + DERIVATIVES, N_STATES * sizeof *x);
    self->state.fresh |= HAS_LOOPS | HAS_DERIVATIVES | HAS_OUTPUTS | HAS_HELD;
  }
}

SELDOM static fmi2Status give_up(Instance *self, const Step *step) {
  self->state.values[TIME] = step->time;
  memcpy(self->state.values + STATES, step->x, N_STATES * sizeof *step->x);
  invalidate(&self->state);
  if (update(self, HAS_LOOPS) != fmi2OK) return fmi2Error;
  return fail(self, "The integration is stuck at t = %g s: a derivative is not finite, has no bound, or changes too fast.", step->time);
}

EACH_STEP static fmi2Status integrate(Instance *self, double time, double step) {
  State *state = &self->state;
  double *values = state->values;
  const double stop = time + step;
  Passage passage = {step_in(self->step_memory, self->pivots, self, values + NOMINALS), &state->integrator, step};
  compute_forcing_rate(values, &passage.forcing_rate);
  memcpy(passage.step.x, values + STATES, N_STATES * sizeof *values);
  for (begin(&passage, time); passage.step.time < stop; accept(&passage)) {
    double next_switch;
    compute_next_switch(values, &next_switch);
    if (!propose(&passage, next_switch < stop - 1e-9 * step ? next_switch : stop, INFINITY)) return give_up(self, &passage.step);
    if (check_assertions(self) != fmi2OK) return fmi2Error;
  }
  return fmi2OK;
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
  ENTER(STEPPING);
  const State *state = &self->state;
  const double *values = state->values;
  const double stop = time + step, slack = 1e-6 * (fabs(time) + step); /* some tools keep their time in single precision */
  if (!(stop > time && isfinite(step))) return fail(self, "The step must be positive, not %g s.", step);
  if (fabs(time - values[TIME]) > slack) return fail(self, "The step starts at %g s, but the model is at %g s.", time, values[TIME]);
  if (stop > state->stop_time + slack) return fail(self, "The step goes past the stop time, %g s.", state->stop_time);
  return integrate(self, time, step);
}

fmi2Status fmi2GetRealStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Real *value) {
  ENTER(ANY_MODE);
  if (kind != fmi2LastSuccessfulTime) return fmi2Discard;
  *value = self->state.values[TIME];
  return fmi2OK;
}

fmi2Status fmi2GetBooleanStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Boolean *value) {
  if (kind != fmi2Terminated) return fmi2Discard;
  *value = fmi2False;
  return fmi2OK;
}

fmi2Status fmi2GetStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Status *value) { return fmi2Discard; }
fmi2Status fmi2GetIntegerStatus(fmi2Component c, const fmi2StatusKind kind, fmi2Integer *value) { return fmi2Discard; }
fmi2Status fmi2GetStringStatus(fmi2Component c, const fmi2StatusKind kind, fmi2String *value) { return fmi2Discard; }
