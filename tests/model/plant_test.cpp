#include "pmsm_synth/model/plant.hpp"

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

}  // namespace
}  // namespace pmsm_synth::test
