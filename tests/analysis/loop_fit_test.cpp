#include <algorithm>

#include "analysis/identify/identification.hpp"
#include "analysis/identify/trace_choice.hpp"
#include "pmsm_synth/analysis/shipped_controller.hpp"
#include "support/logged_drive.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

using Compared = Comparison::Outcome;

const std::vector<double> bench_steps = square_wave(400, 80, -3, 3);

/// The reference and the current of q alone.
CurrentLog loop_log(const LoggedDrive& drive, const std::vector<double>& reference = bench_steps,
                    unsigned seed = 1) {
  CurrentLog log = drive.run(reference, seed);
  log.d = {};
  log.q.voltage.clear();
  return log;
}

StatedDrive stated_as(const LoggedDrive& drive) {
  ExistingDrive file{.spec = {.motor = drive.motor}};
  file.spec.drive.sampling_frequency = drive.rate;
  file.spec.drive.update_delay_periods = drive.delay;
  file.spec.drive.sensing = {.current_filter = drive.analog_filter, .dq_filter = drive.dq_filter};
  file.gains = {.kp = {drive.gains.kp, drive.gains.kp},
                .ki = {drive.gains.ki, drive.gains.ki},
                .resistance_feedforward = drive.gains.feedforward,
                .model_R = 1};
  return stated_drive(file);
}

testing::AssertionResult covers(const std::optional<Estimate>& estimate, double truth,
                                double widest) {
  if (!estimate) return testing::AssertionFailure() << "no estimate of " << truth;
  if (std::abs(estimate->value - truth) <= estimate->half_width && estimate->half_width <= widest)
    return testing::AssertionSuccess();
  return testing::AssertionFailure()
         << estimate->value << " ± " << estimate->half_width << " for " << truth << " ± " << widest;
}

void expect_response(const LoopFit& fit, const LoggedDrive& drive, double share) {
  const TrueResponse truth = true_response(drive);
  EXPECT_TRUE(covers(fit.response.bandwidth, truth.bandwidth, share * truth.bandwidth));
  EXPECT_TRUE(covers(fit.response.rise_time, truth.rise_time, share * truth.rise_time));
  EXPECT_TRUE(covers(fit.response.overshoot, truth.overshoot, share));
}

std::optional<LoopDoubt> fatal_doubt(const CurrentLog& log) {
  const LoopFit fit = fit_loop(log, true);
  EXPECT_EQ(fit.decided(), fit.response.bandwidth.has_value());
  return fit.decided() ? std::nullopt : std::optional(fit.diagnoses.front().doubt);
}

TEST(LoopFit, FindsTheResponseOfAnyPiAndWithItsGainsTheWinding) {
  for (const LoggedDrive& drive :
       {LoggedDrive{.delay = 0.5}, LoggedDrive{.delay = 2.3, .gains = {0.5, 1200}},
        LoggedDrive{.gains = {0.45, 450, 0.1}}, LoggedDrive{.analog_filter = 15e-6},
        LoggedDrive{.dq_filter = 100e-6}, LoggedDrive{.dq_filter = 100e-6, .logs_winding = true}}) {
    const Identification found = identify(loop_log(drive), drive.rate, stated_as(drive));
    expect_response(found.loop.value(), drive, 0.01);
    // Without the file, a fast filter counts as delay, and a slow one leaves the delay open.
    if (drive.dq_filter > 0) {
      EXPECT_FALSE(found.loop->delay);
    } else {
      EXPECT_TRUE(covers(found.loop->delay, drive.delay + drive.analog_filter * drive.rate, 0.1));
    }
    EXPECT_TRUE(covers(found.identified.R, 0.1, 0.002));
    EXPECT_TRUE(covers(found.identified.L_q, 100e-6, 1e-6));
    EXPECT_TRUE(covers(found.identified.delay, drive.delay, 0.02));
    EXPECT_FALSE(found.identified.L_d);
    EXPECT_TRUE(found.passed());
  }
}

TEST(LoopFit, TellsAShiftBetweenTheColumnsFromDelay) {
  CurrentLog log = loop_log({.noise = 0.005});
  log.q.current.insert(log.q.current.begin(), 0);
  log.q.current.pop_back();
  const LoopFit fit = fit_loop(log, true);
  EXPECT_EQ(fit.model.value().shift, 1);
  EXPECT_TRUE(covers(fit.delay, 1, 0.05));
}

TEST(LoopFit, NamesTheValueThatDiffersUnderEitherLaw) {
  for (const std::string law : {"cancelling", "predictive"}) {
    SCOPED_TRACE(law);
    const Evaluation evaluation =
        evaluate(spec_of("m2", {"target.controller=" + law, "drive.sampling_frequency=20kHz"}));
    LoggedDrive built{.motor = evaluation.design.spec.motor, .noise = 0.01};
    built.controller = [&] {
      return shipped_controller(evaluation.coefficients.value())({}, unlimited_dc_link);
    };
    const auto culprits = [&](const LoggedDrive& drive) {
      const Identification found =
          identify(loop_log(drive), drive.rate, stated_drive(evaluation.design));
      expect_response(found.loop.value(), drive, 0.05);
      EXPECT_TRUE(covers(found.identified.L_q, drive.motor.L_q, 0.03 * drive.motor.L_q));
      EXPECT_TRUE(covers(found.identified.delay, drive.delay, 0.05));
      std::vector<Difference::Of> which;
      for (const Difference& difference : found.comparison.value().values) {
        if (difference.counts()) which.push_back(difference.what);
      }
      EXPECT_EQ(found.passed(), which.empty());
      // A prediction hides the delay, so without the file there must be none.
      EXPECT_EQ(found.loop->delay.has_value(), law == "cancelling");
      return which;
    };
    EXPECT_TRUE(culprits(built).empty());
    LoggedDrive other = built;
    other.motor = deviated(built.motor, {.L = -0.3});
    EXPECT_EQ(culprits(other), std::vector{Difference::Of::L_q});
    other.motor = deviated(built.motor, {.R = 0.6});
    EXPECT_EQ(culprits(other), std::vector{Difference::Of::R});
    other = built;
    other.delay = 2;
    EXPECT_EQ(culprits(other), std::vector{Difference::Of::delay});
  }
}

TEST(LoopFit, BlamesNoValueForAnotherControllerOrRate) {
  const auto outcome = [](const LoggedDrive& drive) {
    return identify(loop_log(drive), 20e3, stated_as({})).comparison.value().outcome;
  };
  EXPECT_EQ(outcome({.gains = {0.45, 450, 0.5}, .noise = 0.01}), Compared::unexplained);
  EXPECT_EQ(outcome({.rate = 30e3}), Compared::other_rate);
}

TEST(LoopFit, IntervalsHoldTheTruthNineTimesInTen) {
  std::mt19937 random(7);
  const auto between = [&](double low, double high) {
    return std::lerp(low, high, static_cast<double>(random() % 1000) / 1000);
  };
  constexpr int trials = 30;
  std::array<int, 7> given{};
  std::array<int, 7> held{};
  for (unsigned seed = 0; seed < trials; ++seed) {
    LoggedDrive drive{.delay = between(0.5, 2), .noise = between(0.01, 0.06)};
    drive.motor.R = between(0.05, 0.4);
    const double kp = between(0.35, 0.7);
    drive.gains = {kp, kp * drive.motor.R / drive.motor.L_q * between(0.7, 1.4)};
    const std::array references{square_wave(300, 60, 1, 5), chirp(300, 3),
                                random_steps(300, 2, seed)};
    const Identification found =
        identify(loop_log(drive, references.at(seed % 3), seed), drive.rate, stated_as(drive));
    const TrueResponse truth = true_response(drive);
    const LoopFit& fit = found.loop.value();
    const std::array<std::pair<std::optional<Estimate>, double>, 7> figures{
        {{fit.response.bandwidth, truth.bandwidth},
         {fit.response.rise_time, truth.rise_time},
         {fit.response.overshoot, truth.overshoot},
         {fit.delay, drive.delay},
         {found.identified.R, drive.motor.R},
         {found.identified.L_q, drive.motor.L_q},
         {found.identified.delay, drive.delay}}};
    for (std::size_t k = 0; k < figures.size(); ++k) {
      given[k] += figures[k].first ? 1 : 0;
      held[k] += covers(figures[k].first, figures[k].second, HUGE_VAL) ? 1 : 0;
    }
    EXPECT_TRUE(found.passed()) << seed;
  }
  for (std::size_t k = 0; k < given.size(); ++k) {
    EXPECT_GE(given[k], trials * 7 / 10) << k;
    EXPECT_GE(10 * held[k], 9 * given[k]) << k;
  }
}

TEST(LoopFit, GivesNoFiguresForALogThatCannotTell) {
  EXPECT_EQ(fatal_doubt(loop_log({.noise = 0.02}, std::vector(200, 0.0))),
            LoopDoubt::no_excitation);
  EXPECT_EQ(fatal_doubt(loop_log({.gains = {}, .noise = 0.02})), LoopDoubt::no_answer);
  EXPECT_EQ(fatal_doubt(loop_log({.noise = 1.5}, square_wave(400, 400, 0, 3))),
            LoopDoubt::too_noisy);
  EXPECT_EQ(fatal_doubt(loop_log({.voltage_limit = 1.5, .noise = 0.02})), LoopDoubt::saturated);
  const LoggedDrive winding_up{.motor = {.R = 0.42, .L_d = 380e-6, .L_q = 380e-6},
                               .rate = 1e4,
                               .gains = {.kp = 1, .ki = 1100, .winds_up = true},
                               .voltage_limit = 3,
                               .noise = 0.02};
  EXPECT_EQ(fatal_doubt(loop_log(winding_up, square_wave(800, 100, -5, 5))), LoopDoubt::saturated);
  EXPECT_EQ(fatal_doubt(loop_log({.omega = 2000, .noise = 0.02})), LoopDoubt::turning);
  EXPECT_EQ(fatal_doubt(LoggedDrive{.omega = 1000, .noise = 0.05}.run(bench_steps)),
            LoopDoubt::turning);

  const CurrentLog good = loop_log({.noise = 0.02});
  const auto changed = [&](auto change) {
    CurrentLog log = good;
    std::ranges::transform(log.q.current, log.q.current.begin(), change);
    return fatal_doubt(log);
  };
  EXPECT_EQ(changed([](double i) { return std::clamp(i, -2.5, 2.5); }), LoopDoubt::clipped);
  EXPECT_EQ(changed([](double i) { return 100 * i; }), LoopDoubt::other_scale);
  EXPECT_EQ(changed([](double i) { return -i; }), LoopDoubt::other_scale);

  const CurrentLog fast = loop_log({.noise = 0.02}, square_wave(6000, 530, -3, 3));
  CurrentLog sparse{.sampling_frequency = 400};
  for (std::size_t k = 0; k < fast.rows(); k += 50) {
    sparse.q.reference.push_back(fast.q.reference[k]);
    sparse.q.current.push_back(fast.q.current[k]);
  }
  EXPECT_EQ(fatal_doubt(sparse), LoopDoubt::too_slow);
}

TEST(LoopFit, BearsDropsGlitchesADeadTimeAndAStartInMotion) {
  const LoggedDrive drive{.gains = {0.5, 250}, .noise = 0.01};
  CurrentLog log = loop_log(drive, square_wave(900, 50, -3, 3));
  for (std::vector<double>* channel : {&log.q.reference, &log.q.current}) {
    channel->erase(channel->begin(), channel->begin() + 128);
    for (std::size_t k = 30; k < channel->size(); k += 31) (*channel)[k] = NAN;
  }
  log.q.current[200] = 3000;
  log.q.current[420] += 1;
  const LoopFit fit = fit_loop(log, true);
  expect_response(fit, drive, 0.1);
  EXPECT_EQ(fit.trace.outliers, 2);

  const LoggedDrive lossy{.dead_voltage = 0.15, .noise = 0.01};
  const Identification found = identify(loop_log(lossy), lossy.rate, stated_as(lossy));
  EXPECT_TRUE(covers(found.identified.R, 0.1, 0.02));
  EXPECT_TRUE(found.passed());
}

TEST(LoopFit, FindsTheFewStepsOfALongLogAndAveragesAnOscilloscopes) {
  const LoggedDrive drive{.noise = 0.01};
  const CurrentLog part = loop_log(drive, square_wave(400, 400, 0, 4));
  CurrentLog log = loop_log(drive, std::vector(400, 0.0));
  CurrentLog scope{.sampling_frequency = 200 * drive.rate};
  const auto repeated = [](const std::vector<double>& values) {
    std::vector<double> all;
    while (all.size() < 2 * most_fitted_rows) all.insert(all.end(), values.begin(), values.end());
    return all;
  };
  for (const auto channel : {&AxisLog::reference, &AxisLog::current}) {
    std::vector<double>& values = log.q.*channel = repeated(log.q.*channel);
    values.insert(values.end(), (part.q.*channel).begin(), (part.q.*channel).end());
  }
  for (std::size_t k = 180; k < 260; ++k) {
    for (int j = 0; j < 200; ++j) {
      scope.q.reference.push_back(part.q.reference[k]);
      scope.q.current.push_back(std::lerp(part.q.current[k], part.q.current[k + 1], j / 200.0));
    }
  }
  expect_response(fit_loop(log, true), drive, 0.05);
  const Identification found = identify(scope, {}, {});
  EXPECT_TRUE(near(found.loop.value().response.bandwidth.value().value,
                   true_response(drive).bandwidth, 0.05));
  EXPECT_FALSE(found.identified.delay);
}

}  // namespace
}  // namespace pmsm_synth::test
