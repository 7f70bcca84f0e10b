#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

std::string refusal_of(const Settings& settings) {
  try {
    static_cast<void>(catalog_motor("m2", settings));
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

MotorFile m2_with(const std::string& envelope, const std::string& more = "") {
  return MotorReader().read(
      {"f", R"({"R":0.0755,"L":"59.5 uH","n_p":10,"k_t":0.031,"envelope":{"speed_max":717,)" +
                envelope + "}" + more + "}"});
}

TEST(EnvelopeKeys, TorqueIsAnotherFormOfTheCurrent) {
  EXPECT_TRUE(near(m2_with(R"("torque_max":"155 mNm")").spec.envelope.i_max, 5, 1e-12));
  EXPECT_TRUE(near(spec_of("m2", {"envelope.torque_max=43.9 oz-in"}).envelope.i_max, 10, 1e-4));
  EXPECT_TRUE(near(
      spec_of("m2", {"envelope.torque_max=0.62", "target.signal_current=10 %"}).signal_current(), 2,
      1e-12));
  EXPECT_TRUE(m2_with(R"("torque_max":0.32,"i_max":10)").warnings.empty());
  const MotorFile both = m2_with(R"("torque_max":1,"i_max":10)");
  EXPECT_EQ(both.spec.envelope.i_max, 10);
  EXPECT_TRUE(
      summary_text(make_report(both, evaluate(both.spec)))
          .starts_with("motor: PASS in simulation (11 checks), ignoring envelope.torque_max\n"));
}

TEST(EnvelopeKeys, ContradictionsAreRefused) {
  EXPECT_TRUE(
      contains(refusal_of({"envelope.speed_at_i_max=800"}), "is more than envelope.speed_max"));
  EXPECT_TRUE(contains(refusal_of({"envelope.i_at_speed_max=11"}), "is more than envelope.i_max"));
  EXPECT_TRUE(contains(refusal_of({"target.bandwidth=highest"}), "has no end without hardware"));
  EXPECT_TRUE(contains(refusal_of({"target.bandwidth=max"}), R"(or "highest")"));
  EXPECT_TRUE(contains(refusal_of({"target.signal_current=Highest", "drive.dc_voltage=24",
                                   "envelope.speed_max=null"}),
                       "give the top speed"));
}

TEST(EnvelopeKeys, ANoteThatResemblesOneStaysANote) {
  const MotorFile file =
      m2_with(R"("i_max":10)", R"(,"torque_max":"see page 3","drive":{"current_filters":2})");
  EXPECT_EQ(file.warnings.size(), 2U);
  EXPECT_EQ(file.ignored_keys, std::vector<std::string>{"drive.current_filters"});
}

TEST(DriveKeys, TakeEachOfTheirForms) {
  const Drive drive = spec_of("m2", {"drive.update_delay=25 us", "drive.current_filter=10 kHz",
                                     "drive.dq_filter=0.2 ms", "drive.current_delay=3us",
                                     "drive.current_noise=20 mArms", "drive.angle_counts=12 bit"})
                          .drive;
  EXPECT_TRUE(near(drive.delay_periods(50e-6), 0.5, 1e-12));
  EXPECT_TRUE(near(drive.sensing.current_filter, 1 / (two_pi * 1e4), 1e-12));
  EXPECT_TRUE(near(drive.sensing.dq_filter, 2e-4, 1e-12));
  EXPECT_TRUE(near(drive.sensing.current_delay, 3e-6, 1e-12));
  EXPECT_TRUE(near(drive.current_noise, 0.02, 1e-12));
  EXPECT_EQ(drive.angle_counts, 4096);
  EXPECT_EQ(spec_of("m2", {"drive.angle_counts=hall"}).drive.angle_counts, 60);
  EXPECT_EQ(spec_of("m2", {"drive.update_delay=50 %"}).drive.update_delay_periods, 0.5);
  EXPECT_EQ(spec_of("m2", {"drive.update_delay=200 %"}).drive.delay_samples, 2);
  EXPECT_EQ(spec_of("m2", {"drive.current_filter=0 s"}).drive.sensing, Sensing{});
  EXPECT_EQ(spec_of("m2", {"drive.sampling_frequency=40.1 kHz", "drive.pwm_frequency=20 kHz"})
                .drive.sampling_frequency,
            40e3);
}

TEST(DriveKeys, SlipsAreCaught) {
  EXPECT_TRUE(contains(refusal_of({"drive.update_delay=0.5"}), "out of range"));
  EXPECT_TRUE(contains(refusal_of({"drive.update_delay=500 %"}), "out of range"));
  EXPECT_TRUE(contains(refusal_of({"drive.current_filter=0.005"}), "out of range"));
  EXPECT_TRUE(contains(catalog_motor("m2", {"drive.angle_counts=12"}).warnings.at(0), "12 bit"));
}

}  // namespace
}  // namespace pmsm_synth::test
