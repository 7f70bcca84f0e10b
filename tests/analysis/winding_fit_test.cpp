#include "analysis/identify/winding_fit.hpp"

#include <algorithm>
#include <functional>
#include <random>

#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

constexpr double bench_period = 50e-6;

/// A motor on the bench, and how its log is taken.
struct WindingBench {
  Motor motor{.R = 0.2, .L_d = 200e-6, .L_q = 300e-6, .psi = 0.005};
  double delay = 1.3;  ///< periods
  double noise = 0.03;
  double omega = 0;
  double alpha = 0;
  double dead_voltage = 0;
  double ceiling = 1e9;
  std::size_t rows = 600;
  unsigned seed = 1;
  /// From the row and the current that is read.
  std::function<Complex(std::size_t, Complex)> voltage;

  [[nodiscard]] CurrentLog log() const {
    std::mt19937 random(seed);
    std::normal_distribution<double> white(0, 1);
    ReferenceMotor plant(motor, omega, alpha);
    const auto whole = static_cast<std::size_t>(delay);
    const double early = delay - static_cast<double>(whole);
    std::vector<Complex> sent(whole + 1);
    const auto hold = [&](Complex v, double periods) {
      const int steps = dead_voltage > 0 ? 4 : 1;
      for (int k = 0; k < steps; ++k) {
        const Complex i = plant.current();
        const Complex lost = dead_voltage * i / (std::abs(i) + 1e-3) * plant.axis();
        plant.apply(v * std::min(1.0, ceiling / (std::abs(v) + 1e-9)) - lost,
                    periods * bench_period / steps, 1);
      }
    };
    CurrentLog log{.sampling_frequency = 1 / bench_period};
    for (std::size_t k = 0; k < rows; ++k) {
      const Complex read = plant.current() + noise * Complex{white(random), white(random)};
      const Complex v = voltage(k, read);
      log.d.current.push_back(read.real());
      log.q.current.push_back(read.imag());
      log.d.voltage.push_back(v.real());
      log.q.voltage.push_back(v.imag());
      sent.push_back(v * plant.axis());
      hold(sent[k], early);
      hold(sent[k + 1], 1 - early);
    }
    return log;
  }
};

Complex square_volts(std::size_t k, Complex /*read*/) { return (k + 70) / 100 % 2 == 0 ? -1 : 1; }

Complex chirp_volts(std::size_t k, Complex /*read*/) {
  return 1.5 * std::sin(std::pow(static_cast<double>(k), 2) / 2000);
}

Complex random_volts(std::size_t k, Complex /*read*/) {
  const auto sign = [k](std::uint64_t odd) { return (k * k + k) * odd >> 63U == 0 ? 2.0 : -2.0; };
  return {sign(0x9E3779B97F4A7C15U), sign(0xBF58476D1CE4E5B9U)};
}

/// A proportional loop that follows a square wave.
Complex loop_volts(std::size_t k, Complex read) { return 3.0 * square_volts(k, 0) - read; }

CurrentLog without_q(CurrentLog log) {
  log.q = {};
  return log;
}

testing::AssertionResult holds_truth(const std::optional<Estimate>& estimate, double truth,
                                     double widest) {
  if (!estimate) return testing::AssertionFailure() << "there is no value";
  if (std::abs(estimate->value - truth) <= 1.5 * estimate->half_width &&
      estimate->half_width <= widest * truth) {
    return testing::AssertionSuccess();
  }
  return testing::AssertionFailure()
         << estimate->value << " ± " << estimate->half_width << " against " << truth;
}

std::vector<WindingDoubt> doubts_of(const WindingFit& fit) {
  std::vector<WindingDoubt> doubts;
  for (const WindingDiagnosis& diagnosis : fit.diagnoses) doubts.push_back(diagnosis.doubt);
  return doubts;
}

void expect_only(const CurrentLog& log, WindingDoubt doubt) {
  const WindingFit fit = fit_winding(log);
  EXPECT_EQ(doubts_of(fit), std::vector{doubt});
  EXPECT_FALSE(fit.R || fit.L_d || fit.L_q || fit.delay || fit.time_constant_d);
}

TEST(WindingFit, IntervalsHoldTheTruthForStepsChirpsNoiseAndAClosedLoop) {
  std::mt19937 random(7);
  std::uniform_real_distribution<double> uniform(0, 1);
  std::array<int, 4> held{};
  const int trials = 60;
  for (int trial = 0; trial < trials; ++trial) {
    WindingBench bench{.delay = trial % 3 == 0 ? 1 : 3 * uniform(random),
                       .rows = 400,
                       .seed = static_cast<unsigned>(trial)};
    bench.motor.R = 0.1 + 0.5 * uniform(random);
    bench.voltage =
        std::array{square_volts, chirp_volts, random_volts, loop_volts}.at(bench.seed % 4);

    const WindingFit fit = fit_winding(without_q(bench.log()));
    for (const WindingDoubt doubt : doubts_of(fit))
      EXPECT_EQ(doubt, WindingDoubt::from_zero) << trial;
    EXPECT_FALSE(fit.L_q);
    const std::array found{fit.R, fit.L_d, fit.delay, fit.noise};
    const std::array truth{bench.motor.R, bench.motor.L_d, bench.delay,
                           bench.noise * std::sqrt(1.5)};
    for (std::size_t k = 0; k < held.size(); ++k) {
      ASSERT_TRUE(found.at(k)) << trial;
      held.at(k) += std::abs(found.at(k)->value - truth.at(k)) <= found.at(k)->half_width ? 1 : 0;
    }
    EXPECT_LT(fit.L_d->half_width, 0.03 * bench.motor.L_d) << trial;
    EXPECT_LT(fit.delay->half_width, 0.15) << trial;
  }
  for (const int count : held) EXPECT_GE(count, 0.9 * trials);
}

TEST(WindingFit, GivesBothAxesAndTheCurveThroughDroppedAndStraySamples) {
  const WindingBench bench{.delay = 1.5, .rows = 1500, .voltage = random_volts};
  CurrentLog log = bench.log();
  for (std::size_t k = 17; k < log.rows(); k += 41) log.d.current[k] = std::nan("");
  for (std::size_t k = 5; k < log.rows(); k += 67) log.q.voltage[k] = std::nan("");
  log.d.current[300] *= 1000;
  log.q.current[900] += 1;
  const WindingFit fit = fit_winding(log);
  EXPECT_TRUE(holds_truth(fit.R, 0.2, 0.02));
  EXPECT_TRUE(holds_truth(fit.L_d, 200e-6, 0.01));
  EXPECT_TRUE(holds_truth(fit.L_q, 300e-6, 0.01));
  EXPECT_TRUE(holds_truth(fit.delay, 1.5, 0.02));
  ASSERT_EQ(doubts_of(fit), std::vector{WindingDoubt::outliers});
  EXPECT_EQ(fit.diagnoses[0].figure, 2);
  EXPECT_TRUE(near(fit.rms.value(), 0.03, 0.1));
  EXPECT_NEAR(fit.fitted_q.at(1000), log.q.current[1000], 0.1);
  EXPECT_TRUE(std::isnan(fit.fitted_d.at(300)));
}

TEST(WindingFit, TakesALongLogInWhole) {
  const CurrentLog part =
      without_q(WindingBench{.delay = 1, .noise = 0, .voltage = square_volts}.log());
  CurrentLog log{.sampling_frequency = part.sampling_frequency};
  std::mt19937 random(1);
  std::normal_distribution<double> white(0, 0.3);
  for (std::size_t k = 0; k < 80'000; ++k) {
    log.d.voltage.push_back(part.d.voltage[400 + k % 200]);
    log.d.current.push_back(part.d.current[400 + k % 200] + white(random));
  }
  const WindingFit fit = fit_winding(log);
  EXPECT_TRUE(holds_truth(fit.L_d, 200e-6, 0.005));
  EXPECT_TRUE(near(fit.noise.value().half_width, 0.3 * std::sqrt(3 / 80e3), 0.05));
}

TEST(WindingFit, CountsGiveTheTimeConstantAlone) {
  const auto step = [](std::size_t k, Complex) { return k > 0 ? 2.0 : 0.0; };
  CurrentLog log = WindingBench{.noise = 0.5, .voltage = step}.log();
  log.in_amps = log.in_volts = false;
  const WindingFit fit = fit_winding(log);
  EXPECT_TRUE(holds_truth(fit.time_constant_d, 1e-3, 0.15));
  EXPECT_FALSE(fit.R || fit.L_d || fit.L_q || fit.time_constant_q || fit.delay);
}

TEST(WindingFit, TellsTheDeadTimeFromRUnlessAllStepsStartAtZero) {
  const WindingFit fit =
      fit_winding(without_q(WindingBench{.dead_voltage = 0.2, .voltage = square_volts}.log()));
  EXPECT_TRUE(holds_truth(fit.R, 0.2, 0.05));
  EXPECT_TRUE(holds_truth(fit.dead_time_voltage, 0.2 * 0.75, 0.2));

  const auto step = [](std::size_t k, Complex) { return k > 50 ? 1.0 : 0.0; };
  const WindingFit once = fit_winding(without_q(WindingBench{.voltage = step}.log()));
  EXPECT_EQ(doubts_of(once), std::vector{WindingDoubt::from_zero});
  EXPECT_TRUE(holds_truth(once.R, 0.2, 0.03));
}

TEST(WindingFit, SeesThroughAClippedCurrentAndASaturatedVoltage) {
  CurrentLog log = without_q(WindingBench{.voltage = square_volts}.log());
  for (double& current : log.d.current) current = std::min(current, 4.0);
  const WindingFit clipped = fit_winding(log);
  ASSERT_EQ(doubts_of(clipped), std::vector{WindingDoubt::clipped});
  EXPECT_EQ(clipped.diagnoses[0].figure, 4);
  EXPECT_TRUE(holds_truth(clipped.R, 0.2, 0.02));

  const WindingFit saturated = fit_winding(WindingBench{.ceiling = 2, .voltage = loop_volts}.log());
  ASSERT_EQ(doubts_of(saturated).back(), WindingDoubt::saturated);
  EXPECT_TRUE(near(saturated.diagnoses.back().figure, 2, 0.02));
  EXPECT_TRUE(holds_truth(saturated.L_d, 200e-6, 0.03));
}

TEST(WindingFit, GivesNoValuesForATurningMotor) {
  const auto on_q = [](std::size_t k, Complex i) { return Complex{0, 1} * square_volts(k, i); };
  const auto fed = [&](std::size_t k, Complex i) { return on_q(k, i) + Complex{0, 5}; };
  expect_only(WindingBench{.omega = 300, .voltage = on_q}.log(), WindingDoubt::turning);
  expect_only(WindingBench{.omega = 1000, .voltage = fed}.log(), WindingDoubt::turning);
  // With q alone, a rotor that gathers speed shows by its back-EMF.
  CurrentLog log = WindingBench{.alpha = 10e3, .voltage = on_q}.log();
  expect_only(log, WindingDoubt::turning);
  log.d = {};
  expect_only(log, WindingDoubt::turning);
}

TEST(WindingFit, SaysWhyALogTellsNothing) {
  expect_only({}, WindingDoubt::no_excitation);
  expect_only(WindingBench{.voltage = [](auto, auto) { return 1.0; }}.log(),
              WindingDoubt::no_excitation);
  expect_only(WindingBench{.noise = 30, .voltage = square_volts}.log(), WindingDoubt::too_noisy);

  const CurrentLog sound = without_q(WindingBench{.voltage = chirp_volts}.log());
  CurrentLog log = sound;
  for (double& current : log.d.current) current = -current;
  expect_only(log, WindingDoubt::reversed);
  CurrentLog on_q = log;
  std::swap(on_q.d, on_q.q);
  EXPECT_EQ(fit_winding(log).diagnoses.at(0).figure, 0);
  EXPECT_EQ(fit_winding(on_q).diagnoses.at(0).figure, 1);
  for (double& current : log.d.current) current = -std::pow(current, 3);
  expect_only(log, WindingDoubt::unexplained);
  std::ranges::fill(log.d.current, 0);
  expect_only(log, WindingDoubt::too_noisy);
}

TEST(WindingFit, ASlowLogGivesROnlyAndAShortOneLOnly) {
  const auto slow_square = [](std::size_t k, Complex) { return k / 1000 % 2 == 0 ? 1.0 : 2.0; };
  const CurrentLog whole = WindingBench{.rows = 8000, .voltage = slow_square}.log();
  CurrentLog log{.sampling_frequency = whole.sampling_frequency / 125};
  for (std::size_t k = 500; k < whole.rows(); k += 125) {
    log.d.current.push_back(whole.d.current[k]);
    log.d.voltage.push_back(whole.d.voltage[k]);
  }
  const WindingFit slow = fit_winding(log);
  EXPECT_EQ(doubts_of(slow), std::vector{WindingDoubt::too_slow});
  EXPECT_TRUE(holds_truth(slow.R, 0.2, 0.05));
  EXPECT_FALSE(slow.L_d || slow.delay);

  WindingBench bench{.rows = 200, .voltage = square_volts};
  bench.motor = {.R = 0.005, .L_d = 1e-3, .L_q = 1e-3};
  const WindingFit brief = fit_winding(without_q(bench.log()));
  EXPECT_EQ(doubts_of(brief), std::vector{WindingDoubt::too_short});
  EXPECT_TRUE(holds_truth(brief.L_d, 1e-3, 0.03));
  EXPECT_FALSE(brief.R || brief.time_constant_d);
}

}  // namespace
}  // namespace pmsm_synth::test
