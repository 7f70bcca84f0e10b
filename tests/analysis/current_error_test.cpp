#include "pmsm_synth/analysis/current_error.hpp"

#include <deque>
#include <map>
#include <numeric>

#include "analysis/simulation/error_bench.hpp"
#include "output/content/topics.hpp"
#include "pmsm_synth/control/cancelling.hpp"
#include "support/reference_motor.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// On 48 V, sampled at 20 kHz and switched at 40 kHz.
Design switched_design(const std::string& stem, const Settings& more = {}) {
  return design_of(stem, joined({"drive.dc_voltage=48", "drive.sampling_frequency=20e3",
                                 "drive.pwm_frequency=40e3"},
                                more));
}

CurrentError error_of(const Design& design) {
  return current_error(design, fit_coefficients(design));
}

/// The mean and the rms about it of the last `count` values.
ErrorFigures statistics_of(const std::vector<double>& values, int count, double reference) {
  const double mean = std::accumulate(values.end() - count, values.end(), 0.0) / count;
  const double squares = std::accumulate(
      values.end() - count, values.end(), 0.0,
      [&](double sum, double value) { return sum + (value - mean) * (value - mean); });
  return {.mean = mean - reference, .rms = std::sqrt(squares / count)};
}

/// A second inverter around the second motor, with SVPWM of its own and no compensation.
class ReferenceInverter {
 public:
  ReferenceInverter(const Design& design, double omega, double dead_time)
      : motor(design.spec.motor, omega),
        filter{design.spec.drive.sensing.current_filter},
        v_dc_(design.supply()),
        dead_time_(dead_time) {}

  /// One half of the carrier with the stator-frame `voltage`. Returns the mean of i_q.
  double half_period(Complex voltage, double duration) {
    const auto axis = [](std::size_t leg) {
      return std::polar(1.0, two_pi * static_cast<double>(leg) / 3);
    };
    const std::array v{voltage.real(), (voltage / axis(1)).real(), (voltage / axis(2)).real()};
    const double centre = (std::ranges::max(v) + std::ranges::min(v)) / 2;
    std::multimap<double, std::pair<std::size_t, bool>>
        edges;  // the leg, and whether it is the late one
    for (std::size_t leg = 0; leg < 3; ++leg) {
      edges.insert({(0.5 - direction_ * (v.at(leg) - centre) / v_dc_) * duration, {leg, false}});
    }
    time_ = charge_ = 0;
    for (const auto& [at, edge] : edges) {
      run_until(at);
      const double current = (motor.current() * motor.axis() / axis(edge.first)).real();
      if (!edge.second && current * direction_ > 0) {
        edges.insert({at + dead_time_, {edge.first, true}});
      } else {
        voltage_ += direction_ * v_dc_ * 2 / 3 * axis(edge.first);
      }
    }
    run_until(duration);
    direction_ = -direction_;
    return charge_ / duration;
  }

  ReferenceMotor motor;
  ReferenceFilter filter;

 private:
  void run_until(double end) {
    const int steps = 1 + static_cast<int>((end - time_) / 2e-6);
    const double h = (end - time_) / steps;
    for (int k = 0; k < steps; ++k) {
      charge_ += h / 2 * motor.current().imag();
      motor.apply(voltage_, h, 1);
      charge_ += h / 2 * motor.current().imag();
      filter.follow(motor.current() * motor.axis(), h);
    }
    time_ = end;
  }

  double v_dc_;
  double dead_time_;
  double direction_ = 1;
  double time_ = 0;
  double charge_ = 0;
  Complex voltage_;
};

/// `halves` of the carrier to a sample, and `waiting` of them until the duties load.
ErrorFigures reference_error(const Design& design, double speed, int halves, std::size_t waiting) {
  const double omega = speed * design.spec.motor.n_p;
  const double i_q = design.spec.envelope.i_max / 2;
  const Controller step = shipped_controller(fit_coefficients(design))({}, design.supply());
  ReferenceInverter inverter(design, omega, 1.25 * design.spec.drive.dead_time);
  const auto turn = static_cast<int>(std::round(two_pi / (omega * design.period())));
  std::deque<Complex> queue(waiting);
  std::vector<double> means(static_cast<std::size_t>(150 + turn));
  for (double& mean : means) {
    const Complex y = inverter.filter.output / inverter.motor.axis();
    const Dq v = step({{0, i_q}, {y.real(), y.imag()}, omega});
    queue.insert(queue.end(), static_cast<std::size_t>(halves),
                 Complex{v.d, v.q} * inverter.motor.axis());
    for (int half = 0; half < halves; ++half, queue.pop_front()) {
      mean += inverter.half_period(queue.front(), design.period() / halves) / halves;
    }
  }
  return statistics_of(means, turn, i_q);
}

TEST(CurrentError, DeadTimeAndFilterAgreeWithASecondInverter) {
  struct Case {
    const char* stem;
    int halves;
    std::size_t waiting;
    double filter;
  };
  // The last has more half periods than are simulated.
  for (const auto& [stem, halves, waiting, filter] : std::vector<Case>{{"m2", 4, 4, 0},
                                                                       {"mj5208", 4, 1, 0},
                                                                       {"m2", 1, 1, 0},
                                                                       {"mj5208", 2, 4, 15e-6},
                                                                       {"m2", 100, 100, 0}}) {
    SCOPED_TRACE(std::string(stem) + " " + std::to_string(halves));
    Design design = switched_design(stem);
    design.timing = {.sampling_frequency = 20e3,
                     .pwm_frequency = 10e3 * halves,
                     .periods_per_sample = std::max(halves / 2, 1),
                     .double_update = halves == 1};
    Drive& drive = design.spec.drive;
    drive.dead_time = 0.012 / design.timing.pwm_frequency;
    drive.update_delay_periods = static_cast<double>(waiting) / halves;
    drive.sensing.current_filter = filter;
    // An electrical turn in 120 samples.
    const double speed = two_pi * 20e3 / 120.25 / design.spec.motor.n_p;
    const ErrorFigures expected = reference_error(design, speed, halves, waiting);
    const ErrorFigures actual =
        ErrorBench(design, fit_coefficients(design))
            .run({.dead_time = true, .compensated = false, .filters = true}, speed);
    EXPECT_TRUE(near(actual.rms, expected.rms, 0.05));
    EXPECT_NEAR(actual.mean, expected.mean, 5e-4 * design.spec.envelope.i_max);
  }
}

TEST(CurrentError, CompensationCutsTheRippleOfDeadTimeAtLowSpeed) {
  // The bench makes the real dead time a quarter longer, which here gives 300 ns.
  const ErrorPoint plain =
      error_of(switched_design("m2", {"drive.dead_time=240 ns"})).points.front();
  EXPECT_NEAR(plain.uncompensated.value().rms / 10, 0.017, 5e-4);

  const Design design = switched_design("m2", {"drive.dead_time=300 ns"});
  DriveSetup exact = drive_of(design, {});
  exact.motion = [&](double time) {
    return RotorMotion{.omega = 0.15 * design.spec.omega_max()}.after(time);
  };
  exact.switching = {.half_periods = 4, .dead_time = 300e-9};
  exact.current = {0, 5};
  FlashedDrive flashed(exact, with_compensation(fit_coefficients(design), design));
  std::vector<double> means(800);
  for (double& mean : means) {
    const double before = flashed.drive().motor().charge;
    flashed.step({0, 5});
    mean = (flashed.drive().motor().charge - before) / 50e-6;
  }
  EXPECT_LT(statistics_of(means, 600, 5).rms / 10, 0.001);

  for (const char* stem : {"m1", "m2", "mj5208", "ilm70x18", "mini-cheetah", "hoverboard"}) {
    const CurrentError error = error_of(design_of(stem, {"drive.dead_time=300 ns"}));
    const ErrorPoint& slow = error.points.front();
    EXPECT_GT(slow.uncompensated.value().rms, 3 * slow.all.rms) << stem;
  }
}

TEST(CurrentError, NoiseFollowsTheNoiseGainOfTheLinearLoop) {
  Design design = switched_design("m2");
  design.spec.drive.current_noise = 0.2;
  // The noise on q is √(2/3) of a phase's, and a period's mean lies between two samples.
  const std::vector<double> step = ideal_step(design.gains.K, 1, 200);
  double gain = 0;
  for (std::size_t k = 2; k < step.size(); ++k) gain += std::pow((step[k] - step[k - 2]) / 2, 2);
  const CurrentError error = error_of(design);
  for (const ErrorPoint& point : error.points) {
    EXPECT_TRUE(near(point.all.rms, 0.2 * std::sqrt(gain * 2 / 3), 0.08));
  }
  EXPECT_EQ(error.main_cause, ErrorCause::noise);
  EXPECT_EQ(worst_current_error(design, fit_coefficients(design)), error.worst_rms());
}

TEST(CurrentError, ALateReadingSeesTheSlopeOfTheSwitchingRipple) {
  // While all legs are low the current falls at v/L. A reading from τ earlier is that much higher,
  // unless the sample waits for it.
  Design design = switched_design("m2");
  const Motor& motor = design.spec.motor;
  const auto shift = [&](const Sensing& sensing, double update_delay) {
    design.spec.drive.sensing = sensing;
    design.spec.drive.update_delay = update_delay;
    const ErrorPoint point = error_of(design).points.front();
    return point.all.mean - point.causes.front().alone.mean;
  };
  const double slope = (motor.R * 5 + 0.15 * design.spec.omega_max() * motor.psi) / motor.L_q;
  EXPECT_TRUE(near(shift({.current_delay = 2e-6}, 50e-6), -2e-6 * slope, 0.03));
  EXPECT_TRUE(near(shift({.current_filter = 1e-6}, 50e-6), -1e-6 * slope, 0.03));
  EXPECT_NEAR(shift({.current_delay = 2e-6}, 48e-6), 0, 0.05 * 2e-6 * slope);
}

/// The error that the angle sensor gives on an inverter that does not switch. The tracker is the
/// continuous one, in small steps.
double averaged_angle_error(const Design& design, double speed) {
  const Drive& drive = design.spec.drive;
  const double T = design.period();
  const double omega = speed * design.spec.motor.n_p;
  const double step = two_pi * design.spec.motor.n_p / drive.angle_counts.value();
  const double natural = two_pi * drive.angle_tracking.value_or(0);
  const Controller inner = shipped_controller(fit_coefficients(design))({0, 5}, design.supply());
  double theta = -omega * T;
  double miss = 0;
  double slip = 0;
  const auto sensing = [&](const Measurement& now) {
    const double raw = step * std::round(theta / step) - theta;
    theta += omega * T;
    for (int k = 0; k < 10; ++k) {
      slip += natural * natural * (raw - miss) * T / 10;
      miss += (slip + 2 * natural * (raw - miss)) * T / 10;
    }
    const Complex turn = std::polar(1.0, natural > 0 ? miss : raw);
    const Complex y = Complex{now.current.d, now.current.q} / turn;
    const Dq v = inner({now.reference, {y.real(), y.imag()}, omega + slip});
    const Complex turned = Complex{v.d, v.q} * turn;
    return Dq{turned.real(), turned.imag()};
  };
  ReferenceLoop loop({design.spec.motor, omega, 0, {0, 5}}, T, 1, sensing);
  std::vector<double> means(2500);
  for (double& mean : means) {
    const Complex voltage = loop.sample(5);
    for (int part = 0; part < 2; ++part) {
      loop.motor.apply(voltage, T / 4, 1);
      mean += loop.motor.current().imag() / 2;
      loop.motor.apply(voltage, T / 4, 1);
    }
  }
  return statistics_of(means, 2000, 5).rms;
}

TEST(CurrentError, EncodersAndHallsAgreeWithAnAveragedModel) {
  Design design = switched_design("m2", {"envelope.speed_max=6850 rpm"});
  const double top = design.spec.envelope.speed_max;
  const auto expect_agreement = [&](double counts, std::optional<double> tracking, double speed) {
    design.spec.drive.angle_counts = counts;
    design.spec.drive.angle_tracking = tracking;
    const ErrorBench bench(design, fit_coefficients(design));
    const double rms = bench.run(as_built(design), speed).rms;
    EXPECT_TRUE(near(rms, averaged_angle_error(design, speed), 0.06)) << counts << " " << speed;
    return rms;
  };
  EXPECT_TRUE(near(expect_agreement(4096, {}, 0.9 * top) / 10, 0.028, 0.06));
  expect_agreement(4096, 200, 0.9 * top);
  expect_agreement(1024, {}, 0.5 * top);
  expect_agreement(60, {}, 0.15 * top);
  expect_agreement(60, 30, 0.15 * top);
}

TEST(CurrentError, FindsTheEncodersBeatAndTheFastestTrackerThatMeetsTheLimit) {
  Design design =
      switched_design("m2", {"envelope.speed_max=710", "envelope.acceleration_max=1000"});
  design.spec.drive.angle_counts = 4096;
  design.spec.target.max_current_error = 0.008;
  const CurrentError raw = error_of(design);
  EXPECT_EQ(raw.main_cause, ErrorCause::angle);
  const EncoderBeat beat = raw.beat.value();
  EXPECT_GT(beat.rms, 4 * raw.worst_rms());
  EXPECT_TRUE(near(beat.rms, averaged_angle_error(design, beat.speed), 0.06));
  EXPECT_GT(beat.rms, 1.5 * averaged_angle_error(design, 1.001 * beat.speed));

  const auto worst_with = [&](double frequency) {
    design.spec.drive.angle_tracking = frequency;
    const CurrentError error = error_of(design);
    return std::max(error.worst_rms(), error.beat.value().rms);
  };
  const double advised = raw.tracking.value().frequency.value();
  EXPECT_LE(worst_with(advised), 0.08);
  EXPECT_GT(worst_with(1.5 * advised), 0.08);
}

TEST(CurrentError, AppliesOnlyWhereSomethingIsStated) {
  EXPECT_FALSE(has_current_error(design_of("m2")));
  EXPECT_TRUE(has_current_error(design_of("m2", {"drive.dead_time=100 ns"})));
  EXPECT_FALSE(has_current_error(
      design_of("m2", {"drive.dead_time=100 ns", "drive.sampling_frequency=1000"})));
}

TEST(CurrentError, SaysWhereItsFiguresAreOfLessWorth) {
  const auto lines_for = [](const Settings& settings) {
    const Evaluation evaluation =
        report_of("m2", joined({"drive.dead_time=1e-11", "drive.current_noise=0.01"}, settings))
            .evaluation;
    const CurrentError& error = evaluation.current_error.value();
    EXPECT_TRUE(std::isfinite(error.worst_rms()));
    EXPECT_GT(error.worst_rms(), 0);
    const std::vector<std::string> lines = sensor_lines(evaluation);
    return std::accumulate(lines.begin(), lines.end(), std::string{});
  };
  EXPECT_TRUE(contains(lines_for({"envelope.speed_max=0"}), "the current noise makes"));
  EXPECT_TRUE(contains(lines_for({"drive.dc_voltage=12"}), "at its limit in 100 % of the samples"));
  EXPECT_TRUE(contains(lines_for({"drive.pwm_frequency=1e8"}), "by about "));
  EXPECT_TRUE(contains(lines_for({"envelope.speed_max=0.01"}), "by about "));
  EXPECT_FALSE(contains(lines_for({}), "by about "));
}

TEST(CurrentError, EveryOutputGivesTheSameFigures) {
  const Report report =
      report_of("m2-as-built", {"drive.angle_tracking=null", "target.max_current_error=null"});
  const CurrentError& error = report.evaluation.current_error.value();
  ASSERT_EQ(error.points.size(), 3U);
  const std::string worst = std::to_string(10 * error.worst_rms() + 0.005).substr(0, 4) + " %";
  EXPECT_TRUE(contains(summary_text(report), "angle sensor makes the current ripple by " + worst));

  const std::string review = markdown_report(report, plots_of(report), "m2");
  for (const std::string& part :
       std::vector<std::string>{worst + " (mean", "dead time alone, without compensation",
                                "current filter or delay alone", "current noise alone",
                                "225 ns or 375 ns", "The recommended", "m2.error.svg"}) {
    EXPECT_TRUE(contains(review, part));
  }

  const std::string json = json_report(report);
  const std::size_t last = json.find("\"rms_a\":", json.rfind("\"i_q_a\": 5.0"));
  ASSERT_NE(last, std::string::npos);
  EXPECT_EQ(std::stod(json.substr(last + 8)), error.worst_rms());
  EXPECT_FALSE(contains(json_report(report_of("m2")), "current_error"));
}

TEST(CurrentError, StopsAtTheFirstRunAboveALimit) {
  const Design design = design_of("m2-as-built");
  const Coefficients coefficients = fit_coefficients(design);
  const double worst = error_of(design).worst_rms();
  EXPECT_EQ(worst_current_error(design, coefficients), worst);
  EXPECT_EQ(worst_current_error(design, coefficients, 2 * worst), worst);
  EXPECT_GT(worst_current_error(design, coefficients, worst / 2), worst / 2);
}

TEST(CurrentError, WarnsOfAMeanOverTheLimitAndOfALargeErrorWithoutOne) {
  const Report built = report_of("m2-as-built");
  ASSERT_EQ(built.warnings.size(), 1U);
  EXPECT_TRUE(contains(built.warnings[0], "mean current is 2.67 % of i_max below"));
  EXPECT_TRUE(report_of("m2-as-built", {"target.max_current_error=3%"}).warnings.empty());
  EXPECT_TRUE(report_of("m2-as-built", {"target.max_current_error=null"}).warnings.empty());

  const Report hall = report_of(case_file("hall_error"));
  EXPECT_TRUE(hall.passed());
  ASSERT_EQ(hall.warnings.size(), 3U);
  EXPECT_TRUE(contains(hall.warnings[2], "over i_max"));
  EXPECT_TRUE(contains(hall.warnings[0], "ripples by 17."));
}

TEST(CurrentError, WarnsOfABeatBetweenTheSpeedsThatPass) {
  const Report report =
      report_of("m2", {"drive.sampling_frequency=20e3", "drive.angle_counts=4096",
                       "envelope.speed_max=6900 rpm", "target.max_current_error=1 %"});
  EXPECT_TRUE(report.passed());
  ASSERT_EQ(report.warnings.size(), 1U);
  EXPECT_TRUE(contains(report.warnings.front(), "between the speeds that are checked"));
}

TEST(CurrentError, AStatedLimitIsACheckWithAWayOut) {
  const Report tracked = report_of("m2-as-built");
  EXPECT_TRUE(tracked.passed());
  EXPECT_EQ(find_check(tracked.evaluation.checks, CheckId::current_error)->value,
            tracked.evaluation.current_error->worst_rms() / 10);

  const Report raw = report_of("m2-as-built", {"drive.angle_tracking=null"});
  EXPECT_EQ(failing(raw.evaluation.checks), "current_error");
  ASSERT_EQ(raw.failures.size(), 1U);
  EXPECT_TRUE(contains(raw.failures.front(), "The main cause is the angle sensor."));
  const WayOut& way =
      *std::ranges::find(raw.evaluation.ways_out, Lever::max_current_error, &WayOut::lever);
  EXPECT_TRUE(near(way.value.value(), raw.evaluation.current_error->worst_rms() / 10, 1e-3));
}

}  // namespace
}  // namespace pmsm_synth::test
