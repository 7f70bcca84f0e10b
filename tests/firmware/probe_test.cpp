#include <fmt/format.h>

#include <random>
#include <set>
#include <sstream>

#include "analysis/identify/winding_fit.hpp"
#include "analysis/simulation/simulated_drive.hpp"
#include "control/hosted_firmware.hpp"
#include "output/firmware/probe_header.hpp"
#include "pmsm_synth/input/text.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// The probe's source, compiled as the simulator compiles a controller's.
struct HostedProbe : CommonFirmware {
#include "firmware/probe_state.h"
//
#include "firmware/probe_calls.h"
#include "firmware/probe_common.h"
#include "firmware/probe_pulses.h"
//
#include "firmware/probe_holds.h"
#include "firmware/probe_records.h"
//
#include "firmware/probe_log.h"
};

WindingFit fit_of_probe_log(const std::string& text) {
  CurrentLog log{.segment_starts = {0, 256, 512}, .from_probe = true};
  std::istringstream lines(replaced(text, ",", " "));
  for (std::string line; std::getline(lines, line);) {
    EXPECT_LT(line.size() + 1, std::size_t{PMSM_LINE_SIZE});
    std::istringstream words(line);
    std::array<double, 6> row{};
    if (std::string name; line.find('=') != std::string::npos) {
      words >> line >> name >> line >> log.head[name];
    } else if (words >> row[0] >> row[1] >> row[2] >> row[3] >> row[4] >> row[5]) {
      log.d.voltage.push_back(row[2]);
      log.q.voltage.push_back(row[3]);
      log.d.current.push_back(row[4]);
      log.q.current.push_back(row[5]);
    }
  }
  if (log.rows() != 768 || !text.ends_with("\n# end\n"))
    throw std::runtime_error("no log: " + text);
  log.sampling_frequency = log.head.at("sampling_frequency");
  return fit_winding(log);
}

/// Expects what the probe promises, and returns how many of the four intervals hold the truth.
int expect_measured(const WindingFit& fit, const Motor& motor, double delay) {
  int held = 0;
  for (const auto& [found, truth, tolerance] : {std::tuple{fit.R, motor.R, 0.03 * motor.R},
                                                {fit.L_d, motor.L_d, 0.03 * motor.L_d},
                                                {fit.L_q, motor.L_q, 0.03 * motor.L_q},
                                                {fit.delay, delay, 0.05}}) {
    EXPECT_NEAR(found.value().value, truth, tolerance);
    held += std::abs(found->value - truth) <= found->half_width ? 1 : 0;
  }
  return held;
}

/// The generated header on the drive of tests/firmware/target/probe_drive.h.
class ProbeBench {
 public:
  struct Run {
    int status = 0;
    char phase = 0;
    double seconds = 0;
    double peak = 0;  ///< over the limit
    std::string log;
  };

  ProbeBench() {
    box_.expect(R"(pmsm-synth probe -o probe.h
      gcc -std=c99 -O2 -I. "$SOURCE"/tests/firmware/target/probe_bench.c -lm -o bench)");
  }

  [[nodiscard]] Run run(const std::string& settings) const {
    const Outcome outcome = box_.run("./bench " + settings);
    EXPECT_EQ(outcome.code, 0) << "unsafe duties with " << settings;
    Run run{.log = outcome.out};
    std::istringstream(outcome.err) >> run.status >> run.phase >> run.seconds >> run.peak;
    EXPECT_LT(run.seconds, 5) << settings;
    return run;
  }

  /// The fit of a run that has to succeed.
  [[nodiscard]] WindingFit measure(const Motor& motor, const std::string& settings) const {
    const Run done =
        run(fmt::format("R={} L_d={} L_q={} n_p={} psi={} J={} {}", motor.R, motor.L_d, motor.L_q,
                        motor.n_p, motor.psi, motor.J.value_or(0), settings));
    EXPECT_EQ(done.status, PMSM_DONE);
    EXPECT_LT(done.peak, 1);
    return fit_of_probe_log(done.log);
  }

 private:
  Sandbox box_;
};

TEST(Probe, MeasuresTheEndsOfItsRangeWithinFiveSecondsAndUnderTheLimit) {
  const ProbeBench bench;
  const Motor tiny{5e-3, 2e-6, 2.5e-6, 7, 1e-3, 1e-4};
  const Motor large{20, 0.12, 0.15, 4, 0.5, 1e-3};
  const Motor slow{5e-3, 300e-6, 750e-6, 4, 0.08, 0.05};
  for (const auto& [motor, delay, settings] : {
           std::tuple{tiny, 1.0, "limit=30 noise=0.2 f_s=5e3 dead_time=500e-9"},
           {tiny, 0.5, "limit=30 noise=0.2 f_s=100e3 dead_time=200e-9 counts=840"},
           {tiny, 2.3, "limit=15 noise=0.1 averaged=4 sensors=2"},
           {large, 1.0, "limit=1 noise=0.005 f_s=5e3 theta=3.14159265"},
           {large, 6.0, "limit=2 noise=0.01 v_dc=320 dead_time=2e-6 f_s=10e3"},
           {large, 0.2, "limit=1 noise=0.005 v_dc=48 f_s=100e3 averaged=1"},
           {slow, 1.5, "limit=100 noise=0.5 v_dc=48 f_s=8e3 pwm=2 theta=-2.0944"},
       }) {
    SCOPED_TRACE(settings);
    expect_measured(bench.measure(motor, fmt::format("delay={} {}", delay, settings)), motor,
                    delay);
  }

  // Nothing is made up where L/R is 30 s, or a five-hundredth of a period.
  const WindingFit endless = bench.measure({5e-3, 0.15, 0.15}, "limit=1 noise=0.005 f_s=5e3");
  EXPECT_TRUE(near(endless.L_d.value().value, 0.15, 0.03));
  EXPECT_FALSE(endless.R);
  const WindingFit sudden = bench.measure({20, 2e-6, 2e-6}, "limit=0.5 noise=0.002 averaged=1");
  EXPECT_EQ(sudden.diagnoses.at(0).doubt, WindingDoubt::too_slow);
  EXPECT_FALSE(sudden.L_d || sudden.delay);

  const Motor salient{0.047, 26e-6, 45.8e-6, 7, 2.6e-3};
  for (const double theta : {0.5, pi / 2, 2.2}) {
    const WindingFit blocked = bench.measure(salient, fmt::format("f_s=10e3 theta={}", theta));
    expect_measured(blocked, salient, 1);
    EXPECT_EQ(blocked.diagnoses.at(0).doubt, WindingDoubt::not_aligned);
    EXPECT_NEAR(std::remainder(blocked.diagnoses[0].figure - theta, pi), 0, 0.02);
  }
}

TEST(Probe, IntervalsHoldTheTruthOnRandomSwitchedDrives) {
  const ProbeBench bench;
  std::mt19937 random(20);
  const auto between = [&](double low, double high) {
    return low * std::pow(high / low, std::uniform_real_distribution<double>(0, 1)(random));
  };
  const int trials = 20;
  int held = 0;
  for (int trial = 0; trial < trials; ++trial) {
    Motor motor{.R = between(0.01, 10), .n_p = 7};
    motor.L_d = motor.R * between(0.4e-3, 10e-3);
    motor.L_q = motor.L_d * between(1, 2);
    const double limit = 24 / motor.R * between(0.03, 0.5);
    motor.psi = motor.L_q * limit * between(2, 10);
    motor.J = 1.5 * std::pow(7 * motor.psi / between(200, 1000), 2) / motor.L_q;
    const double delay = 0.5 * (1 + trial % 5);
    const double noise = limit * between(0.002, 0.01);
    const double dead_time = between(100e-9, 1e-6);
    const std::string settings = fmt::format(
        "f_s=10e3 limit={} delay={} noise={} dead_time={} theta={} offset_a={} counts=8400 seed={}",
        limit, delay, noise, dead_time, between(1, 7.3), 0.03 * limit, trial);
    SCOPED_TRACE(settings);
    const WindingFit fit = bench.measure(motor, settings);
    held += expect_measured(fit, motor, delay);
    EXPECT_TRUE(fit.diagnoses.empty());
    EXPECT_TRUE(near(fit.noise.value().value, noise, 0.05));
    EXPECT_NEAR(fit.dead_time_duty.value().value, dead_time * 10e3,
                1.5 * fit.dead_time_duty->half_width);
    EXPECT_LT(fit.dead_time_duty->half_width, 1e-3);
  }
  EXPECT_GE(held, 0.9 * 4 * trials);
}

TEST(Probe, NamesEachFaultAndItsPhase) {
  const ProbeBench bench;
  const auto expect_stop = [&](const std::string& fault, int status, char phase = '-') {
    for (const char* drive :
         {"f_s=10e3 ",
          "f_s=10e3 R=7.5 L_d=2.1e-3 L_q=3.3e-3 psi=0.02 J=1e-4 limit=0.8 noise=0.004 "}) {
      const ProbeBench::Run run = bench.run(drive + fault);
      EXPECT_EQ(run.status, status) << drive << fault;
      EXPECT_EQ(run.phase, phase) << drive << fault;
      EXPECT_LT(run.peak, 1) << drive << fault;
      EXPECT_TRUE(run.log.empty());
    }
  };
  for (const char phase : {'a', 'b', 'c'}) {
    const int k = phase - 'a';
    expect_stop(fmt::format("open={}", k), PMSM_OPEN_PHASE, phase);
    expect_stop(fmt::format("open={} from=1.8", k), PMSM_OPEN_PHASE, phase);
    expect_stop(fmt::format("shorted={} dead_time=0", k), PMSM_SHORTED_PHASE);
    expect_stop(fmt::format("swapped={}", k), PMSM_SWAPPED_PHASES);
    expect_stop(fmt::format("spoilt={} from=1.2", k), PMSM_BAD_READING, phase);
    for (int sensors = phase == 'c' ? 3 : 2; sensors <= 3; ++sensors) {
      expect_stop(fmt::format("gain_{}=0 sensors={}", phase, sensors), PMSM_DEAD_SENSOR, phase);
      expect_stop(fmt::format("gain_{}=-1 sensors={}", phase, sensors), PMSM_REVERSED_SENSOR,
                  phase);
    }
  }
  expect_stop("open=3", PMSM_OPEN_PHASE);
  expect_stop("R=1e-3 L_d=50e-9 L_q=50e-9 J=0 dead_time=0", PMSM_SHORTED_PHASE);
  expect_stop("R_d_share=0.33 J=0 theta=0", PMSM_SHORTED_PHASE);
  expect_stop("gain_a=-1 gain_b=-1 gain_c=-1", PMSM_REVERSED_SENSOR);
  expect_stop("shifted=1", PMSM_SWAPPED_PHASES);
  expect_stop("frozen=1 from=1.2", PMSM_DEAD_SENSOR);
  expect_stop("gain_b=1.6", PMSM_BAD_READING);
  expect_stop("offset_b=7", PMSM_BAD_READING, 'b');
  expect_stop("v_dc=0.2", PMSM_LOW_SUPPLY);
  expect_stop("limit=1000", PMSM_LOW_SUPPLY);
  expect_stop("supply_left=0.5 from=1.2", PMSM_LOW_SUPPLY);
  expect_stop("J=0 omega=100", PMSM_TURNING);
  expect_stop("gain_a=3 gain_b=3 gain_c=3 from=1.8", PMSM_OVERCURRENT);
  // With a dead time, a short's current comes in steps that a small limit cannot hold.
  EXPECT_EQ(bench.run("shorted=1").status, PMSM_SHORTED_PHASE);
}

TEST(Probe, MeasuresCatalogMotorsOnTheProgramsOwnDrive) {
  for (const char* stem : {"m2", "mj5208", "ilm70x18"}) {
    SCOPED_TRACE(stem);
    const Specification spec = design_of(stem).spec;
    const Motor& motor = spec.motor;
    const double T = 1e-4;
    RotorMotion rotor{.theta = 2};
    SimulatedDrive drive({.motor = motor,
                          .motion = [&](double) { return rotor; },
                          .supply = [](double) { return 48.0; },
                          .period = T,
                          .update_delay = 1.5 * T,
                          .sensors = {.current_noise = 0.005 * spec.envelope.i_max},
                          .switching = Switching{.dead_time = 300e-9}});
    HostedProbe code{};
    HostedProbe::pmsm_state state{};
    code.pmsm_start(&state, static_cast<float>(spec.envelope.i_max), 1e4F);
    while (state.status == PMSM_RUNNING && drive.time() < 5) {
      const auto [a, b, c] = drive.readings().currents;
      const pmsm_abc duty = code.pmsm_update(
          &state, {static_cast<float>(a), static_cast<float>(b), static_cast<float>(c)}, 48);
      const std::complex<double> i = drive.motor().current;
      ASSERT_LT(std::abs(i), spec.envelope.i_max);
      const double flux = motor.psi + (motor.L_d - motor.L_q) * i.real();
      rotor = rotor.after(T);
      rotor.omega += T * 1.5 * motor.n_p * motor.n_p * flux * i.imag() / motor.J.value();
      drive.answer(modulated({duty.a, duty.b, duty.c}));
    }
    std::string log;
    std::array<char, PMSM_LINE_SIZE> text{};
    for (int n = 0; code.pmsm_line(&state, n, text.data(), text.size()) > 0; ++n)
      log += text.data();
    expect_measured(fit_of_probe_log(log), motor, 1.5);
    EXPECT_NEAR(wrapped_angle(rotor.theta), 0, 0.02);
  }
}

TEST(Probe, GuardsHoldAndTheLogIsRightUnderFastMathAndUnderQemu) {
  const Sandbox box;
  box.expect("pmsm-synth probe -o probe.h");
  const std::string host = R"( -I. "$SOURCE"/tests/firmware/target/{board,probe}.c -lm && ./a.out)";
  for (const std::string& command :
       {"gcc -O1 -ffinite-math-only" + host, "clang -Ofast -march=native" + host,
        std::string(R"("$SOURCE"/scripts/on-target probe . -ffast-math)")}) {
    SCOPED_TRACE(command);
    expect_measured(fit_of_probe_log(box.expect(command)), design_of("m2").spec.motor, 1.25);
  }
}

TEST(Probe, TheManualsRoutineSendsALogOrTheReason) {
  const Sandbox box;
  const std::string page = source_file("docs/probe.md");
  const std::size_t listing = page.find("#include \"probe.h\"");
  box.write("routine.c", page.substr(listing, page.find("```", listing) - listing));
  box.expect(R"(pmsm-synth probe -o probe.h
    gcc -std=c99 -O1 -Wall -Wextra -pedantic -Wdouble-promotion -Werror -I. routine.c \
      "$SOURCE"/tests/firmware/target/probe_board.c -lm -o board)");
  const std::string log = box.expect("./board");
  expect_measured(fit_of_probe_log(log), design_of("m2").spec.motor, 1);
  EXPECT_TRUE(contains(page, fmt::format("{} lines", std::ranges::count(log, '\n'))));
  EXPECT_TRUE(contains(box.expect("./board open"), "a phase carries no current"));
}

TEST(Probe, HeaderSharesAUnitWithOthersWithoutWarningsOrLibraries) {
  const Sandbox box;
  box.write("all.c", R"(#include "probe.h"
#include "m2.h"
#include "m2_probe.h"
#include "probe.h"
int use(probe_state* s, m2_probe_state* other, probe_abc i, char* text) {
  probe_start(s, i.a, i.b);
  return (int)probe_update(s, i, i.c).a + probe_line(s, s->phase, text, 64) + *m2_probe_reason(other);
}
)");
  EXPECT_EQ(box.expect(R"(
    pmsm-synth probe >probe.h
    pmsm-synth probe --prefix m2_probe -o m2_probe.h
    pmsm-synth header "$MOTORS"/m2.json -o m2.h
    strict="-Wall -Wextra -pedantic -Wdouble-promotion -Wconversion -Wfloat-equal -Wundef -Wshadow -Werror"
    for compiler in "gcc -std=c99" "g++ -x c++ -std=c++11" "clang -std=c99" "clang++ -x c++ -std=c++20"; do
      $compiler $strict -c all.c
    done
    for level in -O0 -Os -O2; do
      arm-none-eabi-gcc -std=c99 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 \
        -fno-math-errno $strict $level -c all.c
      arm-none-eabi-nm all.o | awk '$(NF-1) !~ /^[TtRr]$/ && $NF != "sqrtf" {print $NF}'
    done)"),
            "");
  box.write("same.h", probe_header("m2"));
  EXPECT_TRUE(contains(box.expect("! gcc -fsyntax-only -x c -include m2.h same.h 2>&1"),
                       "Another header has defined the M2_ macros"));
  EXPECT_TRUE(contains(box.run("pmsm-synth probe --prefix 2x -o bad.h").err, "try \"motor_2x\""));
  EXPECT_FALSE(box.has("bad.h"));

  // With "m2" and "m2_probe", names would clash if one were another behind a word.
  const std::string both = box.read("same.h") + box.read("m2.h");
  std::set<std::string> names;
  for (std::size_t at = 0; (at = both.find('2', at + 1)) != std::string::npos;) {
    std::size_t end = at + 1;
    while (both[end] == '_' || is_alphanumeric(both[end])) ++end;
    if (both.compare(at - 1, 3, "m2_") == 0 || both.compare(at - 1, 3, "M2_") == 0)
      names.insert(both.substr(at + 1, end - at - 1));
  }
  EXPECT_GT(names.size(), 100U);
  for (const std::string& name : names) {
    for (const std::string& other : names)
      EXPECT_FALSE(name != other && name.ends_with(other)) << name;
  }
}

}  // namespace
}  // namespace pmsm_synth::test
