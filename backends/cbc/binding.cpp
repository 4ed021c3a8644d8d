//go:build cbc && cgo

// The search is driven through CbcModel::branchAndBound. The entry point behind
// Cbc_solve is the command-line program, which takes over SIGINT and can prompt.

#include "binding.h"

#include <algorithm>

#include <CbcEventHandler.hpp>
#include <CbcHeuristicDiveCoefficient.hpp>
#include <CbcHeuristicFPump.hpp>
#include <CbcHeuristicRINS.hpp>
#include <CbcModel.hpp>
#include <CglClique.hpp>
#include <CglFlowCover.hpp>
#include <CglGomory.hpp>
#include <CglKnapsackCover.hpp>
#include <CglMixedIntegerRounding2.hpp>
#include <CglProbing.hpp>
#include <ClpEventHandler.hpp>
#include <ClpSolve.hpp>
#include <OsiClpSolverInterface.hpp>

namespace {

bool is_set(const int32_t *flag) { return __atomic_load_n(flag, __ATOMIC_RELAXED); }

// SimplexStopper ends each linear program early once the flag is set.
class SimplexStopper : public ClpEventHandler {
public:
  explicit SimplexStopper(const int32_t *flag) : flag_(flag) {}
  ClpEventHandler *clone() const override { return new SimplexStopper(*this); }
  int event(Event which) override { return which == endOfIteration && is_set(flag_) ? 0 : -1; }

private:
  const int32_t *flag_;
};

// SearchStopper ends the search once the flag is set. Until then it records the
// bound: afterwards a node whose program was cut short may pass for infeasible.
class SearchStopper : public CbcEventHandler {
public:
  SearchStopper(const int32_t *flag, const CbcModel *search, double *bound)
      : flag_(flag), search_(search), bound_(bound) {}
  CbcEventHandler *clone() const override { return new SearchStopper(*this); }
  CbcAction event(CbcEvent which, void *) override { return event(which); }
  CbcAction event(CbcEvent which) override {
    if (is_set(flag_)) {
      model_->setMaximumSeconds(0); // the heuristics and the cutting loop heed only this
      return which == node ? stop : noAction;
    }
    if (which == node && model_ == search_) // and not a heuristic's own small search
      *bound_ = model_->getBestPossibleObjValue();
    return noAction;
  }

private:
  const int32_t *flag_;
  const CbcModel *search_;
  double *bound_;
};

void relax(ClpSimplex &lp, int method) {
  const int max_presolved = 50000; // nonzeros, since presolve cannot be interrupted
  if (method == PINDOWN_CBC_STRONG && lp.getNumElements() <= max_presolved) {
    ClpSolve options;
    options.setSolveType(ClpSolve::useDual);
    options.setSpecialOption(2, 1); // leave SIGINT alone
    lp.initialSolve(options);
  } else if (method == PINDOWN_CBC_PLAIN) {
    lp.primal();
  } else {
    lp.dual();
  }
}

// The model copies each generator and heuristic.
void add_cuts(CbcModel &search) {
  const int while_useful = -1, root_unless_very_useful = -98;
  CglProbing probing;
  probing.setUsingObjective(1);
  probing.setMaxPass(1);
  probing.setMaxPassRoot(1);
  probing.setMaxProbe(10);
  probing.setMaxProbeRoot(50);
  probing.setMaxLook(10);
  probing.setMaxLookRoot(50);
  probing.setMaxElements(200);
  probing.setMaxElementsRoot(300);
  probing.setRowCuts(3);
  search.addCutGenerator(&probing, while_useful);
  CglGomory gomory;
  gomory.setLimitAtRoot(1000);
  gomory.setLimit(50);
  search.addCutGenerator(&gomory, root_unless_very_useful);
  CglKnapsackCover covers;
  search.addCutGenerator(&covers, root_unless_very_useful);
  CglClique cliques;
  cliques.setStarCliqueReport(false);
  cliques.setRowCliqueReport(false);
  search.addCutGenerator(&cliques, root_unless_very_useful);
  CglMixedIntegerRounding2 rounding;
  search.addCutGenerator(&rounding, root_unless_very_useful);
  CglFlowCover flows;
  search.addCutGenerator(&flows, root_unless_very_useful);
}

void add_heuristics(CbcModel &search) {
  CbcRounding rounding(search);
  search.addHeuristic(&rounding);
  CbcHeuristicFPump pump(search);
  pump.setMaximumPasses(30);
  search.addHeuristic(&pump);
  CbcHeuristicDiveCoefficient dive(search);
  search.addHeuristic(&dive);
  CbcHeuristicRINS neighbourhood(search);
  search.addHeuristic(&neighbourhood);
}

pindown_cbc_outcome branch(OsiClpSolverInterface &solver, int method, const int32_t *stop, double *x) {
  pindown_cbc_outcome outcome{PINDOWN_CBC_FAILED, 0, -COIN_DBL_MAX};
  CoinSeedRandom(1); // some generators draw on this global state
  CbcModel search(solver);
  search.setLogLevel(0);
  SearchStopper stopper(stop, &search, &outcome.bound);
  search.passInEventHandler(&stopper);
  search.setAllowableGap(1e-9);
  search.setAllowableFractionGap(0);
  search.setCutoffIncrement(1e-8);
  search.setIntegerTolerance(method == PINDOWN_CBC_STRONG ? 1e-8 : 1e-11);
  search.setNumberStrong(5);
  search.setNumberBeforeTrust(10);
  if (method == PINDOWN_CBC_STRONG) {
    add_cuts(search);
    add_heuristics(search);
    search.setMaximumCutPassesAtRoot(solver.getNumCols() < 5000 ? 100 : 20);
  }
  search.initialSolve();
  search.branchAndBound();

  if ((outcome.has_solution = search.bestSolution() != nullptr))
    std::copy_n(search.bestSolution(), solver.getNumCols(), x);
  if (is_set(stop))
    outcome.status = PINDOWN_CBC_STOPPED;
  else if (search.isProvenOptimal() && outcome.has_solution)
    outcome.status = PINDOWN_CBC_OPTIMAL;
  else if (search.isProvenInfeasible())
    outcome.status = PINDOWN_CBC_INFEASIBLE;
  return outcome;
}

} // namespace

pindown_cbc_outcome pindown_cbc_solve(int method, const int32_t *stop, int rows, int columns,
                                      const int *start, const int *index, const double *value,
                                      const double *cost, const double *lower, const double *upper,
                                      const double *row_lower, const double *row_upper,
                                      int integer_count, const int *integers, double *x, double *y) try {
  OsiClpSolverInterface solver;
  ClpSimplex &lp = *solver.getModelPtr();
  solver.messageHandler()->setLogLevel(0);
  solver.setHintParam(OsiDoReducePrint, true, OsiHintTry);
  lp.setLogLevel(0);
  solver.loadProblem(columns, rows, start, index, value, lower, upper, cost, row_lower, row_upper);
  solver.setInteger(integers, integer_count);
  solver.setDblParam(OsiPrimalTolerance, 1e-9);
  solver.setDblParam(OsiDualTolerance, 1e-9);
  if (method == PINDOWN_CBC_UNSCALED) {
    solver.setHintParam(OsiDoScale, false, OsiHintTry);
    lp.scaling(0);
  }
  lp.setPerturbation(50); // against degeneracy, from the start
  SimplexStopper stopper(stop);
  lp.passInEventHandler(&stopper);

  relax(lp, method);
  int status = PINDOWN_CBC_FAILED;
  if (is_set(stop)) {
    status = PINDOWN_CBC_STOPPED;
  } else if (lp.isProvenPrimalInfeasible()) {
    status = PINDOWN_CBC_INFEASIBLE;
  } else if (lp.isProvenDualInfeasible()) {
    status = PINDOWN_CBC_UNBOUNDED;
  } else if (lp.isProvenOptimal() && integer_count > 0) {
    solver.setWarmStart(nullptr); // adopts the basis of lp
    return branch(solver, method, stop, x);
  } else if (lp.isProvenOptimal()) {
    status = PINDOWN_CBC_OPTIMAL;
    std::copy_n(lp.primalColumnSolution(), columns, x);
    std::copy_n(lp.dualRowSolution(), rows, y);
  }
  return {status, status == PINDOWN_CBC_OPTIMAL, -COIN_DBL_MAX};
} catch (...) {
  return {PINDOWN_CBC_FAILED, 0, -COIN_DBL_MAX};
}
