/* Steps a Model Exchange FMU as if it were Co-Simulation.
 * The including file defines FMI as 2 or 3, N_STATES, N_INDICATORS and the array NOMINALS.
 *
 * Time events are met exactly. A state event is located by bisection, if its indicator has changed sign by
 * the end of the step.
 */
#include "fmi2Functions.h"
#include "integrator.c"

/* FMI 3 numbers its statuses alike, and its functions differ from FMI 2's only in these. */
#if FMI == 3
#include <stdbool.h>
typedef bool Flag;
typedef fmi2Status Update(fmi2Component, Flag *again, Flag *terminate, Flag *, Flag *, Flag *is_timed, double *next);
#else
typedef fmi2Boolean Flag;
typedef fmi2NewDiscreteStatesTYPE Update;
#endif

enum { NZ = N_INDICATORS > 0 ? N_INDICATORS : 1, MAX_EVENTS = 10000, BISECTIONS = 32 };

/* In the order of _FUNCTIONS in driver.py. */
typedef struct {
  fmi2SetTimeTYPE *set_time;
  fmi2SetContinuousStatesTYPE *set_states;
  fmi2GetContinuousStatesTYPE *get_states;
  fmi2GetDerivativesTYPE *get_derivatives;
  fmi2GetEventIndicatorsTYPE *get_indicators;
  fmi2Status (*completed_step)(fmi2Component, Flag, Flag *, Flag *);
  fmi2EnterEventModeTYPE *enter_event_mode;
  Update *new_discrete_states;
  fmi2EnterContinuousTimeModeTYPE *enter_continuous_mode;
} Functions;

typedef struct {
  fmi2Component fmu;
  Functions call;
  Integrator integrator;
  double x[NX], indicators[NZ], next_event;
  int failed;
} Driver;

/* Calls the FMU unless an earlier call has failed, and tells whether all is still well. */
#define CALL(function, ...) (!self->failed && !(self->failed = self->call.function(__VA_ARGS__) > fmi2Warning))

static int move_to(Driver *self, double t, const double *x) {
  return CALL(set_time, self->fmu, t) && (N_STATES == 0 || CALL(set_states, self->fmu, x, N_STATES));
}

static void slope(void *system, double t, const double *x, double *dx, int is_end) {
  Driver *self = system;
  fmi2Status status = fmi2Error;
  if (move_to(self, t, x)) status = self->call.get_derivatives(self->fmu, dx, N_STATES);
  self->failed = status > fmi2Discard; /* fmi2Discard only asks for a shorter step */
  if (status > fmi2Warning)
    for (int i = 0; i < N_STATES; i++) dx[i] = NAN;
}

static int has_crossed(Driver *self) {
  double now[NZ];
  if (N_INDICATORS == 0 || !CALL(get_indicators, self->fmu, now, N_INDICATORS)) return 0;
  for (int i = 0; i < N_INDICATORS; i++)
    if ((now[i] > 0) != (self->indicators[i] > 0)) return 1;
  return 0;
}

static int update(Driver *self, fmi2EventInfo *info) {
#if FMI == 3
  Flag again = 0, terminate = 0, unused, is_timed = 0;
  if (!CALL(new_discrete_states, self->fmu, &again, &terminate, &unused, &unused, &is_timed, &info->nextEventTime)) return 0;
  info->newDiscreteStatesNeeded = again, info->terminateSimulation = terminate, info->nextEventTimeDefined = is_timed;
  return 1;
#else
  return CALL(new_discrete_states, self->fmu, info);
#endif
}

/* From event mode back to continuous time. */
static int settle(Driver *self) {
  fmi2EventInfo info = {.newDiscreteStatesNeeded = fmi2True};
  for (int round = 0; info.newDiscreteStatesNeeded; round++)
    if (round == MAX_EVENTS || !update(self, &info) || info.terminateSimulation) return 0;
  self->next_event = info.nextEventTimeDefined ? info.nextEventTime : INFINITY;
  return CALL(enter_continuous_mode, self->fmu) &&
         (N_STATES == 0 || CALL(get_states, self->fmu, self->x, N_STATES)) &&
         (N_INDICATORS == 0 || CALL(get_indicators, self->fmu, self->indicators, N_INDICATORS));
}

static int handle_event(Driver *self) { return CALL(enter_event_mode, self->fmu) && settle(self); }

/* Integrates from self->x at t into x at `stop`, and leaves the FMU there. */
static int reach(Driver *self, double t, double stop, double *x) {
  memcpy(x, self->x, sizeof self->x);
  if (N_STATES == 0 || stop <= t) return move_to(self, stop, x);
  return integrate(&self->integrator, self, NOMINALS, x, t, stop) >= stop;
}

FMI2_Export size_t driver_size(void) { return sizeof(Driver); }

/* Takes over an FMU that has just left initialisation mode. */
FMI2_Export fmi2Status driver_start(Driver *self, fmi2Component fmu, const Functions *functions, double tolerance) {
  *self = (Driver){.fmu = fmu, .call = *functions, .integrator = {.tolerance = tolerance, .step = INFINITY}};
  return settle(self) ? fmi2OK : fmi2Error;
}

FMI2_Export fmi2Status driver_step(Driver *self, double t, double step, fmi2Boolean unused) {
  const double stop = t + step;
  double x[NX];
  if (has_crossed(self) && !handle_event(self)) return fmi2Error; /* a new input can be an event */
  for (int events = 0; t < stop; events++) {
    double end = self->next_event < stop ? fmax(self->next_event, t) : stop;
    if (events == MAX_EVENTS || !reach(self, t, end, x)) return fmi2Error;
    const int crossed = has_crossed(self);
    if (crossed) {
      double before = t;
      for (int i = 0; i < BISECTIONS; i++) {
        const double middle = (before + end) / 2;
        if (!reach(self, t, middle, x)) return fmi2Error;
        *(has_crossed(self) ? &end : &before) = middle;
      }
      if (!reach(self, t, end, x)) return fmi2Error;
    }
    t = end;
    memcpy(self->x, x, sizeof x);
    Flag step_event = fmi2False, terminate = fmi2False;
    if (!CALL(completed_step, self->fmu, fmi2True, &step_event, &terminate) || terminate) return fmi2Error;
    if ((crossed || step_event || t >= self->next_event) && !handle_event(self)) return fmi2Error;
  }
  return fmi2OK;
}
