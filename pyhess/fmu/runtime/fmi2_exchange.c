/* The functions of Model Exchange. The models have no events, so the two modes differ in name only. */

fmi2Status fmi2EnterEventMode(fmi2Component c) {
  ENTER(EVENT | CONTINUOUS);
  self->state.mode = EVENT;
  return fmi2OK;
}

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) {
  ENTER(EVENT);
  self->state.mode = CONTINUOUS;
  return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
  ENTER(EVENT);
  memset(info, 0, sizeof *info);
  return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_rollback, fmi2Boolean *event, fmi2Boolean *end) {
  ENTER(CONTINUOUS);
  *event = *end = fmi2False;
  return check_assertions(self);
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
  ENTER(SETTING_UP | EVENT | CONTINUOUS);
  self->state.values[TIME] = time;
  invalidate(&self->state);
  return fmi2OK;
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t count) {
  ENTER(EVENT | CONTINUOUS);
  if (count != N_STATES) return fail(self, "The model has %d states.", N_STATES);
  for (size_t i = 0; i < count; i++) self->state.values[STATES + i] = x[i];
  invalidate(&self->state);
  return fmi2OK;
}

static fmi2Status get_per_state(fmi2Component c, int wanted, int part, fmi2Real result[], size_t count) {
  ENTER(ANY_MODE);
  if (count != N_STATES) return fail(self, "The model has %d states.", N_STATES);
  const fmi2Status status = update(self, wanted);
  if (status != fmi2OK) return status;
  for (size_t i = 0; i < count; i++) result[i] = self->state.values[part + i];
  return fmi2OK;
}

fmi2Status fmi2GetContinuousStates(fmi2Component c, fmi2Real x[], size_t count) {
  return get_per_state(c, HAS_START, STATES, x, count);
}

fmi2Status fmi2GetNominalsOfContinuousStates(fmi2Component c, fmi2Real x[], size_t count) {
  return get_per_state(c, HAS_START, NOMINALS, x, count);
}

fmi2Status fmi2GetDerivatives(fmi2Component c, fmi2Real dx[], size_t count) {
  return get_per_state(c, HAS_DERIVATIVES, DERIVATIVES, dx, count);
}

fmi2Status fmi2GetEventIndicators(fmi2Component c, fmi2Real indicators[], size_t count) {
  ENTER(READABLE);
  return count == 0 ? fmi2OK : fail(self, "The model has no event indicators.");
}
