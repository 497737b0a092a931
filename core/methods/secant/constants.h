// The constants of the Jacobian's estimate. A figure is for problems of docs/benchmarks.md, with
// one adjoint solve.

#ifndef ZETAOPT_CORE_METHODS_SECANT_CONSTANTS_H_
#define ZETAOPT_CORE_METHODS_SECANT_CONSTANTS_H_

namespace zetaopt::secant {

// --- Which problems, and which of their rows (estimate_size.h)

// Values alone show a gradient in about as many steps as there are variables. Up to this many, the
// estimate gets there whatever the number of active rows. With one solve it is not used for more:
// on trusses it then ends no better than the barrier, in thirty times the optimizer's own time.
inline constexpr int kMostVariablesForValuesAlone = 30;
// Beyond this number of variables, the model's subproblems take seconds where a step on the
// barrier takes milliseconds. That is worth it only if the estimate has all the rows.
inline constexpr int kMostVariablesWithScreening = 50'000;
// Estimated rows are dense. So many are kept for each solve, or more while they fit the other two
// figures, within which a subproblem takes milliseconds.
inline constexpr int kRowsPerSolve = 4;
inline constexpr int kCheapRows = 1000;
inline constexpr int kCheapEntries = 30'000;
// 16 MB for each copy of the estimate.
inline constexpr int kMostEntries = 2'000'000;
// The joint filter's covariance then takes 1.3 MB. CEC takes a quarter more evaluations with the
// row filter alone.
inline constexpr int kMostJointEntries = 400;

// --- The filter

// A variance that has fallen to this share of what it was is rounding.
inline constexpr double kRoundingOfVariance = 1e-12;
// A value's rounding, over its size and its row's.
inline constexpr double kRoundingOfValue = 1e-14;
// What a quadratic misses of a value is taken for this share of the drift along the step.
inline constexpr double kCubicShare = 0.1;
// A value that is off by more standard deviations than this shows that its row's variances were too
// small.
inline constexpr double kSurprise = 3;
// In learning a row's drift, what was believed counts as so many entries that were seen. From 0.1
// to 1, the evaluations on CEC stay within 10%.
inline constexpr double kWeightOfBelief = 0.5;
// A row that has looked linear may still drift by this share of its size over a unit step.
inline constexpr double kLeastDrift = 1e-4;
// The rows' terms in the first product may cancel, but none is taken for more than this many times
// their sum. A first trial that is far too long would otherwise pass its curvature off as a slope.
inline constexpr double kMostCancellation = 10;
// The size of a row that is not estimated is its steepest recent secant, which fades by this share.
inline constexpr double kSizeFade = 0.7;
// A trial that loses this many times what it should gain says nothing of the slopes. It is far more
// than kWildLoss, since a wrong slope alone can cost that.
inline constexpr double kUselessLoss = 1e4;

// --- The weights (weight_choice.h)

// A row is active if its multiplier, times its size, is this share of the largest such price.
inline constexpr double kActivePrice = 1e-4;
// A row on its limit counts for this share of the largest price.
inline constexpr double kPriceOfNearness = 0.1;
// At first, solves go to single rows, until each active one can have had this many. It saves
// 5% of the evaluations on CEC.
inline constexpr double kFirstSolvesPerRow = 2;

// --- The first designs (ModelSearch::StaysInside)

// A trial that broke a limit is followed by one of at least this share of its length. A row that
// grows steeply has a secant that would cut the step to nothing. CEC: 50 solved, and 48 with 0.2.
inline constexpr double kLeastShareInside = 0.05;

// --- The verdict

// An equality's tolerance grows with its size, which counts for at most this many times what a
// secant or a solve of its own has proved. A secant shows only a part of a gradient.
inline constexpr double kMostOverProvenSize = 10;
// So many designs may be kept only to get the product for the newest multipliers. If the plan has
// no step for one, it is this far away: clear of rounding, and well within the rows' margins.
inline constexpr int kMostConfirmations = 6;
inline constexpr double kConfirmationLength = 1e-11;

// --- Handing over to the barrier (secant_search.cc)

// After so many trials that neither halved the optimality measure, nor took the second share off
// the penalty function, nor the third off the violation.
inline constexpr int kMostIdleTrials = 40;
inline constexpr double kLeastGain = 1e-3;
inline constexpr double kLeastRestoration = 0.1;
// With many variables: once rejected trials have violated a crowd of rows that had no solve of
// their own, in one of so many trials. A crowd is more than the second number, and than the third
// for each solve. Trusses mostly violate up to 8 at a time, and the stress sheet 20 to 60 at once.
inline constexpr int kTrialsPerCrowd = 10;
inline constexpr int kLeastCrowd = 10;
inline constexpr double kCrowdPerSolve = 0.5;

// --- Retreating to a feasible design (retreat.h)

// After so many trials without a better feasible design, for a gain of this share of the objective.
inline constexpr int kTrialsBeforeRetreat = 3;
inline constexpr double kWorthARetreat = 1e-2;
// Where the objective is near zero, this share of its fall so far stands in for it.
inline constexpr double kLeastShareOfFall = 0.1;
// A retreat aims inside each limit by this share of its violation, and after one that was still
// infeasible, the second number of times as far.
inline constexpr double kRetreatMargin = 0.5;
inline constexpr double kRetreatWidening = 3;

}  // namespace zetaopt::secant

#endif  // ZETAOPT_CORE_METHODS_SECANT_CONSTANTS_H_
