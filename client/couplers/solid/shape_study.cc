#include "client/couplers/solid/shape_study.h"

#include <Eigen/Geometry>
#include <algorithm>
#include <cmath>
#include <limits>
#include <string>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/couplers/common/numbers.h"
#include "client/couplers/solid/element.h"
#include "client/couplers/solid/responses/selection.h"

namespace zetaopt::solid {
namespace {

using couplers::StudyTable;

constexpr double kUnlimited = std::numeric_limits<double>::infinity();

// Left free, these would let the optimizer save mass by moving the loads towards the supports.
void FixLoadsAndSupports(const Model& model, std::vector<uint8_t>& axes) {
  for (size_t node = 0; node < axes.size(); ++node) {
    const NodeRole& role = model.roles[node];
    axes[node] |= role.loaded ? kAllAxes : role.supported_axes;
  }
  for (const Analysis& analysis : model.analyses) {
    for (const Pressure& pressure : analysis.loads.pressures) {
      for (const int32_t node : FaceNodes(model.mesh.elements[pressure.element], pressure.face)) {
        axes[node] = kAllAxes;
      }
    }
  }
}

// For each node of the mesh.
std::vector<uint8_t> ReadFixedAxes(const StudyTable& table, const Model& model,
                                   const Surface& surface) {
  std::vector<uint8_t> axes(model.roles.size(), 0);
  if (table.Has("moving")) {
    for (const int32_t node : surface.nodes) axes[node] = kAllAxes;
  }
  for (const int32_t node : NodesOfSets(table, "moving", model)) axes[node] = 0;
  const std::array<std::pair<const char*, uint8_t>, 4> keys = {
      {{"fixed", kAllAxes}, {"fixed_x", 0b001}, {"fixed_y", 0b010}, {"fixed_z", 0b100}}};
  for (const auto& [key, bits] : keys) {
    for (const int32_t node : NodesOfSets(table, key, model)) axes[node] |= bits;
  }
  if (table.Find<bool>("fix_loads_and_supports").value_or(true)) FixLoadsAndSupports(model, axes);
  for (size_t node = 0; node < axes.size(); ++node) {
    if (model.roles[node].pinned) axes[node] = kAllAxes;
  }
  return axes;
}

// For each node of the surface, or empty.
std::vector<double> ReadMaxTravel(const StudyTable& table, const Model& model,
                                  const Surface& surface) {
  const std::optional<double> everywhere = table.FindPositive("max_travel");
  const StudyTable sets = table.Table("max_travel_by_set");
  if (!everywhere && sets.Keys().empty()) return {};
  std::vector<double> by_set(model.roles.size(), kUnlimited);
  for (const std::string& name : sets.Keys()) {
    const double limit = sets.FindPositive(name).value_or(kUnlimited);
    for (const int32_t node : NodesOfSet(sets, name, name, model)) {
      by_set[node] = std::min(by_set[node], limit);
    }
  }
  std::vector<double> travel;
  travel.reserve(surface.nodes.size());
  for (const int32_t node : surface.nodes) {
    travel.push_back(by_set[node] < kUnlimited ? by_set[node] : everywhere.value_or(kUnlimited));
  }
  return travel;
}

std::array<double, 3> ReadTriple(const StudyTable& table, const std::string& key) {
  const auto values = table.Get<std::vector<double>>(key);
  if (values.size() == 3 && std::isfinite(values[0] + values[1] + values[2])) {
    return {values[0], values[1], values[2]};
  }
  if (table.Has(key)) table.Reject(key, "must be three finite numbers, as in [0, 1, 0]");
  return {};
}

std::vector<Plane> ReadMirrors(const StudyTable& table) {
  std::vector<Plane> mirrors;
  for (const StudyTable& mirror : table.Tables("mirrors")) {
    const Plane plane = {ReadTriple(mirror, "point"), ReadTriple(mirror, "normal")};
    if (mirror.Has("normal") && plane.normal == std::array<double, 3>{}) {
      mirror.Reject("normal", "must be a direction, as in [0, 1, 0]");
    }
    mirrors.push_back(plane);
  }
  return mirrors;
}

// Of the surface's triangles, whose corners are all its nodes.
double MedianEdge(const Field& nodes, const std::vector<int32_t>& triangles) {
  std::vector<double> lengths;
  for (size_t t = 0; t < triangles.size(); ++t) {
    const size_t next = t % 3 == 2 ? t - 2 : t + 1;
    lengths.push_back((nodes.col(triangles[t]) - nodes.col(triangles[next])).norm());
  }
  const auto middle = lengths.begin() + std::ssize(lengths) / 2;
  std::nth_element(lengths.begin(), middle, lengths.end());
  return *middle;
}

void ReadRadius(const StudyTable& table, const Field& nodes, ShapeStudy& study) {
  // Three quadratic elements, or six linear ones: less leaves ripples of the mesh's own size.
  constexpr double kEdgesInRadius = 6;
  // A wider filter leaves a coarse part little more than shifts.
  constexpr double kWidestShare = 0.25;
  const double edge = MedianEdge(nodes, study.shape.triangles);
  const double size = (nodes.rowwise().maxCoeff() - nodes.rowwise().minCoeff()).norm();
  // Rounded, so that it is the same on every machine.
  const double exact = std::clamp(kWidestShare * size, 2 * edge, kEdgesInRadius * edge);
  const double usual = couplers::ParseNumber(absl::StrFormat("%.1e", exact)).value_or(exact);
  const double radius = study.shape.radius = table.FindPositive("radius").value_or(usual);
  if (!table.Has("radius")) {
    study.warnings.push_back(absl::StrCat("'radius' is ", radius, ", from the mesh"));
  } else if (radius <= edge) {
    study.warnings.push_back(absl::StrFormat(
        "'radius' is %g, and the surface's nodes are some %.3g apart: the filter smooths nothing, "
        "and the surface will be rough. Try %g",
        radius, edge, usual));
  } else if (radius > size) {
    study.warnings.push_back(absl::StrFormat(
        "'radius' is %g, and the whole part is %.3g across: its nodes can move only together, and "
        "its shape will hardly change. Try %g",
        radius, size, usual));
  }
}

void RequireAFreeNode(const StudyTable& table, const Model& model, const Surface& surface,
                      const Shape& shape) {
  if (!table.CheckSoFar().ok() || std::count(shape.fixed_axes.begin(), shape.fixed_axes.end(),
                                             kAllAxes) < std::ssize(shape.fixed_axes)) {
    return;
  }
  const auto pinned = std::count_if(surface.nodes.begin(), surface.nodes.end(),
                                    [&](int32_t node) { return model.roles[node].pinned; });
  std::vector<std::string> causes;
  causes.reserve(model.pins.size());
  for (const auto& entry : model.pins) causes.push_back(entry.first);
  const std::string pins =
      pinned == 0 ? ""
                  : absl::StrCat("; ", pinned, " of the ", surface.nodes.size(),
                                 " stay in any case, for ", absl::StrJoin(causes, ", "));
  for (const char* key : {"moving", "fixed", "fixed_x", "fixed_y", "fixed_z"}) {
    if (!table.Has(key)) continue;
    return table.Reject(key,
                        "leaves no surface node free to move; loaded and supported nodes stay "
                        "too, unless fix_loads_and_supports = false" +
                            pins);
  }
  table.Reject("fix_loads_and_supports",
               "leaves no surface node free to move, since each is loaded, supported or "
               "connected; set it to false to let the first two kinds move" +
                   pins);
}

}  // namespace

ShapeStudy ReadShapeStudy(const StudyTable& table, const Model& model, const Surface& surface) {
  ShapeStudy study;
  Shape& shape = study.shape;
  shape.triangles = surface.triangles;
  ReadRadius(table, model.mesh.positions(Eigen::all, surface.nodes), study);
  shape.filter = table
                     .FindChoice<Filter>("filter", {{"linear", Filter::kLinear},
                                                    {"gaussian", Filter::kGaussian},
                                                    {"cosine", Filter::kCosine},
                                                    {"helmholtz", Filter::kHelmholtz}})
                     .value_or(Filter::kLinear);
  shape.damping_radius = table.FindPositive("damping_radius");
  shape.mirrors = ReadMirrors(table);
  shape.max_travel = ReadMaxTravel(table, model, surface);

  const std::vector<uint8_t> axes = ReadFixedAxes(table, model, surface);
  for (const int32_t node : surface.nodes) shape.fixed_axes.push_back(axes[node]);
  for (const uint8_t held : axes) study.follows.push_back(held == kAllAxes ? 0 : kAllAxes);
  for (const int32_t node : surface.nodes) study.follows[node] = 0;
  RequireAFreeNode(table, model, surface, shape);
  study.is_confined = table.Has("moving") || !shape.max_travel.empty();
  return study;
}

void LetSlidingNodesFollow(const Mesh& mesh, const Surface& surface, ShapeStudy& study) {
  // The tilt that coordinates of six digits can give a small face.
  constexpr double kFlat = 1e-3;
  const std::vector<uint8_t>& fixed = study.shape.fixed_axes;
  std::vector<bool> shapes_the_part(fixed.size());
  for (size_t t = 0; t < surface.triangles.size(); t += 3) {
    const auto corner = [&](int c) {
      return mesh.positions.col(surface.nodes[surface.triangles[t + c]]);
    };
    const Eigen::Vector3d normal =
        (corner(1) - corner(0)).cross(corner(2) - corner(0)).normalized();
    for (const int32_t s : std::span(surface.triangles).subspan(t, 3)) {
      for (int axis = 0; axis < 3; ++axis) {
        if ((fixed[s] >> axis & 1) == 0 && std::abs(normal[axis]) > kFlat)
          shapes_the_part[s] = true;
      }
    }
  }
  for (size_t s = 0; s < fixed.size(); ++s) {
    if (!shapes_the_part[s]) study.follows[surface.nodes[s]] = kAllAxes & ~fixed[s];
  }
}

}  // namespace zetaopt::solid
