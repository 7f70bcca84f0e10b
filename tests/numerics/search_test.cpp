#include "numerics/search.hpp"

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Search, FindRootSaysWhenThereIsNoBracket) {
  const Function parabola = [](double x) { return x * x - 4; };
  EXPECT_NEAR(find_root(parabola, 0, 5).value(), 2, 1e-11);
  EXPECT_EQ(find_root(parabola, 2, 5), 2);
  EXPECT_FALSE(find_root(parabola, 3, 5));
  EXPECT_FALSE(find_root([](double) { return NAN; }, 0, 1));
}

TEST(Search, EdgeAlongEndsOnTheSideThatHolds) {
  const Predicate inside = [](double x) { return x > 2.5 && x < 6.5; };
  const double first = edge_along(Edge::first_good, inside, {0, 2, 4, 8}, 1e-6).value();
  const double last = edge_along(Edge::last_good, inside, {3, 5, 9}, 1e-6).value();
  EXPECT_TRUE(inside(first) && near(first, 2.5, 1e-5));
  EXPECT_TRUE(inside(last) && near(last, 6.5, 1e-5));
  EXPECT_EQ(edge_along(Edge::first_good, inside, {3, 9}, 1e-6), 3);
  EXPECT_EQ(edge_along(Edge::last_good, inside, {3, 4}, 1e-6), 4);
  EXPECT_FALSE(edge_along(Edge::first_good, inside, {0, 9}, 1e-6));
  EXPECT_FALSE(edge_along(Edge::last_good, inside, {0, 4}, 1e-6));
}

}  // namespace
}  // namespace pmsm_synth::test
