/* The functions of Co-Simulation. */

static void slope(void *system, double t, const double *x, double *dx, int is_end) {
  State *state = system;
  double *values = state->values;
  state->fresh = HAS_START;
  values[TIME] = t;
  memcpy(values + STATES, x, N_STATES * sizeof *x);
  if (solve_loops(N_INITIAL_LOOPS, N_LOOPS, values))
    for (int i = 0; i < N_STATES; i++) dx[i] = NAN;
  else if (!is_end)
    compute_derivatives(values, dx);
  else {
    compute_outputs(values, values + DERIVATIVES);
    memcpy(dx, values + DERIVATIVES, N_STATES * sizeof *x);
    state->fresh |= HAS_LOOPS | HAS_DERIVATIVES | HAS_OUTPUTS;
  }
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
  ENTER(STEPPING);
  State *state = &self->state;
  double *values = state->values, x[NX];
  const double slack = 1e-6 * (fabs(time) + step); /* some tools keep their time in single precision */
  if (!(time + step > time && isfinite(step))) return fail(self, "The step must be positive, not %g s.", step);
  if (fabs(time - values[TIME]) > slack) return fail(self, "The step starts at %g s, but the model is at %g s.", time, values[TIME]);
  if (time + step > state->stop_time + slack) return fail(self, "The step goes past the stop time, %g s.", state->stop_time);
  memcpy(x, values + STATES, N_STATES * sizeof *x);
  const double reached = integrate(&state->integrator, state, values + NOMINALS, x, time, time + step);
  if (reached < time + step) {
    values[TIME] = reached;
    memcpy(values + STATES, x, N_STATES * sizeof *x);
    invalidate(state);
    if (update(self, HAS_LOOPS) != fmi2OK) return fmi2Error;
    return fail(self, "The integration is stuck at t = %g s: a derivative is not finite or has no bound.", reached);
  }
  return check_assertions(self);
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
