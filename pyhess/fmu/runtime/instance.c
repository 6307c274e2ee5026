/* An instance's memory and mode. Parts of its values are computed when they are asked for. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "fmi2Functions.h"
#include "integrator.c"
#include "newton.c"

enum { NX = N_STATES > 0 ? N_STATES : 1 };

typedef enum { INSTANTIATED = 1, INITIALISING = 2, EVENT = 4, CONTINUOUS = 8, STEPPING = 16, TERMINATED = 32, FAILED = 64 } Mode;
enum {
  SETTING_UP = INSTANTIATED | INITIALISING,
  RUNNING = EVENT | CONTINUOUS | STEPPING,
  READABLE = INITIALISING | RUNNING | TERMINATED | FAILED
};

/* The parts of the values that are up to date. */
enum { HAS_START = 1, HAS_LOOPS = 2, HAS_DERIVATIVES = 4, HAS_OUTPUTS = 8, HAS_OTHERS = 16, HAS_HELD = 32 };

typedef struct {
  double values[N_VALUES];
  Integrator integrator;
  double stop_time;
  Mode mode;
  int fresh;
} State;

typedef struct {
  State state;
  fmi2Type type;
  fmi2CallbackLogger logger;
  fmi2ComponentEnvironment environment;
  LoopMatrices loop_matrices;
  double step_memory[STEP_DOUBLES(NX)];
  int pivots[NX];
  char name[];
} Instance;

/* Logs the message. After fmi2Error, the instance takes no more steps. */
SELDOM static fmi2Status complain(Instance *self, fmi2Status status, const char *format, ...) {
  char message[1024], safe[2 * sizeof message], *end = safe;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  /* The logger reads % as a format and # as a reference to a variable. */
  for (const char *c = message; (*end++ = *c); c++)
    if (*c == '%' || *c == '#') *end++ = *c;
  if (self->logger) self->logger(self->environment, self->name, status, "logStatusError", safe);
  if (status == fmi2Error) self->state.mode = FAILED;
  return status;
}

#define fail(self, ...) complain(self, fmi2Error, __VA_ARGS__)

/* Opens an FMI function: declares `self`, and refuses a call that the mode does not allow. */
#define ENTER(modes)                  \
  Instance *self = (Instance *)c;     \
  if (!self) return fmi2Error;        \
  if (!(self->state.mode & (modes)))  \
  return fail(self, "%s is not allowed in this state of the instance.", __func__)

#define ANY_MODE (INSTANTIATED | READABLE)

static int within(fmi2ValueReference reference, int first, int count) {
  return reference - (unsigned)first < (unsigned)count;
}

static void reset(State *state) {
  memset(state, 0, sizeof *state);
  state->stop_time = INFINITY;
  memcpy(state->values, START_VALUES, sizeof state->values);
  state->integrator = (Integrator){.tolerance = 1e-6, .probe_every = 1};
  state->mode = INSTANTIATED;
}

static fmi2Status solve(Instance *self, int first, int end) {
  const Loop *failed = solve_loops(first, end, self->state.values, &self->loop_matrices);
  if (!failed) return fmi2OK;
  /* An importer's integrator can answer fmi2Discard with a shorter step. */
  const fmi2Status status = self->state.mode == CONTINUOUS ? fmi2Discard : fmi2Error;
  return complain(self, status, "No solution was found for %s at t = %g s.", failed->names, self->state.values[TIME]);
}

static fmi2Status initialise(Instance *self) {
  double *values = self->state.values, states[NX];
  compute_calculated(values, values + CALCULATED);
  compute_invariants(values, values + INVARIANTS);
  compute_iterates(values, values + ITERATES);
  compute_nominals(values, values + NOMINALS);
  for (int i = NOMINALS; i < NOMINALS + N_NOMINALS; i++) values[i] = values[i] == 0 ? 1 : fabs(values[i]);
  if (solve(self, 0, N_INITIAL_LOOPS) != fmi2OK) return fmi2Error;
  compute_states(values, states);
  memcpy(values + STATES, states, N_STATES * sizeof *states);
  return fmi2OK;
}

/* Brings the wanted parts up to date. */
SELDOM static fmi2Status refresh(Instance *self, int wanted) {
  double *values = self->state.values;
  const int stale = (wanted | HAS_START | (wanted > HAS_START ? HAS_LOOPS : 0)) & ~self->state.fresh;
  if (stale & HAS_START && initialise(self) != fmi2OK) return fmi2Error;
  const fmi2Status status = stale & HAS_LOOPS ? solve(self, N_INITIAL_LOOPS, N_LOOPS) : fmi2OK;
  if (status != fmi2OK) return status;
  if (stale & HAS_DERIVATIVES) compute_derivatives(values, values + DERIVATIVES);
  if (stale & HAS_OUTPUTS) compute_outputs(values, values + DERIVATIVES);
  if (stale & HAS_OTHERS) compute_others(values, values + OTHERS);
  self->state.fresh |= stale | (stale & HAS_OUTPUTS ? HAS_HELD : 0);
  return fmi2OK;
}

static inline fmi2Status update(Instance *self, int wanted) {
  return (wanted | HAS_START) & ~self->state.fresh ? refresh(self, wanted) : fmi2OK;
}

static void invalidate(State *state) { state->fresh &= state->mode & SETTING_UP ? 0 : HAS_START; }

static fmi2Status check_assertions(Instance *self) {
  const double *values = self->state.values, *holds = values + OUTPUTS + N_OUTPUTS - N_ASSERTIONS;
  if (update(self, HAS_OUTPUTS) != fmi2OK) return fmi2Error;
  for (int i = 0; i < N_ASSERTIONS; i++)
    if (holds[i] == 0) return fail(self, "%s (at t = %g s)", ASSERTION_MESSAGES[i], values[TIME]);
  return fmi2OK;
}

static fmi2Status prepare_reading(Instance *self, const fmi2ValueReference references[], size_t count) {
  enum { STEPPED = HAS_START | HAS_DERIVATIVES | HAS_OUTPUTS }; /* all before OTHERS, as at the end of a step */
  int wanted = HAS_START, has_others = 0;
  for (size_t i = 0; i < count; i++) has_others |= references[i] >= OTHERS;
  if (!has_others && (self->state.fresh & STEPPED) == STEPPED) return fmi2OK;
  for (size_t i = 0; i < count; i++) {
    const fmi2ValueReference reference = references[i];
    if (within(reference, OUTPUTS, N_OUTPUTS)) wanted |= HAS_OUTPUTS;
    else if (within(reference, DERIVATIVES, N_DERIVATIVES)) wanted |= HAS_DERIVATIVES;
    else if (within(reference, OTHERS, N_OTHERS)) wanted |= HAS_OTHERS;
    else if (reference >= N_VALUES) return fail(self, "There is no value reference %u.", reference);
  }
  return update(self, wanted);
}

static fmi2Status set_value(Instance *self, fmi2ValueReference reference, double value) {
  const int is_start = within(reference, PARAMETERS, N_PARAMETERS) ||
                       (within(reference, STATES, N_STATES) && STATE_IS_SETTABLE[reference - STATES]);
  if (!within(reference, INPUTS, N_INPUTS) && !(is_start && self->state.mode & SETTING_UP))
    return fail(self, "The variable with value reference %u cannot be set now.", reference);
  if (isnan(value)) return fail(self, "The variable with value reference %u was set to NaN.", reference);
  self->state.values[reference] = value;
  self->state.fresh &= self->state.mode & SETTING_UP ? 0 : HAS_START | HAS_HELD;
  return fmi2OK;
}
