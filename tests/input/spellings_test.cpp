// Values as they are printed, where their meaning depends on the key or on other keys.

#include <nlohmann/json.hpp>

#include "input/reading.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Spellings, FromDatasheetsAndForumsGiveTheirValues) {
  struct Case {
    Settings settings;
    const char* place;
    double value;
  };
  const std::string base =
      R"({"R": 0.36, "L": 0.0002, "n_p": 4, "k_t": 0.038, "envelope": {"i_max": 7, "speed_max": "3000 rpm"}})";
  const std::vector<Case> cases{
      {{"R_ll=0.72 Ω ±10%"}, "/motor/resistance_ohm", 0.36},
      {{"R=1.5±10% Ω"}, "/motor/resistance_ohm", 1.5},
      {{"R=22-25mΩ"}, "/motor/resistance_ohm", 0.0235},
      {{"R_ll=0.72 Ω @25°C"}, "/motor/resistance_ohm", 0.36},
      {{"R=0.19 R"}, "/motor/resistance_ohm", 0.19},
      {{"L_ll=750±20 μH"}, "/motor/inductance_q_h", 0.000375},
      {{"flux_linkage=~2.9 mWb"}, "/motor/flux_linkage_wb", 0.0029},
      {{"flux_linkage=0.04 VpHz"}, "/motor/flux_linkage_wb", 0.006366197723675814},
      {{"k_t=6.49 oz-in/amp"}, "/motor/k_t_nm_per_a", 0.04582947127432703},
      {{"k_t=0.4 lb-in/Arms"}, "/motor/k_t_nm_per_a", 0.03195693551065217},
      {{"k_t=0.39 kgf·cm/A"}, "/motor/k_t_nm_per_a", 0.038245934999999995},
      {{"Ke=4.64 mV/min-1"}, "/motor/ke_v_s_per_rad", 0.044308736156783664},
      {{"Ke=4.64 mVmin"}, "/motor/ke_v_s_per_rad", 0.044308736156783664},
      {{"Ke=4.64 Volts/KRPM"}, "/motor/ke_v_s_per_rad", 0.044308736156783664},
      {{"Kv=215 min-1/V"}, "/motor/kv_rpm_per_v", 215},
      {{"Kv=KV215"}, "/motor/kv_rpm_per_v", 215},
      {{"J=0.001 oz-in-sec^2"}, "/motor/inertia_kg_m2", 7.061551814226044e-06},
      {{"J=0.38 oz-in²"}, "/motor/inertia_kg_m2", 6.9501917689435004e-06},
      {{"J=0.07×10⁻⁴ kg·m²"}, "/motor/inertia_kg_m2", 7e-06},
      {{"poles=12n14p"}, "/motor/pole_pairs", 7},
      {{"envelope.speed_max=50 turn/s"}, "/envelope/speed_max_rad_s", 314.1592653589793},
      {{"envelope.speed_max=12000 ERPM"}, "/envelope/speed_max_rad_s", 314.1592653589793},
      {{"drive.sampling_frequency=50 us"}, "/sampling/frequency_hz", 20000.0},
      {{"drive.sampling_frequency=20k"}, "/sampling/frequency_hz", 20000.0},
      {{"drive.sampling_frequency=26.6 kHz", "drive.pwm_frequency=80 kHz"},
       "/sampling/frequency_hz",
       26666.666666666668},
      {{"drive.dead_time=2 %", "drive.pwm_frequency=25 kHz"}, "/drive/dead_time_s", 8e-07},
      {{"target.pwm_ripple=700 mA"}, "/pwm/ripple_limit_a", 0.7},
      {{"Kt=0.05"}, "/motor/k_t_nm_per_a", 0.05},
      {{"Rs=0.4"}, "/motor/resistance_ohm", 0.4},
      {{"pole_pairs=5"}, "/motor/pole_pairs", 5},
      {{"drive.vbus=48"}, "/drive/dc_voltage_v", 48},
  };
  for (const Case& c : cases) {
    const MotorFile file = read(base, c.settings);
    const auto report = nlohmann::json::parse(json_report(make_report(file, evaluate(file.spec))));
    EXPECT_TRUE(near(report.at(nlohmann::json::json_pointer(c.place)), c.value, 1e-12))
        << c.settings[0];
    EXPECT_EQ(file.warnings.size(), 0U) << c.settings[0];
  }
}

Tolerance tolerance_of(const Settings& settings) {
  return read(clean, settings).spec.tolerance.value_or(Tolerance{});
}

TEST(Spellings, ToleranceInAValueCountsUnlessTheBlockStatesOne) {
  const Settings both{"R_ll=0.72 Ω ±10%", "L=45-55 uH"};
  EXPECT_EQ(tolerance_of(both).R, (Spread{-0.1, 0.1}));
  EXPECT_EQ(tolerance_of(both).L, (Spread{-0.1, 0.1}));
  EXPECT_EQ(tolerance_of(both).k_t, Spread{});
  EXPECT_TRUE(contains(echo_of(both), "L = 50.0 µH, the middle of \"45-55 uH\""));
  EXPECT_TRUE(contains(echo_of(both), "tolerance.R = ±10 %, from R_ll"));

  const Tolerance mixed = tolerance_of({both[0], both[1], "tolerance.R=[0, 0.4]"});
  EXPECT_EQ(mixed.R, (Spread{0, 0.4}));
  EXPECT_EQ(mixed.L, (Spread{-0.1, 0.1}));
  EXPECT_EQ(tolerance_of({"R=0.1 Ω +40/-5 %"}).R, (Spread{-0.05, 0.4}));
  EXPECT_EQ(tolerance_of({"L_d=50 uH ±20%", "L_q=70±7 uH"}).L, (Spread{-0.2, 0.2}));
  EXPECT_TRUE(contains(faults_of(clean, {"R=0.7 Ω ±20 Ω"}), "as large as itself"));
  EXPECT_TRUE(contains(faults_of(clean, {"tolerance.R=10-20 %"}), "[-0.1, 0.4]"));
}

TEST(Spellings, RangeOfKvSpansTheTorqueConstantsOfItsEnds) {
  const Specification spec = read(clean, {"Kv=200-300"}).spec;
  const Spread spread = spec.tolerance.value_or(Tolerance{}).k_t;
  EXPECT_TRUE(near(spec.motor.k_t() * (1 + spread.low), 8.26993 / 300, 1e-6));
  EXPECT_TRUE(near(spec.motor.k_t() * (1 + spread.high), 8.26993 / 200, 1e-6));
  // A constant that does not count brings no tolerance either.
  EXPECT_FALSE(read(clean, {"Kv=267", "k_t=0.031 ±5%"}).spec.tolerance);
}

TEST(Spellings, RangeOnAnotherKeyIsItsMiddle) {
  const Settings settings{"drive.dc_voltage=44-52 V", "J=134 gcm² ±5%"};
  const Specification spec = read(clean, settings).spec;
  EXPECT_EQ(spec.drive.dc_voltage, 48);
  EXPECT_EQ(spec.motor.J, 1.34e-5);
  EXPECT_FALSE(spec.tolerance);
  EXPECT_TRUE(contains(echo_of(settings), "drive.dc_voltage = 48 V, the middle of \"44-52 V\""));
  EXPECT_TRUE(contains(faults_of(clean, {"poles=12-16"}), "exact count"));
}

TEST(Spellings, RelativeValuesFollowTheKeysThatTheyDependOn) {
  const Specification spec =
      read(clean, {"poles=36N42P", "envelope.speed_max=210 Hz (electrical)", "envelope.i_max=20",
                   "envelope.acceleration_max=1260 ERPM/s", "target.pwm_ripple=3 App",
                   "target.torque_ripple=100 mA", "target.signal_current=10 %",
                   "drive.pwm_frequency=40 us", "drive.dead_time=1 %"})
          .spec;
  EXPECT_TRUE(near(spec.envelope.speed_max, 62.83185, 1e-6));
  EXPECT_TRUE(near(spec.envelope.acceleration_max.value_or(0), 6.283185, 1e-6));
  EXPECT_EQ(spec.target.pwm_ripple, 0.15);
  EXPECT_EQ(spec.target.torque_ripple, 0.005);
  EXPECT_EQ(spec.target.signal_current, 2);
  EXPECT_EQ(spec.drive.pwm_frequency, 25e3);
  EXPECT_EQ(spec.drive.dead_time, 4e-7);
}

TEST(Spellings, LoopRateSnapsToThePwmWithinHalfAPerCent) {
  const auto rates = [](const std::string& loop) {
    return Settings{"drive.pwm_frequency=80 kHz", "drive.sampling_frequency=" + loop};
  };
  for (const char* loop : {"26.55 kHz", "26.7 kHz", "26.8 kHz"}) {
    EXPECT_EQ(read(clean, rates(loop)).spec.drive.sampling_frequency, 80e3 / 3) << loop;
  }
  EXPECT_TRUE(contains(echo_of(rates("26.6k")), "the PWM's 1/3 for 26.6 kHz"));
  for (const char* loop : {"26.5 kHz", "26.85 kHz"}) {
    EXPECT_TRUE(contains(faults_of(clean, rates(loop)), "sample at 26.6667 kHz")) << loop;
  }
}

TEST(Spellings, CountsMayNameWhatTheyCount) {
  for (const char* setting : {"poles=12N/14P", "poles=12 slots, 14 poles", "poles=7 pole pairs",
                              "n_p=14-pole", "n_p=12S14P", "n_p=7 pp"}) {
    EXPECT_EQ(read(clean, {setting}).spec.motor.n_p, 7) << setting;
  }
}

TEST(Spellings, ValueThatContradictsItsKeyIsRefusedWithTheCure) {
  for (const auto& [setting, cure] : std::initializer_list<std::pair<const char*, const char*>>{
           {"R=0.72 Ω line-to-line", "give it as R_ll"},
           {"L_ll=1 mH/phase", "give it as L"},
           {"Ke=2 mV/(r/min)/phase", "√3"},
           {"n_p=4P", "poles or pole pairs"},
           {"envelope.i_max=20 A pk-pk", "give half"},
           {"target.pwm_ripple=0.7 Arms", "whole swing"},
           {"target.bandwidth=1 ms", "is a time"},
           {"drive.sampling_frequency=20m", "unknown unit"},
           {"drive.sampling_frequency=0 us", "out of range"},
           {"drive.dead_time=2 %", "needs a valid drive.pwm_frequency"},
           {"drive.dead_time=2 % @ 20 kHz", "is a ratio"}}) {
    EXPECT_TRUE(contains(faults_of(clean, {setting}), cure)) << setting;
  }
}

}  // namespace
}  // namespace pmsm_synth::test
