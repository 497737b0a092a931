// The eigenproblems (K + t B) phi = 0. For vibration, B = -M and t is the square of the angular
// frequency. For buckling, B is the stress stiffness of the analysis's loads, and t their factor.

#ifndef ZETAOPT_CLIENT_COUPLERS_SOLID_MODES_H_
#define ZETAOPT_CLIENT_COUPLERS_SOLID_MODES_H_

#include "client/couplers/solid/solved_part.h"

namespace zetaopt::solid {

// One element's part in one mode.
class ElementMode {
 public:
  ElementMode(const SolvedPart& part, int analysis, const Mode& mode, size_t element);

  const ElementMechanics& mechanics() const { return element_; }
  const NodalVectors& shape() const { return shape_; }
  // K phi and t B phi.
  NodalVectors ElasticForces() const;
  NodalVectors OpposingForces() const { return Opposing(shape_); }

  // Adds `factor` times the derivatives of phi' (K + t B) phi, at fixed phi and t.
  void AddSeeds(double factor, Seeds& seeds);

 private:
  NodalVectors Opposing(const NodalVectors& field) const;

  const SolvedPart& part_;
  const int analysis_;
  const size_t index_;
  const bool buckles_;
  const double eigenvalue_;
  ElementMechanics element_;
  NodalVectors shape_;
};

// Adds the seeds of `weight` times a mode's frequency or buckling factor.
void AddModeSeeds(const SolvedPart& part, int analysis, const Mode& mode, double weight,
                  Seeds& seeds);

// Solvers print eigenvalues with as few as six digits, too few for a search near its end. Where a
// mode's Rayleigh quotient rounds to the printed value, this puts it in that one's place.
void RefineModes(SolvedPart& part);

// In cycles per time, from the square of the angular frequency.
double FrequencyOf(double eigenvalue);

}  // namespace zetaopt::solid

#endif  // ZETAOPT_CLIENT_COUPLERS_SOLID_MODES_H_
