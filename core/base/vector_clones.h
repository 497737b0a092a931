// ZETAOPT_VECTOR_CLONES compiles a function for each width of vector instructions, among which the
// loader chooses, so one binary suits every x86-64. Elsewhere there is one version. The core is
// built without fused multiply-adds, so all versions give the same bits.

#ifndef ZETAOPT_CORE_BASE_VECTOR_CLONES_H_
#define ZETAOPT_CORE_BASE_VECTOR_CLONES_H_

// ThreadSanitizer is not yet running when the loader chooses, and Clang 14 has no macro that
// announces it.
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define ZETAOPT_VECTOR_CLONES __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define ZETAOPT_VECTOR_CLONES
#endif

namespace zetaopt {

// For use in such a function: std::max returns a reference, which keeps a loop from vectorizing.
[[gnu::always_inline]] inline double Larger(double a, double b) { return a < b ? b : a; }

}  // namespace zetaopt

#endif  // ZETAOPT_CORE_BASE_VECTOR_CLONES_H_
