#include "numerics/farthest_point.hpp"

#include <random>

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(FarthestPoint, OfAnEllipseMatchesAScan) {
  std::mt19937 random(5);
  // Zeros and equal values make the flat ellipses, the circles and the centres on an axis.
  const auto pick = [&] {
    const std::array<double, 5> special{0, 0, 1, -1, 1e-9};
    return random() % 2 == 0 ? special.at(random() % 5)
                             : static_cast<double>(random() % 4001) / 1000 - 2;
  };
  for (int k = 0; k < 600; ++k) {
    const std::complex x{pick(), pick()};
    const std::complex y{pick(), pick()};
    const PlanePoint centre{pick(), pick()};
    double scanned = 0;
    for (int step = 0; step < 1500; ++step) {
      const std::complex turn = std::polar(1.0, two_pi * step / 1500);
      scanned =
          std::max(scanned, std::abs(centre + PlanePoint{(x * turn).real(), (y * turn).real()}));
    }
    EXPECT_TRUE(near(std::abs(Ellipse(x, y).farthest(centre)), scanned, 1e-5)) << x << y << centre;
  }
}

TEST(FarthestPoint, OfAZonogonMatchesAllChoicesOfSign) {
  std::mt19937 random(6);
  const auto pick = [&] { return static_cast<double>(random() % 9) - 4; };
  for (int k = 0; k < 200; ++k) {
    std::vector<PlanePoint> vectors(7);
    for (PlanePoint& v : vectors) v = PlanePoint{pick(), pick()};
    const PlanePoint centre{pick(), pick()};
    double scanned = 0;
    for (unsigned signs = 0; signs < 128; ++signs) {
      PlanePoint point = centre;
      for (unsigned j = 0; j < 7; ++j) point += ((signs >> j) % 2 == 0 ? 0.5 : -0.5) * vectors[j];
      scanned = std::max(scanned, std::abs(point));
    }
    EXPECT_NEAR(std::abs(Zonogon(vectors).farthest(centre, 0.5)), scanned, 1e-12);
  }
}

TEST(FarthestPoint, OfAZonogonWithVeryManySidesMatchesAScanOfDirections) {
  std::vector<PlanePoint> vectors(20000);
  for (std::size_t k = 0; k < vectors.size(); ++k)
    vectors[k] =
        std::polar(std::exp(-3e-4 * static_cast<double>(k)), 2e-4 * static_cast<double>(k));
  const PlanePoint centre{300, -2000};
  double scanned = 0;
  for (int step = 0; step < 400; ++step) {
    const PlanePoint direction = std::polar(1.0, two_pi * step / 400);
    PlanePoint point = centre;
    for (const PlanePoint v : vectors) point += (v * std::conj(direction)).real() > 0 ? v : -v;
    scanned = std::max(scanned, std::abs(point));
  }
  EXPECT_TRUE(near(std::abs(Zonogon(vectors).farthest(centre, 1)), scanned, 5e-5));
}

}  // namespace
}  // namespace pmsm_synth::test
