// The constants of the barrier search. Lengths are scaled, in the max norm. Figures are for
// problems of docs/benchmarks.md in adjoint form, first as they are and then without the safeguard.

#ifndef ZETAOPT_CORE_METHODS_BARRIER_CONSTANTS_H_
#define ZETAOPT_CORE_METHODS_BARRIER_CONSTANTS_H_

#include "core/methods/parts/constants.h"

namespace zetaopt::barrier {

// --- The line search

// Half of the model search's, since this one knows nothing of where the limits are.
inline constexpr double kFirstRadius = 0.1;
// A rejected step is cut to between these shares, as is usual for a backtracking line search.
inline constexpr double kLeastBacktrack = 0.1;
inline constexpr double kMostBacktrack = 0.5;
// A step whose slope is this share of the tolerance is not worth a simulation. It is so small since
// the residual must fall too, and that is the root of a gain.
inline constexpr double kNegligibleGain = 1e-9;
// A loss of this share of the tolerance may be the rows' rounding, which the barrier magnifies near
// their limits. The design is kept, so that its gradient can judge it.
inline constexpr double kHarmlessLoss = 1e-8;
// The step to a design that is needed only for an adjoint with other weights.
inline constexpr double kNudgeLength = 1e-9;
// The metric may need all its pairs renewed, at two or three trials each, before it gains again.
inline constexpr int kMostIdleTrials = 50;

// --- Eta (eta_rule.h)

// The first eta is the paper's for this zeta, but at most the second times the balanced one.
inline constexpr double kFirstZeta = 0.9;
inline constexpr double kMostOverBalanced = 10;
// Eta falls once cos(theta) is below this, to that of zeta = kBoldestZeta + kCautionPerSine
// sin(theta), and by no more than kDeepestCut. Earlier or deeper cuts jam the path against the
// boundary: a zeta of 0.5 solves 34 of the 50 CEC runs.
inline constexpr double kCentred = -0.95;
inline constexpr double kBoldestZeta = 0.8;
inline constexpr double kCautionPerSine = 0.3;
inline constexpr double kDeepestCut = 0.15;
// A merit is as good as minimized when a step could gain only this share of what is at stake. CEC:
// 66 evaluations, 87 if the angle alone decides.
inline constexpr double kSettledShare = 0.01;
// Eta doubles if a trial hits a limit while a step could gain this many gaps. CEC: 50 converge, 47.
inline constexpr double kOutgrownGaps = 3;
// The gap falls to this share of the tolerance. A smaller one only makes the merit harder to
// minimize.
inline constexpr double kLeastGapShare = 0.3;
// The gap counts as closed below this share, which is above the former.
inline constexpr double kClosedGapShare = 0.5;
// Under a preconditioner, eta falls to the third share after a step that changed no slack by the
// first share, while the gap is above the second share of the slope. As a topology forms, the angle
// stays wide for a long time. L-bracket after 25: 0.41, 0.47.
inline constexpr double kCalmShareOfSlack = 0.3;
inline constexpr double kWideGapShare = 0.01;
inline constexpr double kSteadyCut = 0.8;

// --- The preconditioner (preconditioner.h)

// The metric's pairs can span so many variables, and then lose more by moving along with a diagonal
// than they gain. CEC: 65 evaluations, 70.
inline constexpr int kMostVariablesWithoutLaw = 20;
// Beside a preconditioner so many pairs do as well as 20, and their shorter passes pay for its own.
// Stress sheet after 600: 0.2134, and 0.2136 with 8.
inline constexpr int kPreconditionedPairs = 12;
// No t_j is below this share of the objective's mean slope, or a variable without slopes would have
// no bound on its length.
inline constexpr double kLeastShareOfTerms = 1e-3;
// A law is given up once its misfit is this many times another's. The misfit favours the laws that
// did not shape the steps, and a change costs all pairs. With 1.05 most trusses go to and fro.
inline constexpr double kRefutingMisfit = 1.6;
// A pair changes a correction by at most this share. Stress sheet after 50: 0.215, 0.219.
inline constexpr double kCorrectionRate = 0.12;
// The rate falls with the gap once that is below this share of the objective. Corrections that
// never settle keep a run from converging.
inline constexpr double kSettlingGapShare = 0.05;
// A variable whose squares in a pair are far below this, where their means are 1, had no part in
// it.
inline constexpr double kQuietSquares = 0.6;
// A variable's change of gradient comes from the others' steps too, so its correction may drift.
inline constexpr double kLargestCorrection = 3;

// --- Restoration (merit.h). Margins and violations are scaled distances.

// The first margin leaves the barrier room to start in. Where there is less room it is narrowed, by
// steps that each cost a few evaluations, down to well below the tolerance of an equality.
inline constexpr double kFirstMargin = 2e-2;
inline constexpr double kMarginNarrowing = 0.03;
inline constexpr double kLeastMargin = 1e-10;
// The last restoration aims inside by this share of the violation that it starts from.
inline constexpr double kLastMarginShare = 0.1;
// The augmented Lagrangian takes over once the equalities are this near.
inline constexpr double kRestoredEquality = 1e-2;
// A restoration is at rest once a step could gain only this share, and its relative residual is
// below the same.
inline constexpr double kAtRest = 1e-4;
// The rows' scales are stale once the violation is below this share of what it was when they were
// set, and below the second share of the margin: far from a curved limit its slope is steep.
// Family: 195 of 200 solved, 193.
inline constexpr double kStaleShare = 1e-2;
inline constexpr double kShareOfMargin = 0.3;
// Infeasibility is confirmed if more than this share of the violation is left after a restart, of
// which there are at most so many.
inline constexpr double kConfirmingShare = 0.5;
inline constexpr int kMostRestarts = 4;
// A row's scale is raised once it is too small by this factor. A change costs the metric a pair.
inline constexpr double kRowScaleSlack = 3;

// --- The augmented Lagrangian (merit.h)

// The usual rule: the penalty grows by the second unless the violation falls to the first share.
inline constexpr double kExpectedFall = 0.3;
inline constexpr double kPenaltyGrowth = 4;

// --- Scales

// Once shorter scales have flattened the merit's gradient by this factor, the rows' scales are
// stale too, and the merit starts anew.
inline constexpr double kFlatteningForRestart = 10;
// A review of the scales takes some passes over the vectors. With more variables than this, it is
// made only for every so many designs, and for any design that looks optimal.
inline constexpr int kMostVariablesAlwaysReviewed = 10'000;
inline constexpr int kDesignsPerReview = 16;

}  // namespace zetaopt::barrier

#endif  // ZETAOPT_CORE_METHODS_BARRIER_CONSTANTS_H_
