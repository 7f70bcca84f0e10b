// Generated headers with field weakening, on the second simulator.

#include <deque>
#include <functional>

#include "analysis/simulation/manoeuvres.hpp"
#include "hub_weakening.h"
#include "ipmsm-2kw-weakened.h"
#include "pmsm_synth/input/text.hpp"
#include "support/best_torque.hpp"
#include "support/reference_motor.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

/// As tests/CMakeLists.txt has them for its header.
const Settings weakened_hub{"envelope.i_d_max=12", "envelope.speed_max=560rpm",
                            "target.bandwidth=500", "drive.sampling_frequency=16kHz",
                            "target.controller=predictive"};

/// A header's `reference` and `step`: from the torque, the current, the speed and the DC link.
using TorqueControl = std::function<Complex(double, Complex, double, double)>;

template <typename State, typename Pair>
TorqueControl torque_control(Pair (*reference)(State*, float, float, float),
                             Pair (*step)(State*, Pair, Pair, float, float)) {
  return [=, state = State{}](double torque, Complex i, double omega, double v_dc) mutable {
    const auto real = [](double value) { return static_cast<float>(value); };
    const Pair wanted = reference(&state, real(torque), real(omega), real(v_dc));
    const Pair v = step(&state, wanted, {real(i.real()), real(i.imag())}, real(omega), real(v_dc));
    return Complex{v.d, v.q};
  };
}

struct Flashed {
  Specification spec;
  double period = 0;
  TorqueControl control;
};

std::vector<Flashed> weakened_headers() {
  return {{spec_of("ipmsm-2kw-weakened"), IPM_SAMPLING_PERIOD_S,
           torque_control(ipm_reference, ipm_step)},
          {spec_of(case_file("hub_weakening"), weakened_hub), HUB_SAMPLING_PERIOD_S,
           torque_control(hub_reference, hub_step)}};
}

/// A motor that turns without current, until the bridge comes on with the first voltage.
class Dynamometer {
 public:
  Dynamometer(Flashed flashed, const Motor& motor, double omega)
      : flashed_(std::move(flashed)), motor_(motor), turning_(motor, omega) {
    const Complex before = std::polar(1.0, -omega * flashed_.period);
    due_ = flashed_.control(0, 0, omega, supply) * before;
  }

  /// Returns the torque after a tenth of a second, N·m.
  double hold(double torque, double last_supply) {
    const double fall = (supply - last_supply) * flashed_.period / 1e-3;
    double now = 0;
    lowest_torque = HUGE_VAL;
    for (int k = 0; k < static_cast<int>(0.1 / flashed_.period); ++k) {
      supply = std::max(supply - fall, last_supply);
      const Complex i = turning_.current();
      const Complex next = flashed_.control(torque, i, turning_.omega(), supply) * turning_.axis();
      EXPECT_LE(std::abs(next), supply / std::sqrt(3));
      turning_.apply(due_, flashed_.period, 2);
      due_ = next;
      now = torque_of(motor_, {i.real(), i.imag()});
      peak_current = std::max(peak_current, std::abs(i));
      lowest_torque = std::min(lowest_torque, now);
    }
    return now;
  }
  double hold(double torque) { return hold(torque, supply); }

 private:
  Flashed flashed_;
  Motor motor_;
  ReferenceMotor turning_;
  Complex due_;

 public:
  double supply = flashed_.spec.drive.dc_voltage.value();
  double peak_current = 0;
  double lowest_torque = 0;  ///< of the latest `hold`
};

TEST(Reference, GivesTheBestTorqueInAllFourQuadrants) {
  for (const Flashed& flashed : weakened_headers()) {
    const Specification& spec = flashed.spec;
    for (const double share : {-1.0, -0.6, 0.0, 0.45, 0.8, 1.0}) {
      const double omega = share * spec.omega_max();
      Dynamometer bench(flashed, spec.motor, omega);
      for (const double sign : {1, -1}) {
        const double best =
            best_torque(spec.motor, spec.envelope, omega, 0.9 * bench.supply / std::sqrt(3), sign);
        EXPECT_TRUE(near(bench.hold(sign * 1e3), sign * best, 0.01)) << share;
        EXPECT_TRUE(near(bench.hold(sign * best / 2), sign * best / 2, 0.002)) << share;
      }
    }
  }
}

TEST(Reference, KeepsControlOfAMotorThatIsOffOnASupplyThatSags) {
  const std::vector<Deviation> errors{{},
                                      {.R = 0.4},
                                      {.L = -0.15},
                                      {.L = 0.15},
                                      {.k_t = -0.05},
                                      {.k_t = 0.05},
                                      {.R = 0.4, .L = 0.15, .k_t = -0.05}};
  for (const Flashed& flashed : weakened_headers()) {
    const Specification& spec = flashed.spec;
    const double full = best_torque(spec.motor, spec.envelope, 0, 1e6, 1);
    for (const Deviation& error : errors) {
      const Motor motor = deviated(spec.motor, error);
      Dynamometer bench(flashed, motor, spec.omega_max());
      const auto best = [&](double sign) {
        return sign * best_torque(motor, spec.envelope, spec.omega_max(),
                                  0.9 * bench.supply / std::sqrt(3), sign);
      };
      EXPECT_NEAR(bench.hold(0), 0, 1e-3 * full);
      EXPECT_TRUE(near(bench.hold(-1e3), best(-1), 0.03));
      EXPECT_TRUE(near(bench.hold(1e3), best(1), 0.03));
      bench.hold(0);
      EXPECT_GT(bench.lowest_torque, -0.05 * full);
      bench.hold(1e3);
      const double sagged = bench.hold(1e3, 0.95 * bench.supply);
      EXPECT_GE(sagged, 0.97 * best(1));
      EXPECT_LE(bench.peak_current, 1.1 * spec.envelope.i_max);
    }
  }
}

TEST(Reference, ForgetsAbsurdReadingsAndKeepsWithinItsLimits) {
  ipm_state state;
  ipm_reset(&state);
  const ipm_dq usual = ipm_reference(&state, 0, 900, 540);
  for (const float absurd : {1e6F, -1e12F, 1e18F, 1e30F}) {
    for (int k = 0; k < 10; ++k) {
      const ipm_dq i = ipm_reference(&state, absurd, k % 2 == 0 ? 900 : absurd,
                                     k % 3 == 0 ? 1e-30F : std::abs(absurd));
      EXPECT_LE(std::hypot(i.d, i.q), IPM_I_MAX_A);
      EXPECT_LE(i.d, 0);
      ipm_step(&state, i, {absurd, -absurd}, 900, 540);
    }
  }
  EXPECT_NEAR(ipm_reference(&state, 0, 900, 540).d, usual.d, 1e-4);
}

TEST(Reference, WithoutAUsableCurrentAVoltageOutOfReachIsOnlyScaled) {
  const auto voltage_on = [](float v_dc) {
    ipm_state state{};
    const ipm_dq v = ipm_step(&state, {-8, 0}, {NAN, 0}, 900, v_dc);
    return Complex{v.d, v.q};
  };
  EXPECT_LT(std::abs(voltage_on(540)), 0.7 * std::abs(voltage_on(2000)));
  EXPECT_NEAR(std::arg(voltage_on(540)), std::arg(voltage_on(2000)), 1e-6);
}

/// The header of a catalog motor that weakens the field, with the prefix that the targets expect.
std::string weakened_header(const std::string& stem, const Settings& settings) {
  return c_header(report_of(stem, settings), "motor");
}

std::vector<std::string> weakened_target_headers() {
  return {weakened_header("ipmsm-2kw-weakened", {}),
          weakened_header("ipmsm-2kw-weakened",
                          {"L_d=30mH", "L_q=100mH", "flux_linkage=0.25", "J=null"}),
          weakened_header("m2-as-built",
                          {"envelope.i_d_max=8", "drive.dc_voltage=26",
                           "target.controller=predictive", "target.max_current_error=null"})};
}

TEST(Target, ReferenceTakesAtMost300Instructions) {
  for (const std::string& header : weakened_target_headers()) {
    const Sandbox box;
    box.write("motor.h", header);
    const std::string counts = box.expect(R"("$SOURCE"/scripts/on-target interrupt .)");
    const int count = std::stoi(counts.substr(counts.find("reference ") + 10));
    EXPECT_GT(count, 100);
    EXPECT_LE(count, 300);
  }
}

TEST(Target, ReferenceKeepsItsGuardsAndItsSelfTestWithEveryCompiler) {
  for (const std::string& header : weakened_target_headers()) {
    const Sandbox box;
    box.write("motor.h", header);
    box.expect(R"(
      for compiler in gcc clang "g++ -x c++"; do
        for flags in -O0 "-Ofast -march=native"; do
          for program in guards self_test; do
            $compiler $flags -I. "$SOURCE"/tests/firmware/target/{board,$program}.c -lm -o check
            ./check || { echo "$compiler $flags $program" >&2; exit 1; }
          done
        done
      done)");
    EXPECT_EQ(box.expect(R"("$SOURCE"/scripts/on-target guards . -ffast-math)"),
              "the guards hold\n");
    EXPECT_EQ(box.expect(R"("$SOURCE"/scripts/on-target self_test .)"), "the self-test passes\n");
    box.write("motor.h", replaced(header, "/* reactance_d */ ", "1.1f * "));
    EXPECT_EQ(
        box.expect(
            R"(gcc -I. "$SOURCE"/tests/firmware/target/{board,self_test}.c -lm -o check; ! ./check)"),
        "the self-test fails\n");
  }
}

TEST(Manoeuvres, AStartOnAFastMotorTakesLittleMoreCurrentThanAnyVoltageWould) {
  // The flux has to shrink to the share k that the supply can turn. Without R, it falls behind by
  // this angle at least, and the current is its distance from the magnet's flux, over L.
  const auto least_peak = [](const Motor& motor, double omega) {
    const double k = 48 / std::sqrt(3) / (omega * motor.psi);
    const double lag = (std::sqrt(1 - k * k) - k * std::acos(k)) / k;
    return std::abs(std::polar(k, -lag) - 1.0) * motor.psi / motor.L_d;
  };
  for (const char* law : {"target.controller=cancelling", "target.controller=predictive"}) {
    const Design design =
        design_of("m2", {"R=0.005", "L=120uH", "envelope.i_d_max=100%", "envelope.i_max=14",
                         "envelope.speed_max=19000rpm", "drive.dc_voltage=48",
                         "target.bandwidth=1000", "drive.sampling_frequency=500kHz", law});
    const WorstCase start = run_manoeuvres(design, fit_coefficients(design)).start_current;
    const double least =
        least_peak(deviated(design.spec.motor, start.corner), design.spec.omega_max());
    EXPECT_GT(start.value, least) << law;
    EXPECT_LT(start.value, 1.1 * least) << law;
  }
}

TEST(Manoeuvres, EachCheckCatchesAFirmwareThatIsWrong) {
  const Design design = design_of("ipmsm-2kw-weakened");
  const auto failures_with = [&](float Coefficients::*constant, float factor) {
    Coefficients coefficients = fit_coefficients(design);
    coefficients.*constant *= factor;
    return failing(manoeuvre_checks(design, run_manoeuvres(design, coefficients)));
  };
  EXPECT_EQ(failures_with(&Coefficients::i_max, 1), "");
  EXPECT_TRUE(contains(failures_with(&Coefficients::steady_per_dc, 0.95F), "weakening_torque"));
  EXPECT_TRUE(contains(failures_with(&Coefficients::i_max, 1.15F), "weakening_current"));
  const std::string unweakened = failures_with(&Coefficients::i_d_max, 0.5F);
  for (const char* name : {"weakening_control", "weakening_release"})
    EXPECT_TRUE(contains(unweakened, name));
  // Without learning, an inductance that is off uses up the reserve.
  EXPECT_TRUE(contains(failures_with(&Coefficients::learning_gain, 0), "weakening_control"));

  const Design tolerant = design_of("ipmsm-2kw-weakened", {"tolerance.R=0.2"});
  Coefficients wide = fit_coefficients(tolerant);
  wide.i_max *= 1.3F;
  EXPECT_TRUE(fails(manoeuvre_checks(tolerant, run_manoeuvres(tolerant, wide)),
                    CheckId::weakening_corners));
}

}  // namespace
}  // namespace pmsm_synth::test
