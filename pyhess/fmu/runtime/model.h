/* What a generated model and the runtime agree on.
 *
 * An instance is one array of N_VALUES doubles, indexed by value reference and divided into parts.
 * The generated file defines, for each part, its offset and length (STATES and N_STATES, and so on),
 * and for each computed part a Function compute_<part> that reads the array and returns the part.
 * It also defines START_VALUES, STATE_IS_SETTABLE, LOOPS (the initial ones first), ASSERTION_MESSAGES
 * and GUID, and then includes fmi2.c. The conditions of the assertions are the last outputs.
 */
#include <math.h>

/* Inline comparisons: the library's fmin and fmax are calls, and table look-ups use dozens. */
#define fmin(a, b) ((a) < (b) ? (a) : (b))
#define fmax(a, b) ((a) > (b) ? (a) : (b))

/* Keeps CasADi's functions out of the library's exports. */
#define CASADI_SYMBOL_EXPORT static inline

typedef int (*Function)(const double **arg, double **res, long long *iw, double *w, int mem);

/* Equations that need iteration. `evaluate` returns the residuals, then their Jacobian by columns. */
typedef struct {
  Function evaluate;
  int first; /* where its unknowns are in the array */
  int size;
  const char *names;
} Loop;

static inline void call(Function function, const double *values, double *result) {
  function(&values, &result, 0, 0, 0);
}
