#include "pmsm_synth/model/notation.hpp"

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Notation, ChoosesThePrefixAfterRounding) {
  EXPECT_EQ(engineering(5.95e-5, "H"), "59.5 µH");
  EXPECT_EQ(engineering(999.96, "Hz"), "1.00 kHz");
  EXPECT_EQ(engineering(-0.0755, "V"), "-75.5 mV");
  EXPECT_EQ(engineering(0, "s"), "0 s");
  EXPECT_EQ(precise(12000, "Hz"), "12.0 kHz");
  EXPECT_EQ(precise(123400, "Hz"), "123.4 kHz");
}

TEST(Notation, RoundsInOneDirection) {
  EXPECT_EQ(round_down(650.89, 4), 650.8);
  EXPECT_EQ(round_down(999.99, 4), 999.9);
  EXPECT_EQ(round_down(0.3, 4), 0.3);
  EXPECT_EQ(round_down(0, 4), 0);
  EXPECT_EQ(round_up(9.91e-6, 2), 1e-5);
}

}  // namespace
}  // namespace pmsm_synth::test
