/* Dense LU factorisation and a scaled norm. */
#pragma once
#include <math.h>
#include <stddef.h>

/* sum += factor * vector */
static inline void add_multiple(int n, double factor, const double *vector, double *sum) {
  for (int i = 0; i < n; i++) sum[i] += factor * vector[i];
}

/* Factors the column-major matrix in place. Returns 0 if it is singular. */
static int lu_factor(ptrdiff_t n, double *a, int *pivots) {
  for (int k = 0; k < n; k++) {
    int pivot = k;
    for (int i = k + 1; i < n; i++)
      if (fabs(a[i + k * n]) > fabs(a[pivot + k * n])) pivot = i;
    if (!(fabs(a[pivot + k * n]) > 0)) return 0;
    pivots[k] = pivot;
    for (int j = 0; j < n; j++) {
      double swapped = a[k + j * n];
      a[k + j * n] = a[pivot + j * n];
      a[pivot + j * n] = swapped;
    }
    for (int i = k + 1; i < n; i++) a[i + k * n] /= a[k + k * n];
    for (int j = k + 1; j < n; j++)
      if (a[k + j * n] != 0) /* large models are sparse */
        for (int i = k + 1; i < n; i++) a[i + j * n] -= a[i + k * n] * a[k + j * n];
  }
  return 1;
}

static void lu_solve(ptrdiff_t n, const double *a, const int *pivots, double *b) {
  for (int k = 0; k < n; k++) {
    double swapped = b[k];
    b[k] = b[pivots[k]];
    b[pivots[k]] = swapped;
  }
  for (int k = 0; k < n; k++)
    for (int i = k + 1; i < n; i++) b[i] -= a[i + k * n] * b[k];
  for (int k = (int)n - 1; k >= 0; k--) {
    b[k] /= a[k + k * n];
    for (int i = 0; i < k; i++) b[i] -= a[i + k * n] * b[k];
  }
}

/* The largest |change| / (|value| + |nominal|). Infinite if any is not a number. */
static double relative_size(int n, const double *change, const double *value, const double *nominal) {
  enum { AT_ONCE = 64 }; /* the divisions have a loop of their own, which a compiler can take several at a time */
  double largest = 0, total = 0, sizes[AT_ONCE];
  for (int first = 0; first < n; first += AT_ONCE) {
    const int count = n - first < AT_ONCE ? n - first : AT_ONCE;
    for (int i = 0; i < count; i++) sizes[i] = fabs(change[first + i]) / (fabs(value[first + i]) + fabs(nominal[first + i]));
    for (int i = 0; i < count; i++) total += sizes[i], largest = sizes[i] > largest ? sizes[i] : largest;
  }
  return isnan(total) ? INFINITY : largest;
}
