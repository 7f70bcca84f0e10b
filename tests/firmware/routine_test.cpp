#include <sstream>

#include "pmsm_synth/input/text.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

// The interrupt routine of docs/firmware.md, as it is printed there, on a motor that is integrated
// by tests/firmware/target/interrupt_board.c. M2's i_max is 10 A.
namespace pmsm_synth::test {
namespace {

constexpr std::size_t torque_from = 1000;
constexpr std::size_t event = 1200;

struct BoardRun {
  std::vector<Dq> current;
  std::vector<bool> bridge_on;

  /// The largest distance of the current from `i_q`, from sample `first` to before `end`.
  [[nodiscard]] double worst(double i_q, std::size_t first, std::size_t end = SIZE_MAX) const {
    double error = 0;
    for (std::size_t k = first; k < std::min(end, current.size()); ++k) {
      const double distance = std::hypot(current[k].d, current[k].q - i_q);
      if (!(distance <= error)) error = distance;
    }
    return error;
  }
};

class Routine : public testing::TestWithParam<const char*> {
 protected:
  static std::string listing(const char* file, const char* start) {
    const std::string page = source_file(file);
    const std::size_t at = page.find(start);
    return page.substr(at, page.find("```", at) - at);
  }

  void SetUp() override { build(listing("docs/firmware.md", "#include <math.h>"), ""); }

  void build(const std::string& routine, const std::string& options) const {
    box_.write("routine.c", routine);
    box_.expect(
        std::string("pmsm-synth header \"$MOTORS\"/m2.json -o m2.h --set drive.angle_counts=16384 "
                    "--set drive.angle_tracking=300 --set target.controller=") +
        GetParam() + options + R"(
      gcc -std=c99 -O2 -Wall -Wextra -pedantic -Wdouble-promotion -Werror -c routine.c
      gcc -std=c99 -O2 -I. routine.o "$SOURCE"/tests/firmware/target/interrupt_board.c -lm -o board)");
  }

  [[nodiscard]] BoardRun play(const std::string& scene) const {
    const double acceleration = design_of("m2").spec.acceleration_max().value();
    std::istringstream lines(
        box_.expect("./board " + scene + " 1638.4 " + std::to_string(acceleration)));
    BoardRun run;
    Dq current;
    for (int on = 0; lines >> current.d >> current.q >> on;) {
      run.current.push_back(current);
      run.bridge_on.push_back(on != 0);
    }
    EXPECT_GE(run.current.size(), event + 200) << scene;
    return run;
  }

 private:
  Sandbox box_;
};

TEST_P(Routine, StartsOnATurningMotorAndReversesAtFullAcceleration) {
  const BoardRun run = play("reversal");
  EXPECT_FALSE(run.bridge_on.at(50));
  EXPECT_TRUE(run.bridge_on.at(300) && run.bridge_on.back());
  EXPECT_LT(run.worst(0, 0, torque_from), 0.5);
  // The torque command is beyond i_max, which limits it.
  EXPECT_LT(run.worst(10, torque_from + 50, event), 0.2);
  EXPECT_LT(run.worst(10, event), 1.5);
}

TEST_P(Routine, BridgesOneBadSample) {
  for (const char* scene : {"bad_current", "bad_angle", "bad_link"}) {
    const BoardRun run = play(scene);
    EXPECT_TRUE(run.bridge_on.back()) << scene;
    EXPECT_LT(run.worst(10, event), 0.3) << scene;
  }
}

TEST_P(Routine, TripsBeforeTheCurrentRunsAway) {
  // On 20 V the diodes go on braking the motor. A stuck angle is caught by its overcurrent.
  for (const auto& [scene, peak] :
       {std::pair{"drop", 13.0}, {"sag", 13.0}, {"unwrapped", 10.5}, {"stuck_angle", 20.0}}) {
    const BoardRun run = play(scene);
    EXPECT_TRUE(run.bridge_on.at(event - 1)) << scene;
    EXPECT_FALSE(run.bridge_on.back()) << scene;
    EXPECT_LT(run.worst(0, event), peak) << scene;
  }
}

TEST_P(Routine, WithFieldWeakeningCatchesAMotorThatBrakesThroughTheDiodes) {
  std::string routine = listing("docs/firmware.md", "#include <math.h>");
  const std::size_t from = routine.find("  m2_dq reference");
  routine.replace(from, routine.find("  const m2_abc next") - from,
                  listing("docs/weakening.md", "  if (mode == WAITING)"));
  build(replaced(routine, "state.status != 0", "(state.status & ~M2_SATURATED) != 0"),
        " --set envelope.i_d_max=100% --set drive.dc_voltage=23");
  const BoardRun run = play("reversal");
  EXPECT_FALSE(run.bridge_on.at(50));
  EXPECT_LT(run.current.at(50).q, -0.5);
  EXPECT_TRUE(run.bridge_on.at(300) && run.bridge_on.back());
  EXPECT_NEAR(run.current.at(torque_from - 1).q, 0, 0.2);
  EXPECT_LT(run.current.at(torque_from - 1).d, -5);
  EXPECT_GT(run.current.at(event - 1).q, 4);
  EXPECT_LT(run.worst(0, 0, torque_from), 8);
  EXPECT_LT(run.worst(0, 0), 11);
}

INSTANTIATE_TEST_SUITE_P(Docs, Routine, testing::Values("cancelling", "predictive"));

}  // namespace
}  // namespace pmsm_synth::test
