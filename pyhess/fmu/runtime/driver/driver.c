/* Steps a Model Exchange FMU as if it were Co-Simulation. The including file defines FMI as 2 or 3.
 *
 * After each step of the integrator, it looks for a state event within that step, tells the FMU that the step is
 * complete, and handles any event. Time events are met exactly.
 */
#include "exchange.c"
#include "crossings.c"

enum { CHATTER_EVENTS = 10000 };

/* The events since a time. */
typedef struct {
  int events;
  double since;
} Tally;

/* Whether events follow each other so closely that time stands still. */
static int chatters(Tally *tally, double t, double span) {
  if (t - tally->since > 1e-3 * span) *tally = (Tally){0, t};
  return ++tally->events > CHATTER_EVENTS;
}

/* Finds the next step, and leaves the FMU at its end, which is at a state event if `has_crossed` is set. */
static int next_step(Driver *self, Passage *passage, double stop, int *has_crossed) {
  Step *step = &passage->step;
  for (;;) {
    if (!propose(passage, stop, longest_step(self, step->time, passage->span))) return give_up(self, STUCK);
    double event;
    *has_crossed = find_crossing(self, step, &event);
    if (!*has_crossed) return !self->trouble;
    /* The states within an implicit step are known well only near its ends. */
    const double margin = 1e-3 * (step->end_time - step->time);
    if (!self->integrator.stiff || event - step->time <= margin || step->end_time - event <= margin)
      return end_at_crossing(self, step, event);
    stop = event;
  }
}

static int advance(Driver *self, double stop, double span) {
  Passage passage = {step_in(self->step_memory, self->pivots, self, self->nominal), &self->integrator, span, INFINITY};
  Step *step = &passage.step;
  Tally tally = {0, self->time};
  const double rounding = 64 * DBL_EPSILON * fabs(stop);
  for (int is_begun = 0; self->time < stop - rounding;) {
    if (self->is_ending) return give_up(self, ENDED);
    if (!is_begun) begin(&passage, self->time);
    /* A time event that only rounding puts after the stop belongs to this step. */
    double end = self->next_event <= stop + rounding ? self->next_event : stop;
    /* A delay interpolates between completed steps, and so must see a jump soon after it. */
    if (self->has_jumped && self->settings.has_memory) end = fmin(end, self->time + fmax(1e-6 * span, rounding));
    self->has_jumped = 0;

    int has_crossed = 0, is_asked = 0;
    if (end > self->time) {
      if (!next_step(self, &passage, end, &has_crossed)) return 0;
      accept(&passage);
      self->time = step->time;
      if (!complete_step(self, &is_asked)) return 0;
    }
    is_begun = !(has_crossed || is_asked || self->time >= self->next_event);
    if (is_begun || self->is_ending) continue;
    if (chatters(&tally, self->time, span)) return give_up(self, CHATTERING);
    if (!enter_event(self) || !settle(self)) return 0;
  }
  return 1;
}

static fmi2Status status_of(int is_well) { return is_well ? fmi2OK : fmi2Error; }

FMI2_Export size_t driver_size(const Settings *settings) { return size_for(settings); }

/* Takes over an FMU that has just left initialisation mode. `self` is zeroed memory of `driver_size` bytes. */
FMI2_Export fmi2Status driver_start(Driver *self, const Settings *settings, const Functions *functions) {
  lay_out(self, settings, functions);
  return status_of(read_nominals(self) && settle(self));
}

/* The caller sets inputs that jump between these two. */
FMI2_Export fmi2Status driver_enter_event(Driver *self) { return status_of(enter_event(self)); }
FMI2_Export fmi2Status driver_leave_event(Driver *self) { return status_of(settle(self)); }

#if FMI == 2
/* Like fmi2SetReal, for the same inputs at each call. */
FMI2_Export fmi2Status driver_set(Driver *self, const fmi2ValueReference *references, size_t count, const double *values) {
  if (count > self->settings.inputs) return fmi2Error;
  if (count == 0 || (self->has_inputs && memcmp(values, self->inputs, count * sizeof *values) == 0)) return fmi2OK;
  memcpy(self->inputs, values, count * sizeof *values);
  self->has_inputs = 1;
  if (self->settings.is_plain) return self->call.set_real(self->fmu, references, count, values);
  return status_of(enter_event(self) && CALL(set_real, references, count, values) && settle(self));
}
#endif

/* Like fmi2DoStep. */
FMI2_Export fmi2Status driver_step(Driver *self, double t, double step, fmi2Boolean unused) {
  return status_of(!self->trouble && advance(self, t + step, step));
}

/* May be called from within a call of the FMU. */
FMI2_Export void driver_end(Driver *self) { self->is_ending = 1; }

/* Why the last call failed, and the time that the FMU had reached. */
FMI2_Export int driver_trouble(const Driver *self, double *time) {
  *time = self->time;
  return self->trouble;
}
