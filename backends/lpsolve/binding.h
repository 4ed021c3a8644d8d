//go:build lpsolve && cgo

#include <stdint.h>

// The ways to solve, from the usual to the most careful.
enum { PINDOWN_LPSOLVE_USUAL, PINDOWN_LPSOLVE_UNSCALED, PINDOWN_LPSOLVE_DUAL };

// Statuses beside lp_solve's own.
enum { PINDOWN_LPSOLVE_TOO_DEEP = 100, PINDOWN_LPSOLVE_WITHIN_GAP };

// pindown_lpsolve_observe is written in Go. It passes the objective of a new
// incumbent to a monitor, and returns whether the search is to stop.
int pindown_lpsolve_observe(uintptr_t monitor, double incumbent);

// pindown_lpsolve_solve minimises, and returns lp_solve's status. An infinite
// bound is 1e30. With a solution it writes x and, if there are no integers,
// the duals y. It keeps no memory.
int pindown_lpsolve_solve(int method, const int32_t *stop, uintptr_t monitor, int rows, int columns,
                          const int *start, const int *index, const double *value,
                          const double *cost, const double *lower, const double *upper,
                          const double *row_lower, const double *row_upper,
                          int integer_count, const int *integers, double *x, double *y);
