#pragma once

#include <complex>
#include <span>
#include <vector>

// The point of a convex figure in the plane that lies farthest from the origin.
namespace pmsm_synth {

using PlanePoint = std::complex<double>;

/// The curve (Re x e^(jφ), Re y e^(jφ)) of two phasors.
class Ellipse {
 public:
  Ellipse(std::complex<double> x, std::complex<double> y);

  /// With its centre moved to `centre`.
  [[nodiscard]] PlanePoint farthest(PlanePoint centre) const;

 private:
  double major_;
  double minor_;
  PlanePoint axis_;  ///< the major one's direction
};

/// All sums of some vectors, each taken with a factor from -1 to 1.
class Zonogon {
 public:
  explicit Zonogon(std::span<const PlanePoint> vectors);

  /// Scaled by `size`, and with its centre moved to `centre`.
  [[nodiscard]] PlanePoint farthest(PlanePoint centre, double size) const;

 private:
  std::vector<PlanePoint> vertices_;  ///< half of them; the others are their negatives
};

}  // namespace pmsm_synth
