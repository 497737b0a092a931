// u' K u in each load case: twice the strain energy, and under forces alone their work f' u.

#include <utility>

#include "client/couplers/solid/responses/selection.h"

namespace zetaopt::solid {
namespace {

// Its symmetric part is the strain that causes stress.
Eigen::Matrix3d ElasticGradient(const ElementMechanics& element, size_t point,
                                const NodalVectors& displacements) {
  return element.Gradient(point, displacements) - element.material(point).thermal_strain();
}

class Compliance final : public Response {
 public:
  Compliance(const Model& model, std::vector<int> cases)
      : model_(model), cases_(std::move(cases)) {}

  std::vector<std::string> Places() const override {
    std::vector<std::string> places;
    places.reserve(cases_.size());
    for (const int analysis : cases_) places.push_back(CaseName(model_, analysis));
    return places;
  }

  Plan Needs() const override {
    Plan plan;
    for (const int analysis : cases_) plan[analysis] = 0;
    return plan;
  }

  std::vector<double> Values(const SolvedPart& part) const override {
    std::vector<double> values;
    for (const int analysis : cases_) {
      double& sum = values.emplace_back();
      for (size_t e = 0; e < model_.mesh.elements.size(); ++e) {
        const ElementMechanics element(part.BodyOf(analysis), e);
        const NodalVectors u = element.Displacements(part.solutions.at(analysis).displacements);
        sum += u.cwiseProduct(element.HourglassTimes(u)).sum();
        for (size_t p = 0; p < element.point_count(); ++p) {
          sum += element.volume(p) * Contract(ElasticGradient(element, p, u), element.Stress(p, u));
        }
      }
    }
    return values;
  }

  void AddSeeds(const SolvedPart& part, std::span<const double> weights,
                Seeds& seeds) const override {
    for (size_t c = 0; c < cases_.size(); ++c) {
      for (size_t e = 0; weights[c] != 0 && e < model_.mesh.elements.size(); ++e) {
        AddElementSeeds(part, cases_[c], e, weights[c], seeds);
      }
    }
  }

 private:
  // As a function of the stress, a point's term is volume stress : D^-1 stress. Its derivative by
  // the stress is 2 volume strain, and D^-1 turns against D.
  static void AddElementSeeds(const SolvedPart& part, int analysis, size_t e, double weight,
                              Seeds& seeds) {
    Seeds::Static& own = seeds.Of(part, analysis);
    ElementMechanics element(part.BodyOf(analysis), e);
    const NodalVectors u = element.Displacements(part.solutions.at(analysis).displacements);
    for (size_t p = 0; p < element.point_count(); ++p) {
      const Eigen::Matrix3d strain = ElasticGradient(element, p, u);
      const Eigen::Matrix3d stress = element.Stress(p, u);
      const Eigen::Matrix3d seed = weight * element.volume(p) * strain;
      own.by_stresses[e][p] += 2 * seed;
      element.AddVolumeTerm(p, weight * Contract(strain, stress));
      element.AddPositionTerm(p, -element.material(p).TurningTerm(seed, stress, strain));
    }
    ScatterAdd(2 * weight * element.HourglassTimes(u), element.nodes(), own.by_displacements);
    element.AddHourglassTerm(weight, u, u);
    element.AddTermsTo(seeds.by_positions);
  }

  const Model& model_;
  const std::vector<int> cases_;
};

}  // namespace

std::unique_ptr<Response> ReadCompliance(const ResponseSource& source) {
  if (const auto& other = source.model.other_stiffness) {
    source.table.Reject("response", "cannot be \"compliance\": the strain energy of the deck's " +
                                        *other + " is not known. Use a displacement");
  }
  return std::make_unique<Compliance>(source.model, ReadCases(source, Analysis::Kind::kStatic));
}

}  // namespace zetaopt::solid
