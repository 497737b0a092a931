// Saves and restores state, bit for bit. A class lists its members once, for both directions:
//
//   void Transfer(Archive& archive) { archive(design_, radius_, metric_); }

#ifndef ZETAOPT_CORE_BASE_ARCHIVE_H_
#define ZETAOPT_CORE_BASE_ARCHIVE_H_

#include <cstdint>
#include <cstring>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "core/base/linear_algebra.h"

namespace zetaopt {

class Archive {
 public:
  // Hands the bytes to `write`, piece by piece.
  explicit Archive(std::function<void(std::string_view)> write) : write_(std::move(write)) {}
  // Reads `input`. Reading past its end clears ok() and leaves the targets as they are.
  explicit Archive(std::string_view input) : input_(input) {}

  template <typename... Members>
  void operator()(Members&... members) {
    (Transfer(members), ...);
  }

  // For a state that is put back into the same objects before they have learnt anything new. It
  // can then do without the learnt curvature, which is most of its size.
  void LeaveOutCurvature() { has_curvature_ = false; }
  bool has_curvature() const { return has_curvature_; }

  bool reading() const { return !write_; }
  bool ok() const { return ok_; }
  bool at_end() const { return input_.empty(); }
  // Clears ok() unless what was read makes sense.
  void Require(bool is_sound) { ok_ = ok_ && is_sound; }

 private:
  template <typename T>
  static constexpr bool kIsPlain = std::is_arithmetic_v<T> || std::is_enum_v<T>;

  void Bytes(void* data, size_t size) {
    if (size == 0) return;
    if (!reading()) {
      write_({static_cast<const char*>(data), size});
    } else if (ok_ = ok_ && size <= input_.size(); ok_) {
      std::memcpy(data, input_.data(), size);
      input_.remove_prefix(size);
    }
  }

  // Transfers a count of elements, and refuses one that the input is too short for.
  int64_t Count(int64_t count, size_t element_size) {
    Bytes(&count, sizeof count);
    if (reading() && static_cast<uint64_t>(count) > input_.size() / element_size) ok_ = false;
    return ok_ ? count : 0;
  }

  template <typename T>
  void Transfer(T& value) {
    if constexpr (kIsPlain<T>) {
      Bytes(&value, sizeof value);
    } else {
      value.Transfer(*this);
    }
  }

  void Transfer(std::string& text) {
    text.resize(Count(text.size(), 1));
    Bytes(text.data(), text.size());
  }

  template <typename T>
  void Transfer(std::optional<T>& value) {
    bool present = value.has_value();
    Transfer(present);
    if (!present) return value.reset();
    if (!value) value.emplace();
    Transfer(*value);
  }

  template <typename T>
  void Transfer(std::vector<T>& values) {
    values.resize(Count(values.size(), kIsPlain<T> ? sizeof(T) : 1));
    if constexpr (kIsPlain<T>) {
      Bytes(values.data(), values.size() * sizeof(T));
    } else {
      for (T& value : values) Transfer(value);
    }
  }

  // Of a size that the owner knows.
  void Transfer(std::span<float>& values) { Bytes(values.data(), values.size_bytes()); }

  template <typename Scalar, int kRows, int kColumns, int kLayout, int kMostRows, int kMostColumns>
  void Transfer(Eigen::Matrix<Scalar, kRows, kColumns, kLayout, kMostRows, kMostColumns>& matrix) {
    const int64_t size = Count(matrix.size(), sizeof(Scalar));
    int64_t rows = matrix.rows();
    int64_t columns = matrix.cols();
    (*this)(rows, columns);
    Require(rows * columns == size && (kMostRows == Eigen::Dynamic || rows <= kMostRows) &&
            (kMostColumns == Eigen::Dynamic || columns <= kMostColumns));
    if (!ok_) return;
    matrix.resize(rows, columns);
    Bytes(matrix.data(), size * sizeof(Scalar));
  }

  void Transfer(SparseRows& matrix) {
    matrix.makeCompressed();
    const int64_t entries = Count(matrix.nonZeros(), sizeof(double));
    const int64_t rows = Count(matrix.rows(), sizeof(int));
    int64_t columns = matrix.cols();
    Transfer(columns);
    if (reading()) {
      matrix.resize(rows, columns);
      matrix.resizeNonZeros(entries);
    }
    Bytes(matrix.outerIndexPtr(), (rows + 1) * sizeof(int));
    Bytes(matrix.innerIndexPtr(), entries * sizeof(int));
    Bytes(matrix.valuePtr(), entries * sizeof(double));
  }

  std::function<void(std::string_view)> write_;
  std::string_view input_;
  bool ok_ = true;
  bool has_curvature_ = true;
};

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_ARCHIVE_H_
