// The mass of the solid elements, or their volume if no material has a density.

#include "client/couplers/solid/responses/response.h"

namespace zetaopt::solid {
namespace {

// CheckMesh() has seen to it that all elements have a density, or none.
bool HasDensity(const Mesh& mesh) {
  return mesh.materials[mesh.elements.front().material].nominal_density() > 0;
}

class Mass final : public Response {
 public:
  explicit Mass(const Mesh& mesh) : mesh_(mesh) {}

  std::vector<std::string> Places() const override { return {""}; }

  std::vector<double> Values(const SolvedPart& part) const override {
    double mass = 0;
    for (const Element& element : mesh_.elements) {
      mass += Density(element) * Volume(element, part.positions);
    }
    return {mass};
  }

  void AddSeeds(const SolvedPart& part, std::span<const double> weights,
                Seeds& seeds) const override {
    const Formulation as_in_the_deck;
    const Eigen::VectorXd no_temperatures;
    const Body body = {mesh_, part.positions, as_in_the_deck, no_temperatures};
    for (size_t e = 0; e < mesh_.elements.size(); ++e) {
      ElementMechanics element(body, e);
      for (size_t p = 0; p < element.point_count(); ++p) {
        element.AddVolumeTerm(p, weights[0] * Density(mesh_.elements[e]));
      }
      element.AddTermsTo(seeds.by_positions);
    }
  }

 private:
  double Density(const Element& element) const {
    return HasDensity(mesh_) ? mesh_.materials[element.material].nominal_density() : 1;
  }

  const Mesh& mesh_;
};

}  // namespace

std::unique_ptr<Response> MakeMass(const Model& model) {
  return std::make_unique<Mass>(model.mesh);
}

std::unique_ptr<Response> ReadMass(const ResponseSource& source) { return MakeMass(source.model); }

std::string MassName(const Mesh& mesh) { return HasDensity(mesh) ? "mass" : "volume"; }

}  // namespace zetaopt::solid
