#include "numerics/farthest_point.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace pmsm_synth {

Ellipse::Ellipse(std::complex<double> x, std::complex<double> y) {
  // The semi-axes squared are the eigenvalues of [xx xy; xy yy].
  const double mean = (std::norm(x) + std::norm(y)) / 2;
  const PlanePoint twice_turned{(std::norm(x) - std::norm(y)) / 2, (x * std::conj(y)).real()};
  const double spread = std::sqrt(std::norm(twice_turned));
  major_ = std::sqrt(mean + spread);
  minor_ = std::sqrt(std::max(mean - spread, 0.0));
  const PlanePoint along = twice_turned.real() > 0
                               ? twice_turned + spread
                               : PlanePoint{twice_turned.imag(), spread - twice_turned.real()};
  axis_ = std::norm(along) > 0 ? along / std::sqrt(std::norm(along)) : 1;
}

PlanePoint Ellipse::farthest(PlanePoint centre) const {
  // With the centre at (p, q) along the axes a and b, the point is (a c, b s) away from it, where
  // c = a p / t, s = b q / (t + a² - b²) and c² + s² = 1. Newton's method on 1/|(c, s)| rises to t.
  const PlanePoint turned = centre * std::conj(axis_);
  const double ap = major_ * std::abs(turned.real());
  const double bq = minor_ * std::abs(turned.imag());
  const double gap = major_ * major_ - minor_ * minor_;
  double t = std::max({ap, bq - gap, 1e-100});  // never 0, as it divides
  for (int iteration = 0; iteration < 30; ++iteration) {
    const double c = ap / t;
    const double s = bq / (t + gap);
    const double squared = c * c + s * s;
    if (!(squared > 1 + 1e-6)) break;
    t += squared * (std::sqrt(squared) - 1) / (c * c / t + s * s / (t + gap));
  }
  const double s = bq / (t + gap);
  const double c = ap / t;
  // They fall short of the unit circle only where p is 0, which leaves c free.
  const PlanePoint unit = c * c + s * s < 1 ? PlanePoint{std::sqrt(1 - s * s), s}
                                            : PlanePoint{c, s} / std::sqrt(c * c + s * s);
  return centre + axis_ * PlanePoint{std::copysign(major_ * unit.real(), turned.real()),
                                     std::copysign(minor_ * unit.imag(), turned.imag())};
}

Zonogon::Zonogon(std::span<const PlanePoint> vectors) {
  // Its edges are the vectors, doubled, in the order of their directions. Very many are not sorted
  // but summed in narrow bins of direction, which moves no side by more than 1e-4 of its length.
  constexpr std::size_t bins = 8192;
  const bool binned = vectors.size() > bins / 4;
  std::vector<std::pair<double, PlanePoint>> edges(binned ? bins + 1 : 0);
  PlanePoint vertex = 0;
  for (PlanePoint v : vectors) {
    const double length = std::abs(v.real()) + std::abs(v.imag());
    if (!(length > 0) || std::isinf(length)) continue;
    if (v.imag() < 0) v = -v;
    const double direction = -v.real() / length;
    if (binned) {
      edges[static_cast<std::size_t>((direction + 1) / 2 * bins)].second += v;
    } else {
      edges.emplace_back(direction, v);
    }
    vertex -= v;
  }
  if (!binned) std::ranges::sort(edges, {}, &std::pair<double, PlanePoint>::first);
  vertices_.push_back(vertex);
  for (const auto& edge : edges) {
    if (edge.second != 0.0) vertices_.push_back(vertex += 2.0 * edge.second);
  }
}

PlanePoint Zonogon::farthest(PlanePoint centre, double size) const {
  PlanePoint best = centre;
  for (const PlanePoint vertex : vertices_) {
    for (const PlanePoint point : {centre + size * vertex, centre - size * vertex}) {
      if (std::norm(point) > std::norm(best)) best = point;
    }
  }
  return best;
}

}  // namespace pmsm_synth
