#include <set>
#include <sstream>

#include "analysis/simulation/carrier.hpp"
#include "pmsm_synth/input/text.hpp"
#include "pmsm_synth/synthesis/coefficients.hpp"
#include "support/sandbox.hpp"
#include "support/testing.hpp"

namespace pmsm_synth::test {
namespace {

std::vector<double> numbers_in(const std::string& text) {
  std::vector<double> numbers;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    if (word.find_first_not_of("-.0123456789") == std::string::npos) {
      numbers.push_back(std::stod(word));
    }
  }
  return numbers;
}

/// The header of a catalog motor with every part that the firmware has.
std::string full_header(const std::string& stem, std::string_view prefix,
                        const std::string& law = "cancelling") {
  Report report = report_of(stem, {"drive.dead_time=300 ns", "target.controller=" + law});
  Drive& drive = report.evaluation.design.spec.drive;
  drive.sensing = {.current_filter = 5e-6, .current_delay = 2e-6, .dq_filter = 10e-6};
  drive.angle_tracking = 200;
  report.evaluation.coefficients = fit_coefficients(report.design());
  return c_header(report, prefix);
}

/// The names in `header` that start with `prefix`, without it.
std::set<std::string> names_after(const std::string& header, const std::string& prefix) {
  std::set<std::string> names;
  for (std::size_t at = 0; (at = header.find(prefix, at)) != std::string::npos;) {
    const std::size_t start = at += prefix.size();
    while (header[at] == '_' || is_alphanumeric(header[at])) ++at;
    names.insert(header.substr(start, at - start));
  }
  return names;
}

TEST(Header, WholeCatalogCompilesInOneUnitWithoutWarnings) {
  const Sandbox box;
  std::string source;
  const auto add = [&](const std::string& prefix, const std::string& header) {
    box.write(prefix + ".h", header);
    source += replaced(R"(#include "@.h"
#include "@.h"
float use_@(@_state* s, @_dq i, @_abc p) {
  @_reset(s);
  return @_step(s, i, i, i.d, i.q).d + @_step_accelerating(s, i, i, i.d, i.d, i.q).q +
         @_update(s, i, p, p.a, p.b, i.d, i.q).c;
}
)",
                       "@", prefix);
  };
  for (const std::string& stem : catalog_stems()) {
    add(identifier_from(stem), c_header(report_of(stem), identifier_from(stem)));
  }
  add("full", full_header("mj5208", "full"));
  add("ahead", full_header("m2", "ahead", "predictive"));
  add("weak",
      c_header(report_of("m2-as-built", {"envelope.i_d_max=8", "drive.dc_voltage=26"}), "weak"));
  add("late",
      c_header(report_of("m1", {"target.controller=predictive", "drive.delay_samples=4"}), "late"));
  box.write("all.c", source + R"(
void follow(full_tracker* t, float theta) { full_track(t, theta); }
float field(weak_state* s, ipmsm_2kw_weakened_state* t, float x) {
  return weak_reference(s, x, x, x).d + ipmsm_2kw_weakened_reference(t, x, x, x).q;
}
int trusted(const full_tracker* t) { return full_locked(t) && !full_self_test() && !late_self_test(); }
#if M2_SAMPLING_FREQUENCY_HZ_INT != 18400 || M1_PWM_FREQUENCY_HZ_INT != 60000 || M1_REPETITION_COUNT != 9
#error
#endif
)");
  box.expect(R"(
    strict="-Wall -Wextra -pedantic -Wdouble-promotion -Wconversion -Wfloat-equal -Wundef -Wshadow -Werror"
    m4="-mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16"
    for compiler in "gcc -std=c99" "g++ -x c++ -std=c++11" "clang -std=c99" "clang++ -x c++ -std=c++20" \
        "arm-none-eabi-gcc -std=c99 $m4"; do
      for level in -O0 -Os -O2; do $compiler $strict $level -c all.c -o all.o; done
    done
    clang -x c -std=c99 $strict -fsyntax-only m2.h)");
  // On the target nothing lies in RAM. The one library call is sqrtf, and the documented flags
  // remove that too.
  const std::string foreign_symbols =
      R"(arm-none-eabi-nm all.o | awk '$(NF-1) !~ /^[TtRr]$/ {print $NF}')";
  EXPECT_EQ(box.expect(foreign_symbols), "sqrtf\n");
  box.expect(
      "arm-none-eabi-gcc -std=c99 -mcpu=cortex-m4 -mthumb -mfloat-abi=hard -mfpu=fpv4-sp-d16 -O2 "
      "-fno-math-errno -c all.c");
  EXPECT_EQ(box.expect(foreign_symbols), "");
}

TEST(Header, HoldsOnlyWhatItsDesignUses) {
  const std::string plain = c_header(report_of("m2"), "m2");
  const std::string full = full_header("m2", "m2");
  for (const char* name :
       {"m2_tracker", "m2_compensated", "m2_corrected", "filter_pole", "m2_locked"}) {
    EXPECT_FALSE(contains(plain, name));
    EXPECT_TRUE(contains(full, name));
  }
  EXPECT_FALSE(contains(plain + full, "_USES_"));
}

TEST(Header, NoPrefixTakesTheNamesOfAnother) {
  // With "knee" and "knee_matrix", that would happen if one name were another behind a word.
  const std::string header = full_header("m2", "knee");
  const std::string weakened = c_header(report_of("ipmsm-2kw-weakened"), "knee");
  for (const char* prefix : {"knee_", "KNEE_"}) {
    const std::set<std::string> names = names_after(header + weakened, prefix);
    EXPECT_GT(names.size(), 30U);
    for (const std::string& name : names) {
      for (const std::string& other : names) EXPECT_FALSE(name.ends_with("_" + other)) << name;
    }
  }
  const Sandbox box;
  box.write("knee.h", header);
  box.write("matrix.h", full_header("m1", "knee_matrix"));
  box.write("same.h", full_header("m2", "Knee"));
  box.write("other.h", full_header("m1", "Knee"));
  box.write("again.h", full_header("m1", "knee"));
  const std::string compile = "gcc -fsyntax-only -x c -include knee.h ";
  box.expect(compile + "-Werror matrix.h");
  for (const char* file : {"same.h", "other.h", "again.h"}) {
    EXPECT_TRUE(contains(box.expect("! " + compile + file + " 2>&1"),
                         "Another header has defined the KNEE_ macros"));
  }
}

TEST(Header, GivesTheTimingOfAnyDelayAndOfDoubleUpdate) {
  Report report = report_of("m2", {"drive.sampling_frequency=20e3"});
  Design& design = report.evaluation.design;
  const auto count_for = [&](int periods, double delay) {
    design.timing.double_update = periods == 0;
    design.timing.periods_per_sample = std::max(periods, 1);
    design.spec.drive.update_delay_periods = delay;
    return repetition_count(design).value_or(-1);
  };
  const auto macro = [&](const std::string& name) {
    std::istringstream words(c_header(report, "m2"));
    std::string word;
    const std::string start = "#define M2_" + name;
    for (std::string before; words >> word && before != start;) {
      before = before == "#define" ? "#define " : "";
      before += word;
    }
    return words ? word : "none";
  };
  EXPECT_EQ(count_for(1, 1), 1);
  EXPECT_EQ(count_for(200, 3), 399);
  EXPECT_EQ(macro("DELAY_SAMPLES") + " " + macro("REPETITION_COUNT"), "3 399");
  EXPECT_EQ(count_for(1, 0.501), 0);
  EXPECT_EQ(count_for(2, 0.75), 0);
  EXPECT_EQ(count_for(2, 0.5), 1);
  EXPECT_EQ(macro("DELAY_SAMPLES") + " " + macro("UPDATE_DELAY_S"), "0.5f 2.5e-05f");
  EXPECT_EQ(count_for(0, 1), 0);
  EXPECT_EQ(macro("PWM_PERIODS_PER_SAMPLE") + " " + macro("DOUBLE_UPDATE"), "0.5f 1");
  EXPECT_EQ(count_for(1, 0), -1);
  EXPECT_EQ(count_for(1, 0.8), -1);
  EXPECT_EQ(macro("REPETITION_COUNT"), "none");
  design.spec.drive.sensing.current_delay = 10e-6;
  EXPECT_EQ(macro("REPETITION_COUNT") + " " + macro("SAMPLE_OFFSET_S"), "1 1e-05f");
}

TEST(Header, GuardsHoldUnderFastMath) {
  for (const std::string& header :
       {c_header(report_of("m2"), "motor"), full_header("mj5208", "motor"),
        full_header("mj5208", "motor", "predictive")}) {
    const Sandbox box;
    box.write("motor.h", header);
    box.expect(R"(
      for compiler in gcc clang "g++ -x c++"; do
        for flags in -O2 "-O1 -ffinite-math-only" "-O2 -ffast-math" "-Ofast -march=native"; do
          $compiler $flags -I. "$SOURCE"/tests/firmware/target/{board,guards}.c -lm -o guards
          ./guards || { echo "$compiler $flags" >&2; exit 1; }
        done
      done)");
    EXPECT_EQ(box.expect(R"("$SOURCE"/scripts/on-target guards . -ffast-math)"),
              "the guards hold\n");
  }
}

TEST(Target, ClosedLoopUnderQemuAgreesWithTheHost) {
  for (const std::string job : {"m2.json", "mj5208.json --set drive.delay_samples=2",
                                "m2.json --set target.controller=predictive"}) {
    const Sandbox box;
    box.expect("pmsm-synth header \"$MOTORS\"/" + job + " --prefix motor -o motor.h");
    const std::vector<double> target =
        numbers_in(box.expect(R"("$SOURCE"/scripts/on-target run .)"));
    const std::vector<double> host = numbers_in(box.expect(
        R"(gcc -std=c99 -O2 -I. "$SOURCE"/tests/firmware/target/{board,closed_loop}.c -lm -o host && ./host)"));
    ASSERT_EQ(target.size(), 1200U);
    ASSERT_EQ(host.size(), 1200U);
    for (std::size_t k = 0; k < host.size(); ++k) {
      ASSERT_NEAR(target[k], host[k], k % 3 == 2 ? 0 : 20) << job << k;
    }
    EXPECT_NEAR(target[3 * 199 + 1], -1e6, 5e3);
    EXPECT_EQ(target[3 * 200 + 2], 1);  // saturated
    EXPECT_EQ(target[3 * 350 + 2], 4);  // bad input
    EXPECT_NEAR(target[3 * 399 + 1], 1e6, 5e3);
  }
}

TEST(Target, StepFitsItsInstructionAndSizeBudget) {
  for (const auto& [stem, law, budget, bytes] : {std::tuple{"m2", "cancelling", 97, 1024},
                                                 {"mj5208", "cancelling", 120, 1024},
                                                 {"be8108", "cancelling", 120, 1024},
                                                 {"m2", "predictive", 150, 1536},
                                                 {"mj5208", "predictive", 190, 1536}}) {
    const Sandbox box;
    box.write("motor.h",
              c_header(report_of(stem, {std::string("target.controller=") + law}), "motor"));
    const std::vector<double> counts =
        numbers_in(box.expect(R"("$SOURCE"/scripts/on-target count .)"));
    ASSERT_EQ(counts.size(), 4U);
    EXPECT_LE(counts[0], bytes) << stem;
    EXPECT_LE(counts[1], budget) << stem;
    EXPECT_GT(counts[1], counts[3]) << stem;
    EXPECT_GT(counts[3], 20) << stem;
  }
}

TEST(Target, UpdateTakesAtMost130InstructionsMoreThanAStep) {
  for (const std::string& header : {c_header(report_of("m2"), "motor"), full_header("m2", "motor"),
                                    full_header("mj5208", "motor", "predictive")}) {
    const Sandbox box;
    box.write("motor.h", header);
    const std::vector<double> counts =
        numbers_in(box.expect(R"("$SOURCE"/scripts/on-target interrupt .)"));
    ASSERT_GE(counts.size(), 3U);
    EXPECT_GT(counts[2], counts[1]);
    EXPECT_LE(counts[2], counts[1] + 130);
  }
}

TEST(Header, OpensWithWhatWasCheckedAndLeadsToTheLawAtOnce) {
  for (const std::string& header :
       {c_header(report_of("m2"), "m2"), c_header(report_of("m2-as-built"), "m2"),
        c_header(report_of("m2-as-built", {"target.controller=predictive"}), "m2")}) {
    const std::string opening = header.substr(0, header.find("*/"));
    for (const char* words : {"CHECKED in simulation", "ASSUMED", "HOW TO CALL IT", "m2_update("})
      EXPECT_TRUE(contains(opening, words)) << words;
    EXPECT_TRUE(std::ranges::all_of(header, [](char c) { return c > 0; }));
    // The first function is `update`, and calls the law itself.
    const std::string first = header.substr(0, header.find("\n}\n"));
    EXPECT_TRUE(contains(first.substr(first.rfind("M2_FUNCTION m2_abc m2_update(")), "= m2_run("));
    EXPECT_LT(std::ranges::count(first, '\n'), 300);
    const std::size_t constants = header.find("m2_design = {");
    const std::string values = header.substr(constants, header.find("};", constants) - constants);
    EXPECT_FALSE(contains(values, "{0.0f}") || contains(values, " 0.0f,")) << values;
  }
}

TEST(SelfTest, PassesWithEveryCompilerAndOnTheTarget) {
  for (const std::string& header :
       {c_header(report_of("ipmsm-2kw"), "motor"), full_header("mj5208", "motor"),
        full_header("m2", "motor", "predictive")}) {
    const Sandbox box;
    box.write("motor.h", header);
    box.expect(R"(
      for compiler in gcc clang "g++ -x c++"; do
        for flags in -O0 -Os "-Ofast -march=native"; do
          $compiler $flags -I. "$SOURCE"/tests/firmware/target/{board,self_test}.c -lm -o self_test
          ./self_test || { echo "$compiler $flags" >&2; exit 1; }
        done
      done)");
    EXPECT_EQ(box.expect(R"("$SOURCE"/scripts/on-target self_test .)"), "the self-test passes\n");
  }
}

TEST(SelfTest, NoticesAWrongConstantOrABrokenGuard) {
  const std::string header = full_header("m2", "motor");
  const Sandbox box;
  const std::string run =
      R"(gcc -I. "$SOURCE"/tests/firmware/target/{board,self_test}.c -lm -o self_test; ! ./self_test)";
  for (const std::string name :
       {"loop_gain", "inverse_speed_range", "voltage_per_dc", "lead_time", "filter_pole",
        "duty_per_amp", "dead_time_band", "period", "angle_gain", "speed_gain"}) {
    box.write("motor.h", replaced(header, "/* " + name + " */ ", "1.02f * "));
    EXPECT_EQ(box.expect(run), "the self-test fails\n") << name;
  }
  box.write("motor.h",
            replaced(header, "if (!motor_is_finite(size2)", "if (0 && !motor_is_finite(size2)"));
  EXPECT_EQ(box.expect(run), "the self-test fails\n");
}

TEST(SelfTest, LeavesNothingInAProgramThatDoesNotCallIt) {
  const Sandbox box;
  box.write("motor.h", full_header("m2", "motor"));
  box.write("user.c", "#include \"motor.h\"\nvoid start(motor_state* s) { motor_reset(s); }\n");
  for (const std::string level : {"-O0", "-O2"}) {
    const std::string symbols =
        box.expect("arm-none-eabi-gcc -c user.c " + level + " && arm-none-eabi-nm user.o");
    EXPECT_TRUE(contains(symbols, "start"));
    EXPECT_FALSE(contains(symbols, "self_test") || contains(symbols, "samples")) << symbols;
  }
}

}  // namespace
}  // namespace pmsm_synth::test
