/* The FMI 2.0 functions: here those that Model Exchange and Co-Simulation share. */
#include <limits.h>

#include "instance.c"

#include "fmi2_exchange.c"
#include "fmi2_stepping.c"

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
  if (!*name) fail(self, "The instance needs a name.");
  else if (type != fmi2ModelExchange && type != fmi2CoSimulation) fail(self, "There is no FMU type %d.", (int)type);
  else if (!guid || strcmp(guid, GUID)) fail(self, "The GUID does not match this binary's, " GUID ".");
  else return self;
  free(self);
  return NULL;
}

void fmi2FreeInstance(fmi2Component c) { free(c); }

fmi2Status fmi2SetDebugLogging(fmi2Component c, fmi2Boolean on, size_t count, const fmi2String categories[]) {
  ENTER(ANY_MODE);
  for (size_t i = 0; i < count; i++)
    if (!categories[i] || strcmp(categories[i], "logStatusError")) return fail(self, "The only log category is logStatusError.");
  return fmi2OK; /* errors are always logged */
}

fmi2Status fmi2SetupExperiment(fmi2Component c, fmi2Boolean has_tolerance, fmi2Real tolerance, fmi2Real start,
                               fmi2Boolean has_stop, fmi2Real stop) {
  ENTER(INSTANTIATED);
  if (has_tolerance && tolerance > 0) self->state.integrator.tolerance = tolerance;
  self->state.values[TIME] = start;
  self->state.stop_time = has_stop ? stop : INFINITY;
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
  self->state.mode = self->type == fmi2CoSimulation ? STEPPING : EVENT;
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

static fmi2Integer whole(double value) { return fabs(value) <= INT_MAX ? (fmi2Integer)value : 0; }

#define ACCESSORS(Type, convert)                                                                                    \
  fmi2Status fmi2Get##Type(fmi2Component c, const fmi2ValueReference vr[], size_t count, fmi2##Type value[]) {      \
    ENTER(ANY_MODE);                                                                                                \
    if (count && !(vr && value)) return fail(self, "%s was given a null array.", __func__);                         \
    const fmi2Status status = prepare_reading(self, vr, count);                                                     \
    if (status != fmi2OK) return status;                                                                            \
    for (size_t i = 0; i < count; i++) value[i] = convert(self->state.values[vr[i]]);                               \
    return fmi2OK;                                                                                                  \
  }                                                                                                                 \
  fmi2Status fmi2Set##Type(fmi2Component c, const fmi2ValueReference vr[], size_t count, const fmi2##Type value[]) { \
    ENTER(SETTING_UP | RUNNING);                                                                                    \
    if (count && !(vr && value)) return fail(self, "%s was given a null array.", __func__);                         \
    for (size_t i = 0; i < count; i++)                                                                              \
      if (set_value(self, vr[i], value[i]) != fmi2OK) return fmi2Error;                                             \
    return fmi2OK;                                                                                                  \
  }

ACCESSORS(Real, (fmi2Real))
ACCESSORS(Integer, whole)
ACCESSORS(Boolean, whole)

fmi2Status fmi2GetFMUstate(fmi2Component c, fmi2FMUstate *saved) {
  ENTER(ANY_MODE);
  if (!saved) return fail(self, "There is no place for the state.");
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
  if (!saved) return fmi2OK;
  free(*saved);
  *saved = NULL;
  return fmi2OK;
}

/* A serialised state is the GUID and then the state's bytes, so only this binary reads it. */
enum { SERIALISED_SIZE = sizeof GUID + sizeof(State) };

fmi2Status fmi2SerializedFMUstateSize(fmi2Component c, fmi2FMUstate saved, size_t *size) {
  ENTER(ANY_MODE);
  *size = SERIALISED_SIZE;
  return fmi2OK;
}

fmi2Status fmi2SerializeFMUstate(fmi2Component c, fmi2FMUstate saved, fmi2Byte bytes[], size_t size) {
  ENTER(ANY_MODE);
  if (!saved || size < SERIALISED_SIZE) return fail(self, "Serialising needs a state and %d bytes.", SERIALISED_SIZE);
  memcpy(bytes, GUID, sizeof GUID);
  memcpy(bytes + sizeof GUID, saved, sizeof(State));
  return fmi2OK;
}

fmi2Status fmi2DeSerializeFMUstate(fmi2Component c, const fmi2Byte bytes[], size_t size, fmi2FMUstate *saved) {
  ENTER(ANY_MODE);
  if (size != SERIALISED_SIZE || memcmp(bytes, GUID, sizeof GUID)) return fail(self, "These are no state of this FMU.");
  if (!(*saved = malloc(sizeof(State)))) return fail(self, "Out of memory.");
  memcpy(*saved, bytes + sizeof GUID, sizeof(State));
  return fmi2OK;
}

/* ---- What the model description does not offer. FMI still wants the symbols. ---- */

#define REFUSE_IF(condition, name, ...)                                   \
  fmi2Status name(fmi2Component c, __VA_ARGS__) {                         \
    ENTER(ANY_MODE);                                                      \
    return (condition) ? fail(self, #name " is not supported.") : fmi2OK; \
  }
typedef const fmi2ValueReference *References;

REFUSE_IF(n > 0, fmi2GetString, References vr, size_t n, fmi2String value[])
REFUSE_IF(n > 0, fmi2SetString, References vr, size_t n, const fmi2String value[])
REFUSE_IF(n > 0, fmi2SetRealInputDerivatives, References vr, size_t n, const fmi2Integer order[], const fmi2Real value[])
REFUSE_IF(n > 0, fmi2GetRealOutputDerivatives, References vr, size_t n, const fmi2Integer order[], fmi2Real value[])
REFUSE_IF(1, fmi2GetDirectionalDerivative, References unknowns, size_t n, References knowns, size_t m,
          const fmi2Real seed[], fmi2Real result[])

fmi2Status fmi2CancelStep(fmi2Component c) { return c ? fail(c, "fmi2CancelStep is not supported.") : fmi2Error; }
