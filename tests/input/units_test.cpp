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

// The factors are those of NIST Special Publication 811, appendix B.
TEST(Units, AnyProductOfKnownWordsIsRead) {
  constexpr double volt_per_krpm = 9.549297e-3;
  for (const Reading& reading :
       std::initializer_list<Reading>{{"1 oz.in/A", D::torque_constant, 7.061552e-3},
                                      {"1 In-Oz per Amp", D::torque_constant, 7.061552e-3},
                                      {"1 in-lbs/amp", D::torque_constant, 0.1129848},
                                      {"1 lbf·ft/A(rms)", D::torque_constant, 1.355818 / 1.414214},
                                      {"1 kg.cm/A", D::torque_constant, 0.0980665},
                                      {"1 gf·cm/A", D::torque_constant, 9.80665e-5},
                                      {"1 N·mm A⁻¹", D::torque_constant, 1e-3},
                                      {"1 Nm/A (0-pk)", D::torque_constant, 1},
                                      {"1 lb-in²", D::inertia, 2.926397e-4},
                                      {"1 lb-in-sec2", D::inertia, 0.1129848},
                                      {"1 lb·ft^2", D::inertia, 4.214011e-2},
                                      {"1 slug-ft²", D::inertia, 1.355818},
                                      {"1 kgf·cm·s²", D::inertia, 0.0980665},
                                      {"1 gm-cm²", D::inertia, 1e-7},
                                      {"1 gmm2", D::inertia, 1e-9},
                                      {"1.2 x 10-4 kgm2", D::inertia, 1.2e-4},
                                      {"1.2 10⁻⁴ ㎏・㎡", D::inertia, 1.2e-4},
                                      {"1.2 kg·m²×10⁻⁴", D::inertia, 1.2e-4},
                                      {"10^-4", D::inertia, 1e-4},
                                      {"1 V/(1000 r/min)", D::back_emf, volt_per_krpm},
                                      {"1 V/kmin⁻¹", D::back_emf, volt_per_krpm},
                                      {"1 V per 1,000 RPM", D::back_emf, volt_per_krpm},
                                      {"3 Vpk @ 3000 rpm", D::back_emf, volt_per_krpm},
                                      {"1 Veff/1000 U/min", D::back_emf, 1.414214 * volt_per_krpm},
                                      {"1 V/krpm rms (L-L)", D::back_emf, 1.414214 * volt_per_krpm},
                                      {"1 volt-sec/rad", D::back_emf, 1},
                                      {"Kv = 215", D::speed_constant, 215},
                                      {"1 rad s⁻¹ V⁻¹", D::speed_constant, 9.549297},
                                      {"12 Arms peak", D::current, 16.97056},
                                      {"75 m Ohm", D::resistance, 0.075},
                                      {"3000 RPMs", D::speed, 314.1593},
                                      {"50 Hz mech.", D::speed, 314.1593},
                                      {"60 min-1/s", D::acceleration, 6.283185},
                                      {"1 lb-in/deg", D::stiffness, 0.1129848 * 57.29578},
                                      {"1 oz-in/krpm", D::damping, 7.061552e-3 * volt_per_krpm},
                                      {"５０ｍΩ", D::resistance, 0.05},
                                      {"100:1", D::number, 100}}) {
    EXPECT_TRUE(near(parse_quantity(reading.text, reading.dimension).value, reading.value, 1e-6))
        << reading.text;
  }
}

TEST(Units, RemarksLeaveTheValueAsItIs) {
  for (const char* text :
       {"≈ 750 mΩ", "ca. 0,75 Ω", "0.75 Ω (typ.)", "750 mΩ/phase", "0.75 Ω at 77°F", "0.75Ω/20℃",
        "0.75 Ω (Ta = 25 °C)", "0.75 Ω @ 1 kHz, 1 Vrms", "0.75 Ω @ 20°C ±10%", "(750 ± 20) mΩ",
        "0.75 Ω +/- 20 mΩ", "0.75 Ω (±10 %)", "0.75 +0.2/-0.1 Ω", "700 mΩ – 800 mΩ", "0,7...0,8 Ω",
        "700~800 mR", "7e-1 to 8e-1"}) {
    EXPECT_EQ(parse_quantity(text, D::resistance).value, 0.75) << text;
  }
}

TEST(Units, HintIsNeverAUnitOfAnotherSize) {
  for (const Reading& reading : std::initializer_list<Reading>{{"1 xrps", D::speed},
                                                               {"1 rpn", D::speed},
                                                               {"1 oz-in³", D::inertia},
                                                               {"1 kgcm", D::inertia},
                                                               {"1 Nm/Ar", D::torque_constant},
                                                               {"1 mN/A", D::torque_constant},
                                                               {"1 pH", D::inductance},
                                                               {"1 Hm", D::inductance},
                                                               {"1 ps", D::time}}) {
    try {
      parse_quantity(reading.text, reading.dimension);
      ADD_FAILURE() << reading.text << " was accepted";
    } catch (const ValueError& error) {
      EXPECT_FALSE(contains(error.what(), "did you mean")) << reading.text;
    }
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
           {"20-10 A", D::current, "no range"},
           {"0-3000 rpm", D::speed, "from zero"},
           {"1.2-1.5e-4", D::inertia, "exponent"},
           {"5 A - 7 Arms", D::current, "same unit"},
           {"0.72 Ω ±10", D::resistance, "same unit"},
           {"1.2×10⁻⁴ ± 0.1×10⁻⁴ g·m²", D::inertia, "same unit"},
           {"≤ 0.5 Ω", D::resistance, "limit"},
           {"0.72 Ω @ 25 °C line to line", D::resistance, "condition"},
           {"3000 @ 24 V", D::speed_constant, "condition"},
           {"1 kHz @ -6 dB", D::bandwidth, "condition"},
           {"10 A (30 A)", D::current, "unknown unit"},
           {"22/25 mΩ", D::resistance, "unknown unit"},
           {"10 A/2", D::current, "unknown unit"},
           {"31 mN/A", D::torque_constant, "unknown unit"},
           {"31 MNM/A", D::torque_constant, "did you mean \"mNm/A\"?"},
           {"5 oz-in/A DC", D::torque_constant, "give Kv or Ke"},
           {"0.04 Nm/A", D::back_emf, "is a torque constant"},
           {"2 mWb", D::back_emf, "is a flux linkage"},
           {"4.6 volts", D::back_emf, "is a DC voltage"},
           {"4.6 Vpp/krpm", D::back_emf, "which amplitude"},
           {"4.6 mV/rpm", D::flux, "is a back-EMF constant"},
           {"10 mAh", D::flux, "unknown unit"},
           {"5 ohms", D::inductance, "is a resistance"},
           {"0.5 pH", D::inductance, "unknown unit"},
           {"1.2 kgf·m²", D::inertia, "GD²"},
           {"1.2 kg·m² ×10⁴", D::inertia, "unknown unit"},
           {"50 1/s", D::speed, "electrical"},
           {"12000 ERPM", D::speed, "electrical"},
           {"3k", D::speed, "unknown unit"},
           {"20 App", D::current, "peak to peak"},
           {"3S", D::voltage, "lowest voltage"},
           {"12s4p Li-ion", D::voltage, "lowest voltage"},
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
