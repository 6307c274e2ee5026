/* What a generated model and the runtime agree on.
 *
 * An instance is one array of N_VALUES doubles, indexed by value reference and divided into parts.
 * The generated file defines, for each part, its offset and length (STATES and N_STATES, and so on),
 * and for each computed part a Function compute_<part> that reads the array and returns the part.
 * compute_outputs returns the derivatives too, which stand before the outputs, and the part HELD, which follows them.
 * That part depends on no input, and compute_resumed gives the derivatives from it after the inputs have changed.
 * It also defines START_VALUES, STATE_IS_SETTABLE, LOOPS (the initial ones first), ASSERTION_MESSAGES,
 * compute_forcing_rate (see Passage in integrator.c), compute_next_switch and GUID, and then includes fmi2.c.
 * The conditions of the assertions are the last outputs.
 */
#include <math.h>

#include "exponential.h"
#include "vectors.h"

/* Inline comparisons: the library's fmin and fmax are calls, and limits use dozens. */
#define fmin(a, b) ((a) < (b) ? (a) : (b))
#define fmax(a, b) ((a) > (b) ? (a) : (b))

static inline double sign(double x) { return x < 0 ? -1 : x > 0 ? 1 : x; }

typedef void (*Function)(const double *values, double *result);

/* Equations that need iteration. `evaluate` returns the residuals, then their Jacobian by columns. */
typedef struct {
  Function evaluate;
  int first; /* where its unknowns are in the array */
  int size;
  const char *names;
} Loop;
