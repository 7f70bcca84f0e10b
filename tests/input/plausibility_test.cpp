#include "input/reading.hpp"

namespace pmsm_synth::test {
namespace {

std::string doubts_about(const Settings& settings) {
  return one_to_a_line(read(clean, settings).warnings);
}

TEST(Plausibility, OnlyThreePhasesAreRead) {
  for (const char* keys : {R"("phases": 2)", R"("phases": "two-phase")", R"("num_phases": 5)"}) {
    EXPECT_TRUE(contains(faults_of(with_keys(keys)), "three phases only")) << keys;
  }
  EXPECT_TRUE(read(with_keys(R"("phases": 3)")).warnings.empty());
}

TEST(Plausibility, DeltaWindingWarnsOfValuesPerPhase) {
  EXPECT_TRUE(contains(doubts_about({"winding=Delta"}), "R and L are taken as star equivalent"));
  EXPECT_TRUE(contains(doubts_about({"winding=Δ", "R_ll=0.15"}), "but L is taken"));
  EXPECT_TRUE(contains(doubts_about({"winding=delta"}), "by 3"));
  EXPECT_EQ(doubts_about({"winding=delta", "R_ll=0.15", "L_ll=119 uH"}), "");
  EXPECT_EQ(doubts_about({"winding=wye"}), "");
}

// A motor of 100 rpm/V and 10 pole pairs has 10 V/krpm, 0.0827 N·m/A and 5.513 mWb.
TEST(Plausibility, DisagreeingMagnetConstantsAreBlamedOnTheirRealCause) {
  const std::vector<std::pair<Settings, std::string>> cases{
      {{"Ke=97 mV/rpm", "k_t=1.6 Nm/A"}, "Ke in rms volts (write Vrms) and k_t per rms amp"},
      {{"Ke=10 Vpk/krpm", "k_t=0.117"}, "like k_t per rms amp (write Nm/Arms). "},
      {{"Ke=7.07 V/krpm", "Kv=100"}, "like Ke in rms volts (write Vrms). "},
      {{"Ke=5.77 V/krpm", "Kv=100"}, "Ke per phase and not line to line"},
      {{"Ke=4.08 V/krpm", "Kv=100"}, "Ke in rms volts per phase"},
      {{"Kv=100", "k_t=0.0955"}, "9.55 / Kv"},
      {{"Kv=100", "k_t=0.0827 Nm/Arms"}, "k_t being peak"},
      {{"Kv=100", "k_t=0.744"}, "gearbox of about 9.0:1"},
      {{"Kv=100", "k_t=82.7"}, "wrong prefix"},
      {{"flux_linkage=9.549 mWb", "Kv=100"}, "flux_linkage line to line"},
      {{"flux_linkage=0.03464", "Kv=100"}, "V/Hz"}};
  for (const auto& [settings, cause] : cases) {
    EXPECT_TRUE(contains(doubts_about(settings), cause));
    EXPECT_FALSE(contains(doubts_about(settings), "pole")) << settings[0];
  }
  EXPECT_TRUE(contains(doubts_about({"flux_linkage=5.513 mWb", "Kv=100", "n_p=20"}),
                       "poles given for pole pairs"));
}

TEST(Plausibility, KeInBareVoltsIsListedAsPeak) {
  EXPECT_TRUE(contains(echo_of({"Ke=3.7 V/krpm"}), "Ke = peak"));
  EXPECT_FALSE(contains(echo_of({"Ke=3.7 Vpk/krpm"}), "Ke"));
  EXPECT_FALSE(contains(echo_of({"Ke=2.6 Vrms/krpm"}), "Ke"));
}

// At 1000 rad/s the motor's back-EMF is 35.8 V.
TEST(Plausibility, BareSpeedBeyondTheSupplyIsSuspectedOfBeingRpm) {
  EXPECT_TRUE(contains(doubts_about({"envelope.speed_max=1000", "vbus=24"}), "\"1000 rpm\""));
  EXPECT_EQ(doubts_about({"envelope.speed_max=1000", "vbus=48"}), "");
  EXPECT_EQ(doubts_about({"envelope.speed_max=1000 rad/s", "vbus=24"}), "");
  EXPECT_TRUE(contains(doubts_about({"envelope.speed_max=6.850 min⁻¹"}), "thousands"));
  EXPECT_EQ(doubts_about({"envelope.speed_max=6.850 krpm"}), "");
}

TEST(Plausibility, ModulationLimitNearAShareOfTheBusIsFlagged) {
  EXPECT_TRUE(contains(doubts_about({"drive.max_modulation=0.5"}), "write \"86.6 %\""));
  EXPECT_TRUE(contains(doubts_about({"drive.max_modulation=0.577"}), "write \"100 %\""));
  EXPECT_TRUE(contains(doubts_about({"drive.max_modulation=0.49", "drive.modulation=spwm"}),
                       "write \"98 %\""));
  EXPECT_EQ(doubts_about({"drive.max_modulation=0.7"}), "");
}

}  // namespace
}  // namespace pmsm_synth::test
