/* An FMU for FMI 2 or 3 that refuses every call which the standard does not allow. strict.py defines FMI, the
 * number of EXTRA states, which decay at the rate `a`, and ONCE. The parameter `kind` chooses what the meter E counts.
 */
#include <math.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#pragma GCC visibility push(default)

enum { PULSES, AC, TANK, DELAYED_WAVE, DELAYED_INPUT, INPUTS, ENDS, CHATTERS, STIFF_PULSES, TICKS, DECAYS };
enum { E, DER_E, H, DER_H, P, KIND, A, B, U, LEVEL, COUNT, ON, SIZE, SCALARS }; /* value references */
typedef enum { INSTANTIATED, CONFIGURING, INITIALISING, EVENT, CONTINUOUS, STEPPING } Mode;
enum { OK, WARNING, DISCARD, ERROR, MOST = 2000, HISTORY = 1 << 20 };
#define TURN 6.283185307179586

typedef struct {
  double v[SCALARS], x[2 + MOST], t, completed_t, next_tick, past_t[HISTORY], past[HISTORY];
  int is_on, is_stepped, has_ended, stored;
  Mode mode;
  void (*log)();
} Model;

static int states(Model *m) { return 2 + (int)m->v[SIZE]; }
static int complain(Model *m, int status, const char *text) {
  if (FMI == 2) m->log(NULL, "strict", status, "logStatusError", text);
  else m->log(NULL, status, "logStatusError", text);
  return status;
}
#define NEED(condition) if (!(condition)) return complain(m, ERROR, "Not allowed: " #condition)

static double undelayed(Model *m) { return m->v[KIND] == DELAYED_INPUT ? m->v[U] : sin(TURN * m->v[A] * m->t); }
static double delayed(Model *m) {
  const double then = m->t - m->v[B];
  if (m->stored == 0) return undelayed(m);
  if (then <= m->past_t[0]) return m->past[0];
  int low = 0, high = m->stored;
  while (high - low > 1) *(m->past_t[(low + high) / 2] > then ? &high : &low) = (low + high) / 2;
  const double later_t = high < m->stored ? m->past_t[high] : m->t, later = high < m->stored ? m->past[high] : undelayed(m);
  return m->past[low] + (later - m->past[low]) * (then - m->past_t[low]) / (later_t - m->past_t[low]);
}

/* Like OpenModelica's, it tells nothing but its sign. */
static double indicator(Model *m) {
  const int kind = m->v[KIND];
  const double value = kind == PULSES ? sin(TURN * m->v[A] * m->t - 0.3) : kind == CHATTERS || kind == STIFF_PULSES ? m->x[1] : 0;
  return value > m->v[B] ? 1 : -1;
}

static double power(Model *m) {
  const double *v = m->v;
  switch ((int)v[KIND]) {
    case AC: return m->t < v[B] ? 0 : 2 * 5290 * pow(sin(TURN * v[A] * m->t), 2);
    case TANK: return 2000 * sqrt(m->x[1]);
    case DELAYED_WAVE: return 2000 * pow(delayed(m), 2);
    case DELAYED_INPUT: return delayed(m);
    case INPUTS: return v[U] + v[LEVEL] + 100 * v[COUNT] * v[ON];
    case ENDS: return 1000;
    case DECAYS: {
      double sum = 0;
      for (int i = 2; i < states(m); i++) sum += m->x[i];
      return sum;
    }
    default: return 1000 * m->is_on;
  }
}

static int derivatives(Model *m, double *dx, size_t n) {
  NEED(n == states(m));
  const double *v = m->v, h = m->x[1];
  if (v[KIND] == TANK && h < 0) return complain(m, v[B], "The level is negative.");
  dx[0] = power(m);
  dx[1] = v[KIND] == TANK ? v[A] * (v[U] - sqrt(h)) : v[KIND] == CHATTERS ? 1 - 2 * m->is_on : 0;
  if (v[KIND] == STIFF_PULSES) dx[1] = 1e7 * (sin(TURN * v[A] * m->t) - h);
  for (int i = 2; i < n; i++) dx[i] = v[A] * (1 - m->x[i]);
  return OK;
}

static int set(Model *m, unsigned reference, double value) {
  if (reference == SIZE) {
    NEED(m->mode == CONFIGURING);
  } else if (reference < U) {
    NEED(m->mode == INSTANTIATED || m->mode == INITIALISING);
  } else
    NEED(m->mode == INITIALISING || m->mode == EVENT || m->mode == STEPPING || (reference == U && value == m->v[U]));
  m->v[reference] = value;
  return OK;
}
static double get(Model *m, unsigned reference) {
  return reference == E ? m->x[0] : reference == H ? m->x[1] : reference == P ? power(m) : m->v[reference];
}

static void *instantiate(int is_stepped, void (*log)()) {
  static Model only;
  Model *m = ONCE ? &only : calloc(1, sizeof *m);
  m->v[SIZE] = EXTRA, m->x[1] = 1, m->mode = INSTANTIATED, m->is_stepped = is_stepped, m->log = log;
  return m;
}

static int update(Model *m, int *is_ending, double *next) {
  NEED(m->mode == EVENT);
  if (m->v[KIND] != TICKS) m->is_on = indicator(m) > 0;
  else if (m->t >= m->next_tick) m->is_on = !m->is_on, m->next_tick += m->v[A];
  *is_ending = m->has_ended = m->v[KIND] == ENDS && m->t >= m->v[A];
  *next = m->v[KIND] == ENDS ? m->v[A] : m->v[KIND] == TICKS ? m->next_tick : INFINITY;
  return OK;
}

static int complete(Model *m) {
  NEED(m->mode == CONTINUOUS && m->stored < HISTORY);
  m->completed_t = m->t;
  if (m->v[KIND] == DELAYED_WAVE || m->v[KIND] == DELAYED_INPUT) m->past_t[m->stored] = m->t, m->past[m->stored++] = undelayed(m);
  return OK;
}

static int step(Model *m, double t, double h) {
  NEED(m->mode == STEPPING && !m->has_ended && fabs(t - m->t) < 1e-9);
  m->has_ended = m->v[KIND] == ENDS && t + h >= m->v[A];
  m->t = m->has_ended ? m->v[A] : t + h;
  m->x[0] += power(m) * (m->t - t);
  return OK;
}

#if FMI == 2
#define NAME(name) fmi2##name
typedef int Flag;
void *fmi2Instantiate(char *name, int type, char *guid, char *place, void (**log)()) { return instantiate(type, *log); }
int fmi2GetDerivatives(Model *m, double *dx, size_t n) { return derivatives(m, dx, n); }
int fmi2NewDiscreteStates(Model *m, struct { int again, is_ending, nominals, values, is_timed; double next; } *info) {
  info->again = info->nominals = info->values = 0, info->is_timed = 1;
  return update(m, &info->is_ending, &info->next);
}
int fmi2DoStep(Model *m, double t, double h) { return step(m, t, h) ? ERROR : m->has_ended ? DISCARD : OK; }
int fmi2GetBooleanStatus(Model *m, int kind, int *value) { return *value = m->has_ended, OK; }
#else
#define NAME(name) fmi3##name
typedef bool Flag;
void *fmi3InstantiateModelExchange(char *a, char *b, char *c, bool d, bool e, void *f, void (*log)()) { return instantiate(0, log); }
void *fmi3InstantiateCoSimulation(char *a, char *b, char *c, bool d, bool e, bool f, bool g, void *h, size_t i, void *j, void (*log)()) {
  return instantiate(1, log);
}
int fmi3EnterConfigurationMode(Model *m) { return m->mode = CONFIGURING, OK; }
int fmi3ExitConfigurationMode(Model *m) { return m->mode = INSTANTIATED, OK; }
int fmi3GetContinuousStateDerivatives(Model *m, double *dx, size_t n) { return derivatives(m, dx, n); }
int fmi3UpdateDiscreteStates(Model *m, bool *again, bool *is_ending, bool *nominals, bool *values, bool *is_timed, double *next) {
  int ends, status = update(m, &ends, next);
  *again = *nominals = *values = 0, *is_ending = ends, *is_timed = 1;
  return status;
}
int fmi3DoStep(Model *m, double t, double h, bool a, bool *event, bool *is_ending, bool *is_early, double *reached) {
  const int status = step(m, t, h);
  *event = *is_early = 0, *is_ending = m->has_ended, *reached = m->t;
  return status;
}
#endif

void NAME(FreeInstance)(Model *m) { if (!ONCE) free(m); }
int NAME(EnterInitializationMode)(Model *m) { NEED(m->mode == INSTANTIATED); return m->mode = INITIALISING, OK; }
int NAME(ExitInitializationMode)(Model *m) { NEED(m->mode == INITIALISING); return m->mode = m->is_stepped ? STEPPING : EVENT, OK; }
int NAME(EnterEventMode)(Model *m) { NEED(m->mode == CONTINUOUS && m->t == m->completed_t); return m->mode = EVENT, OK; }
int NAME(EnterContinuousTimeMode)(Model *m) { NEED(m->mode == EVENT && !m->has_ended); return m->mode = CONTINUOUS, OK; }
int NAME(SetTime)(Model *m, double t) { NEED(m->mode == CONTINUOUS && t >= m->completed_t); return m->t = t, OK; }
int NAME(SetContinuousStates)(Model *m, double *x, size_t n) { NEED(n == states(m)); return memcpy(m->x, x, n * sizeof *x), OK; }
int NAME(GetContinuousStates)(Model *m, double *x, size_t n) { NEED(n == states(m)); return memcpy(x, m->x, n * sizeof *x), OK; }
int NAME(GetEventIndicators)(Model *m, double *z, size_t n) { return *z = indicator(m), OK; }
int NAME(CompletedIntegratorStep)(Model *m, Flag a, Flag *event, Flag *is_ending) { return *event = *is_ending = 0, complete(m); }

#define ACCESSORS(Type, type, allowed)                                                 \
  int NAME(Get##Type)(Model *m, unsigned *references, size_t n, type *values) {        \
    for (size_t i = 0; i < n; i++) values[i] = get(m, references[i]);                  \
    return OK;                                                                         \
  }                                                                                    \
  int NAME(Set##Type)(Model *m, unsigned *references, size_t n, type *values) {        \
    for (size_t i = 0; i < n; i++) {                                                   \
      const unsigned r = references[i];                                                \
      NEED(allowed);                                                                   \
      if (set(m, r, values[i])) return ERROR;                                          \
    }                                                                                  \
    return OK;                                                                         \
  }
ACCESSORS(Boolean, Flag, r == ON)
#if FMI == 2
ACCESSORS(Real, double, r != KIND && r < COUNT)
ACCESSORS(Integer, int, r == KIND || r == COUNT)
#else
ACCESSORS(Float64, double, r != KIND && r < COUNT)
ACCESSORS(Int32, int32_t, r == KIND || r == COUNT)
ACCESSORS(UInt64, uint64_t, r == SIZE)
#endif
