/* The driver's memory, and its calls of a Model Exchange FMU. */
#include "fmi2Functions.h"
#include "integrator.c"

/* FMI 3 numbers its statuses alike, and its functions differ from FMI 2's only in these. */
#if FMI == 3
#include <stdbool.h>
typedef bool Flag;
typedef fmi2Status Update(fmi2Component, Flag *again, Flag *terminate, Flag *nominals, Flag *, Flag *is_timed, double *next);
#else
typedef fmi2Boolean Flag;
typedef fmi2NewDiscreteStatesTYPE Update;
#endif

/* In the order of _FUNCTIONS in driver.py. */
typedef struct {
  fmi2SetTimeTYPE *set_time;
  fmi2SetContinuousStatesTYPE *set_states;
  fmi2GetContinuousStatesTYPE *get_states;
  fmi2GetNominalsOfContinuousStatesTYPE *get_nominals;
  fmi2GetDerivativesTYPE *get_derivatives;
  fmi2GetEventIndicatorsTYPE *get_indicators;
  fmi2Status (*completed_step)(fmi2Component, Flag, Flag *, Flag *);
  fmi2EnterEventModeTYPE *enter_event_mode;
  Update *new_discrete_states;
  fmi2EnterContinuousTimeModeTYPE *enter_continuous_mode;
  fmi2SetRealTYPE *set_real; /* of FMI 2 */
} Functions;

/* As _Settings in driver.py. */
typedef struct {
  fmi2Component fmu;
  size_t states, indicators, inputs;
  const double *nominals; /* 0 where the model description states none */
  double tolerance;
  int is_plain;           /* it has no state events and no delay, so its inputs may jump in continuous time */
  int has_memory;         /* it may keep what it had at each completed step */
  int probe_every;
  void (*forget)(void);   /* drops what the FMU logged in trial steps */
} Settings;

/* In the order of _TROUBLES in driver.py. */
typedef enum { NONE, REFUSED, STUCK, CHATTERING, ENDED } Trouble;

typedef struct {
  fmi2Component fmu;
  Settings settings;
  Functions call;
  Integrator integrator;
  double time, next_event;
  double brief, brief_at; /* a step that an indicator's shortest stay calls for, and when that was seen */
  Trouble trouble;
  int is_ending, has_jumped, has_inputs, has_failed_trial;
  double *nominal, *inputs, *indicators, *trial_indicators, *crossed_at;
  double *step_memory; /* which starts with the states */
  int *pivots;
  double memory[];
} Driver;

enum { MAX_ITERATIONS = 10000 };

static size_t size_for(const Settings *s) {
  const size_t doubles = s->states + s->inputs + 3 * s->indicators + STEP_DOUBLES(s->states);
  return sizeof(Driver) + doubles * sizeof(double) + s->states * sizeof(int);
}

static void lay_out(Driver *self, const Settings *s, const Functions *functions) {
  self->fmu = s->fmu, self->settings = *s, self->call = *functions;
  self->integrator = (Integrator){.tolerance = s->tolerance, .probe_every = s->probe_every};
  self->nominal = self->memory;
  self->inputs = self->nominal + s->states;
  self->indicators = self->inputs + s->inputs;
  self->trial_indicators = self->indicators + s->indicators;
  self->crossed_at = self->trial_indicators + s->indicators;
  self->step_memory = self->crossed_at + s->indicators;
  self->pivots = (int *)(self->step_memory + STEP_DOUBLES(s->states));
}

static int give_up(Driver *self, Trouble trouble) {
  if (!self->trouble) self->trouble = trouble;
  return 0;
}

/* A call at a trial point may fail, for the step is then tried shorter. FMI asks for fmi2Discard there, but
 * OpenModelica answers fmi2Error and goes on. An FMU that does not go on fails the shorter steps too. */
static int is_tolerated(Driver *self, fmi2Status status) {
  if (status > fmi2Error) return give_up(self, REFUSED);
  self->has_failed_trial |= status > fmi2Warning;
  return status <= fmi2Warning;
}

/* Each calls the FMU unless it is in trouble, and tells whether the call worked. */
#define TRY(function, ...) (!self->trouble && is_tolerated(self, self->call.function(self->fmu, __VA_ARGS__)))
#define CALL(function, ...) (TRY(function, __VA_ARGS__) || give_up(self, REFUSED))
#define ENTER(mode) (!self->trouble && (self->call.mode(self->fmu) <= fmi2Warning || give_up(self, REFUSED)))

static int state_count(const void *system) { return (int)((const Driver *)system)->settings.states; }

static int move_to(Driver *self, double t, const double *x) {
  return TRY(set_time, t) && (self->settings.states == 0 || TRY(set_states, x, self->settings.states));
}

static void slope(void *system, double t, const double *x, double *dx, Place place) {
  Driver *self = system;
  const size_t n = self->settings.states;
  int is_known = 1;
  for (size_t i = 0; i < n; i++) is_known &= isfinite(x[i]) != 0; /* else an earlier stage has failed */
  if (is_known && move_to(self, t, x) && (n == 0 || TRY(get_derivatives, dx, n))) return;
  for (size_t i = 0; i < n; i++) dx[i] = NAN;
  if (n == 0) give_up(self, REFUSED);
}

/* Those of the model description come first, because OpenModelica's function always answers 1. */
static int read_nominals(Driver *self) {
  const Settings *s = &self->settings;
  if (s->states && !CALL(get_nominals, self->nominal, s->states)) return 0;
  for (size_t i = 0; i < s->states; i++) {
    const double nominal = s->nominals[i] > 0 ? s->nominals[i] : fabs(self->nominal[i]);
    self->nominal[i] = nominal > 0 && isfinite(nominal) ? nominal : 1;
  }
  return 1;
}

static int update(Driver *self, fmi2EventInfo *info) {
#if FMI == 3
  Flag again = 0, terminate = 0, nominals = 0, unused, is_timed = 0;
  if (!CALL(new_discrete_states, &again, &terminate, &nominals, &unused, &is_timed, &info->nextEventTime)) return 0;
  info->newDiscreteStatesNeeded = again, info->terminateSimulation = terminate;
  info->nominalsOfContinuousStatesChanged = nominals, info->nextEventTimeDefined = is_timed;
  return 1;
#else
  return CALL(new_discrete_states, info);
#endif
}

static int enter_event(Driver *self) { return self->is_ending ? give_up(self, ENDED) : ENTER(enter_event_mode); }

/* From event mode back to continuous time, unless the FMU asks to end. */
static int settle(Driver *self) {
  const Settings *s = &self->settings;
  fmi2EventInfo info = {.newDiscreteStatesNeeded = fmi2True};
  int has_new_nominals = 0;
  for (int round = 0; info.newDiscreteStatesNeeded; round++) {
    if (round == MAX_ITERATIONS) return give_up(self, CHATTERING);
    if (!update(self, &info)) return 0;
    if (info.terminateSimulation) return self->is_ending = 1;
    has_new_nominals |= info.nominalsOfContinuousStatesChanged;
  }
  self->next_event = info.nextEventTimeDefined ? info.nextEventTime : INFINITY;
  self->has_jumped = !s->is_plain;
  return ENTER(enter_continuous_mode) && (!has_new_nominals || read_nominals(self)) &&
         (s->states == 0 || CALL(get_states, self->step_memory, s->states)) &&
         (s->indicators == 0 || CALL(get_indicators, self->indicators, s->indicators));
}

/* `is_asked` tells whether the FMU wants an event here. */
static int complete_step(Driver *self, int *is_asked) {
  if (self->has_failed_trial) self->settings.forget();
  self->has_failed_trial = 0;
  Flag event = 0, terminate = 0;
  if (!CALL(completed_step, 1, &event, &terminate)) return 0;
  *is_asked = event != 0, self->is_ending |= terminate != 0;
  return 1;
}
