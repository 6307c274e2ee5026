/* A small importer that builds for Windows and for Linux, so that one FMU's binaries can be compared.
 *
 * loader BINARY GUID cs|me STATES STEP STEPS INPUTS [reference value]... [reference of an output]...
 * Each input swings around its value. Model Exchange is stepped by pyhess's driver. It prints a row for each step.
 */
#include <stdio.h>

#define FMI 2
#include "driver/driver.c"

#ifdef _WIN32
__declspec(dllimport) void *LoadLibraryA(const char *);
__declspec(dllimport) void *GetProcAddress(void *, const char *);
#define dlopen(path, mode) LoadLibraryA(path)
#define dlsym GetProcAddress
#else
#include <dlfcn.h>
#endif

#define NEED(condition) ((condition) || (fprintf(stderr, "failed: %s\n", #condition), exit(1), 0))
#define FIND(name) ((fmi2##name##TYPE *)dlsym(library, "fmi2" #name))
#define RUN(name, ...) NEED(FIND(name)(__VA_ARGS__) == fmi2OK)

static void logger(void *environment, fmi2String name, fmi2Status status, fmi2String kind, fmi2String text, ...) {
  fprintf(stderr, "%s\n", text);
}
static void forget(void) {}

int main(int count, char **words) {
  void *library = dlopen(words[1], RTLD_NOW);
  NEED(library);
  const int is_exchanged = !strcmp(words[3], "me"), states = atoi(words[4]), steps = atoi(words[6]), inputs = atoi(words[7]);
  const double step = atof(words[5]);
  const fmi2CallbackFunctions callbacks = {logger, calloc, free};
  fmi2Component fmu = FIND(Instantiate)("test", is_exchanged ? fmi2ModelExchange : fmi2CoSimulation, words[2], "", &callbacks, 0, 0);
  NEED(fmu);
  RUN(SetupExperiment, fmu, fmi2True, 1e-6, 0, fmi2False, 0);
  RUN(EnterInitializationMode, fmu);
  RUN(ExitInitializationMode, fmu);

  const Settings settings = {fmu, states, 0, inputs, calloc(states + 1, sizeof(double)), 1e-6, 1, 0, 1, forget};
  const Functions functions = {FIND(SetTime), FIND(SetContinuousStates), FIND(GetContinuousStates),
                               FIND(GetNominalsOfContinuousStates), FIND(GetDerivatives), FIND(GetEventIndicators),
                               FIND(CompletedIntegratorStep), FIND(EnterEventMode), FIND(NewDiscreteStates),
                               FIND(EnterContinuousTimeMode), FIND(SetReal)};
  Driver *driver = calloc(driver_size(&settings), 1);
  NEED(!is_exchanged || driver_start(driver, &settings, &functions) == fmi2OK);

  for (int k = 0; k < steps; k++) {
    for (int i = 0; i < inputs; i++) {
      const fmi2ValueReference reference = atoi(words[8 + 2 * i]);
      const double value = atof(words[9 + 2 * i]) * (1 + 0.02 * (k % 7 - 3));
      RUN(SetReal, fmu, &reference, 1, &value);
    }
    NEED((is_exchanged ? driver_step(driver, k * step, step, 1) : FIND(DoStep)(fmu, k * step, step, 1)) == fmi2OK);
    for (int i = 8 + 2 * inputs; i < count; i++) {
      const fmi2ValueReference reference = atoi(words[i]);
      double value;
      RUN(GetReal, fmu, &reference, 1, &value);
      printf("%.17g%c", value, i + 1 < count ? ' ' : '\n');
    }
  }
  RUN(Terminate, fmu);
  FIND(FreeInstance)(fmu);
  return 0;
}
