#include "pmsm_synth/model/plant.hpp"

#include "pmsm_synth/model/linear_loop.hpp"
#include "pmsm_synth/model/steady_state.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

TEST(Plant, AgreesWithTheIntegratedMotorEquations) {
  for (const char* stem : {"m1", "m2", "mj5208", "ipmsm-2kw"}) {
    for (const double omega : {-7000.0, 0.0, 1e-3, 300.0, 7000.0}) {
      const Motor motor = spec_of(stem).motor;
      ReferenceMotor reference(motor, omega, 0, {3, -7});
      reference.apply({-4, 11}, 8e-5, 400);
      const SampledPlant plant = sample_plant(motor, omega, 8e-5);
      const Vector next = plant.F * Vector{3, -7} + plant.B * Vector{-4, 11} + plant.g;
      EXPECT_LT(std::abs(reference.current() - Complex{next.x(), next.y()}), 1e-9)
          << stem << ' ' << omega;
    }
  }
}

TEST(Plant, RippleAndMeanErrorAtThePapersBound) {
  const auto at_park_bound = [](const char* stem, auto figure) {
    const Specification spec = spec_of(stem);
    const double period = 1 / frequency_of(sampling_bounds(spec), BoundKind::park_ripple);
    return figure(spec.motor, {spec.omega_max(), spec.envelope.i_max}, period);
  };
  EXPECT_NEAR(at_park_bound("m1", torque_ripple), 0.049, 5e-4);
  EXPECT_NEAR(at_park_bound("m2", mean_torque_error), -0.013, 1e-3);
}

TEST(Plant, AcceleratingModelCrossChecksTheSimulator) {
  const Motor motor = spec_of("m2").motor;
  for (const double alpha : {-2e6, -1e3, 0.0, 2e6}) {
    for (const double period : {1e-5, 1e-4, 3e-3}) {
      const RotorMotion rotor{.theta = 0, .omega = 3000, .alpha = alpha};
      const Complex exact = accelerating_step(motor, rotor, period, {2, 5}, {-1, 8}) *
                            std::polar(1.0, -rotor.after(period).theta);
      const Dq simulated = integrate_motor(motor, rotor, {2, 5}, {-1, 8}, period);
      // The stated accuracy is per sampling period; the longest case here spans fifty of them.
      EXPECT_LT(std::abs(exact - Complex{simulated.d, simulated.q}),
                1e-6 * motor.psi / motor.L_q * std::max(1.0, period / 1e-4));
    }
  }
  EXPECT_THROW(accelerating_step(spec_of("mj5208").motor, {}, 1e-4, 0, 0), std::invalid_argument);
}

TEST(LinearLoop, IsTheIdealLoopOnTheNominalMotor) {
  for (int n = 1; n <= 4; ++n) {
    const Specification spec = spec_of("mj5208", {"drive.delay_samples=" + std::to_string(n)});
    const LoopSetting setting = loop_setting(spec, 40e3, spec.envelope.speed_max);
    const double K = loop_gain(setting.band_edge(), n);
    const LinearLoop loop(spec.motor, setting, cancelling_controller(spec.motor, setting, K));
    EXPECT_TRUE(near(loop.response().bandwidth(), setting.band_edge(), 1e-9));
    EXPECT_TRUE(near(loop.response().equivalent_delay(setting.band_edge()),
                     equivalent_delay(setting.band_edge(), n), 1e-8));
    EXPECT_LT(loop.coupling(), 1e-12);
    const VoltageNeed need = nominal_voltage(spec, 40e3, K);
    EXPECT_TRUE(near(loop.peak_voltage_gain(), need.g_max, 1e-8));
    EXPECT_TRUE(near(loop.summed_voltage_gain() * spec.envelope.i_max + need.feedforward,
                     need.worst_case, 1e-7));
  }
}

TEST(LinearLoop, TurnsUnstableAtTheKnownGainHoweverFastItSamples) {
  for (int n = 1; n <= 4; ++n) {
    for (const double f_s : {2e4, 1e9}) {
      const Specification spec = spec_of("ipmsm-2kw", {"drive.delay_samples=" + std::to_string(n)});
      const LoopSetting setting = loop_setting(spec, f_s, 100);
      const LinearLoop loop(spec.motor, setting, cancelling_controller(spec.motor, setting, 1));
      EXPECT_TRUE(loop.scaled(1e-7).stable());
      EXPECT_TRUE(loop.scaled(0.999 * stability_limit(n)).stable());
      EXPECT_FALSE(loop.scaled(1.001 * stability_limit(n)).stable());
      EXPECT_FALSE(loop.scaled(-1e-3).stable());
    }
  }
}

}  // namespace
}  // namespace pmsm_synth::test
