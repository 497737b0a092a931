// How far each element has been squeezed; see validity.h.

#include "absl/strings/str_cat.h"
#include "client/couplers/solid/responses/response.h"
#include "client/couplers/solid/validity.h"

namespace zetaopt::solid {
namespace {

class Squeeze final : public Response {
 public:
  explicit Squeeze(const Mesh& mesh) : mesh_(mesh) {}

  std::vector<std::string> Places() const override {
    std::vector<std::string> places;
    places.reserve(mesh_.elements.size());
    for (const Element& element : mesh_.elements) {
      places.push_back(absl::StrCat("of element ", element.id));
    }
    return places;
  }

  std::vector<double> Values(const SolvedPart& part) const override {
    return Squeezes(mesh_, part.positions);
  }

  void AddSeeds(const SolvedPart& part, std::span<const double> weights,
                Seeds& seeds) const override {
    seeds.by_positions += SqueezeGradient(mesh_, part.positions, weights);
  }

 private:
  const Mesh& mesh_;
};

}  // namespace

std::unique_ptr<Response> MakeSqueeze(const Model& model) {
  return std::make_unique<Squeeze>(model.mesh);
}

}  // namespace zetaopt::solid
