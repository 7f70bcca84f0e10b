#include "pmsm_synth/input/units.hpp"

#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

using D = Dimension;

struct Reading {
  const char* text;
  Dimension dimension;
  double value;
};

TEST(Units, SpellingsGiveTheVerySameDouble) {
  for (const Reading& reading :
       std::initializer_list<Reading>{{"59.5 uH", D::inductance, 5.95e-5},
                                      {"59.5\u00B5H", D::inductance, 5.95e-5},
                                      {" 59,5\u00A0\u03BCH ", D::inductance, 5.95e-5},
                                      {"0.0595 mH", D::inductance, 5.95e-5},
                                      {"5.95E-05", D::inductance, 5.95e-5},
                                      {"75.5 m\u03A9", D::resistance, 0.0755},
                                      {"75.5 m\u2126", D::resistance, 0.0755},
                                      {"75.5 milliohms", D::resistance, 0.0755},
                                      {"0,075", D::resistance, 0.075},
                                      {"+.5 OHM", D::resistance, 0.5},
                                      {"1 khz", D::bandwidth, 1000},
                                      {"1 000 Hz", D::bandwidth, 1000},
                                      {"1,000.5", D::bandwidth, 1000.5},
                                      {"1.000,5", D::bandwidth, 1000.5},
                                      {"170,000,000 Hz", D::frequency, 170e6},
                                      {"20'000", D::frequency, 2e4},
                                      {"31 mN·m/A", D::torque_constant, 0.031},
                                      {"0.031 N-m/Apk", D::torque_constant, 0.031},
                                      {"134 g·cm²", D::inertia, 1.34e-5},
                                      {"0.134 kg cm^2", D::inertia, 1.34e-5},
                                      {"\u221210 %", D::ratio, -0.1},
                                      {"2 N·m·s/rad", D::damping, 2},
                                      {"2 ms", D::time, 0.002}}) {
    EXPECT_EQ(parse_quantity(reading.text, reading.dimension).value, reading.value) << reading.text;
  }
}

TEST(Units, ConventionsAreConverted) {
  for (const Reading& reading :
       std::initializer_list<Reading>{{"3.4 Arms", D::current, 4.80833},
                                      {"3.4 A (rms)", D::current, 4.80833},
                                      {"0.1 Nm/Arms", D::torque_constant, 0.0707107},
                                      {"6 krpm", D::speed, 628.319},
                                      {"6000 1/min", D::speed, 628.319},
                                      {"6000 min⁻¹", D::speed, 628.319},
                                      {"100 rev/s", D::speed, 628.319},
                                      {"6283.19 rad/s", D::bandwidth, 1000},
                                      {"0.445965 V/Hz", D::flux, 0.0709775},
                                      {"10 V/krpm", D::back_emf, 0.0954930},
                                      {"10 Vrms/krpm", D::back_emf, 0.135047},
                                      {"10 mV/rpm", D::back_emf, 0.0954930},
                                      {"0.1 V/(rad/s)", D::back_emf, 0.1}}) {
    EXPECT_TRUE(near(parse_quantity(reading.text, reading.dimension).value, reading.value, 1e-5))
        << reading.text;
  }
}

TEST(Units, WhatCannotBeReadSafelyIsRefused) {
  struct Refusal {
    const char* text;
    Dimension dimension;
    const char* cause;
  };
  for (const Refusal& refusal : std::initializer_list<Refusal>{
           {"1,000 Hz", D::bandwidth, "ambiguous"},
           {"3000 rmp", D::speed, "did you mean \"rpm\"?"},
           {"5 mH", D::resistance, "is an inductance, but a resistance is needed"},
           {"100 Hz", D::speed, "electrical"},
           {"6.7", D::back_emf, "needs a unit"},
           {"170 mHz", D::frequency, "did you mean \"MHz\"?"},
           {"75 MOhm", D::resistance, "did you mean \"mOhm\"?"},
           {"1.2.3", D::number, "separators"},
           {"10 20 A", D::current, "separators"},
           {"10-20 A", D::current, "unknown unit"},
           {"48 Vrms", D::voltage, "unknown unit"},
           {"1 mH²", D::inductance, "unknown unit"},
           {"NaN", D::number, "not a finite"},
           {"", D::number, "not a finite"},
           {"1e999", D::number, "out of range"},
           {"5 .", D::number, "unknown unit"}}) {
    try {
      parse_quantity(refusal.text, refusal.dimension);
      ADD_FAILURE() << refusal.text << " was accepted";
    } catch (const ValueError& error) {
      EXPECT_TRUE(contains(error.what(), refusal.cause)) << refusal.text;
    }
  }
}

}  // namespace
}  // namespace pmsm_synth::test
