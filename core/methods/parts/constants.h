// The constants that the methods share. Lengths are scaled, in the max norm. docs/benchmarks.md
// describes the problems that the figures refer to.

#ifndef ZETAOPT_CORE_METHODS_PARTS_CONSTANTS_H_
#define ZETAOPT_CORE_METHODS_PARTS_CONSTANTS_H_

namespace zetaopt {

// --- Rounding

// A value comes from some operations, and carries so many of their roundings.
inline constexpr double kRoundingUlps = 10;
// A shorter step is lost in the rounding of a design of length 1.
inline constexpr double kShortestStep = 1e-14;

// --- Scales (domain.h, scaling.h)

// Bounds that are further apart than this, over the start, only stand for "none". With 1,000 the
// benchmarks hardly change, and bounds of that size would change the designs.
inline constexpr double kWidestTrueRange = 100;
// A scale is changed once it is too long or too short by these factors. A change costs learnt
// curvature, and both methods cope with less. The first at 100 takes Hock-Schittkowski from 8.5
// evaluations to 8.7; the second at 1,000 takes the family from 17.2 to 18.8.
inline constexpr double kTooLong = 30;
inline constexpr double kTooShort = 100;
// The start shows slopes but no curvature, so there a scale must be further off.
inline constexpr double kTooLongAtStart = 100;
// Along with such a scale, all are changed that are off by this factor.
inline constexpr double kWorthChanging = 10;
// A sensitivity may be small by accident, so a scale grows by at most this in one step.
inline constexpr double kMostScaleGrowth = 100;
// A variable whose relative residual is below this is where it belongs, and needs no longer scale.
inline constexpr double kSettledResidual = 1e-4;
// A variable that goes to zero is still taken to have this share of the largest magnitude that it
// has had, or its scale would shrink without end. With 1e-4, a start 1e9 away ends 1e-4 off.
inline constexpr double kLeastShareOfFarthest = 1e-6;
// How far a change of gradient is extrapolated. Over a far shorter step it may be mere noise.
inline constexpr double kFarthestExtrapolation = 1e3;
// A design this many first scales out belongs to an unbounded problem.
inline constexpr double kRunaway = 1e20;

// --- The verdict (optimality.h, scaled_search.h)

// A residual r allows a gain of r^2 / curvature. This weight on r leaves room for directions that
// are a hundred times flatter than those seen.
inline constexpr double kResidualWeight = 10;
// Where the objective's slope vanishes, G is the slope at this distance from the optimum.
inline constexpr double kNearbyDistance = 1e-2;
// Where the objective passes through zero, F is its change over this distance...
inline constexpr double kLeastShareOfSlope = 1e-4;
// ...and where it vanishes together with its slope, this share of its curvature. At the default
// tolerance that fixes the variables to 8 digits, the most that double precision can.
inline constexpr double kLeastShareOfCurvature = 1e-10;
// Only a step this short shows the curvature at its end well enough for that. A probe is one.
inline constexpr double kLocalStep = 2e-3;
// Once no step helps, F is at least this share of G.
inline constexpr double kShareAtLimitOfPrecision = 1e-3;
// A probe shows curvature and the rows' scales: long beside rounding, and short beside their
// change.
inline constexpr double kProbeLength = 1e-3;
// The first probe may by chance tell nothing new.
inline constexpr int kMostProbes = 2;
// The violation is at a minimum when its relative residual is below this: the rows' gradients
// cancel to three digits.
inline constexpr double kStationaryViolation = 1e-6;
// With this weight, a convex violation then has no feasible design within some tens of scales.
inline constexpr double kViolationGainWeight = 0.1;
// A trial that loses this many times what it should gain has left the region of which the gradients
// say anything.
inline constexpr double kWildLoss = 100;
// The shortest share of such a step that is tried next. A parabola cuts too deep into an
// exponential.
inline constexpr double kDeepestBacktrack = 0.01;

// --- Failures (search_base.h)

// A search is hemmed in after so many steps that each cost a failure and gained less than this
// share of the objective.
inline constexpr int kMostFutileSteps = 4;
inline constexpr double kWorthAFailure = 1e-4;
// Steps that grow towards a failing region reach it again sooner than this. Failures that are
// further apart come by chance.
inline constexpr int kStepsClearOfFailures = 3;

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_METHODS_PARTS_CONSTANTS_H_
