/* Uses an embedded FMU's source as an importing tool would, rightly and wrongly, for the sanitizers to watch. */
#include <assert.h>

#include "model.c"

static int logged;
static void logger(void *environment, fmi2String name, fmi2Status status, fmi2String kind, fmi2String text, ...) {
  assert(environment == &logged && *text);
  logged++;
}
static const fmi2CallbackFunctions CALLBACKS = {logger, calloc, free, NULL, &logged};

#define OK(call) assert((call) == fmi2OK)
/* It fails with one message, and the instance can go on from a saved state. */
#define REFUSED(call) (logged = 0, assert((call) == fmi2Error && logged == 1), OK(fmi2SetFMUstate(c, saved)))

static fmi2Component started(fmi2Type type) {
  fmi2Component c = fmi2Instantiate("test", type, GUID, "", &CALLBACKS, fmi2False, fmi2False);
  OK(fmi2SetupExperiment(c, fmi2True, 1e-6, 0, fmi2True, 100));
  OK(fmi2EnterInitializationMode(c));
  OK(fmi2ExitInitializationMode(c));
  return c;
}

static void read_all(fmi2Component c, double *values) {
  for (fmi2ValueReference reference = 0; reference < N_VALUES; reference++) OK(fmi2GetReal(c, &reference, 1, values++));
}

static void run(fmi2Component c, double *values) {
  for (int k = 0; k < 20; k++) OK(fmi2DoStep(c, k * 0.05, 0.05, fmi2True));
  read_all(c, values);
}

static void co_simulation(void) {
  static double first[N_VALUES], again[N_VALUES];
  fmi2Component c = started(fmi2CoSimulation), other = started(fmi2CoSimulation);
  fmi2FMUstate saved = NULL, copy = NULL;
  OK(fmi2GetFMUstate(c, &saved));
  run(c, first);

  size_t size;
  OK(fmi2SerializedFMUstateSize(c, saved, &size));
  fmi2Byte *bytes = malloc(size);
  OK(fmi2SerializeFMUstate(c, saved, bytes, size));
  OK(fmi2DoStep(other, 0, 0.3, fmi2True));
  OK(fmi2DeSerializeFMUstate(other, bytes, size, &copy));
  OK(fmi2SetFMUstate(other, copy));
  run(other, again);
  assert(memcmp(first, again, sizeof first) == 0);

  OK(fmi2Terminate(c));
  OK(fmi2Reset(c));
  OK(fmi2EnterInitializationMode(c));
  OK(fmi2ExitInitializationMode(c));
  run(c, again);
  assert(memcmp(first, again, sizeof first) == 0);

  const fmi2ValueReference beyond = N_VALUES, output = OUTPUTS, parameter = PARAMETERS, input = INPUTS;
  double value = 1, nothing = NAN;
  fmi2String category = "logNothing";
  OK(fmi2SetFMUstate(c, saved));
  REFUSED(fmi2GetReal(c, &beyond, 1, &value));
  REFUSED(fmi2GetReal(c, NULL, 1, &value));
  REFUSED(fmi2SetReal(c, &output, 1, &value));
  REFUSED(fmi2SetReal(c, &parameter, 1, &value));
  REFUSED(fmi2SetReal(c, &input, 1, &nothing));
  REFUSED(fmi2DoStep(c, 0, 0, fmi2True));
  REFUSED(fmi2DoStep(c, 5, 1, fmi2True));
  REFUSED(fmi2DoStep(c, 0, 101, fmi2True));
  REFUSED(fmi2SetTime(c, 1));
  REFUSED(fmi2EnterInitializationMode(c));
  REFUSED(fmi2SetDebugLogging(c, fmi2True, 1, &category));
  REFUSED(fmi2DeSerializeFMUstate(c, bytes, size - 1, &copy));
  assert(!fmi2Instantiate("test", fmi2CoSimulation, "another", "", &CALLBACKS, fmi2False, fmi2False));

  free(bytes);
  OK(fmi2FreeFMUstate(c, &saved));
  OK(fmi2FreeFMUstate(other, &copy));
  fmi2FreeInstance(c);
  fmi2FreeInstance(other);
  fmi2FreeInstance(NULL);
}

static void model_exchange(void) {
  fmi2Component c = started(fmi2ModelExchange);
  fmi2EventInfo info;
  fmi2Boolean event, end;
  fmi2FMUstate saved = NULL;
  double x[NX], dx[NX];
  OK(fmi2NewDiscreteStates(c, &info));
  OK(fmi2EnterContinuousTimeMode(c));
  OK(fmi2GetContinuousStates(c, x, N_STATES));
  for (int k = 1; k <= 20; k++) {
    OK(fmi2GetDerivatives(c, dx, N_STATES));
    for (int i = 0; i < N_STATES; i++) x[i] += 1e-6 * dx[i];
    OK(fmi2SetTime(c, k * 1e-6));
    OK(fmi2SetContinuousStates(c, x, N_STATES));
    OK(fmi2CompletedIntegratorStep(c, fmi2True, &event, &end));
  }
  OK(fmi2GetFMUstate(c, &saved));
  REFUSED(fmi2GetDerivatives(c, dx, N_STATES + 1));
  REFUSED(fmi2NewDiscreteStates(c, &info));
  REFUSED(fmi2DoStep(c, 0, 1, fmi2True));
  OK(fmi2FreeFMUstate(c, &saved));
  fmi2FreeInstance(c);
}

size_t __sanitizer_get_current_allocated_bytes(void);

int main(void) {
  co_simulation();
  model_exchange();
  const size_t before = __sanitizer_get_current_allocated_bytes();
  for (int cycle = 0; cycle < 2000; cycle++) {
    fmi2Component c = started(fmi2CoSimulation);
    OK(fmi2DoStep(c, 0, 1e-4, fmi2True));
    fmi2FreeInstance(c);
  }
  assert(__sanitizer_get_current_allocated_bytes() == before);
  puts("conforms");
  return 0;
}
