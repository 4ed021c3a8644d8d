//go:build lpsolve && cgo

#include "binding.h"

#include <stdlib.h>
#include <string.h>

#include <lp_lib.h>

// A search over integers without bounds can dive for ever. It is given up at a
// depth of SPARE_DEPTH, plus DEPTH_PER_COLUMN for each column.
enum { SPARE_DEPTH = 20000, DEPTH_PER_COLUMN = 10 };

static int too_deep(lprec *lp) { return (get_max_level(lp) - SPARE_DEPTH) / DEPTH_PER_COLUMN > get_Ncolumns(lp); }

// search_state is what the callbacks share.
typedef struct {
  const int32_t *stop;
  uintptr_t monitor;
  int within_gap;
} search_state;

// should_stop is called in every iteration. It also withdraws lp_solve's estimate
// of the least step between two objectives, for which there is no setting. That
// can be too large, and then the search passes over the optimum.
static int __WINAPI should_stop(lprec *lp, void *data) {
  const search_state *state = data;
  lp->bb_deltaOF = 0;
  return __atomic_load_n(state->stop, __ATOMIC_RELAXED) || state->within_gap || too_deep(lp);
}

// on_incumbent is called when the search has stored a better solution.
static void __WINAPI on_incumbent(lprec *lp, void *data, int message) {
  search_state *state = data;
  state->within_gap |= pindown_lpsolve_observe(state->monitor, lp->best_solution[0]);
}

// set_row_bounds states a range by its bound nearer to zero, since lp_solve stores the
// other as a difference.
static int set_row_bounds(lprec *lp, int row, double lower, double upper) {
  if (lower == upper)
    return set_constr_type(lp, row, EQ) && set_rh(lp, row, lower);
  int from_below = fabs(lower) <= fabs(upper);
  return set_constr_type(lp, row, from_below ? GE : LE) && set_rh(lp, row, from_below ? lower : upper) &&
         (is_infinite(lp, lower) || is_infinite(lp, upper) || set_rh_range(lp, row, upper - lower));
}

// add_columns numbers the rows from 1: row 0 is the objective.
static int add_columns(lprec *lp, int rows, int columns, const int *start, const int *index,
                       const double *value, const double *cost) {
  int *numbers = malloc((rows + 1) * sizeof *numbers);
  double *entries = malloc((rows + 1) * sizeof *entries);
  int ok = numbers && entries;
  for (int j = 0; ok && j < columns; j++) {
    int count = 1;
    numbers[0] = 0;
    entries[0] = cost[j];
    for (int k = start[j]; k < start[j + 1]; k++, count++) {
      numbers[count] = index[k] + 1;
      entries[count] = value[k];
    }
    ok = add_columnex(lp, count, entries, numbers);
  }
  free(numbers);
  free(entries);
  return ok;
}

static void configure(lprec *lp, int method, int searching) {
  set_bb_depthlimit(lp, 0); // the default gives a false "infeasible"
  set_negrange(lp, -1e29);  // split no variable that has a bound into two
  set_mip_gap(lp, TRUE, 1e-9);
  set_mip_gap(lp, FALSE, 1e-13);
  set_epsint(lp, method == PINDOWN_LPSOLVE_USUAL ? 1e-9 : 1e-11);
  // Fixing variables by their reduced costs has cut off optima.
  set_bb_rule(lp, get_bb_rule(lp) & ~NODE_RCOSTFIXING);
  // Without scaling a search overlooks small costs, and no duals would show it.
  if (method == PINDOWN_LPSOLVE_UNSCALED && !searching)
    set_scaling(lp, SCALE_NONE);
  if (method == PINDOWN_LPSOLVE_DUAL) {
    set_scaling(lp, SCALE_GEOMETRIC + SCALE_POWER2);
    set_simplextype(lp, SIMPLEX_DUAL_DUAL); // its primal phase one reads out of bounds
  }
}

// read_duals skips the objective's entry, which comes before those of the rows.
static int read_duals(lprec *lp, int rows, double *y) {
  double *duals;
  if (!get_ptr_dual_solution(lp, &duals))
    return FALSE;
  memcpy(y, duals + 1, rows * sizeof *y);
  return TRUE;
}

int pindown_lpsolve_solve(int method, const int32_t *stop, uintptr_t monitor, int rows, int columns,
                          const int *start, const int *index, const double *value,
                          const double *cost, const double *lower, const double *upper,
                          const double *row_lower, const double *row_upper,
                          int integer_count, const int *integers, double *x, double *y) {
  lprec *lp = make_lp(rows, 0);
  if (!lp)
    return NOMEMORY;
  set_verbose(lp, NEUTRAL);
  set_outputfile(lp, "");
  search_state state = {stop, monitor, FALSE};
  put_abortfunc(lp, should_stop, &state);
  if (integer_count > 0)
    put_msgfunc(lp, on_incumbent, &state, MSG_MILPFEASIBLE | MSG_MILPBETTER);
  configure(lp, method, integer_count > 0);

  // A row's type comes first: changing it later passes over the whole matrix.
  int ok = resize_lp(lp, rows, columns);
  for (int i = 0; ok && i < rows; i++)
    ok = set_row_bounds(lp, i + 1, row_lower[i], row_upper[i]);
  ok = ok && !should_stop(lp, &state) && add_columns(lp, rows, columns, start, index, value, cost);
  for (int j = 0; ok && j < columns; j++)
    ok = set_bounds(lp, j + 1, lower[j], upper[j]);
  for (int k = 0; ok && k < integer_count; k++)
    ok = set_int(lp, integers[k] + 1, TRUE);

  int status = ok ? solve(lp) : NOMEMORY;
  if (status == OPTIMAL || status == SUBOPTIMAL) {
    if (!get_variables(lp, x) || (status == OPTIMAL && integer_count == 0 && !read_duals(lp, rows, y)))
      status = NUMFAILURE;
  }
  if (status == SUBOPTIMAL && state.within_gap)
    status = PINDOWN_LPSOLVE_WITHIN_GAP;
  if (too_deep(lp))
    status = PINDOWN_LPSOLVE_TOO_DEEP;
  delete_lp(lp);
  return status;
}
