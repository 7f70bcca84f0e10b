#include <deque>
#include <optional>

#include "model/loop_equation.hpp"
#include "pmsm_synth/model/linear_loop.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// A small step on a drive with the timing and sensing of `setting`, run in the stator frame on a
/// grid of 200 ticks to a period. The samples are those of the current as it is measured.
std::vector<Sample> built_drive_step(Motor motor, const LoopSetting& setting,
                                     const std::function<Complex(Complex)>& controller, int count) {
  constexpr int ticks = 200;
  const double h = setting.period / ticks;
  const Sensing& sensing = setting.sensing;
  const auto lag =
      static_cast<std::size_t>(std::round(setting.delay() * ticks + sensing.current_delay / h));
  const double a = sensing.dq_filter / (sensing.dq_filter + setting.period);
  motor.psi = 0;
  ReferenceMotor plant(motor, setting.omega);
  std::deque<Complex> queue(lag);
  Complex analog = 0;
  Complex digital = 0;
  std::vector<Sample> samples;
  for (int k = 0; k < count; ++k) {
    // The angle is read when the delayed current arrives.
    const Complex angle = plant.axis() * std::polar(1.0, setting.omega * sensing.current_delay);
    if (sensing.current_filter == 0) analog = plant.current() * plant.axis();
    digital = a * digital + (1 - a) * analog / angle;
    const Complex v = controller(digital);
    samples.push_back({{plant.current().real(), plant.current().imag()}, {v.real(), v.imag()}});
    queue.insert(queue.end(), ticks, v * angle);
    for (int tick = 0; tick < ticks; ++tick) {
      const Complex before = plant.current() * plant.axis();
      plant.apply(queue.front(), h, 1);
      queue.pop_front();
      const double x = sensing.current_filter > 0 ? h / (2 * sensing.current_filter) : 0;
      analog = ((1 - x) * analog + x * (before + plant.current() * plant.axis())) / (1 + x);
    }
  }
  return samples;
}

void expect_same_run(const LinearLoop& loop, const std::vector<Sample>& run) {
  const std::vector<Dq> step = loop.step(static_cast<int>(run.size()));
  Complex H = 0;
  Complex G_d = 0;
  Complex G_q = 0;
  Sample before;
  for (std::size_t k = 0; k < run.size(); ++k) {
    const Sample& now = run[k];
    ASSERT_LT(std::hypot(step[k].d - now.current.d, step[k].q - now.current.q), 2e-5) << k;
    const Complex turn = std::polar(1.0, -0.3 * static_cast<double>(k));
    H += (now.current.q - before.current.q) * turn;
    G_d += (now.voltage.d - before.voltage.d) * turn;
    G_q += (now.voltage.q - before.voltage.q) * turn;
    before = now;
  }
  EXPECT_TRUE(loop.stable());
  EXPECT_LT(std::abs(loop.response().at(0.3) - H), 1e-3);
  const LinearLoop::Equation& equation = loop.equation();
  const auto G = SineResponse(equation, 0.3).of(equation.shared->plant.command, 1);
  EXPECT_LT(std::abs(G[0] - G_d) + std::abs(G[1] - G_q), 1e-3 * std::abs(G_q));
}

TEST(LinearLoop, AgreesWithTheClosedFormsOnTheNominalMotor) {
  for (int n = 1; n <= 4; ++n) {
    const Specification spec = spec_of("mj5208", {"drive.delay_samples=" + std::to_string(n)});
    const LoopSetting setting = loop_setting(spec, 40e3, spec.envelope.speed_max);
    const double K = loop_gain(setting.band_edge(), n);
    const LinearLoop loop(spec.motor, setting, cancelling_controller(spec.motor, setting, K));
    EXPECT_TRUE(near(loop.response().bandwidth(), setting.band_edge(), 1e-9));
    EXPECT_TRUE(near(loop.response().equivalent_delay(setting.band_edge()),
                     equivalent_delay(setting.band_edge(), n), 1e-8));
    EXPECT_LT(loop.coupling(), 1e-12);

    // G = B⁻¹ (zI - F) zⁿ H, in frequency and in time.
    const SampledPlant plant = sample_plant(spec.motor, setting.omega, setting.period);
    const Complex z = std::polar(1.0, 0.4);
    const Eigen::Matrix2cd G = plant.B_inverse() * (z * Matrix::Identity() - plant.F) * K /
                               (std::pow(z, n) * (z - 1.0) + K);
    EXPECT_TRUE(near(loop.voltage_gain(0.4), largest_gain(G), 1e-10));
    const std::vector<double> y = ideal_step(K, n, 600);
    const std::vector<Dq> step = loop.step(600);
    double summed = 0;
    for (std::size_t k = 2; k < y.size(); ++k) {
      EXPECT_NEAR(step[k].q, y[k], 1e-11);
      summed += largest_gain(Matrix{plant.B_inverse() * ((y[k] - y[k - 1]) * Matrix::Identity() -
                                                         (y[k - 1] - y[k - 2]) * plant.F)});
    }
    EXPECT_TRUE(near(loop.summed_voltage_gain(), summed, 1e-7));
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

TEST(LinearLoop, KnowsItsStabilityUpToTheLongestDelay) {
  const Motor motor = spec_of("mj5208").motor;
  const int longest = static_cast<int>(longest_loop_delay);
  for (const int n : {8, longest, longest + 1}) {
    // Filters this fast change next to nothing, but add their order to the loop's.
    const LoopSetting setting{.omega = 900,
                              .period = 1e-5,
                              .delay_samples = n,
                              .bandwidth = 100,
                              .sensing = {.current_filter = 1e-9, .dq_filter = 1e-9}};
    const LinearLoop loop(motor, setting,
                          cancelling_controller(motor, setting, stability_limit(n)));
    EXPECT_EQ(loop.scaled(1e-4).stable(), n <= longest);
    EXPECT_EQ(loop.scaled(0.99).stable(), n <= longest);
    EXPECT_FALSE(loop.scaled(1.01).stable());
  }
}

TEST(LinearLoop, StaysExactForAWindingThatForgetsEachPeriod) {
  // The motor is a resistor by then, so a smaller inductance changes next to nothing.
  const auto third_sample = [](double L, double delay) {
    const LoopSetting setting{.omega = 300,
                              .period = 1e-4,
                              .bandwidth = 100,
                              .update_delay = delay,
                              .sensing = {.current_filter = 5e-5}};
    const Motor motor{.R = 10, .L_d = L, .L_q = 1.5 * L, .psi = 0.01};
    const LinearLoop loop(motor, setting,
                          LinearController{.P = Matrix::Identity(), .Q = Matrix::Identity()});
    EXPECT_TRUE(loop.stable()) << L;
    return loop.step(4).back().q;
  };
  for (const double delay : {1e-4, 1.2e-4}) {
    EXPECT_TRUE(near(third_sample(1e-6, delay), third_sample(5e-5, delay), 0.01));
  }
}

TEST(LinearLoop, FollowsADriveWithAnyTimingAndSensing) {
  const std::vector<std::pair<double, Sensing>> drives{
      {50e-6, {}},
      {0, {}},
      {20e-6, {}},
      {115e-6, {}},
      {50e-6, {.current_filter = 16e-6}},
      {50e-6, {.current_delay = 15e-6}},
      {25e-6, {.current_delay = 25e-6}},
      {50e-6, {.dq_filter = 40e-6}},
      {30e-6, {.current_filter = 25e-6, .current_delay = 35e-6, .dq_filter = 20e-6}}};
  const LinearController gains{.P = Matrix{{0.06, -0.01}, {0.02, 0.1}},
                               .Q = Matrix{{0.008, -0.01}, {0.01, 0.008}},
                               .D = Matrix{{0, -0.02}, {0.01, 0}},
                               .W = Matrix{{0.02, -0.03}, {0, 0.02}}};
  for (const char* stem : {"m2", "mj5208"}) {
    for (const auto& [delay, sensing] : drives) {
      SCOPED_TRACE(std::string(stem) + " " + std::to_string(delay * 1e6));
      const Motor motor = spec_of(stem).motor;
      const LoopSetting setting{.omega = 1500,
                                .period = 50e-6,
                                .bandwidth = 300,
                                .update_delay = delay,
                                .sensing = sensing};
      const auto controller = [&, integral = Vector{0, 0}](Complex reading) mutable {
        const Vector y{reading.real(), reading.imag()};
        const Vector error = Vector{0, 1} - y;
        const Vector v = gains.P * error + integral + gains.D * y + gains.W.col(1);
        integral += gains.Q * error;
        return Complex{v.x(), v.y()};
      };
      expect_same_run({motor, setting, gains}, built_drive_step(motor, setting, controller, 220));
    }
  }
}

TEST(LinearLoop, TakesAControllerOfAnyOrder) {
  // A PI whose output passes a lag: v[k] = v[k-1]/2 + u[k]/2, or (δ + ½) v = ½ (δ + 1) u.
  const Matrix I = Matrix::Identity();
  const MatrixPolynomial numerator = times({0.5 * I, 0.5 * I}, {0.01 * I, 0.08 * I});
  const ControllerForm form{.fixed = {.R = times({0.5 * I, I}, {0 * I, I})},
                            .per_gain = {.S = numerator, .T = numerator}};
  const auto controller = [v = Complex{}, integral = Complex{}](Complex reading) mutable {
    const Complex error = Complex{0, 1} - reading;
    v = (v + 0.16 * error + integral) / 2.0;
    integral += 0.02 * error;
    return v;
  };
  const Motor motor = spec_of("m2").motor;
  const LoopSetting setting{.omega = 400, .period = 50e-6, .bandwidth = 500};
  expect_same_run(LinearLoop(motor, setting, form).scaled(2),
                  built_drive_step(motor, setting, controller, 220));
}

TEST(LinearLoop, MatchesAnIndependentImplementationBehindFilters) {
  const auto expect_figures = [](const Motor& motor, LoopSetting setting, double kp, double ki,
                                 double integrator_share, double decoupling, double bandwidth,
                                 double stable_omega) {
    const auto loop_at = [&](double omega) {
      setting.omega = omega;
      const Matrix Q = ki * setting.period * Matrix::Identity();
      return LinearLoop(motor, setting,
                        {.P = kp * Matrix::Identity() + integrator_share * Q,
                         .Q = Q,
                         .D = decoupling * omega * Matrix{{0, -motor.L_q}, {motor.L_d, 0}}});
    };
    const LinearLoop standstill = loop_at(0);
    EXPECT_TRUE(near(standstill.response().bandwidth() / two_pi / setting.period, bandwidth, 1e-4));
    EXPECT_TRUE(loop_at(0.999 * stable_omega).stable());
    EXPECT_FALSE(loop_at(1.001 * stable_omega).stable());
  };
  expect_figures({.R = 0.545, .L_d = 210e-6, .L_q = 210e-6},
                 {.period = 1 / 8e3, .bandwidth = 400, .sensing = {.dq_filter = 5e-3}}, 0.396, 1027,
                 0.5, 0, 444.8242, 470.8978);
  expect_figures(spec_of("m2").motor,
                 {.period = 50e-6,
                  .bandwidth = 1000,
                  .update_delay = 25e-6,
                  .sensing = {.current_filter = 1 / (two_pi * 15e3)}},
                 0.37, 474, 1, 1, 1799.4236, 7675.470);
}

}  // namespace
}  // namespace pmsm_synth::test
