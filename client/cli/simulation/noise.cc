#include "client/cli/simulation/noise.h"

#include <bit>
#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <string_view>
#include <vector>

namespace zetaopt::cli {
namespace {

// Four values all end in a zero by chance once in 10,000 times.
constexpr size_t kValuesRead = 4;

// A positive number is `count` digits times the base to the power `place`.
struct Digits {
  int place = 0;
  int count = 0;
};

Digits DecimalDigits(double value) {
  // The shortest text that reads back as the value, such as 1.25e+02.
  std::array<char, 32> buffer = {};
  std::to_chars(buffer.data(), &buffer.back(), value, std::chars_format::scientific);
  const size_t mark = std::string_view(buffer.data()).find('e');
  const int count = mark == 1 ? 1 : static_cast<int>(mark) - 1;
  return {static_cast<int>(std::strtol(&buffer[mark + 1], nullptr, 10)) + 1 - count, count};
}

Digits BinaryDigits(double value) {
  constexpr int kBits = std::numeric_limits<double>::digits;
  int exponent = 0;
  const auto whole = static_cast<uint64_t>(std::ldexp(std::frexp(value, &exponent), kBits));
  const int count = kBits - std::countr_zero(whole);
  return {exponent - count, count};
}

// The finest place and the greatest count.
Digits Finest(const std::vector<double>& values, Digits (*digits_of)(double)) {
  Digits finest = digits_of(values.front());
  for (const double value : values) {
    const Digits digits = digits_of(value);
    finest = {std::min(finest.place, digits.place), std::max(finest.count, digits.count)};
  }
  return finest;
}

}  // namespace

Noise RoundingOfDigits(std::span<const double> values) {
  std::vector<double> distinct;
  for (size_t k = 0; k < values.size() && distinct.size() < kValuesRead; ++k) {
    const double size = std::abs(values[k]);
    if (size != 0 && std::ranges::count(distinct, size) == 0) distinct.push_back(size);
  }
  if (distinct.empty()) return {};
  const Digits decimal = Finest(distinct, DecimalDigits);
  const Digits binary = Finest(distinct, BinaryDigits);
  // A value such as 1.2 beside 0.9876 may have lost a place to its size.
  const Digits first = DecimalDigits(distinct.front());
  const int place = std::max(decimal.place, first.place + first.count - decimal.count);
  return {std::max(std::pow(10.0, place), std::ldexp(1.0, binary.place)),
          std::max(std::pow(10.0, -decimal.count), std::ldexp(1.0, -binary.count))};
}

// The fourth divided difference, sum_k w_k f_k with w_k = 1 / prod_{l != k} (t_k - t_l), is zero
// for any cubic. Noise of deviation s gives it the deviation s |w|.
double Scatter(std::span<const double> values) {
  const double base = values.front();
  std::vector<double> places = {0};
  std::vector<double> line = {base};
  for (size_t k = 0; k < kNoiseLine.size(); ++k) {
    places.push_back(kNoiseLine[k]);
    line.push_back(values.last(kNoiseLine.size())[k]);
  }
  double difference = 0;
  double squares = 0;
  for (size_t k = 0; k < places.size(); ++k) {
    double product = 1;
    for (const double other : places) product *= other == places[k] ? 1 : places[k] - other;
    const double weight = 1 / product;
    difference += weight * (line[k] - base);
    squares += weight * weight;
  }
  // Rounding to a grid has a deviation of 1 / sqrt(12) of its spacing.
  const double noise = std::sqrt(12.0) * std::abs(difference) / std::sqrt(squares);
  if (std::ranges::adjacent_find(line) == line.end()) return noise;

  // A value that repeats is on a grid too coarse for the line. Its smallest change shows that.
  double smallest = 0;
  for (const double value : values) {
    const double change = std::abs(value - base);
    if (change > 0 && (smallest == 0 || change < smallest)) smallest = change;
  }
  return std::max(noise, smallest);
}

}  // namespace zetaopt::cli
