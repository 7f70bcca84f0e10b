#include "pmsm_synth/model/torque_loop.hpp"

#include <random>

#include "pmsm_synth/synthesis/joint.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

Complex characteristic(const Joint& joint, const MotorModel& motor, Complex s) {
  const double inverse_J = 1 / joint.motor_inertia + 1 / joint.link_inertia;
  const double k_shaped = joint.stiffness * (1 / joint.shaped_inertia + 1 / joint.link_inertia);
  const double d_theta = 2 * joint.damping_ratio * std::sqrt(k_shaped);
  return (1.0 + s * motor.lag) * (s * s + (joint.damping * s + joint.stiffness) * inverse_J) +
         std::exp(-s * motor.delay) *
             ((d_theta - joint.damping * inverse_J) * s + k_shaped - joint.stiffness * inverse_J);
}

/// By the argument principle: a stable cubic turns by 3π/2 along the imaginary axis.
bool winds_like_a_stable_loop(const Joint& joint, const MotorModel& motor) {
  double turn = 0;
  Complex before = characteristic(joint, motor, 0);
  for (int k = 0; k < 8000; ++k) {
    const Complex now = characteristic(joint, motor, {0, std::exp(0.002 * k)});
    turn += std::arg(now / before);
    before = now;
  }
  return std::abs(turn - 1.5 * pi) < 1;
}

TEST(TorqueLoop, StabilityAgreesWithTheArgumentPrinciple) {
  std::mt19937 random(1);
  const auto pick = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution(0.0, 1.0)(random));
  };
  int stable = 0;
  for (int k = 0; k < 150; ++k) {
    const Joint joint{0.6,         pick(0.1, 5), pick(0.05, 1), pick(1e3, 3e4), k % 2 * pick(1, 50),
                      pick(0.1, 3)};
    const MotorModel motor{pick(2e-5, 5e-3), pick(2e-5, 3e-2)};
    EXPECT_EQ(torque_loop_stable(joint, motor), winds_like_a_stable_loop(joint, motor)) << k;
    stable += torque_loop_stable(joint, motor) ? 1 : 0;
  }
  EXPECT_GT(stable, 30);
  EXPECT_LT(stable, 120);
}

TEST(TorqueLoop, ModeIsAPairOfRootsAtAnyDamping) {
  for (const double zeta : {0.2, 0.7, 1.0, 1.001, 2.0}) {
    for (const double damping : {0.0, 2.0}) {
      const Joint joint{0.6, 1.5, 0.15, 9000, damping, zeta};
      EXPECT_TRUE(near(torque_mode(joint, {}).value().damping_ratio, zeta, 1e-9));
      const MotorModel motor{6e-5, 8e-5};
      const Mode mode = torque_mode(joint, motor).value();
      const Complex spread = std::sqrt(Complex{mode.damping_ratio * mode.damping_ratio - 1});
      for (const Complex root : {-mode.damping_ratio + spread, -mode.damping_ratio - spread}) {
        EXPECT_LT(std::abs(characteristic(joint, motor, mode.natural_frequency * root)),
                  1e-8 * std::abs(characteristic(joint, motor, 0)));
      }
      EXPECT_TRUE(near(mode.natural_frequency, ideal_mode(joint).natural_frequency, 0.15));
    }
  }
}

TEST(TorqueLoop, OverdampedModeIsLostWhenItMeetsTheLagsRoot) {
  const Joint joint{0.6, 1.5, 0.15, 9000, 0, 3};
  EXPECT_FALSE(torque_mode(joint, {1e-3, 0}).has_value());
  EXPECT_FALSE(meets_requirement(joint, {1e-3, 0}));
}

TEST(TorqueLoop, TradeOffIsTheEdgeOfTheRequirement) {
  const Report report = report_of("m2-joint");
  const Joint& joint = report.design().spec.joint.value();
  const std::vector<TradeOff>& points = report.evaluation.joint.value().trade_off;
  ASSERT_GT(points.size(), 5U);
  for (const TradeOff& point : points) {
    const double lag = 1 / (two_pi * point.bandwidth);
    EXPECT_TRUE(meets_requirement(joint, {lag, point.largest_delay}));
    EXPECT_FALSE(meets_requirement(joint, {lag, point.largest_delay + 1e-7}));
  }
}

TEST(TorqueLoop, TooMuchCommunicationDelayIsNamedWithItsLimit) {
  const Report report = report_of("m2-joint", {"drive.communication_delay=1 ms"});
  ASSERT_FALSE(report.passed());
  EXPECT_TRUE(contains(report.failures.front(), "drive.communication_delay"));
  const double ceiling = report.evaluation.joint.value().delay_ceiling;
  Specification spec = report.design().spec;
  spec.drive.communication_delay = 0.99 * ceiling;
  EXPECT_TRUE(required_bandwidth(spec).has_value());
  spec.drive.communication_delay = 1.01 * ceiling;
  EXPECT_FALSE(required_bandwidth(spec).has_value());
}

TEST(TorqueLoop, TheLargerBandwidthCounts) {
  EXPECT_EQ(design_of("m2-joint", {"target.bandwidth=2 kHz"}).gains.bandwidth, 2000);
  EXPECT_NEAR(design_of("m2-joint", {"target.bandwidth=100"}).gains.bandwidth, 621.28, 0.01);
}

/// The twist of the two-mass joint after a knock, with its torque controller driving the sampled
/// current loop. The motor stands still electrically; its torque is taken as 1 N·m/A.
std::vector<double> ringing_twist(const Design& design, double d_s, std::size_t command_delay) {
  const Joint& j = design.spec.joint.value();
  const double h = design.period() / 20;
  ReferenceLoop loop({design.spec.motor, 0}, design.period(), 1,
                     shipped_controller(fit_coefficients(design))({}, unlimited_dc_link));
  std::deque<double> commands(command_delay, 0);
  std::vector<double> record;
  double twist = 0;
  double rate = 0.1;
  for (int k = 0; k < 700; ++k) {
    record.push_back(twist);
    commands.push_back(j.stiffness * twist + j.damping * rate -
                       j.motor_inertia / j.shaped_inertia * (j.stiffness * twist + d_s * rate));
    const Complex voltage = loop.sample(commands.front());
    commands.pop_front();
    for (int s = 0; s < 20; ++s) {
      loop.motor.apply(voltage, h / 2, 1);
      twist += rate * h / 2;
      const double spring = j.stiffness * twist + j.damping * rate;
      rate +=
          h * ((loop.motor.current().imag() - spring) / j.motor_inertia - spring / j.link_inertia);
      twist += rate * h / 2;
      loop.motor.apply(voltage, h / 2, 1);
    }
  }
  return record;
}

TEST(TorqueLoop, TimeSimulationShowsThePredictedMode) {
  const Report report = report_of("m2-joint", {"drive.sampling_frequency=20 kHz"});
  const JointAnalysis& analysis = report.evaluation.joint.value();
  const std::vector<double> x = ringing_twist(report.design(), analysis.shaping_damping, 2);
  // Once the fast roots have died, four evenly spaced samples fix x₂ = p x₁ + q x₀.
  const double spacing = 100 * report.design().period();
  const double determinant = x[300] * x[300] - x[200] * x[400];
  const double p = (x[400] * x[300] - x[200] * x[500]) / determinant;
  const double q = (x[300] * x[500] - x[400] * x[400]) / determinant;
  const Complex root = std::log(p / 2 + std::sqrt(Complex{p * p / 4 + q})) / spacing;

  const Mode predicted = analysis.models.back().mode.value();
  EXPECT_TRUE(near(std::abs(root), predicted.natural_frequency, 0.005));
  EXPECT_TRUE(near(-root.real() / std::abs(root), predicted.damping_ratio, 0.005));
  EXPECT_FALSE(near(std::abs(root), analysis.models.front().mode.value().natural_frequency, 0.08));
}

}  // namespace
}  // namespace pmsm_synth::test
