/* The FMI 2.0 functions, for Model Exchange and Co-Simulation. Parts are computed when they are asked for. */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "fmi2Functions.h"
#include "integrator.c"
#include "newton.c"

typedef enum { INSTANTIATED = 1, INITIALISING = 2, RUNNING = 4, TERMINATED = 8, FAILED = 16 } Mode;
enum { SETTING_UP = INSTANTIATED | INITIALISING, READABLE = INITIALISING | RUNNING | TERMINATED | FAILED };

/* The parts of the values that are up to date. */
enum { HAS_START = 1, HAS_LOOPS = 2, HAS_DERIVATIVES = 4, HAS_OUTPUTS = 8, HAS_OTHERS = 16 };

typedef struct {
  double values[N_VALUES];
  Integrator integrator;
  Mode mode;
  int fresh;
} State;

typedef struct {
  State state;
  fmi2Type type;
  fmi2CallbackLogger logger;
  fmi2ComponentEnvironment environment;
  char name[];
} Instance;

static fmi2Status fail(Instance *self, const char *format, ...) {
  char message[1024], safe[2 * sizeof message], *end = safe;
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(message, sizeof message, format, arguments);
  va_end(arguments);
  /* The logger reads % as a format and # as a reference to a variable. */
  for (const char *c = message; (*end++ = *c); c++)
    if (*c == '%' || *c == '#') *end++ = *c;
  if (self->logger) self->logger(self->environment, self->name, fmi2Error, "logStatusError", safe);
  self->state.mode = FAILED;
  return fmi2Error;
}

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
  memcpy(state->values, START_VALUES, sizeof state->values);
  state->integrator = (Integrator){.tolerance = 1e-6, .step = INFINITY, .stiff = 0};
  state->mode = INSTANTIATED;
  state->fresh = 0;
}

static fmi2Status solve(Instance *self, int first, int end) {
  const Loop *failed = solve_loops(first, end, self->state.values);
  if (!failed) return fmi2OK;
  return fail(self, "No solution was found for %s at t = %g s.", failed->names, self->state.values[TIME]);
}

static fmi2Status initialise(Instance *self) {
  double *values = self->state.values, states[NX];
  call(compute_calculated, values, values + CALCULATED);
  call(compute_invariants, values, values + INVARIANTS);
  call(compute_iterates, values, values + ITERATES);
  call(compute_nominals, values, values + NOMINALS);
  for (int i = NOMINALS; i < NOMINALS + N_NOMINALS; i++) values[i] = values[i] == 0 ? 1 : fabs(values[i]);
  if (solve(self, 0, N_INITIAL_LOOPS) != fmi2OK) return fmi2Error;
  call(compute_states, values, states);
  memcpy(values + STATES, states, N_STATES * sizeof *states);
  return fmi2OK;
}

/* Brings the wanted parts up to date. */
static fmi2Status update(Instance *self, int wanted) {
  double *values = self->state.values;
  const int stale = (wanted | HAS_START | (wanted > HAS_START ? HAS_LOOPS : 0)) & ~self->state.fresh;
  if (stale & HAS_START && initialise(self) != fmi2OK) return fmi2Error;
  if (stale & HAS_LOOPS && solve(self, N_INITIAL_LOOPS, N_LOOPS) != fmi2OK) return fmi2Error;
  if (stale & HAS_DERIVATIVES) call(compute_derivatives, values, values + DERIVATIVES);
  if (stale & HAS_OUTPUTS) call(compute_outputs, values, values + OUTPUTS);
  if (stale & HAS_OTHERS) call(compute_others, values, values + OTHERS);
  self->state.fresh |= stale;
  return fmi2OK;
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
  int wanted = HAS_START;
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
  invalidate(&self->state);
  return fmi2OK;
}

/* ---- Common functions ---- */

const char *fmi2GetTypesPlatform(void) { return fmi2TypesPlatform; }
const char *fmi2GetVersion(void) { return fmi2Version; }

fmi2Component fmi2Instantiate(fmi2String name, fmi2Type type, fmi2String guid, fmi2String resources,
                              const fmi2CallbackFunctions *callbacks, fmi2Boolean visible, fmi2Boolean logging) {
  if (!name || !callbacks) return NULL;
  Instance *self = malloc(sizeof *self + strlen(name) + 1);
  if (!self) return NULL;
  reset(&self->state);
  self->type = type;
  self->logger = callbacks->logger;
  self->environment = callbacks->componentEnvironment;
  strcpy(self->name, name);
  if (guid && strcmp(guid, GUID) == 0) return self;
  fail(self, "The GUID does not match this binary's, " GUID ".");
  free(self);
  return NULL;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count, const fmi2String categories[]) {
  return c ? fmi2OK : fmi2Error; /* only errors are logged, and they always are */
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
  ENTER(INSTANTIATED);
  if (has_tolerance && tolerance > 0) self->state.integrator.tolerance = tolerance;
  self->state.values[TIME] = start;
  invalidate(&self->state);
  return fmi2OK;
}

fmi2Status fmi2EnterInitializationMode(fmi2Component c) {
  ENTER(INSTANTIATED);
  self->state.mode = INITIALISING;
  return fmi2OK;
}

fmi2Status fmi2ExitInitializationMode(fmi2Component c) {
  ENTER(INITIALISING);
  self->state.mode = RUNNING;
  return check_assertions(self);
}

fmi2Status fmi2Terminate(fmi2Component c) {
  ENTER(RUNNING);
  self->state.mode = TERMINATED;
  return fmi2OK;
}

fmi2Status fmi2Reset(fmi2Component c) {
  ENTER(ANY_MODE);
  reset(&self->state);
  return fmi2OK;
}

#define ACCESSORS(Type)                                                                                             \
  fmi2Status fmi2Get##Type(fmi2Component c, const fmi2ValueReference vr[], size_t count, fmi2##Type value[]) {      \
    ENTER(ANY_MODE);                                                                                                \
    if (prepare_reading(self, vr, count) != fmi2OK) return fmi2Error;                                               \
    for (size_t i = 0; i < count; i++) value[i] = (fmi2##Type)self->state.values[vr[i]];                            \
    return fmi2OK;                                                                                                  \
  }                                                                                                                 \
  fmi2Status fmi2Set##Type(fmi2Component c, const fmi2ValueReference vr[], size_t count, const fmi2##Type value[]) { \
    ENTER(SETTING_UP | RUNNING);                                                                                    \
    for (size_t i = 0; i < count; i++)                                                                              \
      if (set_value(self, vr[i], value[i]) != fmi2OK) return fmi2Error;                                             \
    return fmi2OK;                                                                                                  \
  }

ACCESSORS(Real)
ACCESSORS(Integer)
ACCESSORS(Boolean)

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved) {
  ENTER(ANY_MODE);
  if (!*saved && !(*saved = malloc(sizeof(State)))) return fail(self, "Out of memory.");
  *(State *)*saved = self->state;
  return fmi2OK;
}

fmi2Status fmi2SetFMUstate(fmi2Component c, fmi2FMUstate saved) {
  ENTER(ANY_MODE);
  if (!saved) return fail(self, "The saved state is null.");
  self->state = *(State *)saved;
  return fmi2OK;
}

fmi2Status fmi2FreeFMUstate(fmi2Component c, fmi2FMUstate *saved) {
  free(*saved);
  *saved = NULL;
  return fmi2OK;
}

/* ---- Model Exchange. The models have no events, so event mode and continuous-time mode are one. ---- */

fmi2Status fmi2EnterEventMode(fmi2Component c) {
  ENTER(RUNNING);
  return fmi2OK;
}

fmi2Status fmi2EnterContinuousTimeMode(fmi2Component c) {
  ENTER(RUNNING);
  return fmi2OK;
}

fmi2Status fmi2NewDiscreteStates(fmi2Component c, fmi2EventInfo *info) {
  ENTER(RUNNING);
  memset(info, 0, sizeof *info);
  return fmi2OK;
}

fmi2Status fmi2CompletedIntegratorStep(fmi2Component c, fmi2Boolean no_rollback, fmi2Boolean *event, fmi2Boolean *end) {
  ENTER(RUNNING);
  *event = *end = fmi2False;
  return check_assertions(self);
}

fmi2Status fmi2SetTime(fmi2Component c, fmi2Real time) {
  ENTER(SETTING_UP | RUNNING);
  self->state.values[TIME] = time;
  invalidate(&self->state);
  return fmi2OK;
}

fmi2Status fmi2SetContinuousStates(fmi2Component c, const fmi2Real x[], size_t count) {
  ENTER(RUNNING);
  if (count != N_STATES) return fail(self, "The model has %d states.", N_STATES);
  for (size_t i = 0; i < count; i++) self->state.values[STATES + i] = x[i];
  invalidate(&self->state);
  return fmi2OK;
}

static fmi2Status get_per_state(fmi2Component c, int wanted, int part, fmi2Real result[], size_t count) {
  ENTER(ANY_MODE);
  if (count != N_STATES) return fail(self, "The model has %d states.", N_STATES);
  if (update(self, wanted) != fmi2OK) return fmi2Error;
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

/* ---- Co-Simulation ---- */

static void slope(void *system, double t, const double *x, double *dx) {
  double *values = system;
  values[TIME] = t;
  memcpy(values + STATES, x, N_STATES * sizeof *x);
  if (solve_loops(N_INITIAL_LOOPS, N_LOOPS, values))
    for (int i = 0; i < N_STATES; i++) dx[i] = NAN;
  else
    call(compute_derivatives, values, dx);
}

fmi2Status fmi2DoStep(fmi2Component c, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
  ENTER(RUNNING);
  State *state = &self->state;
  if (self->type != fmi2CoSimulation) return fail(self, "fmi2DoStep needs a Co-Simulation instance.");
  if (!(step > 0 && isfinite(step))) return fail(self, "The step must be positive, not %g s.", step);
  double *values = state->values, x[NX];
  memcpy(x, values + STATES, N_STATES * sizeof *x);
  const double reached = integrate(&state->integrator, values, values + NOMINALS, x, time, time + step);
  values[TIME] = reached;
  memcpy(values + STATES, x, N_STATES * sizeof *x);
  invalidate(state);
  if (reached < time + step) {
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

/* ---- What the model description does not offer. FMI still wants the symbols. ---- */

#define REFUSE_IF(condition, name, ...)                                   \
  fmi2Status name(fmi2Component c, __VA_ARGS__) {                         \
    ENTER(ANY_MODE);                                                      \
    return (condition) ? fail(self, #name " is not supported.") : fmi2OK; \
  }
typedef const fmi2ValueReference *References;

REFUSE_IF(n > 0, fmi2GetString, References vr, size_t n, fmi2String value[])
REFUSE_IF(n > 0, fmi2SetString, References vr, size_t n, const fmi2String value[])
REFUSE_IF(n > 0, fmi2GetEventIndicators, fmi2Real indicators[], size_t n)
REFUSE_IF(n > 0, fmi2SetRealInputDerivatives, References vr, size_t n, const fmi2Integer order[], const fmi2Real value[])
REFUSE_IF(n > 0, fmi2GetRealOutputDerivatives, References vr, size_t n, const fmi2Integer order[], fmi2Real value[])
REFUSE_IF(1, fmi2SerializedFMUstateSize, fmi2FMUstate saved, size_t *size)
REFUSE_IF(1, fmi2SerializeFMUstate, fmi2FMUstate saved, fmi2Byte bytes[], size_t size)
REFUSE_IF(1, fmi2DeSerializeFMUstate, const fmi2Byte bytes[], size_t size, fmi2FMUstate *saved)
REFUSE_IF(1, fmi2GetDirectionalDerivative, References unknowns, size_t n, References knowns, size_t m,
          const fmi2Real seed[], fmi2Real result[])

fmi2Status fmi2CancelStep(fmi2Component c) { return c ? fail(c, "fmi2CancelStep is not supported.") : fmi2Error; }
