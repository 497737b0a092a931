// Seeded random numbers that are the same with every standard library.

#ifndef ZETAOPT_TESTS_CORE_PROBLEMS_DICE_H_
#define ZETAOPT_TESTS_CORE_PROBLEMS_DICE_H_

#include <Eigen/Core>
#include <cmath>
#include <cstdint>
#include <random>

namespace zetaopt::testing {

// The standard distributions differ between libraries, so these are built on the raw numbers.
class Dice {
 public:
  explicit Dice(uint64_t seed) : engine_(seed) {}

  double Uniform(double low, double high) { return low + (high - low) * (engine_() * 0x1p-64); }
  double PowerOfTen(double low, double high) { return std::pow(10, Uniform(low, high)); }
  bool Chance(double share) { return Uniform(0, 1) < share; }
  int Below(int count) { return static_cast<int>(engine_() % count); }
  double Sign() { return Chance(0.5) ? 1 : -1; }
  Eigen::VectorXd Entries(Eigen::Index size, double bound) {
    Eigen::VectorXd entries(size);
    for (double& entry : entries) entry = Uniform(-bound, bound);
    return entries;
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace zetaopt::testing

#endif  // ZETAOPT_TESTS_CORE_PROBLEMS_DICE_H_
