#pragma once

#include <Eigen/Core>
#include <complex>
#include <vector>

#include "numerics/polynomial.hpp"

// Polynomials in δ = z - 1 with real 2×2 matrices for coefficients. At high sampling rates a loop's
// poles crowd towards z = 1, where coefficients in z would lose them to rounding.
namespace pmsm_synth {

/// The constant term first. The empty one is zero.
using MatrixPolynomial = std::vector<Eigen::Matrix2d>;

/// a + factor · b.
inline MatrixPolynomial sum(MatrixPolynomial a, const MatrixPolynomial& b, double factor = 1) {
  if (a.size() < b.size()) a.resize(b.size(), Eigen::Matrix2d::Zero());
  for (std::size_t k = 0; k < b.size(); ++k) a[k] += factor * b[k];
  return a;
}

inline MatrixPolynomial times(const MatrixPolynomial& a, const MatrixPolynomial& b) {
  if (a.empty() || b.empty()) return {};
  MatrixPolynomial result(a.size() + b.size() - 1, Eigen::Matrix2d::Zero());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) result[i + j] += a[i] * b[j];
  }
  return result;
}

/// zⁿ p.
inline MatrixPolynomial advanced(MatrixPolynomial p, int n) {
  p.resize(p.size() + static_cast<std::size_t>(n), Eigen::Matrix2d::Zero());
  for (; n > 0; --n) {
    for (std::size_t k = p.size() - 1; k > 0; --k) p[k] += p[k - 1];
  }
  return p;
}

/// The coefficients of the same polynomial in z.
inline MatrixPolynomial in_powers_of_z(MatrixPolynomial p) {
  for (std::size_t done = 0; done + 1 < p.size(); ++done) {
    for (std::size_t k = p.size() - 1; k > done; --k) p[k - 1] -= p[k];
  }
  return p;
}

inline Polynomial determinant(const MatrixPolynomial& p) {
  Polynomial result(2 * p.size() - 1);
  for (std::size_t i = 0; i < p.size(); ++i) {
    for (std::size_t j = 0; j < p.size(); ++j)
      result[i + j] += p[i](0, 0) * p[j](1, 1) - p[i](0, 1) * p[j](1, 0);
  }
  return result;
}

/// Whether all roots δ of det p put z = 1 + δ inside the unit circle.
inline bool is_stable(const MatrixPolynomial& p) {
  // δ = w / (1 - w/2) maps that circle onto the imaginary axis of w. Horner's scheme builds
  // Σ p[k] wᵏ (1 - w/2)^(degree - k). It cancels digits, and would cancel twice as many after the
  // determinant.
  MatrixPolynomial mapped(p.size(), Eigen::Matrix2d::Zero());
  for (std::size_t k = 0; k < p.size(); ++k) {
    for (std::size_t j = k; j > 0; --j) mapped[j] -= mapped[j - 1] / 2;
    mapped[k] += p[k];
  }
  return is_hurwitz(determinant(mapped));
}

/// δ at z = exp(j frequency), in a form that keeps its digits at low frequencies.
inline std::complex<double> delta_at(double frequency) {
  const std::complex<double> half = std::polar(1.0, frequency / 2);
  return {-2 * half.imag() * half.imag(), 2 * half.imag() * half.real()};
}

/// A complex matrix as two real ones, which the processor's vector unit handles better.
struct ComplexMatrix {
  Eigen::Matrix2d real;
  Eigen::Matrix2d imag;

  std::complex<double> operator()(int row, int col) const {
    return {real(row, col), imag(row, col)};
  }
};

/// `p` at a `delta` from `delta_at`. There δ² = 2 Re δ (1 + δ), so Horner's scheme can carry the
/// value as a + b δ in real arithmetic.
[[gnu::always_inline]] inline ComplexMatrix on_unit_circle(const MatrixPolynomial& p,
                                                           std::complex<double> delta) {
  if (p.size() == 1) return {p.front(), Eigen::Matrix2d::Zero()};
  Eigen::Matrix2d a = p[p.size() - 2];
  Eigen::Matrix2d b = p.back();
  for (std::size_t k = p.size() - 2; k-- > 0;) {
    const Eigen::Matrix2d square = 2 * delta.real() * b;
    b = a + square;
    a = p[k] + square;
  }
  return {a + delta.real() * b, delta.imag() * b};
}

}  // namespace pmsm_synth
