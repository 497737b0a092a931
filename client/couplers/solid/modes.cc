#include "client/couplers/solid/modes.h"

#include <cmath>
#include <numbers>

namespace zetaopt::solid {
namespace {

constexpr double kRadiansPerCycle = 2 * std::numbers::pi;
// Half a unit in the sixth digit.
constexpr double kPrintedError = 5e-6;

bool Buckles(const SolvedPart& part, int analysis) {
  return part.model.analyses[analysis].kind == Analysis::Kind::kBuckling;
}

// phi' K phi and phi' t B phi, over the solids.
struct ModeWork {
  double elastic = 0;
  double opposing = 0;
};

ModeWork WorkOf(const SolvedPart& part, int analysis, const Mode& mode) {
  ModeWork work;
  for (size_t e = 0; e < part.model.mesh.elements.size(); ++e) {
    const ElementMode element(part, analysis, mode, e);
    work.elastic += element.shape().cwiseProduct(element.ElasticForces()).sum();
    work.opposing += element.shape().cwiseProduct(element.OpposingForces()).sum();
  }
  return work;
}

}  // namespace

ElementMode::ElementMode(const SolvedPart& part, int analysis, const Mode& mode, size_t element)
    : part_(part),
      analysis_(analysis),
      index_(element),
      buckles_(Buckles(part, analysis)),
      eigenvalue_(buckles_ ? mode.value : std::pow(kRadiansPerCycle * mode.value, 2)),
      element_(part.BodyOf(analysis), element) {
  shape_ = element_.WithModes(
      element_.Gathered(mode.shape),
      [&](const NodalVectors& v) -> NodalVectors {
        return element_.StiffnessTimes(v) + Opposing(v);
      },
      element_.Zero());
}

// ccx assembles the hourglass stiffness a second time, along with the stress stiffness.
NodalVectors ElementMode::ElasticForces() const {
  const NodalVectors forces = element_.StiffnessTimes(shape_);
  return buckles_ ? NodalVectors(forces + element_.HourglassTimes(shape_)) : forces;
}

// For buckling, v' B v is the integral of stress : (grad v)' (grad v).
NodalVectors ElementMode::Opposing(const NodalVectors& field) const {
  if (!buckles_) return -eigenvalue_ * element_.MassTimes(field);
  const std::vector<Eigen::Matrix3d>& stresses = part_.point_stresses.at(analysis_)[index_];
  NodalVectors forces = element_.Zero();
  for (size_t p = 0; p < stresses.size(); ++p) {
    forces += element_.ForcesOf(
        p, eigenvalue_ * element_.volume(p) * element_.Gradient(p, field) * stresses[p]);
  }
  return forces;
}

void ElementMode::AddSeeds(double factor, Seeds& seeds) {
  for (size_t p = 0; p < element_.point_count(); ++p) {
    const double weight = factor * element_.volume(p);
    const Eigen::Matrix3d gradient = element_.Gradient(p, shape_);
    const Eigen::Matrix3d stress = element_.material(p).Stress(gradient);
    element_.AddStressTerm(p, weight * gradient, shape_, stress);
    element_.AddGradientTerm(p, weight * stress, shape_);
    element_.AddVolumeTerm(p, factor * Contract(gradient, stress));
    if (!buckles_) continue;
    const Eigen::Matrix3d& prestress = part_.point_stresses.at(analysis_)[index_][p];
    const Eigen::Matrix3d stretch = eigenvalue_ * gradient.transpose() * gradient;
    seeds.Of(part_, analysis_).by_stresses[index_][p] += weight * stretch;
    element_.AddGradientTerm(p, 2 * weight * eigenvalue_ * gradient * prestress, shape_);
    element_.AddVolumeTerm(p, factor * Contract(stretch, prestress));
  }
  element_.AddHourglassTerm(buckles_ ? 2 * factor : factor, shape_, shape_);
  if (!buckles_) element_.AddMassTerm(-factor * eigenvalue_, shape_, shape_);
  element_.AddTermsTo(seeds.by_positions);
}

// dt = -phi' (dK + t dB) phi / phi' B phi. For vibration the solver has made phi' M phi = 1, with
// all the deck's masses, and df = dt / (8 pi^2 f). For buckling, -phi' B phi = phi' K phi / t.
void AddModeSeeds(const SolvedPart& part, int analysis, const Mode& mode, double weight,
                  Seeds& seeds) {
  const double factor = Buckles(part, analysis)
                            ? weight * mode.value / WorkOf(part, analysis, mode).elastic
                            : weight / (2 * kRadiansPerCycle * kRadiansPerCycle * mode.value);
  for (size_t e = 0; e < part.model.mesh.elements.size(); ++e) {
    ElementMode(part, analysis, mode, e).AddSeeds(factor, seeds);
  }
}

void RefineModes(SolvedPart& part) {
  for (auto& [analysis, solution] : part.solutions) {
    for (Mode& mode : solution.modes) {
      const ModeWork work = WorkOf(part, analysis, mode);
      const double ratio = -work.elastic / work.opposing;
      const double factor = Buckles(part, analysis) ? ratio : std::sqrt(ratio);
      if (std::abs(factor - 1) <= kPrintedError) mode.value *= factor;
    }
  }
}

double FrequencyOf(double eigenvalue) { return std::sqrt(eigenvalue) / kRadiansPerCycle; }

}  // namespace zetaopt::solid
